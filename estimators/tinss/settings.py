"""What users state of TINSS."""

from typing import Annotated, Literal

from pydantic import Field

from estimators.inference.priors import Beta, Estimable, Gamma, within
from mse.settings import Number, Settings


class TinssSettings(Settings):
    """A number fixes a parameter, and a prior or nothing estimates it."""

    msy: Annotated[Estimable, within(0)] = None
    """C*, in tonnes, at the first year's weights."""
    fmsy: Annotated[Estimable, within(0, 5)] = None
    """F*, at the first year's weights."""
    natural_mortality: Annotated[Estimable, within(0, 5)] = None
    """M, a year, at every age."""
    selectivity_age_50: Annotated[Estimable, within(0, 200, open_ends=False)] = None
    """The age at which the fishery selects half of the fish."""
    selectivity_scale: Annotated[Estimable, within(0, 200)] = None
    """The scale of the fishery's logistic selectivity, in years."""
    rho: Annotated[Estimable, within(0, 1)] = Beta(a=3, b=12)
    """The index's share of the error: its SD is ρ/φ, and recruitment's is (1 − ρ)/φ."""
    phi: Annotated[Estimable, within(0)] = Gamma(shape=7.5, rate=5.78)
    """One over the sum of those two SDs."""
    survey_age_50: Annotated[Estimable, within(0, 200, open_ends=False)] = 2.0
    """The logistic selectivity of every index. With survey ages, a prior can estimate it."""
    survey_scale: Annotated[Estimable, within(0, 200)] = 0.45
    """The scale of the indices' logistic selectivity, in years."""
    pool_below: Annotated[Number, Field(ge=0, le=0.2)] = 0.01
    """An age with no more than this share of a sample is pooled with its neighbour."""
    reference_weights: Literal["first", "last"] = "first"
    """The year whose weights the reported B0, BMSY, FMSY and MSY use."""
