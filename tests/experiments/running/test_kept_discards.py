import numpy as np
import pytest

from experiments import Experiment, run
from tests.operating_models.sampling.test_ages import STOCK, TAC
from tests.operating_models.sampling.test_removals import DISCARDS, SORTING
from tests.operating_models.stocks import STEADY


@pytest.mark.slow
def test_true_landings_and_discards_are_stored_on_request(tmp_path, client):
    models = {"sorting": SORTING, "landing": STOCK}
    experiment = Experiment(
        replicates=1,
        years=3,
        keep=["discards"],
        operating_models={
            name: {"stock": stock, "recruitment": STEADY, "catch_bias": 0.5}
            for name, stock in models.items()
        },
        procedures={"fixed": {"rule": {"kind": "constant_catch", "catch": TAC}}},
    )
    data = run(experiment, tmp_path / "kept", client=client, progress=False).dataset.squeeze()
    discards = np.array([DISCARDS, 0 * DISCARDS])
    assert data["discards"].values == pytest.approx(discards)
    assert data["landings"].values == pytest.approx(TAC - discards)
