"""A stand-in for an assessment: the truth, with the errors that an assessment makes."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from mse.contracts.estimate import Estimate
from mse.contracts.parts import Context
from mse.settings import LogSd, Number, Positive, Settings

Correlation = Annotated[Number, Field(ge=-1, le=1)]


class Shortcut(Settings):
    """The truth with bias and autocorrelated lognormal error. `mse table` calibrates it."""

    bias: Positive = 1.0
    """The median of estimated over true biomass. The catch at any rate is off by as much."""
    sd: LogSd = 0.0
    """Of the log of that ratio."""
    autocorrelation: Correlation = 0.0
    """Of the errors one year apart."""
    reference_bias: Positive = 1.0
    """The same as `bias`, for B0, BMSY, MSY and past biomass."""
    reference_sd: LogSd = 0.0
    """The same as `sd`, for the reference points."""
    correlation: Correlation = 0.0
    """Between the errors in biomass and in the reference points."""
    rate_bias: Positive = 1.0
    """Estimated over true FMSY, and any other target rate."""

    def estimate_from_truth(self, truth: Estimate, context: Context, /) -> Estimate:
        """The errors start from their long-run distribution."""
        z = context.generator("shortcut").standard_normal(2)
        if context.previous is not None and isinstance(context.previous.memory, tuple):
            year, last = context.previous.memory
            kept = self.autocorrelation ** (context.year - year)
            z = kept * last + math.sqrt(1 - kept**2) * z
        shared = self.correlation * z[0] + math.sqrt(1 - self.correlation**2) * z[1]
        now = self.bias * math.exp(self.sd * z[0])
        reference = self.reference_bias * math.exp(self.reference_sd * shared)
        return replace(
            truth,
            spawning_biomass=now * truth.spawning_biomass,
            b0=reference * truth.b0,
            bmsy=reference * truth.bmsy,
            msy=reference * self.rate_bias * truth.msy,
            fmsy=self.rate_bias * truth.fmsy,
            forecast=_Distorted(truth.forecast, now, reference, self.rate_bias),
            past_biomass=None if truth.past_biomass is None else reference * truth.past_biomass,
            dynamic_b0=None if truth.dynamic_b0 is None else reference * truth.dynamic_b0,
            last_f=None if truth.last_f is None else truth.last_f / now,
            memory=(context.year, z),
        )


@dataclass(frozen=True, slots=True)
class _Distorted:
    true: Any
    now: float
    reference: float
    rate: float

    @property
    def rate_basis(self) -> object:
        return self.true.rate_basis

    def catch_at(self, f: float, /) -> float:
        return self.now * self.true.catch_at(f)

    def f_at_spr(self, spr: float, /) -> float:
        return self.rate * self.true.f_at_spr(spr)

    def f_at_m(self) -> float:
        return self.rate * self.true.f_at_m()

    def biomass_at_spr(self, spr: float, /) -> float:
        return self.reference * self.true.biomass_at_spr(spr)
