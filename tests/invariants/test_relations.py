import pytest

from tests.invariants.relations import RELATIONS
from tests.invariants.study import Refused

SEEDS = range(20)


@pytest.mark.slow
@pytest.mark.parametrize("name", RELATIONS)
def test_it_holds_of_every_experiment_that_runs(name):
    refused = 0
    for seed in SEEDS:
        try:
            RELATIONS[name](seed)
        except Refused:
            refused += 1
        except Exception as error:
            error.add_note(f"python -m benchmarks.invariants 0 --seed {seed} --only {name}")
            raise
    assert refused <= 0.75 * len(SEEDS), "too few experiments ran for this to show anything"
