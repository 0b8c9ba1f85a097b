"""Where the deviations and the fishing rates lie among a model's yearly values."""

import math

import numpy as np

from mse.arrays import Floats, Ints

_FIRST_RATE = 0.05


def interleaved(alone: Ints, catch: Floats) -> tuple[Ints, Ints]:
    """The places of the deviations, and [year, fleet] those of the rates, or −1 with no catch.

    `alone` are the deviations' places in a model without rates. Each year of data brings one
    deviation and its own rates, so a later fit only appends to them.
    """
    years, fished, deviations = len(catch), catch > 0, len(alone)
    dates = np.concatenate([np.arange(years - deviations, years), np.nonzero(fished)[0]])
    places = np.argsort(np.argsort(dates, kind="stable")) + (alone[0] if deviations else 0)
    of_rates = np.full(catch.shape, -1, dtype=np.int64)
    of_rates[fished] = places[deviations:]
    return places[:deviations], of_rates


def later_rates(known: Floats, places: Ints, catch: Floats) -> dict[int, float]:
    """A guess of each ln F beyond the known yearly values, by its place.

    It is the fleet's last, less any fall in its catch. To raise it could exhaust the stock.
    """
    guesses = {}
    for year, fleet in np.argwhere(places >= len(known)).tolist():
        guess = math.log(_FIRST_RATE)
        for last in np.flatnonzero((places[:, fleet] >= 0) & (places[:, fleet] < len(known)))[-1:]:
            fall = min(catch[year, fleet] / catch[last, fleet], 1.0)
            guess = known[places[last, fleet]] + math.log(fall)
        guesses[places.item(year, fleet)] = guess
    return guesses
