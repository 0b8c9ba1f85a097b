"""An operating model, as users configure it."""

from typing import Annotated, Self

from pydantic import Field, InstanceOf, model_validator

from mse.contracts.fitted_stock import FittedStock
from mse.errors import choices
from mse.settings import LogSd, Positive, Settings, Span
from operating_models.implementation import Implementation
from operating_models.recruitment.contract import Recruitment
from operating_models.recruitment.lognormal import Lognormal
from operating_models.sampling.plans import AgePlan, Plan


class OperatingModel(Settings):
    """A fitted stock, and what its future holds."""

    stock: InstanceOf[FittedStock]
    recruitment: InstanceOf[Recruitment] = Lognormal()
    indices: dict[str, Plan] = Field(default_factory=dict)
    """By the name of the series."""
    ages: dict[str, AgePlan] = Field(default_factory=dict)
    """By the name of the fleet or survey."""
    catch_sd: LogSd = 0.0
    """Of the log error in reported catch, whose factor has mean one."""
    implementation: Implementation = Implementation()
    max_f: Annotated[Positive, Field(le=20)] = 3.0
    """A TAC that would need a higher fishing mortality is cut to this."""
    weight_years: Span | None = None
    """The future has the mean weights of these years; by default, those of the last."""
    reference_years: Span | None = None
    """The true reference points use the mean weights of these years; by default the future's."""

    @model_validator(mode="after")
    def _names_what_the_stock_has(self) -> Self:
        real = self.stock.observations
        for key, have in (("indices", real.indices), ("ages", real.ages)):
            for name in getattr(self, key):
                if name not in have:
                    raise ValueError(f"{key}: the stock has no {name!r}. {choices(name, have)}")
        first, last = real.years[[0, -1]]
        for key in ("weight_years", "reference_years"):
            span = getattr(self, key)
            if span and not first <= span[0] <= span[1] <= last:
                raise ValueError(f"{key}: {list(span)} is outside the history, {first} to {last}")
        return self
