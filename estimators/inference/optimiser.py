"""BFGS, compiled, and able to start from the curvature of an earlier search."""

import math

from estimators.inference.binding import BoundLikelihood
from estimators.inference.objective import objective, set_values
from estimators.inference.parameters import Space
from mse.arrays import Floats
from mse.kernels.jit import kernel
from mse.kernels.lanes import blocks
from mse.kernels.vectors import combine_rows, dot

SCRATCH_ROWS = 5

# Longer steps can throw a parameter onto the flat end of its logit, far from the optimum.
_LONGEST_STEP = 1.5
_MOST_TRIALS = 40
_LEAST_GAIN = 1e-6


@kernel
def minimise(
    likelihood: BoundLikelihood,
    space: Space,
    x: Floats,
    inverse_hessian: Floats,
    tolerance: float,
    most_steps: int,
    scratch: Floats,
) -> tuple[float, float, int]:
    """Move x to a minimum, and update inverse_hessian on the way (Nocedal and Wright 2006, 6.1).

    Leaves the space's values at x. Returns the objective, its largest gradient and the number of
    evaluations.
    """
    gradient, direction, trial, trial_gradient = scratch[0], scratch[1], scratch[2], scratch[3]
    value = objective(likelihood, space, x, gradient, False)
    evaluations = 1
    if value == math.inf:
        return value, math.inf, evaluations
    for _ in range(most_steps):
        if _largest(gradient) < tolerance:
            break
        combine_rows(-1.0, gradient, inverse_hessian, direction)
        trial_value, trials = _line_search(likelihood, space, x, value, scratch)
        evaluations += trials
        # Against a wall, every search is long and ends a hair's breadth further on.
        cornered = trials > _MOST_TRIALS // 2 and trial_value > value - _LEAST_GAIN
        if trial_value == math.inf or cornered:
            break
        for i in range(len(x)):  # From here, direction is the step and gradient its change.
            direction[i], gradient[i] = trial[i] - x[i], trial_gradient[i] - gradient[i]
        _update(inverse_hessian, direction, gradient, scratch[4])
        for i in range(len(x)):
            x[i], gradient[i] = trial[i], trial_gradient[i]
        value = trial_value
    set_values(space, x)
    return value, _largest(gradient), evaluations


@kernel
def _line_search(
    likelihood: BoundLikelihood, space: Space, x: Floats, value: float, scratch: Floats
) -> tuple[float, int]:
    """Find a step that meets the weak Wolfe conditions. The value is infinite if there is none.

    Close to the minimum, differences in value drown in rounding, so a step that leaves the value
    level is judged by its slope (Hager and Zhang 2005).
    """
    gradient, direction, trial, trial_gradient = scratch[0], scratch[1], scratch[2], scratch[3]
    slope = dot(gradient, direction)
    if not slope < 0.0:
        return math.inf, 0
    longest = _LONGEST_STEP / _largest(direction)
    step, too_short, too_long = min(1.0, longest), 0.0, math.inf
    for trials in range(1, _MOST_TRIALS + 1):
        for i in range(len(x)):
            trial[i] = x[i] + step * direction[i]
        found = objective(likelihood, space, trial, trial_gradient, False)
        found_slope = dot(trial_gradient, direction)
        level = found <= value + 1e-11 * (1.0 + abs(value)) and found_slope <= -0.9 * slope
        if found <= value + 1e-4 * step * slope or level:
            if found_slope >= 0.9 * slope or step >= longest or trials > _MOST_TRIALS // 2:
                return found, trials
            too_short = step
            step = min(4.0 * step, longest) if too_long == math.inf else 0.5 * (step + too_long)
        else:
            too_long = step
            parabola = -0.5 * slope * step**2 / (found - value - slope * step)
            step = too_short + min(max(parabola / step, 0.1), 0.5) * (step - too_short)
    return math.inf, _MOST_TRIALS


@kernel
def _update(inverse_hessian: Floats, step: Floats, change: Floats, mapped: Floats) -> None:
    """H ← (I − s yᵀ/sᵀy) H (I − y sᵀ/sᵀy) + s sᵀ/sᵀy, for step s and change of gradient y."""
    curvature = dot(step, change)
    if not curvature > 1e-10 * math.sqrt(dot(step, step) * dot(change, change)):
        return
    combine_rows(1.0 / curvature, change, inverse_hessian, mapped)
    along = 0.5 * (1.0 + dot(change, mapped)) / curvature
    for i in range(len(step)):
        mapped[i] = along * step[i] - mapped[i]
    for i in range(len(step)):
        row, step_i, mapped_i = inverse_hessian[i], step[i], mapped[i]
        for j in blocks(len(step)):
            row[j] += step_i * mapped[j] + mapped_i * step[j]


@kernel
def _largest(vector: Floats) -> float:
    largest = 0.0
    for each in vector:
        largest = max(largest, abs(each))
    return largest
