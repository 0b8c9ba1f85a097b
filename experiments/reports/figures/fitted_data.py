"""Figures of a model against its data."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from estimators import Fit
from estimators.inference.residuals import Residuals
from estimators.inference.retrospective import Retrospective
from experiments.reports.figures import style
from experiments.reports.figures.cells import NothingToDrawError
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from mse.contracts.observations import Observations

_SEXES = ("females", "males")


def catches(observations: Observations) -> Panels:
    """The catch of each fleet, stacked."""
    if np.isnan(observations.catch).all():
        raise NothingToDrawError("the catch differs from draw to draw")
    figure = Panels([""], y=style.AXIS_LABELS["catch"])
    (panel,), key = figure.panels, dict[str, Artist]()
    below = observations.catch.cumsum(axis=1) - observations.catch
    for number, fleet in enumerate(observations.fleets):
        catch, colour = observations.catch[:, number], style.mark(number)["color"]
        key[fleet] = panel.bar(observations.years, catch, bottom=below[:, number], color=colour)[0]
    count_in_whole_numbers(panel.xaxis, 6)
    return figure.keyed(key if len(key) > 1 else None)


def indices(fit: Fit) -> Panels:
    """Each index, in its own units, and what the model expects at its mode."""
    found = _residuals(fit, "index")
    figure = Panels([each.series for each in found], y="Index, own units", size=(2.8, 2.2))
    key: dict[str, Artist] = {}
    for panel, each in zip(figure.panels, found, strict=True):
        (key["observed"],) = panel.plot(each.years, each.observed, "o", color=style.INK, ms=4)
        (key["model"],) = panel.plot(each.years, each.expected, ".-", color=style.BLUE)
        style.from_zero(panel)
        count_in_whole_numbers(panel.xaxis)
    return figure.keyed(key)


def ages(fit: Fit) -> Panels:
    """Each source's proportions at age, averaged over its years, and the model's."""
    found = _by_sex(fit)
    figure = Panels(list(found), x="Age, years", y="Mean proportion", size=(2.8, 2.2))
    key: dict[str, Artist] = {}
    for panel, (years, at, observed, expected, _) in zip(
        figure.panels, found.values(), strict=True
    ):
        each, place = np.unique(at, return_inverse=True)
        seen, modelled = (np.bincount(place, p) / len(set(years)) for p in (observed, expected))
        key["observed"] = panel.bar(each, seen, color="#bbbbbb")[0]
        (key["model"],) = panel.plot(each, modelled, ".-", color=style.BLUE)
        count_in_whole_numbers(panel.xaxis, 6)
    return figure.keyed(key)


def age_residuals(fit: Fit) -> Panels:
    """Standardised residuals by year and age, as circles whose area is their size."""
    found = _by_sex(fit)
    figure = Panels(list(found), y="Age, years", size=(4.6, 3.2))
    most = max(np.ptp(at) + 1 for _, at, *_ in found.values())
    unit = min(20.0, 500 / most)
    for panel, (years, at, _, _, residual) in zip(figure.panels, found.values(), strict=True):
        panel.scatter(
            years,
            at,
            s=unit * np.abs(residual),
            facecolors=np.where(residual > 0, style.BLUE, "#00000000").tolist(),
            edgecolors=np.where(residual > 0, style.BLUE, style.VERMILION).tolist(),
            linewidths=0.7,
            rasterized=len(years) > 600,
        )
        count_in_whole_numbers(panel.xaxis, 6)
        count_in_whole_numbers(panel.yaxis, 6)
    look = {"linestyle": "none", "marker": "o", "markersize": np.sqrt(2 * unit)}
    return figure.keyed(
        {
            "2 SD more than expected": Line2D([], [], color=style.BLUE, **look),
            "2 SD fewer": Line2D([], [], color=style.VERMILION, mfc="none", **look),
        }
    )


def retrospective(fit: Fit, peels: Retrospective) -> Panels:
    """Biomass by the full fit, and by each peel of `stock.retrospective()` that converged."""
    figure = Panels([""], y=biomass_label(fit.estimate.biomass_type), size=(3, 2.8))
    (panel,), years = figure.panels, fit.observations.years
    key: dict[str, Artist] = {}
    past = fit.yearly["spawning_biomass"][:-1]
    (key["all data"],) = panel.plot(years, past, color=style.INK, linewidth=2)
    for number, (last, biomass) in enumerate(zip(peels.last_years, peels.biomass, strict=True)):
        if not peels.failures[number]:
            end = [int(last - years[0])]
            (key[f"to {last}"],) = panel.plot(
                years, biomass, linewidth=1, markevery=end, markersize=5, **style.mark(number)
            )
    style.from_zero(panel)
    count_in_whole_numbers(panel.xaxis, 6)
    return figure.keyed(key)


def biomass_label(biomass_type: str) -> str:
    """A model without ages reports its total biomass."""
    return f"{biomass_type.capitalize()} biomass, t"


def _residuals(fit: Fit, kind: str) -> list[Residuals]:
    found = [each for each in fit.residuals if each.kind == kind and len(each.years)]
    if not found:
        raise NothingToDrawError(f"the model fits no {kind}")
    return found


def _by_sex(fit: Fit) -> dict[str, list[np.ndarray]]:
    """Years, ages, and the observed, expected and standardised values, by source and sex."""
    found = {}
    for each in _residuals(fit, "ages"):
        sexes = np.zeros(len(each.years), dtype=int) if each.sexes is None else each.sexes
        columns = each.years, each.ages, each.observed, each.expected, each.standardised
        for sex in np.unique(sexes):
            name = f"{each.series}, {_SEXES[sex]}" if sexes.any() else each.series
            found[name] = [np.asarray(column)[sexes == sex] for column in columns]
    return found
