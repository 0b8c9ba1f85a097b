"""Figures of a stock's past, as a fit has it, and of its future under each catch."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist

from estimators import Fit, Posterior
from experiments.reports.figures import style
from experiments.reports.figures.cells import NothingToDrawError, require
from experiments.reports.figures.fitted_data import biomass_label
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from experiments.stocks.imported.stock import ImportedStock
from experiments.studies.projection import Projection
from mse.arrays import Floats
from mse.contracts.fitted_stock import FittedStock, ProductionStock
from mse.errors import InputError

_DRAWS = 500
_OF_HISTORY = ("spawning_biomass", "recruitment", "recruitment_deviation", "fishing_mortality")
_DECISIVE = ("P(B > 0.4 BMSY)", "P(B > 0.8 BMSY)", "P(F < FMSY)", "median B/BMSY")


class _Past(NamedTuple):
    """By variable, from the first year: a line, and [draw, year] where its spread is known."""

    line: dict[str, Floats]
    line_name: str
    draws: dict[str, Floats]
    biomass_type: str


def history(
    fit: Fit | Posterior | FittedStock,
    variables: Sequence[str] = ("spawning_biomass", "recruitment"),
) -> Panels:
    """Series by year, of those that the model has; the variables are as for `trajectories`.

    A mode's bands are from the normal approximation. A stock is drawn from as an operating model
    would, and has no ratios to reference points.
    """
    past = _past(fit)
    names = [
        each for each in require("variable", variables, style.AXIS_LABELS) if each in past.line
    ]
    # A model without process error has deviations of zero throughout.
    names = [each for each in names if np.nan_to_num(past.line[each]).any()]
    if not names:
        raise NothingToDrawError(f"the model has no {' or '.join(variables)}")
    labels = style.AXIS_LABELS | {"spawning_biomass": biomass_label(past.biomass_type)}
    labels |= style.AS_ASSESSED if isinstance(fit, ImportedStock) else {}
    figure = Panels([labels[each] for each in names], share="x", size=(3.2, 2.4))
    key: dict[str, Artist] = {}
    for panel, name in zip(figure.panels, names, strict=True):
        years = fit.observations.years[0] + np.arange(len(past.line[name]))
        (key[past.line_name],) = panel.plot(years, past.line[name], color=style.BLUE, zorder=3)
        if name in past.draws:
            key |= style.draw_bands(panel, years, past.draws[name])
        for level in style.LEVELS.get(name, ()):
            panel.axhline(level, **style.GUIDE)
        if name != "recruitment_deviation":
            style.from_zero(panel)
        panel.margins(x=0)
        count_in_whole_numbers(panel.xaxis, 5)
    return figure.keyed(key)


def status(fit: Fit | Posterior) -> Panels:
    """The Kobe plot of the history, with the draws of the last year of catch."""
    past, years = _past(fit), fit.observations.years
    if "f_over_fmsy" not in past.line:
        raise NothingToDrawError("the model has no F over FMSY")
    names, last = ("b_over_bmsy", "f_over_fmsy"), len(years) - 1
    path = np.array([past.line[name][: last + 1] for name in names])
    reach = np.nan_to_num(style.quantiles(path.T, 1)[0])
    figure = Panels([""], x="B / BMSY", y="F / FMSY", size=(3, 3.6))
    (panel,), key = figure.panels, dict[str, Artist]()
    if all(name in past.draws for name in names):
        ends = np.array([past.draws[name][:, last] for name in names])
        reach = np.fmax(reach, style.quantiles(ends.T, 0.95)[0])
        key[f"draws of {years[-1]}"] = panel.scatter(
            ends[0], ends[1], s=7, color=style.INK, alpha=0.2, linewidths=0, rasterized=True
        )
    style.draw_kobe(panel, *np.maximum(reach * 1.08, 1.5))
    (key[past.line_name],) = panel.plot(*path, ".-", color=style.BLUE, linewidth=1, markersize=4)
    for year, marker, face in ((0, "s", "white"), (-1, "o", style.ORANGE)):
        (key[str(years[year])],) = panel.plot(
            *path[:, year], marker, color=style.INK, mfc=face, markersize=8, clip_on=False
        )
    return figure.keyed(key)


def decisions(projection: Projection, statistics: Sequence[str] | None = None) -> Panels:
    """Statistics of a projection by year, with a line for each catch or rate."""
    table = projection.table
    known, policies = list(table["statistic"].unique()), list(table["policy"].unique())
    names = require("statistic", statistics or [s for s in _DECISIVE if s in known], known)
    figure = Panels(names, share="x", size=(3.2, 2.3))
    key: dict[str, Artist] = {}
    for panel, name in zip(figure.panels, names, strict=True):
        for number, policy in enumerate(policies):
            rows = table[(table["statistic"] == name) & (table["policy"] == policy)]
            catch = rows["catch"].iloc[0]
            (key[policy if np.isnan(catch) else f"{catch:,.12g} t"],) = panel.plot(
                rows["year"],
                rows["value"],
                color=colormaps["viridis"](0.9 * number / max(len(policies) - 1, 1)),
                marker=style.mark(number)["marker"],
                markevery=max(len(rows) // 5, 1),
                markersize=4,
            )
        if name.startswith("P("):
            panel.set_ylim(-0.03, 1.03)
        else:
            style.from_zero(panel)
        count_in_whole_numbers(panel.xaxis, 5)
    return figure.keyed(key)


def normal_approximation(fit: Fit) -> Posterior | None:
    """Draws around a mode; None if it did not converge, is flat, or disagrees with them."""
    with suppress(InputError):
        if fit.converged and (drawn := fit.posterior(method="laplace", draws=_DRAWS)).converged:
            return drawn
    return None


def _past(fit: Fit | Posterior | FittedStock) -> _Past:
    if isinstance(fit, Fit):
        around = normal_approximation(fit)
        draws = _with_ratios(around.yearly, around.draws) if around else {}
        line = _with_ratios(fit.yearly, fit.quantities)
        return _Past(line, "mode", draws, fit.estimate.biomass_type)
    if isinstance(fit, Posterior):
        draws, kind = _with_ratios(fit.yearly, fit.draws), str(fit.estimates[0].biomass_type)
    else:
        generator = np.random.default_rng(0)
        stocks = (fit.draw(generator) for _ in range(_DRAWS))
        pasts = [(each.history, isinstance(each, ProductionStock)) for each in stocks]
        draws = {name: np.array([getattr(past, name) for past, _ in pasts]) for name in _OF_HISTORY}
        kind = "total" if pasts[0][1] else "spawning"
    draws = {name: each for name, each in draws.items() if np.isfinite(each).any()}
    return _Past(
        {n: style.quantiles(each, 0.5)[0] for n, each in draws.items()}, "median", draws, kind
    )


def _with_ratios(yearly: dict[str, Floats], points: Mapping[str, Any]) -> dict[str, Floats]:
    with np.errstate(divide="ignore", invalid="ignore"):
        return yearly | {
            name: yearly[top] / np.asarray(points[bottom])[..., None]
            for name, (top, bottom) in style.RATIOS.items()
            if top in yearly
        }
