"""Each folder here is named for a release, and holds what users had of it. None is made again.

interface.txt   the names, arguments, settings and flags, from interface.py
project/        a user's files, less the tables of the bundled hake
printed.json    what the project's program printed
stored.tar.xz   what these commands wrote in the project:
                    mse fit stock.toml --out fit.zarr
                    mse fit stock.toml@robust --out robust-fit.zarr
                    mse pack fit.zarr --out packed --draws 5
                    mse run experiment.toml --out results.zarr
                    mse run robust.toml
unfitted.tar.xz what `mse run unfitted.toml` wrote there. That experiment has no saved fit, so it
                predates no correction
"""

import shutil
import tarfile
from pathlib import Path

import pytest

from experiments import bundled
from tests.other_processors import as_if_made_here

RELEASES = sorted(Path(__file__).parent.glob("*.*.*"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def users_folder(release, tmp_path, monkeypatch):
    """The working folder, as the user left it."""
    shutil.copytree(release / "project", tmp_path, dirs_exist_ok=True)
    for table in bundled.stocks()["hake"].parent.glob("*.csv"):
        shutil.copy(table, tmp_path)
    for archive in release.glob("*.tar.xz"):
        with tarfile.open(archive) as stored:
            stored.extraction_filter = getattr(tarfile, "data_filter", None)
            stored.extractall(tmp_path)
    for store in tmp_path.glob("*.zarr"):
        as_if_made_here(store)
    monkeypatch.chdir(tmp_path)
    return tmp_path
