"""The one kind of figure that all are: panels that wrap to a width, under a legend."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter, MaxNLocator

from experiments.reports.figures.style import INK, plain

WIDTH = 9.0
"""In inches."""

_POINTS = 9
_CHARACTER, _LINE = 0.072, 0.17
"""In inches, at that size."""


class Panels(Figure):
    """A figure with a panel for each title. It needs no pyplot, and changes no global setting.

    `size` is a panel's least width and its height, in inches. With `rows`, each panel has one
    named row for each, from the top, and is as high as they need. `share` holds "x", "y" or both.
    """

    def __init__(
        self,
        titles: Sequence[str],
        *,
        x: str = "",
        y: str = "",
        share: str = "",
        size: tuple[float, float] = (2.0, 2.2),
        rows: Sequence[str] = (),
    ) -> None:
        super().__init__(layout=ConstrainedLayoutEngine(w_pad=0.07, h_pad=0.07))
        self._titles, self._size, self._rows, self._y = titles, size, rows, y
        self._shares_y = "y" in share or bool(rows)
        self._key: Mapping[str, Artist] = {}
        self._legend: Legend | None = None
        self.panels: list[Axes] = []
        for _ in titles:
            first = self.panels[0] if self.panels else None
            panel = self.add_subplot(
                sharex=first if "x" in share else None, sharey=first if self._shares_y else None
            )
            _dress(panel, x, y)
            self.panels.append(panel)
        if rows:
            self.panels[0].set_ylim(len(rows) - 0.5, -0.5)

    def keyed(self, key: Mapping[str, Artist] | None = None) -> "Panels":
        """Finished, with a legend of these labels."""
        self._key = key or {}
        return self.wrap(WIDTH)

    def wrap(self, width: float) -> "Panels":
        """Arrange the panels and the legend for a width in inches."""
        count, (least, height) = len(self.panels), self._size
        names = [_wrapped(each, width * 0.42) for each in self._rows]
        margin = max((_longest_line(each) for each in names), default=0)
        most = max(min(int((width - margin) / least), 3 if count in (5, 6, 9) else 4), 1)
        down = math.ceil(count / most)
        across = math.ceil(count / down)
        grid = self.add_gridspec(down, across)
        titles = [_wrapped(each, (width - margin - 0.6) / across - 0.2) for each in self._titles]
        if names:
            self.panels[0].set_yticks(range(len(names)), [plain(each) for each in names])
            height = 0.8 + len(names) * (0.1 + _LINE * max(map(_lines, names)))
        for place, (panel, title) in enumerate(zip(self.panels, titles, strict=True)):
            panel.set_subplotspec(grid[place])
            panel.set_title(plain(title), fontsize=_POINTS, loc="left")
            if self._shares_y:
                panel.tick_params(labelleft=place % across == 0)
                panel.yaxis.label.set_visible(place % across == 0)
        height += _LINE * (max(map(_lines, titles)) - 1)
        self.set_size_inches(width, down * height + self._add_legend(width))
        return self

    def _add_legend(self, width: float) -> float:
        """Gives its height."""
        if self._legend:
            self._legend.remove()
        if not self._key:
            return 0.0
        labels = [_wrapped(each, width - 0.8) for each in self._key]
        columns = max(int(width / (max(map(_longest_line, labels)) + 0.55)), 1)
        self._legend = self.legend(
            list(self._key.values()),
            [plain(each) for each in labels],
            loc="outside upper left",
            ncols=min(columns, len(labels)),
            fontsize=_POINTS,
            frameon=False,
            columnspacing=1.2,
            handlelength=1.6,
        )
        return 0.15 + 0.2 * math.ceil(sum(map(_lines, labels)) / columns)

    def _repr_png_(self) -> bytes:
        """A notebook shows only pyplot's figures by itself."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def count_in_whole_numbers(axis: Axis, most: int = 4) -> None:
    """For years and ages, which take no thousands separator."""
    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axis.set_major_formatter("{x:.0f}")


def _dress(panel: Axes, x: str, y: str) -> None:
    panel.spines[["top", "right"]].set_visible(False)
    panel.tick_params(labelsize=_POINTS - 1, colors=INK)
    panel.grid(color="#e6e6e6", linewidth=0.6)
    panel.set_axisbelow(True)
    for axis, label in ((panel.xaxis, x), (panel.yaxis, y)):
        axis.set_label_text(plain(label), fontsize=_POINTS)
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: Any = None) -> str:
    """Short enough that neighbours do not touch."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.6g}{suffix}".replace("-", "−")
    return f"{round(value, 14) + 0.0:.6g}".replace("-", "−")


def _wrapped(text: str, inches: float) -> str:
    return textwrap.fill(text, max(int(inches / _CHARACTER), 8))


def _longest_line(text: str) -> float:
    return max(map(len, text.split("\n"))) * _CHARACTER


def _lines(text: str) -> int:
    return text.count("\n") + 1
