"""What a given history can have, but seldom has except by a slip."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import scipy.special

from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.given_history import GivenHistory
from mse.contracts.schedules import Schedules
from operating_models.dynamics.reference_points import survivors
from operating_models.dynamics.replay import as_given
from operating_models.dynamics.schedules import future_curve, in_rows, past_rates
from operating_models.given.checks import SURVIVAL_TOLERANCE

_R0_DOUBTED, _R0_REFUSED, _OFF_THE_CURVE = 5, 100, 2.5
_RECENT_YEARS, _RECENTLY_OFF = 10, 2
_WEIGHTLESS_DOUBTED, _WEIGHTLESS_REFUSED = 0.01, 0.1
_FALSE_ALARMS, _MOST_CORRELATION, _FEW_FISH = 0.001, 0.9, 1e-5
_SHOWN = 6


class Oddity(NamedTuple):
    """A note is a sentence. The others are clauses, and the guard refuses the gravest."""

    words: str
    gravity: Literal["note", "doubt", "refusal"]


def oddities(given: GivenHistory, stock: AgeStructuredStock) -> Iterator[Oddity]:
    """Of a history whose arrays have been checked, and the stock that was made of it."""
    yield from _of_curves(given, stock)
    yield from _of_weights(given)
    if given.survival_sd:
        yield from _of_survival(given, _survival_residuals(given, stock))


def _of_curves(given: GivenHistory, stock: AgeStructuredStock) -> Iterator[Oddity]:
    """A curve that is far too large still passes through the history, near its origin."""
    history = stock.history
    recruits, usual = history.recruitment, float(history.recruitment.mean())
    curves = {given.stock_recruit.r0: "R0"}
    for name, outlook in ("future", given.future), ("benchmark", given.benchmark):
        if outlook:
            curves.setdefault(outlook.stock_recruit.r0, f"the {name}'s R0")
    for r0, name in curves.items():
        if (apart := max(r0 / usual, usual / r0)) > _R0_DOUBTED:
            yield Oddity(
                f"{name} is {r0:,.6g} thousand, where the history's recruits average {usual:,.6g} "
                "thousand; B0 and MSY go with it, so check its units",
                "refusal" if apart > _R0_REFUSED else "doubt",
            )
            return
    multiple = recruits.sum() / (recruits / np.exp(history.recruitment_deviation)).sum()
    if not 1 / _OFF_THE_CURVE < multiple < _OFF_THE_CURVE:
        words = f"the history's recruits average {multiple:.2g} times the stock-recruit curve"
        yield Oddity(words, "doubt")
        return
    rows = np.arange(len(recruits))[-_RECENT_YEARS:]
    parents = history.spawning_biomass[np.maximum(rows - given.ages[0], 0)]
    expected = [max(future_curve(stock).recruitment(each), 1e-100) for each in parents]
    if not 1 / _RECENTLY_OFF <= (recent := (recruits[rows] / expected).mean()) <= _RECENTLY_OFF:
        yield Oddity(
            f"The recruits of the last {len(rows)} years averaged {recent:.2g} times the "
            "stock-recruit curve. The future returns to the curve, unless the operating model's "
            "recruitment says otherwise.",
            "note",
        )


def _of_weights(given: GivenHistory) -> Iterator[Oddity]:
    """Tables often have 0 where no fish was weighed. The future would keep it for ever."""
    past, last = given.schedules, len(given.years) - 1
    eras = [("", past, given.f, np.arange(last + 1), given.years[0])]
    for era, outlook in ("the future's ", given.future), ("the benchmark's ", given.benchmark):
        if outlook:
            rows = np.arange(max(len(each) for each in outlook.schedules if each is not None))
            first = given.years[-1] + 1 if outlook is given.future else None
            eras.append((era, outlook.schedules, outlook.f_share, rows, first))
    for era, schedules, f, rows, first in eras:
        for name, lost, whole in _weightless(schedules, in_rows(f, rows), rows, past):
            share = lost.sum(axis=(1, 2, 3)) / np.maximum(whole.sum(axis=(1, 2, 3)), 1e-300)
            if not len(wrong := np.flatnonzero(share > _WEIGHTLESS_DOUBTED)):
                continue
            row = wrong[-1]
            when = "" if first is None else f" in {first + row}"
            ages = _listed("age", given.ages[lost[row].any(axis=(0, 1))])
            words = f"{name} is 0 at {ages}{when}"
            if era or (row == last and not given.future):
                yield Oddity(
                    f"{era}{words}, so the future or the reference points would lack about "
                    f"{share[row]:.0%} of their biomass",
                    "refusal" if share[row] > _WEIGHTLESS_REFUSED else "doubt",
                )
            else:
                more = f", and at some age in {len(wrong) - 1} earlier years" * (len(wrong) > 1)
                yield Oddity(f"The {words}{more}. A mean over such years is too low.", "note")


def _weightless(
    schedules: Schedules, f: Floats, rows: Ints, past: Schedules
) -> Iterator[tuple[str, Floats, Floats]]:
    """For each weight, the biomass that has none, and the whole, [year, fleet, sex, age].

    They are of an unfished stock, at the history's greatest weights at each age or below.
    """
    rates = Schedules._make(None if each is None else in_rows(each, rows) for each in schedules)
    alive = survivors(np.exp(-np.maximum(rates.natural_mortality[-1], 1e-9)))
    spawning, biomass = (
        alive * np.maximum.accumulate(each.max(axis=0), axis=-1)
        for each in (past.fecundity, past.weight)
    )
    # Where fecundity is given beside it, spawning biomass does not rest on the weight.
    weight = np.maximum(rates.weight, rates.fecundity)[:, None]
    yield "weight of mature fish", spawning * (weight == 0), spawning[None, None]
    killed = biomass * f[:, :, None, None] * rates.selectivity
    landed = killed if rates.landed is None else killed * rates.landed
    yield "weight of landed fish", landed * (rates.catch_weight == 0), landed
    if rates.landed is not None:
        weight = rates.catch_weight if rates.discard_weight is None else rates.discard_weight
        yield "weight of discards", (killed - landed) * (weight == 0), killed


def _survival_residuals(given: GivenHistory, stock: AgeStructuredStock) -> np.ma.MaskedArray:
    """The log of the numbers over the survivors, [year, age], from the second of each."""
    found = given.numbers[1:, :, 1:].sum(axis=1)
    left = as_given(stock, past_rates(stock), given.numbers, given.f)[1]
    left = left.reshape(-1, *given.numbers.shape[1:])[: len(found), :, 1:].sum(axis=1)
    unknown = (left <= _FEW_FISH * left.sum(axis=1, keepdims=True)) | (found == 0)
    unknown[:, -1] |= given.plus_group_from_catch
    return np.ma.array(np.log((found + 1e-300) / (left + 1e-300)), mask=unknown)


def _of_survival(given: GivenHistory, residuals: np.ma.MaskedArray) -> Iterator[Oddity]:
    """A wrong M or F is within the noise in any one cell, but errs the same way in them all."""
    if not residuals.count():
        return
    sd, ages, years = given.survival_sd, given.ages[1:], given.years[: len(residuals)] + 1
    residuals = residuals + (sd**2 / 2 if given.survival_gives == "mean" else 0)
    # One short series says too little of its own correlation, so the ages share theirs.
    shared = _correlation(residuals)
    by_age = [_is_biased(each.compressed(), sd, shared, len(ages)) for each in residuals.T]
    yearly = residuals.mean(axis=1).compressed()
    is_clear = _is_biased(yearly, sd / math.sqrt(len(ages)), shared, 1)
    # A wrong F errs smoothly, which passes for correlation; but little correlation gives this.
    is_large = abs(residuals.mean()) > sd + SURVIVAL_TOLERANCE
    as_a_whole = bool(is_clear or is_large)
    spread = math.sqrt((residuals**2).mean())
    # The ages of a year may share their luck, so only the years count as a sample.
    widest = SURVIVAL_TOLERANCE + sd * (1 + 3 / math.sqrt(2 * len(yearly)))
    if as_a_whole or any(by_age):
        means = residuals.mean(axis=0).filled(0)
        worst = means[np.argmax(abs(means) * by_age)]
        alike = (means * worst > 0) & by_age
        bias = float(residuals.mean() if as_a_whole else means[alike].mean())
        where = f"{', most clearly' * as_a_whole} at {_listed('age', ages[alike])}" * any(by_age)
        yield Oddity(
            f"the numbers average {math.exp(bias):.2f} times the survivors of the year before"
            f"{where}, which noise with a survival_sd of {sd:.3g} does not explain; check M and F",
            "refusal" if is_clear and is_large else "doubt",
        )
    if spread > widest:
        wide = np.sqrt((residuals**2).mean(axis=1)).filled(0) > widest
        yield Oddity(
            f"the log noise in survival has a spread of {spread:.2g}, for a survival_sd of "
            f"{sd:.3g}, and is too wide in {_listed('year', years[wide])}",
            "refusal" if spread > 2 * widest else "doubt",
        )
    elif residuals.std() + SURVIVAL_TOLERANCE < sd / 4:
        yield Oddity(
            f"The future has a survival_sd of {sd:.3g}, far more than the history's "
            f"{residuals.std():.2g}.",
            "note",
        )


def _correlation(series: Floats) -> float:
    """From each year to the next, less the bias that a short series has."""
    apart = np.ma.filled(series - series.mean(axis=0), 0)
    seen = (apart[1:] * apart[:-1]).sum() / max((apart**2).sum(), 1e-300)
    return float(np.clip(seen + (1 + 4 * seen) / len(series), 0, _MOST_CORRELATION))


def _is_biased(series: Floats, least_sd: float, correlation: float, tests: int) -> bool:
    """Student's test of its mean, with the standard error of an autoregression."""
    if (years := len(series)) < 3:
        return False
    variance = max(series.var(ddof=1) * (1 + correlation) / (1 - correlation), least_sd**2)
    errors = scipy.special.stdtrit(years - 1, 1 - _FALSE_ALARMS / 2 / tests)
    return bool(abs(series.mean()) > SURVIVAL_TOLERANCE + errors * math.sqrt(variance / years))


def _listed(noun: str, values: np.ndarray) -> str:
    """As in "ages 2, 5" or "years 1990 to 1999"."""
    if len(values) > 2 and (np.diff(values) == 1).all():
        return f"{noun}s {values[0]} to {values[-1]}"
    more = f" and {len(values) - _SHOWN} more" if len(values) > _SHOWN else ""
    return f"{noun}{'s' * (len(values) > 1)} {', '.join(map(str, values[:_SHOWN]))}{more}"
