import numpy as np
import pytest

from operating_models.dynamics.shifted_selectivity import selectivity_at
from tests.numpy_model import ogive

AGES = np.arange(3, 12)


@pytest.mark.parametrize("factor", [0.6, 1.5])
@pytest.mark.parametrize(("age_50", "scale", "peak"), [(3, 0.4, 1), (9, 2, 1), (5.3, 1, 1.07)])
def test_a_logistic_is_followed_between_and_beyond_its_ages(factor, age_50, scale, peak):
    found = selectivity_at(AGES / factor, AGES, peak * ogive(AGES, age_50, scale))
    assert found == pytest.approx(peak * ogive(AGES, factor * age_50, factor * scale))


def test_any_other_is_joined_by_lines_and_goes_on_falling_at_its_ends():
    dome = np.array([0.2, 0.4, 1, 1, 1, 1, 1, 0.9, 0.3])
    found = selectivity_at(np.array([1, 2, 3.5, 11, 12]), AGES, dome)
    assert found == pytest.approx([0.05, 0.1, 0.3, 0.3, 0.1])


def test_an_end_that_is_not_falling_away_stays_level():
    table = np.array([1, 0.5, 0, 0, 0, 0, 0, 0, 0])
    assert selectivity_at(np.array([1.0, 20.0]), AGES, table).tolist() == [1, 0]
