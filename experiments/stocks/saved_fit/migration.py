"""What format 1 left to the defaults of its day."""

from collections.abc import Mapping
from typing import Any

from mse.contracts.observations import Observations


def settings_of_format_1(settings: Mapping[str, Any], observations: Observations) -> dict[str, Any]:
    """A `catch_at_age` fit's, with those defaults stated."""
    deviations, gears = settings["deviations"], dict(settings["gears"])
    for name in observations.ages:
        gear = gears.get(name, {})
        gears[name] = gear | {"ages": gear.get("ages", {}) | {"pool_by": "sample"}}
    first_year = "sampled" if deviations["first_year"] is None else deviations["first_year"]
    deviations = deviations | {"method": "penalised", "first_year": first_year}
    stated = {**settings, "deviations": deviations, "gears": gears, "catch_sd": 0}
    if stated["recruitment_sd"] is None:
        stated["recruitment_sd"] = {"kind": "lognormal", "median": 0.75, "sd": 0.2}
    if (start := stated["start"]) and observations.biology:
        median = min(3 / int(observations.biology.ages[-1]) / 2, 0.2)
        f = {"kind": "lognormal", "median": median, "sd": 1.0} if start["f"] is None else start["f"]
        if isinstance(f, dict) and f.get("upper") is None:
            stated["start"] = start | {"f": f | {"upper": 0.95}}
    return stated


def tuned_of_format_1(quantities: Mapping[str, float]) -> dict[str, float]:
    """Only the weights of ages were tuned, and they are among the quantities."""
    return {name: each for name, each in quantities.items() if name.startswith("age_weight.")}
