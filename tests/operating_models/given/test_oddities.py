import numpy as np
import pytest

from mse import InputError
from mse.contracts.given_history import GivenHistory
from mse.contracts.schedules import Outlook, Schedules
from mse.population.stock_recruit import BevertonHolt
from operating_models.given.fit import GivenFit

YEARS, AGES = np.arange(1999, 2024), np.arange(1, 9)
M = np.broadcast_to(0.15 + 0.4 / AGES, (25, 1, 8))
WEIGHT = np.broadcast_to(3 * (1 - np.exp(-0.3 * AGES)) ** 3, M.shape)
SELECTIVITY, MATURE = 1 / (1 + np.exp(6 - 2 * AGES)), AGES >= 3
F = 0.2 + 0.25 * np.sin(np.linspace(0, 2.6, 25))
RATES = Schedules(M, WEIGHT, WEIGHT * MATURE, SELECTIVITY[None, None, None], WEIGHT[:, None])
STILL = np.zeros((25, 8))


def history(noise=STILL, recruits=1000.0, r0=1000.0, **fields):
    numbers = np.full((25, 8), 300.0)
    numbers[:, 0] = recruits
    for y in range(24):
        left = numbers[y] * np.exp(-M[y, 0] - F[y] * SELECTIVITY)
        numbers[y + 1, 1:] = np.append(left[:6], left[6:].sum()) * np.exp(noise[y, 1:])
    own = {
        "years": YEARS,
        "ages": AGES,
        "fleets": ("trawl",),
        "numbers": numbers[:, None],
        "f": F[:, None],
        "schedules": RATES,
        "stock_recruit": BevertonHolt(r0=r0, b0=2.5 * r0, steepness=0.9),
    }
    return GivenHistory(**own | fields)


def noisy(seed=0, correlation=0.0, **fields):
    """With an SD of 0.15, and the same correlation from year to year as from age to age."""
    noise = np.random.default_rng(seed).normal(0, 0.15, (25, 8))
    for along in noise, noise.T:
        for n in range(1, len(along)):
            along[n] = correlation * along[n - 1] + np.sqrt(1 - correlation**2) * along[n]
    return history(noise, **{"survival_sd": 0.15, "survival_gives": "median"} | fields)


def doubts(given):
    return " ".join(GivenFit(given, guard=False).doubts)


def zero(schedule, year, ages):
    schedule = np.array(schedule)
    schedule[year - 1999, ..., np.isin(AGES, ages)] = 0
    return schedule


def test_a_curve_through_the_history_has_nothing_said_of_it():
    fit = GivenFit(history())
    assert (fit.doubts, fit.notes) == ((), ())


@pytest.mark.parametrize(
    ("r0", "words"), [(100, "R0 is 100 thousand"), (1e4, "R0 is 10,000"), (300, "times the stock")]
)
def test_a_curve_unlike_the_history_is_doubted(r0, words):
    assert words in GivenFit(history(r0=r0)).doubts[0]


def test_an_r0_in_other_units_is_refused_in_any_era():
    wrong = history(r0=1e6)
    future = Outlook(schedules=RATES, f_share=np.ones((1, 1)), stock_recruit=wrong.stock_recruit)
    for given, name in (wrong, "^R0"), (history(future=future), "the future's R0"):
        with pytest.raises(InputError, match=f"{name} is .* average 1,000 thousand"):
            GivenFit(given)


def test_recent_recruits_far_from_the_curve_have_a_note():
    fit = GivenFit(history(recruits=np.where(YEARS > 2013, 200, 1300)))
    assert "The recruits of the last 10 years averaged 0.2" in fit.notes[0]


def test_a_weight_of_zero_is_refused_if_the_future_keeps_it_and_noted_if_not():
    def stock_weight(year):
        weight = zero(WEIGHT, year, [8])
        return history(schedules=RATES._replace(weight=weight, fecundity=weight * MATURE))

    with pytest.raises(InputError, match="weight of mature fish is 0 at age 8 in 2023"):
        GivenFit(stock_weight(2023))
    assert "0 at age 8 in 2005" in GivenFit(stock_weight(2005)).notes[0]
    weight = zero(RATES.catch_weight, 2023, [6, 7, 8])
    assert "landed fish is 0 at ages 6 to 8 in 2023" in doubts(
        history(schedules=RATES._replace(catch_weight=weight))
    )
    discards = RATES._replace(landed=np.full(weight.shape, 0.5), discard_weight=weight)
    assert "discards is 0 at ages 6 to 8 in 2023" in doubts(history(schedules=discards))


def test_fish_that_neither_spawn_nor_are_much_caught_need_no_weight():
    weight = zero(WEIGHT, 2023, [1])
    rates = RATES._replace(weight=weight, catch_weight=weight[:, None])
    assert not doubts(history(schedules=rates))


def test_noise_in_survival_does_not_hide_a_wrong_m_or_f():
    with pytest.raises(InputError, match=r"average 1\.[23]\d times the survivors"):
        GivenFit(noisy(schedules=RATES._replace(natural_mortality=2 * M)))
    assert "check M and F" in doubts(noisy(f=F[:, None] / 5))
    assert "check M and F" in doubts(history(f=F[:, None] / 5, survival_sd=0.15))
    one_age = RATES._replace(natural_mortality=M + 0.3 * (AGES == 3))
    assert "before at age 4, which" in doubts(noisy(schedules=one_age))


def test_a_survival_sd_unlike_the_noise_is_doubted_or_noted():
    assert "for a survival_sd of 0.07" in doubts(noisy(survival_sd=0.07))
    assert "far more than the history's 0.1" in GivenFit(noisy(survival_sd=0.8)).notes[0]


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_true_noise_is_seldom_doubted_even_if_it_is_correlated(correlation):
    assert sum(bool(doubts(noisy(seed, correlation))) for seed in range(100)) <= 3
