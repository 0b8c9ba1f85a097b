"""What users state of the LRGS model."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.biomass_kernel.settings import IndexSettings
from estimators.inference.priors import Estimable, within
from mse.former_names import formerly
from mse.settings import Number, Whole


class LrgsSettings(IndexSettings):
    """Its own parameters, beside those of its indices."""

    b0: Annotated[Estimable, within(0)] = None
    """Unfished biomass, in tonnes. The stock starts there."""
    compensation: Annotated[Estimable, within(1)] = None
    """κ: recruits per tonne of a vanishing stock, over those of an unfished one."""
    survival: Annotated[Estimable, within(0, 1)] = None
    """S: the fraction of a year's biomass that is left after growth and natural deaths."""
    recruitment_age: Annotated[Whole, Field(le=50), formerly("lag")] = 3
    """The lag, in years, from spawning to recruitment."""
    bmsy: Annotated[Number, Field(gt=0, lt=1)] | Literal["exact"] = 0.4
    """The fraction of B0 that is reported as BMSY, with the rate and yield that hold it there as
    FMSY and MSY (Martell 2010). The "exact" optimum can take most of the stock each year."""
