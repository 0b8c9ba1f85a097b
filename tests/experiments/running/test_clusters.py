"""Clusters whose workers pause, leave and come. The tests wait for events, and time nothing."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster
from distributed.core import Status

from experiments.files import messages
from experiments.running import sizing, standstill, window

PATIENCE = 180
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture
def heard(monkeypatch):
    """Waits until the run has said something."""
    said, spoke = [], threading.Condition()

    def tell(message):
        with spoke:
            said.append(message)
            spoke.notify_all()

    def heard(words):
        with spoke:
            assert spoke.wait_for(lambda: any(words in each for each in said), PATIENCE), said
            said.clear()

    monkeypatch.setattr(messages, "tell", tell)
    monkeypatch.setattr(standstill, "_SECONDS_BEFORE_A_CAUSE", 0)
    return heard


@pytest.fixture
def background():
    pool = ThreadPoolExecutor(1)
    yield pool.submit
    pool.shutdown(wait=False)


@pytest.fixture
def threads():
    """A cluster in this process, with no worker yet."""
    options = {"processes": False, "protocol": "tcp://", "threads_per_worker": 1, **LOOPBACK}
    with (
        LocalCluster(n_workers=0, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield cluster, client


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    for module in (standstill, window):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_a_cause_is_told_once_and_any_long_wait_every_ten_minutes(clock, capsys):
    causes = dict.fromkeys(range(700), "Gone.") | dict.fromkeys(range(700, 800), "Paused.")
    watch = standstill.Standstill(lambda: causes.get(clock.now, ""))
    for clock.now in range(1500):
        if clock.now == 800:
            watch.end()
        watch.look()
    assert [each.partition(" for ")[2][:18] for each in capsys.readouterr().err.splitlines()] == [
        "10 s. Gone.",
        "610 s. Gone.",
        "700 s. Paused.",
        "600 s. The workers",
    ]


def test_only_a_cluster_that_adapts_is_shown_what_was_lately_finished(clock):
    tasks = window.Window()
    for clock.now in range(100):
        tasks.note_finished()
    assert [tasks.size(3, target_duration) for target_duration in (5, 0)] == [10 + 20, 10]


@pytest.mark.slow
def test_a_quiet_run_says_that_its_workers_are_paused_or_gone_and_then_goes_on(
    project, heard, background, threads
):
    cluster, client = threads
    # Any process is over this limit, so dask pauses the worker as it starts.
    options = cluster.new_spec["options"]
    options["memory_limit"] = "10MB"
    running = background(project.run, client=client)
    heard("The cluster has no worker")
    cluster.scale(1)
    heard("Workers that dask has paused: 1 of 1")
    (worker,) = cluster.workers.values()
    assert worker.status == Status.paused
    cluster.sync(worker.close)
    heard("The cluster has no worker")
    options["memory_limit"] = 0
    cluster.scale(2)
    running.result(PATIENCE)
    project.assert_as_if_run_at_once()


@pytest.mark.slow
def test_an_adaptive_cluster_grows_to_its_maximum(project, threads, monkeypatch):
    """Tasks far shorter than the target duration, as a study's are, until it has grown."""
    monkeypatch.setattr(sizing, "_block_size", lambda *_: 1)
    project.edit("[procedures.closed]\nrule", "#")
    project.mischief("""
        import distributed
        (folder / f"worker-{distributed.get_worker().name}").touch()
        if len(list(folder.glob("worker-*"))) < 8:
            time.sleep(0.3)
    """)
    cluster, client = threads
    cluster.adapt(maximum=8, wait_count=10**6)
    held, submit = [], client.submit

    def counting(*arguments, **options):
        held.append(len(client.futures))
        return submit(*arguments, **options)

    monkeypatch.setattr(client, "submit", counting)
    project.run(client=client, replicates=200)
    # On a busy machine tasks are long, and the few that a fixed cluster gets would do as well.
    assert max(held) > window.Window().size(8, target_duration=0) + 4
    assert len(list(project.folder.glob("worker-*"))) == 8
    assert project.data()["complete"].all()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="dask-jobqueue's local jobs need POSIX pipes")
def test_dask_jobqueue_starts_jobs_for_the_work_and_gives_the_same_bits(project, tmp_path_factory):
    """Its local cluster has the job scripts and the scaling of its SLURM cluster, with no queue."""
    from dask_jobqueue.local import LocalCluster as JobCluster

    elsewhere = str(tmp_path_factory.mktemp("jobs"))
    with JobCluster(
        cores=1,
        memory="2GB",
        nanny=False,
        security=True,
        shared_temp_directory=elsewhere,
        local_directory=elsewhere,
        scheduler_options=LOOPBACK,
        worker_extra_args=["--host 127.0.0.1", "--dashboard-address 127.0.0.1:0"],
    ) as cluster:
        cluster.adapt(maximum_jobs=2)
        with Client(cluster, set_as_default=False) as client:
            assert not client.nthreads()
            project.run(client=client)
    project.assert_as_if_run_at_once()
