"""The lengths of a stated stock: its growth, and the spread about it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, StrictBool, TypeAdapter, model_validator

from mse.arrays import Floats, Ints
from mse.errors import InputError
from mse.population.lengths import Lengths, normal_lengths
from mse.population.life_history import Biology, von_bertalanffy
from mse.settings import Number, Positive, Settings
from operating_models.length_bins import Bins

_GROWTH = "l_infinity", "k", "t0"
_SPREAD: TypeAdapter[float] = TypeAdapter(Positive)


class YoungAndOld(Settings):
    """A spread that changes in a straight line with mean length."""

    young: Positive
    """At the age of recruitment."""
    old: Positive
    """In the plus group."""


def _spread(given: Any) -> Any:
    if isinstance(given, dict | YoungAndOld):
        return YoungAndOld.model_validate(given)
    return given if given is None else _SPREAD.validate_python(given)


Spread = Annotated[Positive | YoungAndOld | None, BeforeValidator(_spread)]


class LengthAtAge(Settings):
    """Normal lengths about von Bertalanffy's curve. Growth in `biology.weight` is not repeated."""

    cv: Spread = None
    """Of length at age: a number, or `{ young = ..., old = ... }`."""
    sd: Spread = None
    """In cm, in place of `cv`."""
    l_infinity: Positive | None = None
    """The asymptotic length, in cm."""
    k: Positive | None = None
    """The growth coefficient, per year."""
    t0: Number | None = None
    """The age at length zero."""
    a: Positive | None = None
    """The weight in kg at a length of 1 cm, for `mid_year_weights`."""
    b: Positive | None = None
    """The exponent of length in weight; by default 3."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if self.cv and self.sd:
            raise ValueError("give cv or sd, not both")
        if self.cv and (cv := max(_ends(self.cv))) > 1:
            raise ValueError(f"cv is {cv:g}, but is a fraction of at most 1, such as 0.1")
        return self


class Sizes(NamedTuple):
    """A stock's lengths, and what its fish weigh at each."""

    lengths: Lengths
    relative_weight: Floats
    """[sex, age, bin], over the mean weight of the age."""
    mid_year_weight: Floats | None
    """[sex, age], in kg, if it is asked for."""


class StatedLengths(LengthAtAge):
    """The lengths of a stated stock at mid-year, with their bins."""

    bins: Bins
    """Their lower edges in cm: a list, or `{ first = ..., last = ..., width = ... }`."""
    male: LengthAtAge | None = None
    """Whatever differs from the females."""
    mid_year_weights: StrictBool = False
    """Whether a fish in the catch weighs a × length^b. Otherwise the mean of its age is that of
    `biology`, and only its ratio to that mean comes from its length."""

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        if not (self.cv or self.sd):
            raise ValueError("give the spread of length at age, as cv or sd")
        return self

    def with_growth(self, by_sex: Sequence[Mapping[str, float]]) -> Self:
        """With the growth parameters that `biology.weight` has for each sex, if any."""
        tables: dict[str, LengthAtAge] = {"": self, ".male": self.male or LengthAtAge()}
        for (name, own), growth in zip(tables.items(), by_sex, strict=False):
            if twice := [key for key in growth if getattr(own, key) is not None]:
                raise InputError(
                    f"stated.lengths{name}: biology.weight already gives {', '.join(twice)}, so "
                    "give them only there"
                )
        males = {"male": tables[".male"].model_copy(update=by_sex[1])} if len(by_sex) == 2 else {}
        return self.model_copy(update={**by_sex[0], **males})

    def sizes(self, biology: Biology) -> Sizes:
        """Of a stock with these ages and sexes."""
        if self.male and biology.sexes == 1:
            raise InputError("stated.lengths.male: the stock has one sex, so leave it out")
        needed = [*_GROWTH, *["a"] * self.mid_year_weights]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise InputError(
                f"stated.lengths needs {', '.join(missing)}, since biology.weight is not given by "
                "growth parameters"
            )
        sexes, bins = [self, self._males()][: biology.sexes], np.array(self.bins)
        at_age = np.array([_at_age(each, biology.ages, bins) for each in sexes])
        lengths = Lengths(bins=bins, at_age=at_age)
        weight = np.array([(each.a or 1.0) * lengths.middles ** (each.b or 3.0) for each in sexes])
        mean = lengths.mean(weight)
        relative = weight[:, None] / mean[..., None]
        return Sizes(lengths, relative, mean if self.mid_year_weights else None)

    def _males(self) -> LengthAtAge:
        own = {name: value for name, value in self.male or () if value is not None}
        spread = {"cv": None, "sd": None} if own.keys() & {"cv", "sd"} else {}
        return self.model_copy(update=spread | own)


def _ends(spread: float | YoungAndOld) -> tuple[float, float]:
    return (spread.young, spread.old) if isinstance(spread, YoungAndOld) else (spread, spread)


def _at_age(stated: LengthAtAge, ages: Ints, bins: Floats) -> Floats:
    mean = von_bertalanffy(ages + 0.5, **{name: getattr(stated, name) for name in _GROWTH})
    if not bins[0] < mean[-1] < 2 * bins[-1]:
        raise InputError(
            f"stated.lengths.bins run from {bins[0]:g} to {bins[-1]:g} cm, but the oldest fish are "
            f"{mean[-1]:.3g} cm long. Give bins that cover them, in the unit of l_infinity."
        )
    spread = np.interp(mean, mean[[0, -1]], _ends(stated.cv or stated.sd or 0.0))
    return normal_lengths(bins, mean, spread * mean if stated.cv else spread)
