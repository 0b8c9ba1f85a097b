"""The most probable path of x = ln(B/K), given the parameters.

The path minimises J = Σ (λ ε²/2 + weight x²/2 − pull x), where ε = x′ − step(x) + bias is the
process error, λ its precision, and the other terms are the indices. x[0] is given. J's Hessian is
tridiagonal, so each of Newton's steps costs one pass over the years.

J also has PENALTY × strain³ for a year whose catch is nearly all of the stock. Without it, after
the last index value, the best path can be one that ends with no fish at all.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.production.step import BEND, NEXT, SLOPE, STEP_COLUMNS, STRAIN, Curve, step
from mse.arrays import Floats
from mse.kernels.jit import kernel

PENALTY = 3000.0
_TOLERANCE = 1e-10


class Process(NamedTuple):
    """The dynamics, with their error."""

    curve: Curve
    precision: float
    bias: float


class Path(NamedTuple):
    """x for each year and the next; each year's row of `step`; and the ε that follows it."""

    x: Floats
    steps: Floats
    error: Floats


class Factors(NamedTuple):
    """L D Lᵀ of a tridiagonal matrix over x[1:]. D is 1/variance; `link` is L's subdiagonal."""

    variance: Floats
    link: Floats


class States(NamedTuple):
    """The indices pooled by year, the path that fits best, and room to work."""

    weight: Floats
    pull: Floats
    mode: Path
    hessian: Factors
    move: Floats
    before: Floats


def empty_path(years: int) -> Path:
    """Room for a path."""
    return Path(np.zeros(years + 1), np.zeros((years, STEP_COLUMNS)), np.zeros(years))


def empty_states(years: int) -> States:
    """With a NaN for a path that has not yet been found."""
    weight, pull, variance, link, move, before = np.zeros((6, years + 1))
    mode = empty_path(years)
    mode.x[-1] = math.nan
    return States(weight, pull, mode, Factors(variance, link), move, before)


@kernel
def follow(process: Process, catch: Floats, path: Path) -> float:
    """Fill in a path's steps and errors, and return its `process_misfit`."""
    for t in range(len(catch)):
        step(process.curve, catch[t], path.x[t], path.steps[t])
        path.error[t] = path.x[t + 1] - path.steps[t, NEXT] + process.bias
    return process_misfit(process.precision, path)


@kernel
def process_misfit(precision: float, path: Path) -> float:
    """Σ λ ε²/2 and the penalty."""
    total = 0.0
    for t in range(len(path.error)):
        total += 0.5 * precision * path.error[t] ** 2 + PENALTY * path.steps[t, STRAIN] ** 3
    return total


@kernel
def find_path(process: Process, catch: Floats, states: States, resume: bool) -> bool:
    """Leave the best path in `mode` and its Hessian in `hessian`, or return False.

    Only with `resume` does the search begin at the last path, and so depend on what came before.
    """
    x, move, before = states.mode.x, states.move, states.before
    value = _misfit(process, catch, states) if resume and math.isfinite(x[-1]) else math.inf
    if not value < math.inf:
        _filter(process, catch, states)
        value = _misfit(process, catch, states)
    last_size = math.inf
    for _ in range(200 if value < math.inf else 0):
        convex = factorise(process.precision, states, 1.0, states.hessian)
        if not convex:
            factorise(process.precision, states, 0.0, states.hessian)
        _gradient(process.precision, states, move)
        size = solve(states.hessian, move)
        # With very little process error, rounding stops the steps from shrinking any further.
        if convex and (size < _TOLERANCE or 0.5 * last_size < size < 1e3 * _TOLERANCE):
            return True
        for t in range(len(x)):
            before[t] = x[t]
        fraction, found, last_size = min(1.0, 1.0 / size), math.inf, size
        allowed = value + 1e-10 * (1.0 + abs(value))
        while not found <= allowed and fraction > 1e-9:
            for t in range(1, len(x)):
                x[t] = before[t] - fraction * move[t]
            found, fraction = _misfit(process, catch, states), 0.5 * fraction
        if not found <= allowed:
            break
        value = found
    x[-1] = math.nan
    return False


@kernel
def factorise(precision: float, states: States, bend: float, factors: Factors) -> bool:
    """J's Hessian at the mode; with `bend` = 0, Gauss-Newton's, which is always positive."""
    steps, error, years = states.mode.steps, states.mode.error, len(states.mode.error)
    carried = 0.0
    for t in range(1, years + 1):
        pivot, beside = states.weight[t] + precision - carried, 0.0
        if t < years:
            pivot += precision * (steps[t, SLOPE] ** 2 - bend * error[t] * steps[t, BEND])
            pivot += bend * 6.0 * PENALTY * steps[t, STRAIN]
            beside = -precision * steps[t, SLOPE]
        if not pivot > 0.0:
            return False
        variance = factors.variance[t] = 1.0 / pivot
        factors.link[t], carried = beside * variance, beside**2 * variance
    return True


@kernel
def solve(factors: Factors, vector: Floats) -> float:
    """Divide vector[1:] by the matrix, in place, and return its largest element."""
    vector[0] = later = largest = 0.0
    for t in range(2, len(vector)):
        vector[t] -= factors.link[t - 1] * vector[t - 1]
    for t in range(len(vector) - 1, 0, -1):
        vector[t] = later = vector[t] * factors.variance[t] - factors.link[t] * later
        largest = max(largest, abs(later))
    return largest if math.isfinite(later) else math.inf


@kernel
def _misfit(process: Process, catch: Floats, states: States) -> float:
    total, x = follow(process, catch, states.mode), states.mode.x
    for t in range(1, len(x)):
        total += (0.5 * states.weight[t] * x[t] - states.pull[t]) * x[t]
    return total


@kernel
def _gradient(precision: float, states: States, gradient: Floats) -> None:
    x, steps, error = states.mode
    for t in range(1, len(x)):
        gradient[t] = states.weight[t] * x[t] - states.pull[t] + precision * error[t - 1]
    for t in range(1, len(error)):
        gradient[t] -= (
            precision * error[t] * steps[t, SLOPE] + 3.0 * PENALTY * steps[t, STRAIN] ** 2
        )


@kernel
def _filter(process: Process, catch: Floats, states: States) -> None:
    """A first path: the extended Kalman filter's, raised where the catch would empty it."""
    x, steps, _ = states.mode
    variance = 0.0
    for t in range(len(catch)):
        step(process.curve, catch[t], x[t], steps[t])
        if t > 0 and (not steps[t, NEXT] > x[t] - 1.0 or steps[t, STRAIN] > 0.0):
            x[t] = math.log(min(max(math.exp(x[t]), 2.0 * catch[t] / process.curve.capacity), 1.0))
            step(process.curve, catch[t], x[t], steps[t])
        prior = 1.0 / (steps[t, SLOPE] ** 2 * variance + 1.0 / process.precision)
        variance = 1.0 / (prior + states.weight[t + 1])
        x[t + 1] = variance * (prior * (steps[t, NEXT] - process.bias) + states.pull[t + 1])
