import itertools

import numpy as np
import pytest
from scipy import stats

from operating_models import Regimes


def test_regimes_have_their_levels_shares_durations_and_autocorrelation(draw, averages):
    factor = np.exp(draw(Regimes(levels=(1, 4), durations=(12, 4), sd=0), 100_000))
    assert np.unique(factor) == pytest.approx([1 / 1.75, 4 / 1.75])
    high = factor > 1
    averages(high, 0.25, within=0.02)
    runs = [(kind, len(list(run))) for kind, run in itertools.groupby(high)]
    averages([length for kind, length in runs if kind], 4, within=0.3)
    averages([length for kind, length in runs if not kind], 12, within=0.9)
    for lag in (1, 3):
        products = (high[lag:] - 0.25) * (high[:-lag] - 0.25) / (0.25 * 0.75)
        averages(products, (1 - 1 / 12 - 1 / 4) ** lag, within=0.05)


def test_stated_transitions_are_followed(draw, averages):
    matrix = [[0.8, 0.2, 0.0], [0.0, 0.5, 0.5], [0.3, 0.1, 0.6]]
    drawn = draw(Regimes(levels=(1, 2, 6), transitions=matrix, sd=0), 60_000)
    regime = np.unique(drawn, return_inverse=True)[1]
    for origin, destination in np.ndindex(3, 3):
        after = regime[1:][regime[:-1] == origin]
        averages(after == destination, matrix[origin][destination], within=0.025)
    averages(np.exp(drawn), 1, within=0.025)


def test_the_last_regime_is_as_likely_as_all_paths_through_the_history_make_it(
    replicates, averages
):
    real, stay = [0.1, 0.5, -0.6, -0.3, 0.05], 0.9
    means = np.log([0.5, 1.5]) - 0.5**2 / 2
    weight = np.zeros(2)
    for path in itertools.product((0, 1), repeat=len(real)):
        moves = np.where(np.diff(path) == 0, stay, 1 - stay)
        weight[path[-1]] += moves.prod() * stats.norm.pdf(real, means[list(path)], 0.5).prod()
    high_next = (weight[1] * stay + weight[0] * (1 - stay)) / weight.sum()
    first, level = (
        replicates(Regimes(levels=levels, durations=(10, 10), sd=0.5), 1500, 1, real)
        for levels in ((1, 3), (1, 1))
    )
    averages(first > level, high_next, within=0.07)


@pytest.mark.parametrize(("real", "last", "level"), [(-3, None, 0.5), (3, None, 1.5), (3, 1, 0.5)])
def test_a_lasting_regime_goes_on_unless_another_is_stated(real, last, level, draw):
    process = Regimes(levels=(1, 3), durations=(1e6, 1e6), sd=0, last_regime=last)
    assert np.exp(draw(process, 10, [real] * 10)) == pytest.approx([level] * 10)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "either durations"),
        ({"durations": (5, 5, 5)}, "give 2, one for each level"),
        ({"transitions": [[1.0], [0.5, 0.5]]}, "2 rows of 2"),
        ({"transitions": [[0.9, 0.2], [0.1, 0.8]]}, "must sum to 1"),
        ({"transitions": [[0.9, 0.1], [0, 1]]}, "lead to every other"),
        ({"durations": (5, 5), "last_regime": 3}, "give 1 to 2"),
    ],
)
def test_what_is_not_one_chain_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Regimes(levels=(1, 3), sd=0.5, **settings)
