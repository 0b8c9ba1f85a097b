import shutil

import numpy as np
import pytest

from experiments import Experiment, Results, run
from experiments.stocks.stock_data import BiologySettings, DataSettings, read_observations
from experiments.store.chunks import Cell
from experiments.store.reading import Store
from tests.experiments.project import Project

CATCH = "year,catch\n1990,10\n1991,20\n1992,30\n1993,40\n"
HOSTILE = '_a $1 $\\x <img src="x" onerror="alert(1)">'
FORMULA = "=1+1"


def constant(catch):
    return {"rule": {"kind": "constant_catch", "catch": catch}}


@pytest.fixture(scope="package")
def study(client, tmp_path_factory):
    def study(out=None, **settings):
        out = out or tmp_path_factory.mktemp("study") / "results.zarr"
        return run(Experiment(**settings), out, client=client, progress=False)

    return study


@pytest.fixture
def project(tmp_path, client):
    return Project(tmp_path, client)


@pytest.fixture(scope="package")
def hostile():
    """A name that means something to HTML, to mathtext and to a legend."""
    return HOSTILE


@pytest.fixture(scope="package")
def loop(study, hake):
    """The catches are so small that the stock supplies them all, so their means are known."""
    return study(
        description="Hake <script>alert(1)</script>",
        replicates=8,
        years=6,
        objectives={"enough": "mean_catch at least 1500"},
        operating_models={FORMULA: {"stock": hake.conditioned("mode")}},
        procedures={"small": constant(1000), HOSTILE: constant(2000), "large": constant(3000)},
    )


@pytest.fixture(scope="package")
def unfinished(loop, tmp_path_factory):
    """Replicates 1, 4 and 5 of one procedure have data but no mark, and another has none."""
    path = shutil.copytree(loop.path, tmp_path_factory.mktemp("unfinished") / "results.zarr")
    chunks = Store(path).chunks
    for procedure, replicates in (("small", (1, 4, 5)), ("large", range(8))):
        for replicate in replicates:
            chunks.write(Cell(FORMULA, procedure), [replicate], {"complete": np.array([False])})
    return Results(path)


@pytest.fixture
def read(tmp_path):
    """Read observations from tables written out in place: a text with a line end is a file."""

    def saved(given, name):
        if isinstance(given, dict):
            return {k: saved(v, name if k == "file" else k) for k, v in given.items()}
        if isinstance(given, str) and "\n" in given:
            given = given.encode()
        if isinstance(given, bytes):
            (tmp_path / f"{name}.csv").write_bytes(given)
            return f"{name}.csv"
        return given

    def read(catch=CATCH, biology=None, **data):
        settings = DataSettings(**saved({"catch": catch, **data}, ""))
        life = biology and BiologySettings(**saved(biology, ""))
        return read_observations(settings, life, tmp_path)

    return read
