"""The parameter lines of a Stock Synthesis control file."""

import math
from typing import Any

from experiments.importers.admb.parameter_lines import ParameterLine
from experiments.importers.admb.values import Values

_REPLACE = 2


class Parameters:
    """Reads lines from a control file. A phase beyond the starter file's last is never reached."""

    def __init__(self, file: Values, last_phase: int) -> None:
        self.file, self._last_phase = file, last_phase

    def reached(self, phase: int) -> bool:
        """Whether what has this phase is estimated."""
        return 0 < phase <= self._last_phase

    def short(self, what: str, scale: float = 1.0) -> ParameterLine:
        """Seven values, of a parameter that is multiplied by `scale`."""
        file = self.file
        lower, upper, start, mean, sd = file.numbers(
            5, f"a bound, start or prior of {what}"
        ).tolist()
        kind = file.whole(f"the kind of prior of {what}", 0, 6)
        estimated = self.reached(file.whole(f"the phase of {what}"))
        lower, upper, start = lower * scale, upper * scale, start * scale
        line = ParameterLine(what, file.place, estimated, lower, upper, start, {}).checked()
        if kind:
            line = line._replace(prior=_prior(kind, lower, upper, mean, sd, scale))
        return line.checked()

    def blocked(self, what: str, scale: float = 1.0) -> tuple[ParameterLine, int]:
        """Fourteen values. Also gives the number of the pattern of blocks, or 0."""
        file, line = self.file, self.short(what, scale)
        file.only(0, f"the environmental link of {what}", "environmental links")
        file.only(0, f"the link to yearly deviations of {what}", "yearly deviations in a parameter")
        file.numbers(3, f"the years or the phase of the deviations of {what}")
        pattern = file.whole(f"the pattern of blocks of {what}")
        form = file.whole(f"the form of the blocks of {what}")
        if pattern < 0:
            file.place.refuse(f"a trend in {what}")
        if pattern and form != _REPLACE:
            file.place.refuse(f"blocks that shift {what}, and do not replace it (form 2)")
        return line, pattern

    def long(self, what: str) -> ParameterLine:
        """Fourteen values, of a parameter that may not vary over time."""
        line, pattern = self.blocked(what)
        if pattern:
            line.place.refuse(f"blocks in {what}")
        return line

    def fixed(self, what: str, feature: str) -> ParameterLine:
        """Like `long`, where to estimate the parameter would be a feature that we lack."""
        line = self.long(what)
        if line.estimated:
            line.place.refuse(f"{feature}: expected {what} to have a negative phase")
        return line


def _prior(
    kind: int, lower: float, upper: float, mean: float, sd: float, scale: float
) -> dict[str, Any]:
    """A prior that cannot be is given a spread of zero, for `checked` to find."""
    if kind == 1:
        return {"kind": "beta", "a": sd + 1, "b": sd + 1, "over": (lower, upper)}
    if kind in (3, 4):
        # Stock Synthesis leaves the factor 1/x out of the density, which moves the median.
        log_median = min(mean + sd**2 * (1 if kind == 3 else 0.5), 700)
        return {"kind": "lognormal", "median": scale * math.exp(log_median), "sd": sd}
    mean, sd = mean * scale, sd * scale
    if kind == 6 or sd <= 0 or lower >= upper:
        return {"kind": "normal", "mean": mean, "sd": sd}
    if kind == 5:
        return {"kind": "gamma", "shape": (mean / sd) ** 2, "rate": mean / sd**2}
    share, count = (mean - lower) / (upper - lower), (mean - lower) * (upper - mean) / sd**2 - 1
    return {"kind": "beta", "a": count * share, "b": count * (1 - share), "over": (lower, upper)}
