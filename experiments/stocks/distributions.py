"""Tables in which a distribution, written as a prior is, may stand in place of any number."""

from collections.abc import Mapping
from typing import Any

from estimators.inference.distribution import Distribution
from estimators.inference.priors import PRIORS, Prior
from experiments.files.toml_file import problems_of


def find_distributions(table: Mapping[Any, Any], within: str) -> dict[str, Distribution]:
    """By their dotted names, in which an item of a list has its place."""
    found = {}
    for key, value in table.items():
        name = f"{within}.{key}"
        if isinstance(value, Prior) or _is_prior(value):
            with problems_of(name):
                kind = dict(value).get("kind", "uniform")
                found[name] = Distribution(PRIORS[kind].model_validate(value))
        elif isinstance(value, Mapping):
            found |= find_distributions(value, name)
        elif isinstance(value, list | tuple):
            found |= find_distributions(dict(enumerate(value)), name)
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
        if isinstance(value, list | tuple) and any(key.startswith(f"{name}.") for key in values):
            return [filled(f"{name}.{place}", each) for place, each in enumerate(value)]
        return with_values(value, name, values) if isinstance(value, Mapping) else value

    return {key: filled(f"{within}.{key}", value) for key, value in table.items()}
