import pytest
from pydantic import ValidationError

from experiments import Experiment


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
