"""Every figure of the reports. Each function returns a matplotlib figure, and needs no pyplot.

    figures.trajectories(results, "catch").savefig("catch.png", dpi=200)

`figure.wrap(inches)` arranges the panels for another width, and `figure.axes` are the panels.
"""

from experiments.reports.figures import *  # noqa: F403
from experiments.reports.figures import __all__ as __all__
