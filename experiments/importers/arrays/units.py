"""The units of a variable that states none, where the file's other variables are not in ours."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from experiments.importers.arrays.labels import factor_of, units_of
from experiments.importers.arrays.layout import VARIABLES
from mse.errors import InputError

if TYPE_CHECKING:
    import xarray as xr


class Units:
    """A count of fish is in the units of `numbers`, and a spawning biomass in those of
    `spawning_biomass`. Where two readings are as likely, the file is refused."""

    def __init__(self, variables: Mapping[str, "xr.Variable"]) -> None:
        self._variables = variables
        self.fish = self._own("numbers")
        self._weight = self._own("fecundity" if "fecundity" in variables else "weight")
        self.biomass = self._own("spawning_biomass")
        self._is_plain = "spawning_biomass" in variables or math.isclose(
            self.fish * self._weight, 1
        )
        self.factors = {name: self._factor(name) for name in variables}
        """What brings each variable to our unit; but `alpha` and `beta` depend on their curve."""

    def _own(self, name: str) -> float:
        variable = self._variables.get(name)
        return 1.0 if variable is None else factor_of(name, variable, VARIABLES[name].unit)

    def _factor(self, name: str) -> float:
        stem = name.removeprefix("past_").removeprefix("future_").removeprefix("benchmark_")
        if units := units_of(self._variables[name]):
            if stem in ("alpha", "beta"):
                raise InputError(
                    f"{name} has units = {units!r}, but is always for the units of numbers and of "
                    "spawning_biomass; leave its own out"
                )
            return self._own(name)
        if stem in ("beta", "breakpoint") and not self._is_plain:
            raise InputError(
                f"numbers times weight is not in tonnes, so the units of {name} are in doubt; "
                "give spawning_biomass too, in the units that the curve takes"
            )
        if stem == "spawners_per_recruit":
            if not math.isclose(self.biomass / self.fish, self._weight):
                raise InputError(
                    f"{name} could be in the units of a weight, or of spawning_biomass over "
                    "numbers; give it a units attribute, such as kg"
                )
            return self._weight
        if VARIABLES[name].unit == "thousands":
            return self.fish
        return self.biomass if stem in ("breakpoint", "b0") else 1.0
