"""The no-U-turn sampler (Hoffman and Gelman 2014), in Betancourt's (2017) multinomial form.

Momentum lives in the space that the metric whitens, where it is standard normal. A point of a
trajectory is three rows: position, momentum, and the objective's gradient in that space.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.inference.binding import BoundLikelihood
from estimators.inference.objective import objective
from estimators.inference.parameters import Space
from mse.arrays import Floats
from mse.kernels.jit import kernel, threaded_kernel
from mse.kernels.lanes import blocks, summed
from mse.kernels.vectors import add_multiple, combine_rows, copy, dot

DEEPEST = 10

POSITION, MOMENTUM, SLOPE = range(3)
_FIRST, _LAST, _SUM = range(3)

# The columns of a chain's record.
OBJECTIVE, LOG_STEP, GRADIENTS, DIVERGENCES, WALLS = range(5)
_OPEN, _TURNED = -1, -2

_DIVERGENT_ERROR = 1000.0


class Room(NamedTuple):
    """A chain's metric, and its room to work."""

    root: Floats
    """Lower triangular L, where L Lᵀ stands for the posterior's covariance."""
    transposed: Floats
    points: Floats
    """[(current, proposed, backward end, forward end), row, x]"""
    spans: Floats
    """[stack, (first, last, sum), x], the momenta of stretches that are not yet joined."""
    scratch: Floats


def room_for(root: Floats) -> Room:
    """Empty, but for the metric."""
    n = len(root)
    spans = np.zeros((DEEPEST + 2, 3, n))
    return Room(root.copy("C"), root.T.copy("C"), np.zeros((4, 3, n)), spans, np.zeros(n))


@threaded_kernel
def run_chain(
    likelihood: BoundLikelihood,
    space: Space,
    room: Room,
    generator: np.random.Generator,
    log_step: float,
    target: float,
    gains: Floats,
    thinning: int,
    kept: Floats,
    record: Floats,
) -> float:
    """Move on from the current position, and fill kept [draw, (position, slope), x] and record.

    After each transition the log of the step moves by that draw's gain times the excess of the
    acceptance over its target (Robbins and Monro 1951). Returns where it ends.
    """
    current = room.points[0]
    value = _evaluate(likelihood, space, room, current)
    for i in range(len(kept)):
        for _ in range(thinning):
            step = math.exp(log_step)
            value, acceptance = _transition(
                likelihood, space, room, generator, step, value, record[i]
            )
            log_step += gains[i] * (acceptance - target)
        record[i, OBJECTIVE], record[i, LOG_STEP] = value, log_step
        copy(current[POSITION], kept[i, 0])
        copy(current[SLOPE], kept[i, 1])
    return log_step


@kernel
def _transition(
    likelihood: BoundLikelihood,
    space: Space,
    room: Room,
    generator: np.random.Generator,
    step: float,
    value: float,
    record: Floats,
) -> tuple[float, float]:
    """Double a trajectory until it turns back, and move to one of its points.

    Returns the objective there, and the mean chance that Metropolis would have accepted a point.
    """
    current, proposed, spans = room.points[0], room.points[1], room.spans
    for j in range(current.shape[1]):
        current[MOMENTUM, j] = generator.standard_normal()
    _copy_point(current, room.points[2])
    _copy_point(current, room.points[3])
    copy(current[MOMENTUM], spans[0, _SUM])
    energy = value + _kinetic(current)
    log_weight, accepted, leaves, ending = 0.0, 0.0, 0, _OPEN
    for depth in range(DEEPEST):
        forward = int(generator.random() < 0.5)
        end = room.points[2 + forward]
        copy(room.points[3 - forward, MOMENTUM], spans[0, _FIRST])
        copy(end[MOMENTUM], spans[0, _LAST])
        new_log_weight, proposed_value, top = -math.inf, value, 0
        for leaf in range(1 << depth):
            found = _leapfrog(likelihood, space, room, end, step if forward else -step)
            leaves += 1
            error = found + _kinetic(end) - energy
            if not error < _DIVERGENT_ERROR:
                ending = WALLS if found == math.inf else DIVERGENCES
                break
            accepted += math.exp(min(-error, 0.0))
            new_log_weight = np.logaddexp(new_log_weight, -error)
            if generator.random() < math.exp(-error - new_log_weight):
                _copy_point(end, proposed)
                proposed_value = found
            top += 1
            for row in range(3):
                copy(end[MOMENTUM], spans[top, row])
            # Stretches of equal length join as the carries do when counting in binary.
            carries = leaf
            while carries & 1 and ending == _OPEN:
                top, carries = top - 1, carries >> 1
                ending = _join(spans[top], spans[top + 1])
            if ending != _OPEN:
                break
        if ending != _OPEN:
            break
        if generator.random() < math.exp(new_log_weight - log_weight):
            _copy_point(proposed, current)
            value = proposed_value
        log_weight = np.logaddexp(log_weight, new_log_weight)
        if _join(spans[0], spans[1]) == _TURNED:
            break
    record[GRADIENTS] += leaves
    if ending >= 0:
        record[ending] += 1
    return value, accepted / leaves


@kernel
def _join(a: Floats, b: Floats) -> int:
    """Add stretch b to the end of a, and say whether the whole turns back on itself.

    So as not to miss a full circle, each half is also tested with the other's nearest point.
    """
    whole_a = whole_b = early_a = early_b = late_a = late_b = 0.0
    for j in blocks(a.shape[1]):
        first_a, last_a, sum_a = a[_FIRST][j], a[_LAST][j], a[_SUM][j]
        first_b, last_b, sum_b = b[_FIRST][j], b[_LAST][j], b[_SUM][j]
        whole, early, late = sum_a + sum_b, sum_a + first_b, last_a + sum_b
        whole_a, whole_b = whole_a + summed(whole * first_a), whole_b + summed(whole * last_b)
        early_a, early_b = early_a + summed(early * first_a), early_b + summed(early * first_b)
        late_a, late_b = late_a + summed(late * last_a), late_b + summed(late * last_b)
        a[_SUM][j], a[_LAST][j] = whole, last_b
    return _OPEN if min(whole_a, whole_b, early_a, early_b, late_a, late_b) > 0.0 else _TURNED


@kernel
def _leapfrog(
    likelihood: BoundLikelihood, space: Space, room: Room, point: Floats, step: float
) -> float:
    add_multiple(-0.5 * step, point[SLOPE], point[MOMENTUM])
    combine_rows(step, point[MOMENTUM], room.transposed, room.scratch)
    add_multiple(1.0, room.scratch, point[POSITION])
    value = _evaluate(likelihood, space, room, point)
    add_multiple(-0.5 * step, point[SLOPE], point[MOMENTUM])
    return value


@kernel
def _evaluate(likelihood: BoundLikelihood, space: Space, room: Room, point: Floats) -> float:
    value = objective(likelihood, space, point[POSITION], room.scratch, True)
    combine_rows(1.0, room.scratch, room.root, point[SLOPE])
    return value


@kernel
def _kinetic(point: Floats) -> float:
    return 0.5 * dot(point[MOMENTUM], point[MOMENTUM])


@kernel
def _copy_point(source: Floats, target: Floats) -> None:
    for row in range(3):
        copy(source[row], target[row])
