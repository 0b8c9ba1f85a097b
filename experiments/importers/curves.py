"""Stock-recruit curves as other programs state them, and one for a stock that has none.

`per_recruit` is the unfished spawning biomass of one recruit, which places R0 and B0 on a curve.
"""

import math

import numpy as np

from mse.arrays import Floats
from mse.errors import InputError
from mse.population.stock_recruit import BevertonHolt, HockeyStick, Ricker, Shepherd, StockRecruit

_HIGHEST_BREAKPOINT = 0.2


def from_alpha_beta(
    name: str, alpha: float, beta: float, per_recruit: float, shape: float = 1.0
) -> StockRecruit:
    """α S / (β + S), α S exp(−β S), α min(S, β), or Shepherd's α S / (1 + (S / β)^shape)."""
    if not (alpha > 0 and (beta > 0 or name == "beverton_holt")):
        raise InputError(f"alpha and beta must be above 0, not {alpha:g} and {beta:g}")
    slope = alpha if name != "beverton_holt" else alpha / beta if beta else math.inf
    if (gain := slope * per_recruit) <= 1:
        raise InputError(
            f"with alpha = {alpha:g} and beta = {beta:g} the stock dies out even when it is not "
            f"fished, since a recruit leaves at most {gain:.3g} others; check their units"
        )
    if name == "beverton_holt":
        b0 = alpha * per_recruit - beta
        steepness = min((beta + b0) / (5 * beta + b0), 1.0)
        return BevertonHolt(r0=b0 / per_recruit, b0=b0, steepness=steepness)
    if name == "ricker":
        b0 = math.log(gain) / beta
        return Ricker(r0=b0 / per_recruit, b0=b0, steepness=0.2 * gain**0.8)
    if name == "hockey_stick":
        return HockeyStick(r0=alpha * beta, b0=beta * gain, breakpoint=1 / gain)
    b0, steepness = beta * (gain - 1) ** (1 / shape), 0.2 * gain / (1 + (gain - 1) * 0.2**shape)
    return Shepherd(r0=b0 / per_recruit, b0=b0, steepness=steepness, shape=shape)


def level_as_seen(
    spawning: Floats, recruits: Floats, per_recruit: float
) -> tuple[HockeyStick, str]:
    """A hockey stick at the mean of the history, and the words for it.

    A history says nothing of recruitment below its lowest spawning biomass, and a level line there
    would make the stock impossible to collapse.
    """
    r0 = float(recruits.mean())
    b0 = r0 * per_recruit
    if not (b0 > 0 and spawning.min() > 0):
        raise InputError("no stock-recruit curve can be made, for want of spawners or of recruits")
    breakpoint = min(float(spawning.min()) / b0, _HIGHEST_BREAKPOINT)
    where = "a fifth of B0" if breakpoint == _HIGHEST_BREAKPOINT else "the lowest of the history"
    words = (
        f"Future recruits average {r0:,.6g} thousand, as those of the history do, and fall in "
        f"proportion below a spawning biomass of {breakpoint * b0:,.6g}, {where}."
    )
    return HockeyStick(r0=r0, b0=b0, breakpoint=breakpoint), words


def over_the_curve(curve: StockRecruit, parents: Floats, recruits: Floats) -> Floats:
    """Each year's recruits as a multiple of the curve's."""
    return recruits / np.maximum([curve.recruitment(each) for each in parents], 1e-100)
