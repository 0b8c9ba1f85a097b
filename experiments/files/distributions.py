"""Tables in which a distribution, written as a prior is, may stand in place of any number."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from estimators.inference.priors import PRIORS, Prior
from experiments.files.toml_file import problems_of
from mse.errors import InputError


class Distribution:
    """A prior cut off at its bounds, to draw from."""

    def __init__(self, prior: Prior) -> None:
        self._whole = _scipy_form(prior)
        lower = -math.inf if prior.lower is None else prior.lower
        upper = math.inf if prior.upper is None else prior.upper
        self._bounds, self._shares = (lower, upper), self._whole.cdf([lower, upper]).tolist()
        if not self._shares[1] - self._shares[0] > 1e-9:
            raise InputError("lower and upper leave next to nothing of this distribution")

    def quantile(self, probability: float) -> float:
        """The value that a draw falls below with this probability."""
        (low, high), (lower, upper) = self._shares, self._bounds
        return min(max(float(self._whole.ppf(low + probability * (high - low))), lower), upper)


def _scipy_form(prior: Any) -> Any:
    # Half a second to import, so only those who state a distribution wait for it.
    from scipy import stats

    if prior.kind in ("uniform", "log_uniform"):
        if prior.lower is None or prior.upper is None:
            raise InputError(f"a {prior.kind} distribution needs lower and upper")
        if prior.kind == "uniform":
            return stats.uniform(prior.lower, prior.upper - prior.lower)
        if prior.lower <= 0:
            raise InputError("a log_uniform distribution needs lower above 0")
        return stats.loguniform(prior.lower, prior.upper)
    forms: dict[str, Callable[[], Any]] = {
        "normal": lambda: stats.norm(prior.mean, prior.sd),
        "lognormal": lambda: stats.lognorm(prior.sd, scale=prior.median),
        "beta": lambda: stats.beta(prior.a, prior.b, prior.over[0], prior.over[1] - prior.over[0]),
        "gamma": lambda: stats.gamma(prior.shape, scale=1 / prior.rate),
        "inverse_gamma": lambda: stats.invgamma(prior.shape, scale=prior.scale),
    }
    return forms[prior.kind]()


def find_distributions(table: Mapping[str, Any], within: str) -> dict[str, Distribution]:
    """By their dotted names."""
    found = {}
    for key, value in table.items():
        name = f"{within}.{key}"
        if isinstance(value, Prior) or _is_prior(value):
            with problems_of(name):
                kind = dict(value).get("kind", "uniform")
                found[name] = Distribution(PRIORS[kind].model_validate(value))
        elif isinstance(value, Mapping):
            found |= find_distributions(value, name)
    return found


def _is_prior(value: Any) -> bool:
    if not isinstance(value, Mapping):
        return False
    return str(value["kind"]) in PRIORS if "kind" in value else bool({"lower", "upper"} & {*value})


def with_values(table: Mapping[str, Any], within: str, values: Mapping[str, float]) -> Any:
    """A copy of a table, with numbers for the distributions of these dotted names."""

    def filled(name: str, value: Any) -> Any:
        if name in values:
            return values[name]
        return with_values(value, name, values) if isinstance(value, Mapping) else value

    return {key: filled(f"{within}.{key}", value) for key, value in table.items()}
