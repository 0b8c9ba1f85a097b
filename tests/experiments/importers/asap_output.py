"""A small fit as ASAP would write it, from the equations of its manual.

It has two fleets, of which the second releases young fish, and three indices of four in use.
"""

import numpy as np

YEARS, AGES = np.arange(2001, 2009), np.arange(1, 5)
ALPHA, BETA, SPAWNING_TIME, RELEASE_MORTALITY = 1500.0, 400.0, 0.25, 0.4
DEVIATIONS = np.array([0, 0.6, -0.6, 0.3, -0.3, 0.5, -0.1, -0.4])
BY_YEAR = np.ones((8, 1))
M, WEIGHT = BY_YEAR * [0.4, 0.3, 0.2, 0.2], np.linspace(1, 1.2, 8)[:, None] * [0.2, 0.6, 1.2, 2]
FECUNDITY = 1.1 * WEIGHT * [0, 0.4, 0.9, 1]
SELECTIVITY = [
    np.where(YEARS[:, None] < 2005, [0.1, 0.3, 0.8, 1], [0.3, 0.7, 1, 1]),
    BY_YEAR * [0.6, 1, 0.7, 0.4],
]
RELEASED = [BY_YEAR * np.zeros(4), BY_YEAR * [0.9, 0.5, 0, 0]]
F = [np.linspace(0.1, 0.4, 8)[:, None], np.linspace(0.2, 0.1, 8)[:, None]]
KEPT = [f * s * (1 - r) for f, s, r in zip(F, SELECTIVITY, RELEASED, strict=True)]
DISCARDED = [
    f * s * r * RELEASE_MORTALITY for f, s, r in zip(F, SELECTIVITY, RELEASED, strict=True)
]
Z = M + sum(KEPT) + sum(DISCARDED)


def _population():
    numbers, spawning = np.zeros((8, 4)), np.zeros(8)
    numbers[0] = [0, 600, 400, 700]
    for y in range(8):
        if y:
            numbers[y, 1:] = (left := numbers[y - 1] * np.exp(-Z[y - 1]))[:-1]
            numbers[y, -1] += left[-1]
        spawning[y] = (numbers[y] * np.exp(-SPAWNING_TIME * Z[y])) @ FECUNDITY[y]
        parents = spawning[max(y - 1, 0)]
        numbers[y, 0] = ALPHA * parents / (BETA + parents) * np.exp(DEVIATIONS[y])
    return numbers, spawning


NUMBERS, SPAWNING = _population()
AVERAGE = NUMBERS * (1 - np.exp(-Z)) / Z
LANDINGS = np.array([(each * AVERAGE * 1.3 * WEIGHT).sum(1) for each in KEPT])
DISCARDS = np.array([(each * AVERAGE * 0.8 * WEIGHT).sum(1) for each in DISCARDED])
SURVEY = np.array([0.5, 1, 1, 0.8])
INDICES = {
    "ind01": 0.002 * (NUMBERS * np.exp(-0.75 * Z) * SURVEY * WEIGHT * [2, 1.5, 1.2, 1]).sum(1),
    "ind02": 0.01 * (AVERAGE * SELECTIVITY[0]).sum(1),
    "ind03": 0.03 * (NUMBERS * SURVEY)[:, 0],
}
OBSERVED = {"ind01": [0, 1, 2, 5, 7], "ind02": list(range(8)), "ind03": [6, 7]}


def asap_output():
    def by_fleet(name, values):
        return {name.format(n + 1): each for n, each in enumerate(values)}

    def by_index(values):
        return {key: np.asarray(values(key))[rows] for key, rows in OBSERVED.items()}

    def shares(values):
        return values / values.sum(1, keepdims=True)

    sizes = np.array([[50.0] * 8, [0] * 6 + [20] * 2])
    index_sizes = np.array([np.isin(range(8), OBSERVED["ind01"]) * 30.0, [0] * 8, [0] * 8])
    index_weight = WEIGHT * [2, 1.5, 1.2, 1]
    return {
        "info": {"program": "ASAP3 # (not a comment)"},
        "parms": {"styr": 2001, "nyears": 8, "nages": 4, "nfleets": 2}
        | {"navailindices": 4, "nindices": 3},
        "options": {"isfecund": 0, "frac.yr.spawn": SPAWNING_TIME}
        | {"Freport.agemin": 2, "Freport.agemax": 3, "Freport.wtopt": 1},
        "initial.guesses": {"index.use.flag": [1, 0, 1, 1]},
        "control.parms": {
            "lambda.ind": [1, 1, 1],
            "directed.fleet": [1, 1],
            "index.units.aggregate": [1, 2, 2],
            "index.units.proportions": [1, 2, 2],
            "index.month": [10, -1, 1],
            "index.sel.start.age": [1, 1, 1],
            "index.sel.end.age": [4, 4, 1],
            "index.sel.choice": [-1, 1, -1],
            "index.age.comp.flag": [1, 0, 0],
        },
        "WAA.mats": by_fleet("WAA.catch.fleet{}", [1.3 * WEIGHT] * 2)
        | by_fleet("WAA.discard.fleet{}", [0.8 * WEIGHT] * 2)
        | {"WAA.jan1": WEIGHT, "index.WAA.ind01": index_weight},
        "M.age": M,
        "fecundity": FECUNDITY,
        "N.age": NUMBERS,
        "catch.obs": LANDINGS,
        "catch.pred": LANDINGS,
        "discard.obs": DISCARDS,
        "catch.comp.mats": by_fleet("catch.fleet{}.ob", [shares(f * AVERAGE) for f in KEPT]),
        "fleet.sel.start.age": [1, 1],
        "fleet.sel.end.age": [4, 4],
        "fleet.sel.mats": by_fleet("sel.m.fleet{}", SELECTIVITY),
        "fleet.FAA": by_fleet("FAA.directed.fleet{}", KEPT)
        | by_fleet("FAA.discarded.fleet{}", DISCARDED),
        "fleet.prop.release": by_fleet("prop.release.fleet{}", RELEASED),
        "fleet.catch.Neff.init": sizes,
        "fleet.catch.Neff.est": np.array([[10.0, 40] * 4, [np.nan] * 6 + [25] * 2]),
        "fleet.discard.Neff.init": 0 * sizes,
        "SSB": SPAWNING,
        "SR.parms": {"SR.alpha": ALPHA, "SR.beta": BETA, "SR.steepness": 0.8},
        "index.sel": np.array([SURVEY, SELECTIVITY[0][0], SURVEY]),
        "index.nobs": [5, 8, 2],
        "index.year": by_index(lambda _: YEARS),
        "index.cv": by_index(lambda _: [0.3] * 8),
        "index.obs": by_index(lambda key: INDICES[key] * np.exp([0.1, -0.1] * 4)),
        "index.pred": by_index(INDICES.get),
        "index.comp.mats": {"ind01.ob": shares(NUMBERS * SURVEY * index_weight)},
        "index.Neff.init": index_sizes,
        "index.Neff.est": index_sizes,
    }


def r_text(value):
    if isinstance(value, dict):
        items = ",\n".join(f"{name} = {r_text(each)}" for name, each in value.items())
        names = ", ".join(f'"{name}"' for name in value)
        return f"structure(list(\n{items}),\n.Names = c({names}))"
    if isinstance(value, str):
        return f'"{value}"'
    if np.ndim(value) == 0:
        return f"{value:.9e}".replace("nan", "-1.#IND00e+000")
    numbers = ", ".join(map(r_text, np.ravel(value, order="F")))
    shape = ".Dim = c({},{})".format(*np.shape(value)) if np.ndim(value) == 2 else ".Names = NULL"
    return f"structure(c(\n{numbers}),\n{shape})"
