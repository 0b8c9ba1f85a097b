"""What users state of the catch-at-age model as a whole."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from estimators.catch_at_age.gear_settings import Gear, Reweighting
from estimators.catch_at_age.recruitment_settings import DeviationSettings
from estimators.inference.priors import Estimable, Prior, within
from mse.former_names import formerly
from mse.population.equilibrium import CatchEquation
from mse.settings import Number, Positive, Settings, Whole


class FishedStart(Settings):
    """A first year in equilibrium with earlier fishing."""

    f: Annotated[Estimable, within(0, 3, open_ends=False)] = None
    """The earlier fishing rate. Left out, it is estimated with a wide prior."""
    fleet: str | None = None
    """Whose selectivity it had; by default the first fleet's."""
    recruitment: Annotated[Estimable, within(0)] = None
    """Earlier recruitment over R0. Left out, it is what the curve sustains at that rate."""
    catch: Positive | None = None
    """The earlier catch in a year, in tonnes, which is then fitted as lognormal data."""
    catch_sd: Positive = 0.05
    """Of its log."""


class CatchAtAgeSettings(Settings):
    """Those of the stock, with a table for each gear."""

    log_r0: Annotated[Estimable, within(-50, 50)] = None
    """The log of unfished recruitment, in thousands. Left out, it has a normal prior of SD 1.5,
    about the stock whose mature fish would give the largest catch at F = M/2."""
    r0: Annotated[Estimable, within(0)] = None
    """In place of log_r0, for a value or a prior on R0 itself."""
    stock_recruit: Literal["beverton_holt", "ricker"] = "beverton_holt"
    """The curve."""
    steepness: Annotated[Estimable, within(0.2, 100)] = None
    """Left out, it has a beta prior on 0.2 to 1, with mean 0.72 and SD 0.15."""
    natural_mortality: Annotated[Estimable, within(0, 5)] = None
    """Left out, it has a lognormal prior with median 3 / (age of the plus group) and SD 0.4."""
    male_natural_mortality: Annotated[Estimable, within(0, 5)] = None
    """Left out, males share the females'."""
    recruitment_sd: Annotated[Estimable, within(0, 5, open_ends=False)] = None
    """σ, of the log deviations. At 0 there are none, and recruitment is on the curve. Left out, it
    has a lognormal prior with median 0.75 and SD 0.5."""
    deviations: DeviationSettings = DeviationSettings()
    """Which years have recruitment deviations, and how they are corrected for bias."""
    catch_equation: CatchEquation = "baranov"
    """Under Pope's approximation, fishing rates are exploitation rates."""
    max_exploitation_rate: Annotated[Number, Field(gt=0, le=0.99)] = 0.95
    """Under Pope's approximation, a higher rate at any age is penalised."""
    catch_sd: Annotated[Number, Field(ge=0.001, le=1)] | Literal[0] | None = None
    """Of the log of each catch, with the fishing rates as parameters. At 0 the catch is taken
    exactly. Left out, it is 0, or 0.01 for a stock that was fished too hard to be fitted so."""
    start: FishedStart | None = None
    """Left out, the stock is unfished before its first catch."""
    gears: dict[str, Gear] = Field(default_factory=dict)
    """By the name of a fleet, an index or a source of ages."""
    added_sd: Annotated[Estimable, within(0, 5, open_ends=False), formerly("process_cv")] = None
    """For each index whose gear states none. Left out, it is 0 for an index that has a cv in
    every year, and is otherwise estimated, with a lognormal prior of median 0.3 and SD 0.5."""
    reweight: Reweighting = "none"
    """How the sample sizes of each gear that states no way of its own are tuned to the fit."""
    reweightings: Annotated[Whole, Field(ge=1, le=20)] = 1
    """How many times they are tuned, each followed by a new fit."""
    reference_weights: Literal["first", "last"] = "last"
    """The year whose weights B0, BMSY, FMSY and MSY use. Selectivity is always the last year's."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.log_r0 is not None and self.r0 is not None:
            raise ValueError("give log_r0 or r0, not both")
        highest = self.steepness.upper if isinstance(self.steepness, Prior) else self.steepness
        if self.stock_recruit == "beverton_holt" and highest is not None and highest > 1:
            raise ValueError(f"a Beverton-Holt steepness must be at most 1, not {highest:g}")
        return self
