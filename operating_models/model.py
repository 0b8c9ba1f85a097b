"""An operating model, as users configure it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    InstanceOf,
    ValidationInfo,
    field_validator,
    model_validator,
)

from mse.arrays import Floats
from mse.ceilings import HIGHEST_F, PLAUSIBLE_F
from mse.contracts.fitted_stock import FittedStock, Unpublished
from mse.contracts.observations import AgeSamples, Index, LengthSamples
from mse.contracts.schedules import Counted
from mse.errors import choices
from mse.settings import (
    LogSd,
    MaxF,
    NonNegative,
    Positive,
    Proportion,
    Settings,
    Span,
    StatedFishingRate,
)
from operating_models.changes import Changes
from operating_models.implementation import Implementation
from operating_models.recruitment.contract import Recruitment, for_stock
from operating_models.recruitment.lognormal import Lognormal
from operating_models.resampled_years import ResampledYears
from operating_models.sampling_checks import check_ages, check_indices, check_lengths
from operating_models.sampling_plans import AgePlan, IndexPlan, LengthPlan, Plan

_FURTHEST_REFERENCE = 5_000


def _a_fixed_f(given: Any) -> Any:
    """Checked before pydantic tries each form, so that there is one error."""
    if given != "last" and not (isinstance(given, int | float) and 0 <= given <= HIGHEST_F):
        raise ValueError(f'give an F from 0 to {HIGHEST_F:g}, or "last"')
    return given


BycatchF = Annotated[NonNegative | Literal["last"], BeforeValidator(_a_fixed_f)]


class OperatingModel(Settings):
    """A fitted stock, and what its future holds."""

    stock: InstanceOf[FittedStock]
    """A bundled name, a stock file, a saved fit or a Stock Synthesis folder."""
    recruitment: InstanceOf[Recruitment] = Lognormal()
    """The future's process; by default lognormal, with the stock's own SD."""
    depensation: Annotated[NonNegative, Field(le=0.5)] = 0.0
    """Below this fraction of B0, recruitment is also cut in proportion to spawning biomass."""
    changes: Changes = Changes()
    """Steps, ramps and drifts in natural mortality, growth and selectivity."""
    allocation: dict[str, Proportion] = Field(default_factory=dict)
    """Each fleet's share of the catch. By default the fleets keep their last shares of F."""
    history: Literal["observed", "simulated"] = "observed"
    """Whether assessors get the real data, or data drawn afresh for each replicate's past."""
    indices: dict[str, IndexPlan] = Field(default_factory=dict)
    """By the name of the series. A new name adds an index."""
    ages: dict[str, AgePlan] = Field(default_factory=dict)
    """By the name of the fleet or survey, whether or not it has been sampled before."""
    lengths: dict[str, LengthPlan] = Field(default_factory=dict)
    """The same, for length samples. Those of discards have a name of their own."""
    catch_bias: Positive = 1.0
    """The reported catch over the true one: at 0.8 a fifth goes unreported."""
    catch_sd: LogSd = 0.0
    """Of the log error in reported catch, whose factor has mean one."""
    implementation: Implementation = Implementation()
    """How the catch departs from the TAC."""
    max_f: MaxF = PLAUSIBLE_F
    """A TAC that would need a higher fishing mortality is cut to this."""
    weight_years: Span | None = None
    """The future has the mean weights of these years."""
    resampled_years: ResampledYears = ResampledYears()
    """The past years from which each future one draws its weights, maturity, M or selectivity."""
    reference_years: Span | None = None
    """The true reference points use the mean rates of these years, past or projected; by default
    those of its assessment's benchmarks, or else the future's before any changes."""
    future: Literal["assessment", "last_year"] = "assessment"
    """Whether the future and the reference points have the rates that the stock's assessment gave
    its own forecast and benchmarks, where it has them, or those of the last year."""
    tac_counts: Counted | None = None
    """Whether the TAC, the catch and MSY count dead discards, and bycatch too; by default, as
    the stock does."""
    fishing_rate: StatedFishingRate | None = None
    """What F and FMSY are: "summed" over the fleets, "apical", or the mean over ages `[first,
    last]`. By default, as the stock has it."""
    bycatch: dict[str, BycatchF] = Field(default_factory=dict)
    """For any fleet that fishes whatever the TAC, and discards all that it kills: the fixed F that
    multiplies its selectivity, or "last" for that of the last year."""
    survival_sd: Annotated[NonNegative, Field(le=1)] | None = None
    """Of the log noise in survival, by year and age; by default the stock's own, or none."""

    @property
    def mean_weight_years(self) -> tuple[int, int] | None:
        """Those whose weights the future has on average, if they are not the stock's own."""
        return self.weight_years or self.resampled_years.weight

    def own_sources(self) -> tuple[Mapping[str, Index], Mapping[str, AgeSamples]]:
        """The stock's indices and age samples, with those of which it has only the calendar."""
        real = self.stock.observations
        unpublished = getattr(self.stock, "unpublished", None) or Unpublished()
        return {**real.indices, **unpublished.indices}, {**real.ages, **unpublished.ages}

    def own_lengths(self) -> Mapping[str, LengthSamples]:
        """The same for its length samples."""
        unpublished = getattr(self.stock, "unpublished", None) or Unpublished()
        return {**self.stock.observations.lengths, **unpublished.lengths}

    def outdates_lengths(self, *, selected: bool) -> str | None:
        """A setting that the lengths of each age would not follow, if there is one.

        `selected` is for the samples of a fleet's gear that selects by length.
        """
        settings = {
            "changes.growth": self.changes.growth,
            "resampled_years.weight": self.resampled_years.weight,
            "changes.selectivity": selected and self.changes.selectivity,
            "resampled_years.selectivity": selected and self.resampled_years.selectivity,
        }
        return next((name for name, stated in settings.items() if stated), None)

    def shares_of_catch(self) -> Floats | None:
        """`allocation` as [fleet]; None where there is nothing to allocate."""
        fleets = self.stock.observations.fleets
        if not self.allocation or len(fleets) == 1:
            return None
        shares = np.array([self.allocation.get(name, 0.0) for name in fleets])
        return shares / shares.sum()

    def plans(self) -> dict[str, Plan]:
        """Those of indices, ages and lengths, by the path of their setting."""
        kinds = ("indices", "ages", "lengths")
        return {f"{kind}.{k}": plan for kind in kinds for k, plan in getattr(self, kind).items()}

    def starts_of_changes(self) -> dict[str, int]:
        """The year of each change that states one, by the path of its setting."""
        changes = {f"changes.{name}": each for name, each in self.changes}
        changes |= {f"indices.{name}.change": plan.change for name, plan in self.indices.items()}
        return {f"{at}.start": c.start for at, c in changes.items() if c and c.start is not None}

    @field_validator("recruitment")
    @classmethod
    def _suit_the_stock(cls, process: Recruitment, info: ValidationInfo) -> Recruitment:
        return for_stock(process, info.data["stock"]) if "stock" in info.data else process

    @model_validator(mode="after")
    def _allocates_the_whole_catch(self) -> Self:
        fleets = self.stock.observations.fleets
        for field in ("allocation", "bycatch"):
            for name in getattr(self, field):
                if name not in fleets:
                    raise ValueError(
                        f"{field}: there is no fleet {name!r}. {choices(name, fleets)}"
                    )
        if self.allocation and abs((total := sum(self.allocation.values())) - 1) > 0.011:
            raise ValueError(f"allocation: the shares add up to {total:g}, and must add up to 1")
        return self

    @model_validator(mode="after")
    def _has_the_years(self) -> Self:
        first, last = self.stock.observations.years[[0, -1]]
        resampled = {f"resampled_years.{name}": span for name, span in self.resampled_years}
        for field, span in {"weight_years": self.weight_years, **resampled}.items():
            if span and not first <= span[0] <= span[1] <= last:
                raise ValueError(f"{field}: {list(span)} is outside the history, {first} to {last}")
        if self.weight_years and self.resampled_years.weight:
            raise ValueError("weight_years and resampled_years both give the weights; keep one")
        for field, start in self.starts_of_changes().items():
            if start <= last:
                raise ValueError(f"{field} = {start}: give a calendar year, {last + 1} or later")
        last += _FURTHEST_REFERENCE
        if (span := self.reference_years) and not first <= span[0] <= span[1] <= last:
            raise ValueError(f"reference_years: {list(span)} must lie from {first} to {last}")
        return self

    @model_validator(mode="after")
    def _can_sample(self) -> Self:
        (indices, ages), real = self.own_sources(), self.stock.observations
        check_indices(self.indices, indices, real)
        gears = {*real.fleets, *indices, *self.indices}
        check_ages(self.ages, ages, gears, real)
        check_lengths(self.lengths, self.own_lengths(), gears, real)
        return self
