"""A few small stores, which the reports and the figures share."""

import pytest

from experiments import load_stock
from mse import Estimate


class FailsInEvenYears:
    def estimate(self, observations, context):
        if context.year % 2 == 0 and context.year > 2010:
            raise RuntimeError("<b>singular</b>")
        return Estimate(spawning_biomass=1e6, b0=2e6, bmsy=8e5, fmsy=0.1, msy=1e5)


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
