"""What a saved fit holds, and what its variables mean."""

import re
from collections.abc import Collection

FORMAT = "fishmse fit"
FORMAT_VERSION = 2

LABELS = ("year", "draw", "chain", "fit", "fits")
"""Names that a quantity's variable cannot take."""

_MEANINGS = {
    "msy": ("t", "maximum sustainable yield, a year"),
    "fmsy": ("year-1", "fishing rate that gives MSY"),
    "leading_msy": ("t", "MSY at the first year's weights"),
    "leading_fmsy": ("year-1", "FMSY at the first year's weights"),
    "bmsy": ("t", "spawning biomass at MSY"),
    "b0": ("t", "unfished spawning biomass"),
    "spawning_biomass": ("t", "female spawning biomass, or total biomass in a model without ages"),
    "depletion": ("1", "spawning biomass over B0, in the advice year"),
    "b_over_bmsy": ("1", "spawning biomass over BMSY, in the advice year"),
    "steepness": ("1", "steepness of the stock-recruit curve"),
    "r0": ("1000", "unfished recruitment"),
    "r": ("year-1", "intrinsic rate of increase"),
    "K": ("t", "carrying capacity"),
    "natural_mortality": ("year-1", "natural mortality"),
    "male_natural_mortality": ("year-1", "natural mortality of males"),
    "start.f": ("year-1", "fishing rate before the first year"),
    "age_50": ("year", "age at half selection"),
    "scale": ("year", "scale of the selectivity ogive"),
    "peak": ("year", "age at full selection"),
    "male_offset": ("year", "shift of the males' selectivity"),
    "selectivity_age_50": ("year", "age at half selection"),
    "selectivity_scale": ("year", "scale of the selectivity ogive"),
    "index_sd": ("1", "standard deviation of the log of an index"),
    "recruitment_sd": ("1", "standard deviation of the log of recruitment"),
    "catch_sd": ("1", "standard deviation of the log of each catch"),
    "added_sd": ("1", "standard deviation whose square is added to an index's stated variance"),
    "extra_sd": ("1", "addition to an index's standard deviation"),
    "age_sd": ("1", "standard deviation of the age residuals"),
    "q": ("1", "catchability, in the index's units a tonne"),
    "recruitment": ("1000", "recruits"),
    "recruitment_deviation": ("1", "log of the factor on recruitment, or of the process error"),
    "fishing_mortality": ("year-1", "fishing rate, in the model's own terms"),
    "last_f": ("year-1", "fishing rate in the last year"),
    "f_over_fmsy": ("1", "fishing rate in the last year over FMSY"),
    "f_spr40": ("year-1", "fishing rate that gives an SPR of 40%"),
    "spr": ("1", "spawning potential ratio"),
    "spr_at_fmsy": ("1", "spawning potential ratio at FMSY"),
    "abc": ("t", "catch at the target rate"),
    "oy": ("t", "catch at the target rate, after the 40:10 cut"),
    "replacement_yield": ("t", "catch that would leave the biomass unchanged"),
    "survey_age_50": ("year", "age at half selection by the surveys"),
    "survey_scale": ("year", "scale of the surveys' selectivity ogive"),
    "rho": ("1", "the index's share of the error"),
    "phi": ("1", "one over the sum of the index and recruitment standard deviations"),
}


def meaning(quantity: str) -> dict[str, str]:
    """The CF attributes of a quantity such as "q.survey", and its name in full."""
    stem, _, of = (quantity, "", "") if quantity in _MEANINGS else quantity.partition(".")
    units, long_name = _MEANINGS.get(stem, ("1", stem.replace("_", " ")))
    long_name += f": {of}" if of else ""
    return {"units": units, "long_name": long_name, "quantity": quantity}


def variable_name(quantity: str, taken: Collection[str]) -> str:
    """A series may be called anything, but a variable is a folder, on a disk that ignores case."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", quantity)[:100]
    while name.lower() in {each.lower() for each in (*taken, *LABELS)}:
        name += "_"
    return name
