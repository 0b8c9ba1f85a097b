"""Real processes, killed and hung. Each mishap is set off by the plug-in, never by the clock."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from distributed import Client

from experiments import Results, load_experiment, replay
from experiments.packages import ROOT
from mse import InputError

pytestmark = pytest.mark.slow

MSE = [sys.executable, "-P", "-c", "from experiments.cli import main; main()"]
PATIENCE = 180
posix = pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")

STAND_STILL = """
    if calls > 6:
        (folder / "still").touch()
        time.sleep(3600)
"""


@pytest.fixture
def start():
    """Starts a program in a process group of its own, and ends it with the test."""
    started = []

    def start(command, folder, **environment):
        folder.mkdir(exist_ok=True)
        log = folder / f"log{len(started)}.txt"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*map(str, command)],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                # A shell that starts the tests in the background has them ignore Ctrl-C.
                preexec_fn=None if sys.platform == "win32" else heed_ctrl_c,
            )
        process.said = lambda: log.read_text(encoding="utf-8", errors="replace")
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            process.wait()


def heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_for(condition, *processes):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        for process in processes:
            assert process.poll() is None, process.said()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def finished(project):
    return int(project.data()["complete"].sel(procedure="mine").sum())


def test_a_script_with_no_guard_survives_a_killed_worker(project, start):
    """In a folder with an estimators.py and an mse.py, and with a rule from a module beside it."""
    (project.folder / "mine.py").write_text((project.folder / "estimators.py").read_text())
    (project.folder / "script.py").write_text(f"""
from experiments import load_experiment, run
from mine import Rule
print("script began")
experiment = load_experiment("study.toml")
mine = experiment.procedures["mine"].model_copy(update={{"rule": Rule({str(project.folder)!r})}})
experiment.procedures["mine"] = mine
run(experiment, "study.zarr", workers=1)
""")
    project.mischief("""
        import psutil, threadpoolctl
        if calls == 5:
            threads = {each["num_threads"] for each in threadpoolctl.threadpool_info()}
            (folder / "threads").write_text(str(threads))
            psutil.Process().kill()
    """)
    script = start([sys.executable, "script.py"], project.folder)
    assert script.wait(PATIENCE) == 0, script.said()
    assert script.said().count("script began") == 1
    assert (project.folder / "threads").read_text() == "{1}"
    assert len(project.calls()) > 12
    project.assert_as_if_run_at_once()


@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_stopped_leaves_no_process_and_resumes_to_the_same_bits(project, start, stop):
    project.mischief(STAND_STILL)
    run = start([*MSE, "run", "study.toml", "--workers", "1"], project.folder)
    wait_for((project.folder / "still").exists, run)
    family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
    listening = [c for each in family for c in each.net_connections() if c.status == "LISTEN"]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    with pytest.raises(InputError, match=f"in use by another run .process {run.pid}"):
        project.run()
    during = Results(project.out).table()

    os.killpg(run.pid, getattr(signal, stop))
    code = run.wait(PATIENCE)
    if stop == "SIGINT":
        assert (code, all(map(ended, family))) == (130, True)
        assert "To resume, give the same command again" in run.said()
        assert "Traceback" not in run.said()
    wait_for(lambda: all(map(ended, family)))
    done = finished(project)
    assert 0 < done <= 6
    assert during["replicates"][0] == done
    project.mischief("")
    project.calls()
    project.run()
    assert len(project.calls()) == 12 - done
    project.assert_as_if_run_at_once()


def test_a_plug_in_that_kills_or_hangs_costs_only_its_own_block(project, start):
    replay(load_experiment(project.file), operating_model="steady", procedure="mine", replicate=4)
    (seed,) = project.calls()
    # The regular expression never ends, and never lets another thread run.
    project.mischief(f"""
        import re
        if context.seed == {seed}:
            if (folder / "died").exists():
                re.match("(a*)*b", "a" * 100)
            (folder / "died").touch()
            os._exit(1)
    """)
    run = start([*MSE, "run", "study.toml", "--workers", "1", "--timeout", "8"], project.folder)
    assert run.wait(PATIENCE) == 1
    size = project.data()["catch"].encoding["chunks"][2]
    lost = range(12)[4 // size * size :][:size]
    assert f"mine on steady, replicates {lost[0]} to {lost[-1]}: twice its worker" in run.said()
    assert 'estimators.py", line' in run.said()
    complete = project.data()["complete"][0].values
    assert complete.tolist() == [[number not in lost for number in range(12)], [True] * 12]
    project.mischief("")
    project.run()
    project.assert_as_if_run_at_once()


def test_a_separate_scheduler_and_workers_give_the_same_bits(project, start):
    dask = [sys.executable, "-P", "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    file = project.folder / "scheduler.json"
    scheduler = start(
        [*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", file],
        project.folder / "s",
    )

    def worker(name, **environment):
        options = ["--scheduler-file", file, "--nthreads", "1", "--no-nanny", "--name", name]
        return start([*dask, "worker", *loopback, *options], project.folder / name, **environment)

    other = project.folder / "other" / "fishmse-0.0.1.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: fishmse\nVersion: 0.0.1\n")
    workers = [worker("a"), worker("old", PYTHONPATH=f"{other.parent}{os.pathsep}{ROOT}")]
    wait_for(file.exists, scheduler)
    with Client(scheduler_file=file, set_as_default=False) as client:
        wait_for(lambda: len(client.nthreads()) == 2, *workers)
        with pytest.raises(InputError, match=r"is unfit: it has fishmse 0\.0\.1, and the run has"):
            project.run(client=client)
        assert not project.out.exists()
        workers.pop().kill()
        wait_for(lambda: len(client.nthreads()) == 1, *workers)
        address = client.scheduler.address

    # The first worker holds its block until a second, which joins after the start, has taken one.
    project.mischief("""
        (folder / f"worker-{os.getpid()}").touch()
        while len(list(folder.glob("worker-*"))) < 2:
            time.sleep(0.05)
    """)
    run = start([*MSE, "run", "study.toml", "--scheduler", address], project.folder)
    wait_for(lambda: any(project.folder.glob("worker-*")), run)
    worker("b")
    assert run.wait(PATIENCE) == 0, run.said()
    project.assert_as_if_run_at_once()
