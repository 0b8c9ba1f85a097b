"""Years that the settings name, and that would change nothing if the data lacked them."""

from estimators.catch_at_age.recruitment_settings import BiasRamp
from estimators.catch_at_age.selectivity_settings import Selectivity
from estimators.catch_at_age.settings import CatchAtAgeSettings
from mse.errors import InputError

# A block may lie in the projection of a closed loop, whose length is not known here.
_FURTHEST = 100


def check_years(settings: CatchAtAgeSettings, first: int, last: int) -> None:
    """Against those of the data."""
    deviations, ramp = settings.deviations, settings.deviations.bias_correction
    starts = {
        "first_year": deviations.first_year,
        "main_from": deviations.main_from,
        "bias_correction.rises": ramp.rises[0] if isinstance(ramp, BiasRamp) else None,
    }
    for name, year in starts.items():
        if isinstance(year, int | float) and year > last:
            raise InputError(f"deviations.{name} begins in {year:g}, but the data end in {last}")
    for name, gear in settings.gears.items():
        for block in gear.selectivity.blocks if isinstance(gear.selectivity, Selectivity) else ():
            if max(block.first_year - last, first - (block.last_year or first)) > _FURTHEST:
                raise InputError(
                    f"gears.{name}.selectivity.blocks: the block from {block.first_year} lies "
                    f"outside the data, which run from {first} to {last}"
                )
