"""Each fleet and survey, with the defaults that its data call for filled in."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from estimators.age_kernel.compositions import Binning
from estimators.age_kernel.exposure import ALL_YEAR, BEFORE_CATCH
from estimators.catch_at_age.gear_settings import AgeingError, AgeLikelihood, Gear, Reweighting
from estimators.catch_at_age.selectivity_settings import Selectivity
from estimators.catch_at_age.settings import CatchAtAgeSettings
from mse.arrays import Floats
from mse.contracts.observations import AgeSamples, Observations
from mse.errors import InputError, choices
from mse.population.ageing_error import ageing_error
from mse.population.life_history import Biology

_PLAIN_GEAR, _LOGISTIC = Gear(), Selectivity()


class Gears:
    """The fleets, then the surveys."""

    def __init__(self, settings: CatchAtAgeSettings, observations: Observations) -> None:
        self._observations = observations
        self._catch_timing = BEFORE_CATCH if settings.catch_equation == "pope" else ALL_YEAR
        named = (*observations.fleets, *observations.indices, *observations.ages)
        self.settings = {name: settings.gears.get(name, _PLAIN_GEAR) for name in named}
        self.names = list(self.settings)
        self.sampled = [
            name
            for name, samples in observations.ages.items()
            if len(samples.years) and self.settings[name].ages.weight > 0
        ]

    def timing(self, name: str) -> float:
        """As the kernel takes it."""
        stated = self.settings[name].timing
        if stated is not None:
            return stated
        return self._catch_timing if name in self._observations.fleets else 0.5

    def curve(self, name: str) -> tuple[str, Selectivity | None]:
        """The gear that owns this one's curve, and the curve; None if it selects mature fish."""
        fleets, trail = self._observations.fleets, [name]
        while True:
            stated = self.settings[name].selectivity
            if stated is None and name in self.sampled:
                stated = _LOGISTIC
            elif stated is None and name in fleets:
                stated = next((f for f in fleets if f in self.sampled and f not in trail), None)
            if not isinstance(stated, str):
                return name, stated
            if stated not in self.settings or stated in trail:
                others = set(self.names) - set(trail)
                raise InputError(
                    f"gears.{name}.selectivity = {stated!r}: this must name a gear that has a "
                    f"curve of its own. {choices(stated, others)}"
                )
            trail.append(name := stated)


class AgeSource(NamedTuple):
    """One gear's age samples, and how they are fitted."""

    name: str
    samples: AgeSamples
    sizes: Floats
    likelihood: AgeLikelihood
    weight: float
    variance_floor: float
    reweight: Reweighting
    binning: Binning
    timing: float
    misreading: Floats | None
    """[true age, age as read]"""


def age_source(
    name: str, gears: Gears, samples: AgeSamples, biology: Biology, reweight: Reweighting
) -> AgeSource:
    """Raises InputError if the samples do not suit the settings or the biology."""
    stated, where = gears.settings[name].ages, f"gears.{name}.ages"
    sizes = samples.sample_sizes
    if stated.sample_size is not None:
        sizes = np.full(len(sizes), stated.sample_size)
    sized = bool((sizes > 0).all())
    likelihood = stated.likelihood or ("multinomial" if sized else "multivariate_logistic")
    is_logistic = likelihood == "multivariate_logistic"
    if not (sized or is_logistic):
        raise InputError(
            f"{where}: the {likelihood} likelihood needs the size of every sample, and that of "
            f"{samples.years[~(sizes > 0)][0]} has none; give sample_size"
        )
    reweight = stated.reweight or reweight
    if reweight != "none" and likelihood not in ("multinomial", "robust_normal"):
        if stated.reweight:
            raise InputError(f"{where}: the {likelihood} likelihood weights itself; drop reweight")
        reweight = "none"
    first, last, model = samples.ages.item(0), samples.ages.item(-1), biology.ages.tolist()
    if first < model[0] or last > model[-1] or samples.proportions.shape[1] > biology.sexes:
        raise InputError(
            f"the ages of {name} run from {first} to {last} in {samples.proportions.shape[1]} "
            f"sexes, but the biology has only {model[0]} to {model[-1]} in {biology.sexes}"
        )
    default_pool = 0.01 if is_logistic else -1.0
    error = stated.ageing_error
    try:
        misreading = _misreading(error, model[0], model[-1]) if error else None
    except InputError as problem:
        raise InputError(f"{where}.ageing_error: {problem}") from None
    return AgeSource(
        name=name,
        samples=samples,
        sizes=sizes,
        likelihood=likelihood,
        weight=stated.weight,
        variance_floor=stated.variance_floor or 0.1 / samples.proportions[0].size,
        reweight=reweight,
        binning=Binning(
            pool_below=default_pool if stated.pool_below is None else stated.pool_below,
            pool_tails=-1.0 if stated.pool_tails is None else stated.pool_tails,
            added=stated.added_constant,
            by_source=stated.pool_by == "source",
        ),
        timing=gears.timing(name) if stated.timing is None else stated.timing,
        misreading=misreading,
    )


@lru_cache(maxsize=32)
def _misreading(error: AgeingError, first: int, last: int) -> Floats:
    ages = np.arange(first, last + 1)
    for given in (error.sd, error.mean, error.matrix, *(error.matrix or ())):
        if given is not None and len(given) != len(ages):
            raise InputError(
                f"a list has {len(given)} entries, but ages {first} to {last} need {len(ages)}"
            )
    if error.matrix is not None:
        matrix = np.array(error.matrix)
    else:
        mean = None if error.mean is None else np.array(error.mean)
        matrix = ageing_error(ages, np.array(error.sd), mean, error.youngest)
    matrix /= matrix.sum(axis=1, keepdims=True)
    matrix.flags.writeable = False
    return matrix
