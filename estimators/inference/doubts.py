"""The ways in which any model can converge on an answer that the data do not hold."""

from collections.abc import Iterable, Mapping

from estimators.inference.parameters import Parameter
from estimators.inference.residuals import Residuals

_WORST_CV = 1.0
_WORST_MISS = 2.5
# Of a parameter's value, for the curvature of its prior.
_STEP = 1e-4


def undetermined(
    names: Iterable[str], report: Mapping[str, float], errors: Mapping[str, float]
) -> list[str]:
    """Whether any of these quantities is all but unknown."""
    if vague := [name for name in names if not errors[name] < _WORST_CV * report[name]]:
        return [f"the data hardly determine {' or '.join(vague)}, whose CV is above {_WORST_CV:g}"]
    return []


def is_mostly_prior(parameter: Parameter, value: float, error: float) -> bool:
    """Whether its prior and its bounds give more of its precision than the data do."""
    if not parameter.phase:
        return False
    room = min(value - parameter.lower, parameter.upper - value)
    precision, step = 12 / (parameter.upper - parameter.lower) ** 2, _STEP * abs(value)
    if 0 < step < room:
        below, at, above = (parameter.penalty(value + side) for side in (-step, 0, step))
        precision = max(precision, (below - 2 * at + above) / step**2)
    return precision * error**2 > 0.5


def unlearnt_productivity(parameter: Parameter, value: float, error: float) -> list[str]:
    """Of the parameter that FMSY follows."""
    if not is_mostly_prior(parameter, value, error):
        return []
    subject = parameter.name if parameter.name == "fmsy" else f"{parameter.name}, and so FMSY,"
    return [f"{subject} owes more to its prior than to the data"]


def missed_indices(residuals: Iterable[Residuals]) -> list[str]:
    """A false mode does this, and so do a wrong model and errors that are understated."""
    indices = (each for each in residuals if each.kind == "index" and len(each.years) > 1)
    misses = {each.series: float((each.standardised**2).mean()) ** 0.5 for each in indices}
    return [
        f"the fit misses the index {name} by {miss:.1f} times its SD, as a root mean square"
        for name, miss in misses.items()
        if miss > _WORST_MISS
    ]


def unchosen_prior(name: str) -> str:
    """For a scale that is mostly its default prior's."""
    return f"{name} owes more to its default prior than to the data; choose one for it"
