"""Priors as users state them. A parameter's setting is a number to fix it, or one of these."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, PlainValidator, SerializeAsAny, TypeAdapter, model_validator

from estimators.inference.densities import Density
from mse.errors import choices
from mse.settings import Number, Positive, Settings


class Prior(Settings):
    """A density, cut off at its bounds. A bound that is left out is the estimator's own."""

    lower: Number | None = None
    """The least value."""
    upper: Number | None = None
    """The greatest value."""
    start: Number | None = None
    """Where the search begins; by default the middle of the prior."""

    density: ClassVar[Density]

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        stated = [value for value in (self.lower, self.start, self.upper) if value is not None]
        if stated != sorted(set(stated)):
            raise ValueError("lower, start and upper must increase, in that order")
        return self

    @property
    def arguments(self) -> tuple[float, ...]:
        """The numbers that `density` takes."""
        return ()

    @property
    def support(self) -> tuple[float, float]:
        """The values that have any density."""
        return 0.0, math.inf

    @property
    def middle(self) -> float | None:
        """A typical value, if the prior favours any."""
        return None


class Uniform(Prior):
    """Flat between the bounds."""

    kind: Literal["uniform"] = "uniform"
    density = Density.UNIFORM

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf


class LogUniform(Prior):
    """Flat in the logarithm."""

    kind: Literal["log_uniform"] = "log_uniform"
    density = Density.LOG_UNIFORM


class Normal(Prior):
    """By its mean and standard deviation, before the bounds cut it."""

    kind: Literal["normal"] = "normal"
    mean: Number
    sd: Positive
    density = Density.NORMAL

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.mean, self.sd

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def middle(self) -> float:
        return self.mean


class Lognormal(Prior):
    """By its median, and the standard deviation of its logarithm."""

    kind: Literal["lognormal"] = "lognormal"
    median: Positive
    sd: Positive
    density = Density.LOGNORMAL

    @property
    def arguments(self) -> tuple[float, ...]:
        return math.log(self.median), self.sd

    @property
    def middle(self) -> float:
        return self.median


class Beta(Prior):
    """By its two shapes, on 0 to 1 or stretched over another interval."""

    kind: Literal["beta"] = "beta"
    a: Positive
    b: Positive
    over: tuple[Number, Number] = (0.0, 1.0)
    density = Density.BETA

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.over[0] >= self.over[1]:
            raise ValueError("`over` must be [from, to], with the smaller one first")
        return self

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.a, self.b, *self.over

    @property
    def support(self) -> tuple[float, float]:
        return self.over

    @property
    def middle(self) -> float:
        return self.over[0] + (self.over[1] - self.over[0]) * self.a / (self.a + self.b)


class Gamma(Prior):
    """By its shape and rate."""

    kind: Literal["gamma"] = "gamma"
    shape: Positive
    rate: Positive
    density = Density.GAMMA

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.shape, self.rate

    @property
    def middle(self) -> float:
        return self.shape / self.rate


class InverseGamma(Prior):
    """By its shape and scale: the reciprocal is gamma with that shape, and that rate."""

    kind: Literal["inverse_gamma"] = "inverse_gamma"
    shape: Positive
    scale: Positive
    density = Density.INVERSE_GAMMA

    @property
    def arguments(self) -> tuple[float, ...]:
        return self.shape, self.scale

    @property
    def middle(self) -> float:
        return self.scale / self.shape


PRIORS: dict[str, type[Prior]] = {
    prior.model_fields["kind"].default: prior
    for prior in (Uniform, LogUniform, Normal, Lognormal, Beta, Gamma, InverseGamma)
}
_NUMBER: TypeAdapter[float] = TypeAdapter(Number, config={"allow_inf_nan": False})


def _number_or_prior(given: Any) -> float | Prior | None:
    if given is None or isinstance(given, Prior):
        return given
    if not isinstance(given, dict):
        return _NUMBER.validate_python(given)
    kind = str(given.get("kind", "uniform"))
    if kind not in PRIORS:
        raise ValueError(f"there is no prior of kind {kind!r}. {choices(kind, PRIORS)}")
    return PRIORS[kind].model_validate(given)


Estimable = Annotated[SerializeAsAny[float | Prior | None], PlainValidator(_number_or_prior)]
"""A number fixes the parameter, a prior estimates it, and None estimates it with no prior."""


def within(lowest: float, highest: float = math.inf, *, open_ends: bool = True) -> AfterValidator:
    """Marks an `Estimable` with the values that make sense. A bound may always sit on an end."""

    def check(setting: float | Prior | None) -> float | Prior | None:
        is_prior = isinstance(setting, Prior)
        stated = [setting.lower, setting.upper] if isinstance(setting, Prior) else [setting]
        ends = (lowest, highest) if open_ends and not is_prior else ()
        if any(v is not None and (not lowest <= v <= highest or v in ends) for v in stated):
            top = (
                "" if highest == math.inf else f" and {'below' if ends else 'at most'} {highest:g}"
            )
            subject = "its bounds" if is_prior else "it"
            raise ValueError(f"{subject} must be {'above' if ends else 'at least'} {lowest:g}{top}")
        return setting

    return AfterValidator(check)
