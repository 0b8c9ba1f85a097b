"""What a fit says of a stock, in plain sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from estimators.inference.retrospective import Retrospective
from experiments.reports.answers.answer import Answer
from experiments.reports.answers.phrases import percent, rounded
from experiments.reports.tables.fit_tables import warnings_of
from experiments.studies.projection import Projection
from mse.arrays import Floats

_LARGE_RHO = 0.2
_SAFE, _LIKE = 0.95, 0.1
_ABOVE_LIMIT, _HEALTHY = "P(B > 0.4 BMSY)", "P(B > 0.8 BMSY)"


def fit_answer(
    summary: dict[str, Any] | None,
    *,
    draws: Floats | None = None,
    projection: Projection | None = None,
    peels: Retrospective | None = None,
) -> Answer:
    """`draws` are of B/BMSY. A fit that did not converge gets no status, lest it be quoted."""
    cautions = [f"{each[0].upper()}{each[1:]}." for each in warnings_of(summary)] if summary else []
    if summary and not summary["converged"]:
        what = "fit" if summary["method"] == "mode" else "posterior"
        told = f"The {what} did not converge. Do not base advice on the numbers on this page."
        return Answer([told], cautions)
    sentences = [*_status(summary)] if summary else []
    if draws is not None:
        sentences.append(_zones("The", (draws > 0.4).mean(), (draws > 0.8).mean()))
    if summary and summary["method"] == "mode" and draws is not None:
        cautions.append(
            "Intervals, chances and decision tables rest on a normal approximation around the best "
            "fit, which can be poor. For advice, report the posterior."
        )
    if projection is not None:
        now = projection.table.query("years_ahead == 0").groupby("statistic").first()
        if not summary:
            opening = f"At the start of {now['year'].iloc[0]}, the"
            sentences.append(_zones(opening, now["value"][_ABOVE_LIMIT], now["value"][_HEALTHY]))
        start, error = now["value"]["median B/BMSY"], now["error"]["median B/BMSY"]
        own = summary["quantities"]["b_over_bmsy"] if summary else start
        own = own if draws is None else np.median(draws)
        if abs(start - own) > max(3 * error, _LIKE * own):
            cautions.append(
                f"The decision tables start from {start:.2f} times BMSY, where the median of the "
                f"fit's draws is {own:.2f}. A projection takes its reference points from the "
                "latest weights and the exact optimum, and a fit may define them otherwise. Do "
                "not read the tables' chances against the status above."
            )
        else:
            sentences += _safe_catch(projection)
    if peels is not None:
        if abs(rho := peels.mohns_rho["spawning_biomass"]) > _LARGE_RHO:
            cautions.append(
                f"With fewer years of data, the model put the latest biomass {abs(rho):.0%} "
                f"{'higher' if rho > 0 else 'lower'}, on average, than it now does for those years."
            )
        if failed := sum(map(bool, peels.failures)):
            cautions.append(f"{failed} of {len(peels.failures)} retrospective fits failed.")
    small_print = (
        "Brackets hold 90% intervals. They and the chances assume that the model is right."
    )
    return Answer(sentences or ["This stock has no fit to report."], cautions, small_print)


def _status(summary: dict[str, Any]) -> Iterator[str]:
    def told(name: str, text: Any, unit: str = "") -> str:
        ends = summary["intervals"].get(name)
        within = f" ({text(ends[0])} to {text(ends[1])})" if ends else ""
        return f"{text(summary['quantities'][name])}{unit}{within}"

    year, ratio = summary["year"], "{:.2f}".format
    yield (
        f"At the start of {year} the stock is estimated at {told('depletion', percent)} of its "
        f"unfished biomass, and at {told('b_over_bmsy', ratio, ' times')} BMSY, the biomass that "
        "gives the maximum sustainable yield."
    )
    fishing = (
        f" Fishing in {year - 1} was at {told('f_over_fmsy', ratio, ' times')} "
        "the rate that gives it."
        if "f_over_fmsy" in summary["quantities"]
        else ""
    )
    yield f"The maximum sustainable yield is {told('msy', rounded, ' t a year')}.{fishing}"


def _zones(opening: str, above_limit: Any, healthy: Any) -> str:
    return (
        f"{opening} chance that the stock is in the critical zone, at or below 0.4 BMSY, is "
        f"{_chance(1 - above_limit)}. The chance that it is in the healthy zone, above 0.8 BMSY, "
        f"is {_chance(healthy)}."
    )


def _safe_catch(projection: Projection) -> Iterator[str]:
    table, last = projection.table, projection.table["year"].max()
    ends = table[(table["statistic"] == _ABOVE_LIMIT) & (table["year"] == last)]
    ends = ends.dropna(subset="catch").sort_values("catch")
    if not len(ends):
        return
    safe = ends[ends["value"] >= _SAFE]
    row = safe.iloc[-1] if len(safe) else ends.iloc[0]
    goal = f"a chance of {_SAFE:.0%} or more of being above the critical zone in {last}"
    catch = f"{row['catch']:,.12g} t a year"
    found = (
        f"Of the constant catches tried, the largest that leaves {goal} is {catch}. There"
        if len(safe)
        else f"None of the constant catches tried leaves {goal}. At {catch}"
    )
    if row["error"]:
        yield f"{found} it is {row['value']:.1%}, with a Monte Carlo error of {row['error']:.1%}."
    else:
        yield f"{found} {'every' if row['value'] else 'no'} replicate ends above it."


def _chance(share: float) -> str:
    """Draws cannot show that something is impossible or certain."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
