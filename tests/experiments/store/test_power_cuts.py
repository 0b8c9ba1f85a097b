"""A power cut keeps what was synced, and may empty or cut short anything else."""

import os
import sys
from pathlib import Path

import pytest
import xarray as xr

from experiments import Results, report
from experiments.stocks.packed.packing import pack
from experiments.store.root import SPARE
from mse import InputError

DAMAGES = {
    "emptied": lambda whole: b"",
    "half-written": lambda whole: whole[: len(whole) // 2],
    "zeros": lambda whole: bytes(len(whole)),
}


class Disk:
    """Follows syncs and renames, to know which files and which names would outlast a cut."""

    def __init__(self, monkeypatch):
        self.contents, self.names, self.on_rename = set(), set(), lambda draft, path: None
        fsync, replace = os.fsync, os.replace

        def syncing(descriptor):
            fsync(descriptor)
            self.contents.add(self.identity(os.fstat(descriptor)))
            if os.path.isdir(descriptor):  # noqa: PTH112
                self.names.update((each.name, each.inode()) for each in os.scandir(descriptor))

        def replacing(draft, path, **options):
            self.on_rename(Path(draft), Path(path))
            replace(draft, path, **options)

        monkeypatch.setattr(os, "fsync", syncing)
        monkeypatch.setattr(os, "replace", replacing)
        monkeypatch.setattr(os, "rename", replacing)

    @staticmethod
    def identity(status):
        return status.st_ino, status.st_mtime_ns, status.st_size

    def has_content(self, file):
        return self.identity(file.stat()) in self.contents

    def has(self, file, top):
        within = [each for each in (file, *file.parents) if each.is_relative_to(top)]
        named = all((each.name, each.stat().st_ino) in self.names for each in within)
        return named and self.has_content(file)


@pytest.fixture
def disk(monkeypatch):
    if sys.platform == "win32":
        pytest.skip("Windows cannot sync a folder")
    return Disk(monkeypatch)


def files(path):
    return [each for each in (path, *path.rglob("*")) if each.is_file()]


def test_a_block_is_on_the_disk_before_its_mark_and_all_are_when_the_run_ends(project, disk):
    marks, at_risk = [], []

    def before_rename(draft, path):
        if project.out not in path.parents or ".running" in path.parts:
            return
        if not disk.has_content(draft):
            at_risk.append(path)
        if path.is_relative_to(project.out / "complete/c"):
            marks.append(path)
            written = (each for each in files(project.out) if ".running" not in each.parts)
            at_risk.extend(f for f in written if f != draft and not disk.has(f, project.out))

    disk.on_rename = before_rename
    project.run()
    assert marks
    assert at_risk == []
    assert all(disk.has(each, project.out) for each in files(project.out))


def test_so_are_saved_fits_packed_stocks_and_exports(hake, loop, tmp_path, disk):
    hake.save(tmp_path / "fit.zarr")
    pack(hake, tmp_path / "packed", draws=2)
    loop.export(tmp_path / "out.nc")
    for made in ("fit.zarr", "packed", "out.nc"):
        assert {disk.has(each, tmp_path / made) for each in files(tmp_path / made)} == {True}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_store_with_a_damaged_root_opens_and_is_mended_with_nothing_computed(project, damage):
    before = project.run()
    table, data, whole = before.table(), before.dataset.load(), project.files()
    project.calls()
    (root := project.out / "zarr.json").write_bytes(DAMAGES[damage](root.read_bytes()))
    with pytest.warns(UserWarning, match="zarr.json is damaged, so the spare copy is read"):
        opened = Results(project.out)
    assert opened.table().equals(table)
    xr.testing.assert_equal(opened.dataset.load(), data)
    project.run()
    assert (project.calls(), project.files()) == ([], whole)


@pytest.mark.slow
def test_it_is_extended_though_every_document_but_the_spare_was_emptied(project):
    project.run(replicates=4)
    project.calls()
    for document in project.out.rglob("zarr.json"):
        document.write_bytes(b"")
    project.run()
    assert len(project.calls()) == 8
    project.assert_as_if_run_at_once()


@pytest.mark.parametrize("spare", ["absent", "emptied", "outgrown"])
def test_with_no_sound_copy_the_cause_is_told_and_only_overwrite_discards_it(project, spare):
    """Release 0.1.0 writes no spare, and leaves one as it was when it adds to a store."""
    project.run(replicates=2)
    earlier = (project.out / SPARE).read_bytes()
    project.run(replicates=3)
    (project.out / SPARE).unlink()
    if spare != "absent":
        (project.out / SPARE).write_bytes(earlier if spare == "outgrown" else b"")
    (project.out / "zarr.json").write_bytes(b"")
    before = project.files()
    for use in (Results, report, project.run):
        with pytest.raises(InputError, match=r"zarr\.json is damaged and has no sound copy"):
            use(project.out)
    assert project.files() == before
    assert project.run(replicates=1, overwrite=True).dataset["complete"].all()


def test_a_store_without_a_spare_gets_one_from_a_run_with_nothing_to_do(project):
    project.run(replicates=2)
    before = project.files()
    (project.out / SPARE).unlink()
    project.run(replicates=2)
    assert project.files() == before


def test_a_store_that_was_cut_off_as_it_began_is_begun_again(project):
    project.out.mkdir()
    (project.out / "zarr.json").touch()
    assert project.run(replicates=1).dataset["complete"].all()


def test_another_programs_store_with_a_damaged_root_is_left_alone(project):
    (project.out / "temperature").mkdir(parents=True)
    (project.out / "zarr.json").touch()
    with pytest.raises(InputError, match="is not a store of results"):
        project.run(overwrite=True)
    assert {each.name for each in project.out.iterdir()} == {"temperature", "zarr.json"}
