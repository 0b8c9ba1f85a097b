"""Growth and maturity: the biology that an assessor takes as known."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Floats, Ints
from mse.quotients import ratio


def logistic(ages: ArrayLike, *, age_50: float, scale: float) -> Floats:
    """The ogive 1 / (1 + exp((age_50 − age) / scale)), for maturity or selectivity."""
    with np.errstate(over="ignore"):  # A scale next to zero is a knife edge.
        ogive: Floats = 0.5 + 0.5 * np.tanh((np.asarray(ages, dtype=float) - age_50) / (2 * scale))
    return ogive


def von_bertalanffy(ages: ArrayLike, *, l_infinity: float, k: float, t0: float) -> Floats:
    """Length at age, L∞ (1 − exp(−k (age − t0))), and zero before t0."""
    length: Floats = -l_infinity * np.expm1(-k * np.maximum(np.asarray(ages, dtype=float) - t0, 0))
    return length


@dataclass(frozen=True, slots=True, kw_only=True)
class Biology:
    """Weight and maturity at age.

    Half of the recruits are female. With two sexes the females come first; with one, the
    model's fish are both sexes together. Weights in kg and biomass in tonnes make numbers
    thousands of fish.
    """

    ages: Ints
    """Consecutive ages, from the age at recruitment to the plus group."""
    first_year: int
    """The year of the first row of `weight`."""
    weight: Floats
    """[year, sex, age], in kg. The first row serves earlier years and the last, later ones."""
    maturity: Floats
    """[age], the proportion of females that are mature."""

    def __post_init__(self) -> None:
        # Every year and replicate is handed the same object, so no plug-in may change it.
        for name in ("ages", "weight", "maturity"):
            array = np.array(getattr(self, name), dtype=np.int64 if name == "ages" else float)
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __reduce__(self) -> tuple[Any, ...]:
        """Through the constructor, since a pickled array forgets that it was read-only."""
        return partial(Biology, **asdict(self)), ()

    @property
    def sexes(self) -> int:
        """One or two."""
        return int(self.weight.shape[1])

    def weight_in(self, years: ArrayLike) -> Floats:
        """Weight in each of some years, [year, sex, age], or in one year, [sex, age]."""
        rows = np.asarray(years, dtype=np.int64) - self.first_year
        return self.weight.take(rows, axis=0, mode="clip")

    def fecundity(self, weight: Floats) -> Floats:
        """Female spawning biomass per fish, for weights shaped [..., sex, age]. None at age 0."""
        female = np.array([[0.5]] if self.sexes == 1 else [[1.0], [0.0]])
        return weight * (female * self.maturity * (self.ages > 0))


def maturity_giving(fecundity: Floats, weight: Floats) -> Floats:
    """[age], at which a `Biology` has this fecundity at these weights, both [sex, age].

    An assessor's spawning biomass is then on the scale of the truth's.
    """
    return ratio(fecundity.sum(axis=0), weight[0] * len(weight) / 2, 0)
