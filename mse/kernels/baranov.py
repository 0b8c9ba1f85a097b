"""Baranov's catch equation, solved for the fishing mortality of all fleets together.

Fleet j catches Cⱼ = Fⱼ Σ N w sⱼ (1 − exp(−Z)) / Z, where Z = M + Σⱼ Fⱼ sⱼ.
Selectivity is [fleet, class]; catch and F are [fleet]; the other arrays are [class].
"""

import math

from mse.arrays import Floats
from mse.kernels.jit import kernel

_TOLERANCE = 1e-13
_MOST_STEPS = 100
_MOST_SWEEPS = 2000


@kernel
def solve_baranov(
    catch: Floats,
    numbers: Floats,
    weight: Floats,
    selectivity: Floats,
    m: Floats,
    max_f: float,
    f: Floats,
    z: Floats,
    survival: Floats,
) -> None:
    """Fill f, z and survival = exp(−z).

    A fleet that cannot take its catch stops at exactly max_f. Fleets are solved in turn, each
    against the others' latest F, until none moves; one fleet needs one turn.
    """
    for j in range(len(f)):
        f[j] = min(_first_guess(catch[j], numbers, weight, selectivity[j], m), max_f)
    for k in range(len(m)):
        z[k] = m[k]
        for j in range(len(f)):
            z[k] += f[j] * selectivity[j, k]
    for _ in range(_MOST_SWEEPS):
        settled = True
        for j in range(len(f)):
            before = f[j]
            f[j] = _solve_fleet(catch[j], numbers, weight, selectivity[j], max_f, f[j], z, survival)
            settled &= not abs(f[j] - before) > 10.0 * _TOLERANCE * f[j]
        if settled or len(f) == 1:
            return


@kernel
def _first_guess(
    catch: float, numbers: Floats, weight: Floats, selectivity: Floats, m: Floats
) -> float:
    """From the catch as a share of mid-year biomass.

    Never the F of an earlier call: that would let the order of calls into the answer's last bit.
    """
    exposed = 0.0
    for k in range(len(m)):
        exposed += numbers[k] * weight[k] * selectivity[k] / (1.0 + m[k] * (0.5 + m[k] / 12.0))
    share = catch / exposed if exposed > 0.0 else 0.0
    return share * (1.0 + share * (0.45 + 0.3 * share))


@kernel
def _solve_fleet(
    catch: float,
    numbers: Floats,
    weight: Floats,
    selectivity: Floats,
    max_f: float,
    f: float,
    z: Floats,
    survival: Floats,
) -> float:
    """Newton's method. Catch is concave in F, so after one step it climbs to the root."""
    for _ in range(_MOST_STEPS):
        exposed = crowding = 0.0
        for k in range(len(z)):
            survival[k] = math.exp(-z[k])
            selected = numbers[k] * weight[k] * selectivity[k] / z[k]
            exposed += selected * (1.0 - survival[k])
            crowding += selected * selectivity[k] * ((1.0 - survival[k]) / z[k] - survival[k])
        if catch <= 0.0:
            better = 0.0
        elif exposed > f * crowding:
            better = (catch - f * f * crowding) / (exposed - f * crowding)
            better = min(max(better, 0.0), max_f)
        else:  # There are no fish, or their numbers are not finite.
            better = max_f
        if abs(better - f) <= _TOLERANCE * f and (better == max_f) == (f == max_f):
            break
        for k in range(len(z)):
            z[k] += (better - f) * selectivity[k]
        f = better
    return f


@kernel
def baranov_catch(
    f: float, numbers: Floats, weight: Floats, selectivity: Floats, z: Floats, survival: Floats
) -> float:
    """The catch of one fleet."""
    exposed = 0.0
    for k in range(len(z)):
        exposed += numbers[k] * weight[k] * selectivity[k] * (1.0 - survival[k]) / z[k]
    return f * exposed


@kernel
def baranov_catch_adjoint(
    f: float,
    numbers: Floats,
    weight: Floats,
    selectivity: Floats,
    z: Floats,
    survival: Floats,
    d_catch: float,
    d_numbers: Floats,
    d_selectivity: Floats,
    d_z: Floats,
) -> None:
    """With the fleet's own factor F held still."""
    for k in range(len(z)):
        g = (1.0 - survival[k]) / z[k]
        d_caught = d_catch * f * weight[k]
        d_numbers[k] += d_caught * selectivity[k] * g
        d_selectivity[k] += d_caught * numbers[k] * g
        d_z[k] += d_caught * numbers[k] * selectivity[k] * (survival[k] - g) / z[k]


@kernel
def solve_baranov_adjoint(
    numbers: Floats,
    weight: Floats,
    selectivity: Floats,
    max_f: float,
    f: Floats,
    z: Floats,
    survival: Floats,
    d_f: Floats,
    d_z: Floats,
    d_numbers: Floats,
    d_selectivity: Floats,
    d_m: Floats,
    jacobian: Floats,
) -> None:
    """By the implicit function theorem: F moves so that the catch does not.

    With J = ∂C/∂F, solve Jᵀ λ = d_f and send −λ back through the catch equation. A fleet at zero
    or at max_f does not move. d_f and d_z are used up; jacobian is [fleet, fleet] scratch.
    """
    fleets = len(f)
    for j in range(fleets):
        jacobian[j, :] = 0.0
        if not 0.0 < f[j] < max_f:
            jacobian[j, j], d_f[j] = 1.0, 0.0
            continue
        for k in range(len(z)):
            g = (1.0 - survival[k]) / z[k]
            selected = numbers[k] * weight[k] * selectivity[j, k]
            d_f[j] += d_z[k] * selectivity[j, k]
            jacobian[j, j] += selected * g
            for i in range(fleets):
                jacobian[j, i] += f[i] * selectivity[i, k] * selected * (survival[k] - g) / z[k]
    _solve_in_place(jacobian, d_f)
    for j in range(fleets):
        baranov_catch_adjoint(
            f[j], numbers, weight, selectivity[j], z, survival,
            -d_f[j], d_numbers, d_selectivity[j], d_z,
        )  # fmt: skip
    for k in range(len(z)):
        d_m[k] += d_z[k]
        for j in range(fleets):
            d_selectivity[j, k] += d_z[k] * f[j]


@kernel
def _solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Gauss-Jordan elimination. The catch's Jacobian has a dominant diagonal, so no pivoting."""
    for pivot in range(len(vector)):
        for row in range(len(vector)):
            if row != pivot:
                ratio = matrix[row, pivot] / matrix[pivot, pivot]
                vector[row] -= ratio * vector[pivot]
                for column in range(pivot, len(vector)):
                    matrix[row, column] -= ratio * matrix[pivot, column]
    for row in range(len(vector)):
        vector[row] /= matrix[row, row]
