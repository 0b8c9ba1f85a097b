"""Starting values, bounds, phases and default priors. They come from the data, never the truth."""

import math
from functools import lru_cache, partial

from estimators.age_kernel.guesses import guess_mortality
from estimators.inference.parameters import Parameter
from estimators.inference.priors import Beta, Lognormal, Normal

# What holds for a parameter unless its setting says otherwise. The layout names it.
_usual = partial(Parameter, "")


@lru_cache(maxsize=32)
def default_log_r0(guess: float) -> Parameter:
    """Data that show no effect of fishing would send R0 off without limit, but for its prior."""
    return _usual(guess, guess - 7, guess + 7, False, 1, Normal(mean=guess, sd=1.5))


@lru_cache(maxsize=32)
def defaults(
    oldest: int, mature: int, highest_steepness: float, highest_rate: float
) -> dict[str, Parameter]:
    """By the name of the setting, for a stock with this plus group and age at maturity.

    Phase 1 finds the scale alone. Selectivity that is freed before the deviations takes up their
    work, so they come together.
    """
    m, spread = guess_mortality(oldest), max(mature / 2, 2.0)
    scale, left, right = max(mature / 6, 0.5), 2 * math.log(spread), 2 * math.log(oldest / 2)

    def lognormal(median: float, sd: float, lower: float, upper: float, phase: int) -> Parameter:
        return _usual(median, lower, upper, True, phase, Lognormal(median=median, sd=sd))

    def normal(mean: float, sd: float, lower: float, upper: float, phase: int) -> Parameter:
        return _usual(mean, lower, upper, False, phase, Normal(mean=mean, sd=sd))

    logit = _usual(0.0, -15.0, 15.0, False, 3)
    steepness = Beta(a=5.25, b=2.83, over=(0.2, 1.0))
    return {
        "steepness": _usual(0.72, 0.2001, highest_steepness, False, 3, steepness),
        "natural_mortality": lognormal(m, 0.4, 0.005, 3.0, 3),
        "male_natural_mortality": _usual(m, 0.005, 3.0, True, 3),
        "recruitment_sd": lognormal(0.75, 0.5, 0.05, 3.0, 4),
        "start.f": lognormal(min(m / 2, 0.2), 1.0, 1e-4, highest_rate, 2),
        "start.recruitment": _usual(1.0, 0.01, 10.0, True, 2),
        "log_q": _usual(0.0, -30.0, 30.0, False, 1),
        "added_sd": lognormal(0.3, 0.5, 0.001, 5.0, 3),
        "extra_sd": _usual(0.1, 0.001, 5.0, True, 3),
        "log_theta": normal(0.0, 1.813, -10.0, 15.0, 3),
        "age_50": normal(mature, spread, 0.0, oldest, 2),
        "scale": lognormal(scale, 1.0, 0.05, max(oldest / 3, 5), 2),
        "peak": normal(min(1.3 * mature + 0.5, 0.9 * oldest), spread, 0.0, oldest, 2),
        "log_left_variance": normal(left, 1.5, -10.0, 15.0, 2),
        "log_right_variance": normal(right, 2.0, -10.0, 15.0, 3),
        "logit_plateau": logit,
        "logit_first": logit,
        "logit_last": logit,
        "male_offset": _usual(0.0, -oldest / 2, oldest / 2, False, 3),
    }
