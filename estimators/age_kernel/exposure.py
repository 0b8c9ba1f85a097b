"""The fish that a fleet or a survey sees."""

from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.kernels.elementary import exp, log
from mse.kernels.jit import inlined_kernel
from mse.kernels.lanes import Lanes, blocks, sqrt

ALL_YEAR = -1.0
"""The timing of a fleet, which fishes all through the year."""
BEFORE_CATCH = -2.0
"""The timing of a fleet under Pope's approximation: mid-year, before any fish is caught."""


@inlined_kernel
def exposure(
    known: Conditions, p: Population, y: int, gear: int, timing: float, seen: Floats
) -> None:
    """N s survival^timing in each class, or for ALL_YEAR its mean, N s (1 − exp(−Z)) / Z.

    BEFORE_CATCH is N s exp(−M/2).
    """
    numbers, selectivity = p.numbers[y], p.selectivity[known.period[y], gear]
    z, survival = p.z[y], p.survival[y]
    for k in blocks(len(seen)):
        seen[k] = numbers[k] * selectivity[k] * _alive(timing, p.m[k], z[k], survival[k])


@inlined_kernel
def exposure_adjoint(
    known: Conditions,
    p: Population,
    d: Population,
    y: int,
    gear: int,
    timing: float,
    d_seen: Floats,
) -> None:
    """Adds to the adjoints of numbers, selectivity, and Z or M."""
    numbers, selectivity = p.numbers[y], p.selectivity[known.period[y], gear]
    z, survival = p.z[y], p.survival[y]
    d_numbers, d_selectivity = d.numbers[y], d.selectivity[known.period[y], gear]
    d_rate, elapsed = (d.m, 0.5) if timing == BEFORE_CATCH else (d.z[y], timing)
    for k in blocks(len(d_seen)):
        alive = _alive(timing, p.m[k], z[k], survival[k])
        slope = (survival[k] - alive) / z[k] if timing == ALL_YEAR else -elapsed * alive
        d_numbers[k] += d_seen[k] * selectivity[k] * alive
        d_selectivity[k] += d_seen[k] * numbers[k] * alive
        d_rate[k] += d_seen[k] * numbers[k] * selectivity[k] * slope


@inlined_kernel
def _alive(timing: float, m: Lanes, z: Lanes, survival: Lanes) -> Lanes:
    """Only ALL_YEAR reads Z, which Pope's approximation does not fill in."""
    if timing == ALL_YEAR:
        return (1.0 - survival) / z
    if timing == 0.0:
        return 1.0 + 0.0 * m
    if timing == 0.5:
        return sqrt(survival)
    return exp(-0.5 * m if timing == BEFORE_CATCH else timing * log(survival))
