"""`production` at its default settings, on its own truth from a plain NumPy simulation.

Usage: production_self_test.py [DATA_SETS]

The catch is taken by effort, as a share of the true biomass, or by a quota that is the same share
of the year's survey. The model takes the catch as given, which is right only for the quota.
"""

import itertools
import sys

import numpy as np

from estimators import Production
from mse import Index, InputError, Observations

YEARS = np.arange(1981, 2021)
CAPACITY, R_RANGE, INDEX_SD = 50_000.0, (0.2, 0.5), 0.2
PROCESS_SDS = (0.05, 0.1, 0.2)
FISHING = {"light": (0.1, 0.8, 0.8, 0.4), "heavy": (0.2, 1.8, 1.8, 0.8)}
"""F over FMSY in the first year, the 16th, the 25th and the last, joined by lines."""
CATCHES = ("effort", "quota")
MOST_HARVEST = 0.9
ERROR, COVERAGE, CONVERGED = 0.05, (0.85, 0.95), 0.99


def simulate(
    catch_by: str, process_sd: float, fishing: str, generator: np.random.Generator
) -> tuple[Observations, dict[str, float]]:
    """A Schaefer stock that starts unfished: its catch and yearly index, and the truth."""
    r = generator.uniform(*R_RANGE)
    rates = r / 2 * np.interp(YEARS, YEARS[[0, 15, 24, -1]], FISHING[fishing])
    factors = generator.lognormal(-(process_sd**2) / 2, process_sd, len(YEARS))
    noise = generator.lognormal(0, INDEX_SD, len(YEARS))
    if catch_by == "quota":
        rates = np.minimum(rates * noise, MOST_HARVEST)
    path = [CAPACITY]
    for rate, factor in zip(rates, factors, strict=True):
        path.append(path[-1] * (1 + r * (1 - path[-1] / CAPACITY) - rate) * factor)
    biomass = np.array(path[:-1])
    index = 0.01 * biomass * noise
    observations = Observations(
        years=YEARS,
        catch=(rates * biomass)[:, None],
        indices={"survey": Index(years=YEARS, values=index, cv=np.full(len(YEARS), np.nan))},
    )
    truth = {"depletion": path[-1] / CAPACITY, "b0": CAPACITY, "msy": r * CAPACITY / 4}
    return observations, truth | {"fmsy": r / 2}


def self_test(
    estimator: Production, catch_by: str, process_sd: float, fishing: str, data_sets: int
) -> dict[str, np.ndarray]:
    """For each quantity, [converged fit, (relative error, whether its interval covers)]."""
    found: dict[str, list[tuple[float, bool]]] = {}
    for number in range(data_sets):
        cell = PROCESS_SDS.index(process_sd), list(FISHING).index(fishing)
        generator = np.random.default_rng([*cell, number])
        observations, truth = simulate(catch_by, process_sd, fishing, generator)
        fit = estimator.fit(observations)
        if not fit.converged:
            continue
        try:
            intervals = fit.intervals(0.9)
        except InputError:  # A fit with no intervals covers nothing.
            intervals = dict.fromkeys(truth, (np.nan, np.nan))
        for name, true in truth.items():
            low, high = intervals[name]
            found.setdefault(name, []).append((fit.quantities[name] / true - 1, low < true < high))
    return {name: np.array(rows) for name, rows in found.items()}


def table(estimator: Production, data_sets: int) -> None:
    """Each median error ± its standard error, and the coverage. A star marks a missed target."""
    print("| Catch | Process SD | Fishing | Converged | Depletion | Covers | B0 | Covers |", end="")
    print(" MSY | Covers | FMSY | Covers |\n" + "|---" * 12 + "|")
    for catch_by, process_sd, fishing in itertools.product(CATCHES, PROCESS_SDS, FISHING):
        found = self_test(estimator, catch_by, process_sd, fishing, data_sets)
        share = len(found["b0"]) / data_sets
        cells = [catch_by, f"{process_sd:g}", fishing, f"{share:.1%}" + "*" * (share < CONVERGED)]
        for name, rows in found.items():
            median, covers = float(np.median(rows[:, 0])), float(rows[:, 1].mean())
            # Of a median, from the order statistics one binomial SD to either side.
            below, above = np.quantile(rows[:, 0], 0.5 + np.array([-0.5, 0.5]) / len(rows) ** 0.5)
            judged = name in ("depletion", "b0")
            biased, dishonest = abs(median) > ERROR, not COVERAGE[0] <= covers <= COVERAGE[1]
            cells.append(f"{median:+.1%} ± {50 * (above - below):.1f}" + "*" * (judged and biased))
            cells.append(f"{covers:.1%}" + "*" * (judged and dishonest))
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    table(Production(), int(sys.argv[1]) if len(sys.argv) > 1 else 200)
