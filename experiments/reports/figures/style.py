"""Colours, marks and labels."""

import warnings
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from mse.arrays import Floats

# Okabe and Ito's (2008) colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, INK = "#CC79A7", "#56B4E9", "#F0E442", "#222222"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
# Coprime with the colours, so that the first 56 pairs all differ.
_MARKERS = "os^DvPX*"

GUIDE: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": (0, (4, 3))}

AS_ASSESSED = {"spawning_biomass": "Spawning biomass, as assessed"}
"""Labels for a stock from another program, which may count eggs."""
AXIS_LABELS = {
    "spawning_biomass": "Spawning biomass, t",
    "depletion": "B / B0",
    "b_over_bmsy": "B / BMSY",
    "catch": "Catch, t",
    "tac": "TAC, t",
    "fishing_mortality": "F, a year",
    "f_over_fmsy": "F / FMSY",
    "recruitment": "Recruits, thousands",
    "recruitment_deviation": "Deviation, log scale",
}
"""Of the series that can be drawn by year."""

RATIOS = {
    "depletion": ("spawning_biomass", "b0"),
    "b_over_bmsy": ("spawning_biomass", "bmsy"),
    "f_over_fmsy": ("fishing_mortality", "fmsy"),
}
LEVELS = {"b_over_bmsy": (0.4, 0.8), "f_over_fmsy": (1.0,), "recruitment_deviation": (0.0,)}
"""Where dashed lines go."""


def plain(text: str) -> str:
    """Text that matplotlib will not take for mathematics, nor XML refuse."""
    shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return shown.replace("$", r"\$")


def mark(number: int) -> dict[str, Any]:
    """The colour and the marker of one of several series."""
    return {"color": COLOURS[number % len(COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def quantiles(values: Floats, *probabilities: float) -> Floats:
    """Over the first axis, of the values that are finite; NaN where there are none."""
    finite = np.where(np.isfinite(values), values, np.nan)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanquantile(finite, probabilities, axis=0)


def from_zero(panel: Axes) -> None:
    """Start the vertical axis at zero, with room above what is drawn."""
    panel.set_ylim(0, 1.06 * panel.dataLim.ymax if panel.dataLim.ymax > 0 else 1)


def draw_bands(panel: Axes, years: ArrayLike, values: Floats) -> dict[str, Artist]:
    """The middle half and nine tenths of [draw, year]. Gives the entries for a legend."""
    low, lower, upper, high = quantiles(values, 0.05, 0.25, 0.75, 0.95)
    outer = panel.fill_between(years, low, high, color="#cfe4f3", linewidth=0)
    inner = panel.fill_between(years, lower, upper, color="#94c4e4", linewidth=0)
    return {"middle 50%": inner, "middle 90%": outer}


def draw_kobe(panel: Axes, right: float, top: float) -> None:
    """The four quadrants of B/BMSY and F/FMSY."""
    for x, y, colour in (
        ((0, 1), (0, 1), YELLOW),
        ((0, 1), (1, top), VERMILION),
        ((1, right), (0, 1), GREEN),
        ((1, right), (1, top), ORANGE),
    ):
        panel.fill_between(
            x, *y, color=colour, alpha=0.36 if colour == VERMILION else 0.2, linewidth=0, zorder=0
        )
    panel.axhline(1, **GUIDE)
    panel.axvline(1, **GUIDE)
    panel.grid(False)
    panel.set(xlim=(0, right), ylim=(0, top))
