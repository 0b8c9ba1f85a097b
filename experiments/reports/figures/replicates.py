"""Figures of what happened in the replicates of a closed loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from experiments.reports.figures import style
from experiments.reports.figures.cells import Cells, NothingToDrawError, series
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from experiments.results.results import Results
from mse.arrays import Floats
from mse.metrics.events import happens
from mse.metrics.trajectories import Trajectories
from mse.procedure import FitStatus

_SINGLES = (style.VERMILION, style.INK, style.PURPLE)
_MOST_POINTS = 3000
_FAILED = (FitStatus.NOT_CONVERGED, FitStatus.ESTIMATOR_ERROR, FitStatus.RULE_ERROR)


def trajectories(
    results: Results,
    variable: str = "b_over_bmsy",
    *,
    operating_model: str | None = None,
    procedures: Sequence[str] | None = None,
    history: int = 20,
    singles: int = 3,
) -> Panels:
    """A fan for each procedure, with single replicates, after some years of the history.

    The variable is "spawning_biomass", "depletion", "b_over_bmsy", "catch", "tac",
    "fishing_mortality", "f_over_fmsy", "recruitment" or "recruitment_deviation".
    """
    cells = Cells(results, operating_model, procedures)
    first, last = cells.projection[0], cells.projection[-1]
    found = cells.read(lambda run: series(run.between(first - history, last), variable))
    # One procedure that fishes the stock out would flatten every other's F.
    share = "x" if variable in ("fishing_mortality", "f_over_fmsy") else "xy"
    labels = style.AXIS_LABELS | (style.AS_ASSESSED if cells.is_imported else {})
    figure = Panels(list(found), y=labels[variable], share=share)
    key: dict[str, Artist] = {}
    for panel, values in zip(figure.panels, found.values(), strict=True):
        years = np.arange(last + 1 - values.shape[1], last + 1)
        median = style.quantiles(values, 0.5)[0]
        (key["median"],) = panel.plot(years, median, color=style.BLUE, linewidth=2, zorder=3)
        key |= style.draw_bands(panel, years, values)
        for number, single in enumerate(values[:singles]):
            (line,) = panel.plot(years, single, color=_SINGLES[number % 3], linewidth=0.7)
            key.setdefault("single replicates", line)
        for level in style.LEVELS.get(variable, ()):
            panel.axhline(level, **style.GUIDE)
        panel.axvline(first - 0.5, color="#888888", linewidth=0.8)
        panel.margins(x=0)
        count_in_whole_numbers(panel.xaxis)
    for panel in figure.panels if variable != "recruitment_deviation" else ():
        panel.set_ylim(bottom=0)
    return figure.keyed(key)


def zones(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """The share of replicates in DFO's three zones, by their true BMSY, in each year."""
    cells = Cells(results, operating_model, procedures)
    found = cells.read(
        lambda run: 1.0 * happens("B > 0.4 BMSY", run) + happens("B > 0.8 BMSY", run)
    )
    figure = Panels(list(found), y="Share of replicates", share="xy", size=(2.0, 1.8))
    labels = "critical, to 0.4 BMSY", "cautious, to 0.8 BMSY", "healthy"
    edges = np.append(cells.projection, cells.projection.stop) - 0.5
    for panel, zone in zip(figure.panels, found.values(), strict=True):
        shares = np.array([(zone == each).mean(axis=0) for each in range(3)])
        areas = panel.stackplot(
            edges,
            np.column_stack([shares, shares[:, -1]]),
            colors=(style.VERMILION, style.YELLOW, style.SKY),
            step="post",
            alpha=0.85,
        )
        panel.set(xlim=(edges[0], edges[-1]), ylim=(0, 1))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
        count_in_whole_numbers(panel.xaxis)
    return figure.keyed(dict(zip(labels, areas, strict=True)))


def kobe(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """Each replicate's last year, and the path of the medians. Outliers lie on the edge."""
    cells = Cells(results, operating_model, procedures)
    found = cells.read(
        lambda run: np.stack([series(run, "b_over_bmsy"), series(run, "f_over_fmsy")], axis=-1)
    )
    ends = np.concatenate([each[:, -1] for each in found.values()])
    right, top = np.clip(np.nan_to_num(style.quantiles(ends, 0.97)[0]) * 1.1, 2, (8, 4))
    figure = Panels(list(found), x="B / BMSY", y="F / FMSY", share="xy", size=(2.0, 2.4))
    key: dict[str, Artist] = {}
    for panel, values in zip(figure.panels, found.values(), strict=True):
        style.draw_kobe(panel, right, top)
        points = np.minimum(values[:, -1], (right, top))
        path = np.minimum(style.quantiles(values, 0.5)[0], (right, top))
        key[f"a replicate in {cells.projection[-1]}"] = panel.scatter(
            points[:, 0], points[:, 1], s=9, color=style.INK, clip_on=False, **_crowd(len(points))
        )
        (key["path of the medians"],) = panel.plot(*path.T, color=style.BLUE, clip_on=False)
        for year, marker, face in ((0, "s", "white"), (-1, "o", style.BLUE)):
            (key[f"median in {cells.projection[year]}"],) = panel.plot(
                *path[year], marker, color=style.BLUE, mfc=face, markersize=7, clip_on=False
            )
    return figure.keyed(key)


def estimates(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """Each assessment's B/BMSY against the truth, a ratio on which any two models compare."""

    def read(run: Trajectories) -> Floats:
        estimated = run["estimated_spawning_biomass"] / run["estimated_bmsy"]
        return np.stack([series(run, "b_over_bmsy"), estimated, run["fit_status"]], axis=-1)

    found = {}
    for name, values in Cells(results, operating_model, procedures).read(read).items():
        fits = values[np.isfinite(values).all(axis=-1)][:_MOST_POINTS]
        if len(fits):
            found[name] = fits
    if not found:
        raise NothingToDrawError("none of these procedures made an estimate")
    every = np.concatenate([each[:, :2] for each in found.values()])
    limits = np.clip(every.min() / 1.2, 0.01, 0.4), np.clip(every.max() * 1.2, 2, 100)
    figure = Panels(
        list(found), x="True B / BMSY", y="Estimated B / BMSY", share="xy", size=(2.0, 2.6)
    )
    key: dict[str, Artist] = {}
    for panel, fits in zip(figure.panels, found.values(), strict=True):
        points, failed = np.clip(fits[:, :2], *limits), fits[:, 2] == FitStatus.NOT_CONVERGED
        key["an assessment"] = panel.scatter(
            points[~failed, 0], points[~failed, 1], s=9, color=style.BLUE, **_crowd(len(points))
        )
        if failed.any():
            key["not converged"] = panel.scatter(
                points[failed, 0],
                points[failed, 1],
                s=14,
                color=style.VERMILION,
                marker="x",
                linewidths=0.8,
            )
        (key["no error"],) = panel.plot(limits, limits, **style.GUIDE)
        ticks = panel.xaxis.get_major_formatter()
        panel.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 3) if limits[1] < 300 * limits[0] else (1,)))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(ticks)
    return figure.keyed(key)


def failures(
    results: Results, *, operating_model: str | None = None, procedures: Sequence[str] | None = None
) -> Panels:
    """The share of replicates whose fit or rule failed in each year, for procedures with any."""
    cells = Cells(results, operating_model, procedures)
    shares = cells.read(lambda run: np.isin(run["fit_status"], _FAILED).astype(float))
    found = {name: each.mean(axis=0) for name, each in shares.items() if each.any()}
    if not found:
        raise NothingToDrawError("no fit of these procedures failed")
    figure = Panels(list(found), y="Replicates failed", share="xy", size=(2.0, 1.7))
    for panel, share in zip(figure.panels, found.values(), strict=True):
        panel.bar(cells.projection, share, color=style.VERMILION)
        panel.yaxis.set_major_formatter(PercentFormatter(1))
        count_in_whole_numbers(panel.xaxis)
    return figure.keyed()


def _crowd(points: int) -> dict[str, Any]:
    """Many points are fainter, and are kept as one image and not one by one."""
    return {"alpha": 0.55 if points < 300 else 0.25, "linewidths": 0, "rasterized": points > 200}
