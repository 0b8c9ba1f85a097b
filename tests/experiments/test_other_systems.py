"""Facts of Homebrew's Python and of Windows, each put in by hand so that any system tests it."""

import errno
import fractions
import io
import os
import site
import stat
import sys
import sysconfig
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pandas as pd
import pytest

from experiments import Experiment, Results, report
from experiments.cli import app
from experiments.files import plug_ins
from experiments.files.csv_out import write_csv
from experiments.running import stopwatch
from experiments.running.backlog import cells_of
from experiments.running.warm_up import warm_up
from experiments.stocks.packed.packing import pack
from experiments.store import place


@pytest.fixture
def _homes_asked_afresh():
    plug_ins._is_installed.cache_clear()
    yield
    plug_ins._is_installed.cache_clear()


def module_at(file):
    module = ModuleType(file.stem)
    module.__file__ = str(file)
    return module


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a symbolic link")
@pytest.mark.usefixtures("_homes_asked_afresh")
def test_homebrew_knows_the_standard_library_through_a_link(project, tmp_path, monkeypatch):
    (link := tmp_path / "opt").symlink_to(sysconfig.get_path("stdlib"))
    monkeypatch.setattr(plug_ins, "sysconfig", SimpleNamespace(get_path=lambda _: str(link)))
    assert not plug_ins.is_users_module(fractions)
    assert not plug_ins.is_users_module(module_at(link / "fractions.py"))
    assert plug_ins.is_users_module(module_at(tmp_path / "options" / "mine.py"))
    assert project.run(replicates=1).dataset["complete"].all()


@pytest.mark.usefixtures("_homes_asked_afresh")
def test_windows_lists_the_environment_itself_as_a_site(tmp_path, monkeypatch):
    sites = [str(tmp_path), str(tmp_path / "Lib" / "packages")]
    monkeypatch.setattr(site, "PREFIXES", sites[:1])
    monkeypatch.setattr(site, "getsitepackages", lambda: sites)
    assert plug_ins.is_users_module(module_at(tmp_path / "mine.py"))
    assert not plug_ins.is_users_module(module_at(Path(sites[1], "theirs.py")))


class Clocks:
    """The time passes only as the rule works, and by a little at each look."""

    def __init__(self, tick, others_work):
        self.tick, self.others_work, self.worked = tick, others_work, 0.0

    def __deepcopy__(self, _):
        return self

    def thread_time(self):
        self.worked += self.tick / 1e4
        return self.worked // self.tick * self.tick

    def perf_counter(self):
        return self.worked * (1 + self.others_work)

    def advise(self, *_):
        self.worked += 0.004
        return 0.0


@pytest.mark.parametrize(
    ("tick", "others_work"), [(1 / 64, 0), (1e-7, 3)], ids=["Windows", "a busy Linux"]
)
def test_windows_counts_processor_time_in_ticks_longer_than_a_fit(
    hake, monkeypatch, tick, others_work
):
    monkeypatch.setattr(stopwatch, "time", clocks := Clocks(tick, others_work))
    experiment = Experiment(
        replicates=1,
        years=30,
        operating_models={"hake": {"stock": hake}},
        procedures={"mine": {"rule": clocks}},
    )
    (seconds,) = warm_up(experiment, cells_of(experiment), plug_ins=True).seconds.values()
    assert seconds == pytest.approx(30 * 0.004, rel=0.01)


@pytest.mark.parametrize("options", [["objectives", "--csv"], []])
def test_windows_redirects_output_in_its_code_page(study, hake, monkeypatch, options):
    results = study(
        replicates=2,
        years=1,
        objectives={"catch ≥ 1": "mean_catch at least 1"},
        operating_models={"hake": {"stock": hake}},
        procedures={"Þórður's Łódź": {"rule": {"kind": "constant_catch", "catch": 5}}},
    )
    monkeypatch.setattr(sys, "stdout", file := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    app(["table", str(results.path), *options], standalone_mode=False)
    file.flush()
    written = file.buffer.getvalue().decode("utf-8")
    assert "Þórður's Łódź" in written
    assert "catch ≥ 1" in written


@pytest.mark.parametrize(
    "make",
    [
        lambda stock, results, path: stock.save(path),
        lambda stock, results, path: pack(stock, path, draws=1),
        lambda stock, results, path: results.export(path),
        lambda stock, results, path: write_csv(pd.DataFrame({"a": [1]}), path),
        pytest.param(lambda stock, results, path: report(results, path), marks=pytest.mark.slow),
    ],
    ids=["saved fit", "packed stock", "export", "table", "report"],
)
def test_windows_keeps_private_what_was_made_in_a_private_folder(
    hake, loop, tmp_path, monkeypatch, make
):
    """Python gives a folder of mode 0o700 an owner-only access list, which its files inherit."""
    modes, mkdir = {}, os.mkdir

    def recording(path, mode=0o777, **options):
        modes[Path(path).resolve()] = mode
        mkdir(path, mode, **options)

    monkeypatch.setattr(os, "mkdir", recording)
    make(hake, loop, tmp_path / "made.csv")
    assert [each.name for each in tmp_path.iterdir()] == ["made.csv"]
    assert 0o700 not in {mode for path, mode in modes.items() if tmp_path.resolve() in path.parents}


@pytest.mark.skipif(sys.platform == "win32", reason="there it needs no imitating")
def test_windows_syncs_no_folder_and_only_a_file_that_is_open_to_write(project, monkeypatch):
    import fcntl

    synced, open_path = [], os.open

    def opening(path, flags, *arguments, **options):
        if sys._getframe(1).f_globals["__name__"].startswith("experiments") and path.is_dir():
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_path(path, flags, *arguments, **options)

    def syncing(descriptor):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")
        synced.append(stat.S_ISREG(os.fstat(descriptor).st_mode))

    monkeypatch.setattr(os, "open", opening)
    monkeypatch.setattr(os, "fsync", syncing)
    assert project.run(replicates=1).dataset["complete"].all()
    assert set(synced) == {True}


def test_windows_refuses_to_replace_a_file_that_is_being_read(project, monkeypatch):
    refused, replace = set(), os.replace

    def replacing(draft, path):
        if path not in refused:
            refused.add(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, path)

    project.run(project.folder / "compiled.zarr", replicates=1)
    monkeypatch.setattr(place, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "replace", replacing)
    project.run(replicates=1)
    assert project.out / "catch/c/0/0/0/0" in refused
    assert Results(project.out).dataset["complete"].all()
