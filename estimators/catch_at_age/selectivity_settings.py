"""Selectivity, as users state it."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from estimators.inference.priors import Estimable, within
from mse.settings import Proportion, Settings, Whole

_LEFT = ("peak", "log_left_variance", "logit_first", "male_offset")
PARAMETERS_OF = {
    "logistic": ("age_50", "scale", "male_offset"),
    "half_gaussian": _LEFT,
    "domed": (*_LEFT, "log_right_variance", "logit_plateau", "logit_last"),
    "fixed": (),
}


class Shape(Settings):
    """The parameters of every kind of curve. Each kind takes only its own."""

    age_50: Annotated[Estimable, within(-200, 200)] = None
    """Logistic: the age at which half are selected."""
    scale: Annotated[Estimable, within(0, 200)] = None
    """Logistic: (age at 95% − age at 50%) / ln 19."""
    peak: Annotated[Estimable, within(0, 200)] = None
    """Half-Gaussian and domed: the youngest age that is fully selected."""
    log_left_variance: Estimable = None
    """Half-Gaussian and domed: ln v, in exp(−(age − peak)² / v)."""
    log_right_variance: Estimable = None
    """Domed: the same for the falling limb."""
    logit_plateau: Estimable = None
    """Domed: the logit of the share of the ages beyond the peak that stay fully selected. Left
    out, there is no plateau."""
    logit_first: Estimable = None
    """Half-Gaussian and domed: the logit of selectivity at age 0. Left out, the limb runs on."""
    logit_last: Estimable = None
    """Domed: the logit of selectivity in the plus group. Left out, the limb runs on."""
    male_offset: Annotated[Estimable, within(-200, 200)] = None
    """Years added to age_50, or to the peak, for males. Left out, the sexes are alike."""

    def stated(self) -> list[str]:
        """The names of the parameters that were not left out."""
        return [name for name in Shape.model_fields if getattr(self, name) is not None]


class Block(Shape):
    """Years in which the parameters stated here take the place of the curve's own.

    A block that states none gets its own copy of every parameter of the curve.
    """

    first_year: Whole
    """The first year with this selectivity."""
    last_year: Whole | None = None
    """Left out, the block never ends. Where blocks overlap, the later in the list prevails."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise ValueError("last_year must not be before first_year")
        return self


class Selectivity(Shape):
    """A curve over age. What it needs and is not given is estimated, with a wide prior."""

    kind: Literal["logistic", "half_gaussian", "domed", "fixed"] = "logistic"
    by_age: tuple[Proportion, ...] | None = None
    """Fixed: a value for each of the biology's ages, or for the females' and then the males'."""
    blocks: tuple[Block, ...] = ()

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        own = PARAMETERS_OF[self.kind]
        for name in self.stated() + [name for block in self.blocks for name in block.stated()]:
            if name not in own:
                raise ValueError(
                    f"a {self.kind} curve has no {name}; it takes {', '.join(own) or 'by_age'}"
                )
        if (self.kind == "fixed") != (self.by_age is not None):
            raise ValueError('kind = "fixed" and by_age go together; give both or neither')
        if self.by_age is not None and (self.blocks or not any(self.by_age)):
            raise ValueError("a fixed curve must select some age, and takes no blocks")
        return self
