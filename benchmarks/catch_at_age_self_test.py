"""The bias of `catch_at_age` at its defaults, and the coverage of its intervals.

The data come from a plain model, and the fit is told only M and steepness.

Usage: python -m benchmarks.catch_at_age_self_test [DATA_SETS]
"""

import sys
from itertools import product

import numpy as np

from estimators import CatchAtAge
from mse import InputError
from tests.estimators.catch_at_age.self_test import (
    FISHING,
    STEEPNESS,
    M,
    episodic,
    lognormal,
    simulate,
)

RECRUITMENT = {f"SD {sd}": lognormal(sd) for sd in (0.4, 0.8, 1.3)} | {"Episodic": episodic}


def trial(truth):
    """The fitted SD, and each quantity's error and whether it was covered. None if it failed."""
    fit = CatchAtAge(natural_mortality=M, steepness=STEEPNESS).fit(truth.observations)
    try:
        intervals = fit.intervals(0.9)
    except InputError:
        return None
    found = [fit.quantities["recruitment_sd"]]
    for name in ("depletion", "b0"):
        true, (low, high) = getattr(truth, name), intervals[name]
        found += [fit.quantities[name] / true - 1, low < true < high]
    return found if fit.converged else None


def median(errors):
    """With its standard error, from the bootstrap."""
    again = np.median(np.random.default_rng(0).choice(errors, (1000, len(errors))), axis=1)
    return f"{np.median(errors):+.1%} ± {again.std():.1%}"


count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
print("| Recruitment | Fishing | Converged | Fitted SD | Depletion | Covered | B0 | Covered |")
print("|---" * 8 + "|")
for cell, (name, fishing) in enumerate(product(RECRUITMENT, FISHING)):
    truths = (simulate([cell, each], RECRUITMENT[name], FISHING[fishing]) for each in range(count))
    rows = [row for row in map(trial, truths) if row]
    sd, depletion, depletion_covered, b0, b0_covered = np.array(rows).T
    cells = [name, fishing.title(), f"{len(rows)}", f"{np.median(sd):.2f}"]
    cells += [median(depletion), f"{depletion_covered.mean():.0%}"]
    cells += [median(b0), f"{b0_covered.mean():.0%}"]
    print(f"| {' | '.join(cells)} |", flush=True)
