import pytest
from pydantic import ValidationError

from experiments import Experiment, load_stock


@pytest.mark.parametrize("start", [5, 2009, 2016])
@pytest.mark.parametrize("where", ["changes.growth", "indices.acoustic_late.change"])
def test_a_change_must_start_within_the_projection(hake, where, start):
    model = {"factor": 2, "start": start}
    for key in reversed(where.split(".")):
        model = {key: model}
    with pytest.raises(ValidationError, match=f"{where}.start = {start}: give a cal"):
        Experiment(
            replicates=1,
            years=5,
            operating_models={"a": {"stock": hake, **model}},
            procedures={"b": {"rule": {"kind": "constant_catch", "catch": 0}}},
        )


@pytest.mark.parametrize("estimator", ["production", "lrgs"])
def test_total_biomass_is_refused_the_true_reference_points_of_a_stock_with_ages(hake, estimator):
    def experiment(stock):
        procedure = {"estimator": estimator, "rule": "constant_f", "reference_points": "true"}
        return Experiment(
            replicates=1,
            years=1,
            operating_models={"om": {"stock": stock}},
            procedures={"p": procedure},
        )

    with pytest.raises(ValueError, match=r"p\.reference_points.*measures total biomass"):
        experiment(hake)
    assert experiment(load_stock("hake@lrgs").conditioned("mode"))
