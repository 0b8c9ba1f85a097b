"""A few small stores, which the reports, the figures and the exports share."""

import shutil

import numpy as np
import pytest

from experiments import Results, load_stock
from experiments.store.chunks import Cell
from experiments.store.reading import Store
from mse import Estimate

HOSTILE = '_a $1 $\\x <img src="x" onerror="alert(1)">'
FORMULA = "=1+1"


def constant(catch):
    return {"rule": {"kind": "constant_catch", "catch": catch}}


class FailsInEvenYears:
    def estimate(self, observations, context):
        if context.year % 2 == 0 and context.year > 2010:
            raise RuntimeError("<b>singular</b>")
        return Estimate(spawning_biomass=1e6, b0=2e6, bmsy=8e5, fmsy=0.1, msy=1e5)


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
def failing(study, hake):
    flaky = {"estimator": FailsInEvenYears(), "rule": "constant_f"}
    return study(
        replicates=3,
        years=6,
        operating_models={"hake": {"stock": hake}},
        procedures={"flaky": flaky, "twin": flaky},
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


@pytest.fixture(scope="package")
def reference_points(study, hake):
    rule = {"kind": "dfo_zones", "limit": [0.2, 0.4], "upper": [0.6, 0.8, 1.0]}
    return study(
        study="reference_points",
        replicates=2,
        years=5,
        operating_models={"hake": {"stock": hake}},
        procedures={"dfo": {"estimator": {"kind": "shortcut", "bias": 100}, "rule": rule}},
    )


@pytest.fixture(scope="package")
def bias(study, hake):
    high = {"kind": "shortcut", "bias": 1.25, "sd": 0}
    return study(
        study="estimator_bias",
        replicates=3,
        years=2,
        operating_models={"hake": {"stock": hake}},
        procedures={
            "high": {"estimator": high, "rule": "dfo_zones"},
            "tinss": {"estimator": "tinss", "rule": "dfo_zones"},
        },
    )


@pytest.fixture(scope="package")
def sampled():
    """Short chains, held to a standard that they can meet."""
    stock = load_stock("hake@lrgs").sampled(draws=400, effective_draws=50)
    assert stock.posterior.converged
    return stock


@pytest.fixture(scope="package")
def quickly(client):
    """Options that keep a fit's decision tables small."""
    return {"replicates": 20, "years": 2, "client": client, "progress": False}
