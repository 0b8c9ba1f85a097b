"""One number for how hard several fleets fish, in the terms that a stock reports it."""

import numpy as np

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.errors import InputError
from operating_models.dynamics.schedules import directed


def fishing_rate(stock: AgeStructuredStock, f: Floats, selectivity: Floats) -> Floats:
    """From each fleet's F, [..., fleet], and its selectivity, [..., fleet, class]."""
    if stock.bycatch_f is not None:
        f = f * directed(stock)
    if stock.fishing_rate == "summed":
        return f.sum(axis=-1)
    at_age = (f[..., None] * selectivity).sum(axis=-2)
    if stock.fishing_rate == "apical":
        return at_age.max(axis=-1)
    (first, last), ages = stock.fishing_rate, np.tile(stock.biology.ages, stock.biology.sexes)
    return at_age[..., (first <= ages) & (ages <= last)].mean(axis=-1)


def at_rate_of_one(stock: AgeStructuredStock, shares: Floats, selectivity: Floats) -> Floats:
    """Each fleet's F, where they have these shares of the summed F and the fishing rate is 1."""
    if stock.fishing_rate == "summed":
        return shares
    if not (rate := fishing_rate(stock, shares, selectivity)) > 0:
        raise InputError(
            f"fishing_rate: the fleets select no fish of ages {list(stock.fishing_rate)}, so F "
            'would always be zero; give other ages, or "apical"'
        )
    return shares / rate


def check_ages(stock: AgeStructuredStock) -> None:
    """Those of a mean F must be ages of the stock."""
    youngest, oldest = stock.biology.ages[[0, -1]].tolist()
    span = stock.fishing_rate
    if not isinstance(span, str) and not youngest <= span[0] <= span[1] <= oldest:
        raise InputError(f"fishing_rate = {list(span)}: give ages from {youngest} to {oldest}")
