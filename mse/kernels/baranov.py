"""Baranov's catch equation, solved for the fishing mortality of all fleets together.

Fleet j catches Cⱼ = Fⱼ Σ N w sⱼ (1 − exp(−Z)) / Z, where Z = M + Σⱼ Fⱼ sⱼ.
Selectivity is [fleet, class]; catch and F are [fleet]; the other arrays are [class].
"""

from mse.arrays import Floats
from mse.kernels.elementary import exp
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import Lanes, blocks, summed
from mse.kernels.vectors import add_multiple, copy, dot

_TOLERANCE = 1e-14
_MOST_STEPS = 100
_MOST_SWEEPS = 2000


@inlined_kernel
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
    copy(m, z)
    for j in range(len(f)):
        f[j] = min(_first_guess(catch[j], numbers, weight, selectivity[j], m), max_f)
        add_multiple(f[j], selectivity[j], z)
    for _ in range(_MOST_SWEEPS):
        settled = True
        for j in range(len(f)):
            before = f[j]
            f[j] = _solve_fleet(catch[j], numbers, weight, selectivity[j], max_f, f[j], z, survival)
            settled &= not abs(f[j] - before) > 100.0 * _TOLERANCE * f[j]
        if settled or len(f) == 1:
            return


@inlined_kernel
def _first_guess(
    catch: float, numbers: Floats, weight: Floats, selectivity: Floats, m: Floats
) -> float:
    """From the catch as a share of mid-year biomass.

    Never the F of an earlier call: that would let the order of calls into the answer's last bit.
    """
    exposed = 0.0
    for k in blocks(len(m)):
        half_year = 1.0 + m[k] * (0.5 + m[k] * (1.0 / 12.0))
        exposed += summed(numbers[k] * weight[k] * selectivity[k] / half_year)
    share = catch / exposed if exposed > 0.0 else 0.0
    return share * (1.0 + share * (0.45 + 0.3 * share))


@inlined_kernel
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
    """Halley's method, or Newton's from afar. Catch is concave in F, so they climb to the root.

    A step of δ leaves an error of order δ³. So the last needs no check, and is small enough for
    a short series to carry survival along: most years take two rounds of exponentials.
    """
    for _ in range(_MOST_STEPS):
        exposed = crowding = bend = 0.0
        for k in blocks(len(z)):
            survival[k] = alive = exp(-z[k])
            g, g1, g2 = mean_survival(z[k], alive)
            s = selectivity[k]
            selected = numbers[k] * weight[k] * s
            exposed += summed(selected * g)
            crowding += summed(selected * s * g1)
            bend += summed(selected * s * s * g2)
        slope = exposed + f * crowding
        if catch <= 0.0:
            better = 0.0
        elif slope > 0.0:
            newton = (catch - f * exposed) / slope
            halley = newton * (crowding + 0.5 * f * bend) / slope
            better = f + (newton / (1.0 + halley) if abs(halley) < 0.5 else newton)
            better = min(max(better, 0.0), max_f)
        else:  # There are no fish, or their numbers are not finite.
            better = max_f
        step, f = better - f, better
        add_multiple(step, selectivity, z)
        if abs(step) ** 3 <= _TOLERANCE * min(f, 0.1):
            for k in blocks(len(z)):
                x = step * selectivity[k]
                survival[k] -= survival[k] * x * (1.0 - 0.5 * x)
            break
    return f


@inlined_kernel
def mean_survival(z: Lanes, survival: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """g(Z) = (1 − exp(−Z)) / Z and its first two derivatives, of plain numbers too."""
    inverse = 1.0 / z
    g = (1.0 - survival) * inverse
    g1 = (survival - g) * inverse
    return g, g1, -(survival + 2.0 * g1) * inverse


@kernel
def baranov_catch(
    f: float, numbers: Floats, weight: Floats, selectivity: Floats, z: Floats, survival: Floats
) -> float:
    """The catch of one fleet."""
    exposed = 0.0
    for k in blocks(len(z)):
        exposed += summed(numbers[k] * weight[k] * selectivity[k] * (1.0 - survival[k]) / z[k])
    return f * exposed


@inlined_kernel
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
    for k in blocks(len(z)):
        g, g1, _ = mean_survival(z[k], survival[k])
        d_caught = d_catch * f * weight[k]
        d_numbers[k] += d_caught * selectivity[k] * g
        d_selectivity[k] += d_caught * numbers[k] * g
        d_z[k] += d_caught * numbers[k] * selectivity[k] * g1


@inlined_kernel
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
        for i in range(fleets):
            jacobian[j, i] = 0.0
        if not 0.0 < f[j] < max_f:
            jacobian[j, j], d_f[j] = 1.0, 0.0
            continue
        d_f[j] += dot(d_z, selectivity[j])
        for k in blocks(len(z)):
            g, g1, _ = mean_survival(z[k], survival[k])
            selected = numbers[k] * weight[k] * selectivity[j][k]
            jacobian[j, j] += summed(selected * g)
            for i in range(fleets):
                jacobian[j, i] += f[i] * summed(selectivity[i][k] * selected * g1)
    _solve_in_place(jacobian, d_f)
    for j in range(fleets):
        baranov_catch_adjoint(
            f[j], numbers, weight, selectivity[j], z, survival,
            -d_f[j], d_numbers, d_selectivity[j], d_z,
        )  # fmt: skip
    for j in range(fleets):
        add_multiple(f[j], d_z, d_selectivity[j])
    add_multiple(1.0, d_z, d_m)


@inlined_kernel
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
