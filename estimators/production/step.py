"""One year of surplus production and catch, on the scale x = ln(B/K), with its derivatives."""

import math
from typing import NamedTuple

from estimators.biomass_kernel.doubts import PLAUSIBLE_HARVEST
from mse.arrays import Floats
from mse.kernels.jit import kernel

NEXT, SLOPE, BEND, RATE, STRAIN, STRAIN_BY_CAPACITY, STRAIN_BY_R, BY_PARAMETER = range(8)
"""A row of `step`: next year's x, its first two derivatives by x, and the fishing rate. The strain
is how far x is below that at which the catch removes PLAUSIBLE_HARVEST of the stock; it has its
derivatives by ln K and r. From BY_PARAMETER, the derivatives of NEXT by ln K, r and the shape; then
those of SLOPE by the same three."""
CURVE_PARAMETERS = 3
SLOPE_BY_PARAMETER = BY_PARAMETER + CURVE_PARAMETERS
STEP_COLUMNS = SLOPE_BY_PARAMETER + CURVE_PARAMETERS

_PLAUSIBLE_RATE = -math.log1p(-PLAUSIBLE_HARVEST)


class Curve(NamedTuple):
    """A production curve, and how catch is taken from it."""

    capacity: float
    r: float
    shape: float
    continuous: bool


@kernel
def step(curve: Curve, catch: float, x: float, row: Floats) -> None:
    """Fill a row. NEXT is −∞ if the stock cannot supply the catch."""
    if curve.continuous:
        _continuous(curve.r, catch / curve.capacity, x, row)
    else:
        _direct(curve.r, curve.shape - 1.0, catch / curve.capacity, x, row)


@kernel
def _direct(r: float, k: float, c: float, x: float, row: Floats) -> None:
    """P′ = P + r P φ − c, where P = eˣ, φ = (1 − Pᵏ)/k, and k is the shape less one."""
    p = math.exp(x)
    if k == 1.0:
        power, phi, phi_k = p, 1.0 - p, p - 1.0 - x * p
    elif abs(k * x) < 1e-4:  # Fox's curve is the limit at k = 0.
        power = math.exp(k * x)
        phi, phi_k = -x * (1.0 + k * x * (0.5 + k * x / 6.0)), -x * x * (0.5 + k * x / 3.0)
    else:
        phi = -math.expm1(k * x) / k
        power = 1.0 - k * phi
        phi_k = -(x * power + phi) / k
    left = p + r * p * phi - c
    if not left > 0.0:
        row[NEXT] = -math.inf
        return
    ratio, rate = p / left, c / p
    slope = ratio * (1.0 + r * (phi - power))
    by_capacity, by_r, by_k = ratio * rate, ratio * phi, ratio * r * phi_k
    row[NEXT], row[SLOPE], row[RATE] = math.log(left), slope, rate
    row[STRAIN] = math.log(rate / PLAUSIBLE_HARVEST) if rate > PLAUSIBLE_HARVEST else 0.0
    row[STRAIN_BY_CAPACITY], row[STRAIN_BY_R] = -1.0, 0.0
    row[BEND] = slope - ratio * r * power * (1.0 + k) - slope**2
    row[BY_PARAMETER], row[BY_PARAMETER + 1], row[BY_PARAMETER + 2] = by_capacity, by_r, by_k
    row[SLOPE_BY_PARAMETER] = -slope * by_capacity
    row[SLOPE_BY_PARAMETER + 1] = by_r * (1.0 - slope) - ratio * power
    row[SLOPE_BY_PARAMETER + 2] = by_k * (1.0 - slope) - ratio * r * x * power


@kernel
def _continuous(r: float, c: float, x: float, row: Floats) -> None:
    """Schaefer's curve in continuous time, at the constant F that takes c (Prager 1994).

    With u = ln F, s = r c / F and h(a) = ln((eᵃ − 1)/a), his biomass and yield are
    x = X(u) = ln c − u + h(s) − h(r − F) and x′ = x + Y(u), where Y = r − F − s.
    X is convex, so Newton's steps from too low an F rise to the lowest root.
    """
    fished, c = c > 0.0, max(c, 1e-100)
    log_c = math.log(c)
    u, row[NEXT] = log_c - x - r, -math.inf
    # A light catch is far from the turn of X, so the search can begin on either side of the root.
    if x < 0.3 and log_c - x < -1.2 and r < 1.0:
        u = log_c - x - 0.5 * (r * (1.0 - math.exp(x)) - math.exp(log_c - x))
    for _ in range(50):
        f = math.exp(u)
        s = r * c / f
        (h_s, h1_s, h2_s), (h_net, h1_net, h2_net) = _log_mean_growth(s), _log_mean_growth(r - f)
        x_u = f * h1_net - 1.0 - s * h1_s
        if not x_u < -1e-3:
            return
        change = (log_c - u + h_s - h_net - x) / x_u
        if abs(change) < 1e-13 * (1.0 + abs(u)):
            row[NEXT] = x + r - f - s + change * (f - s)
            break
        u -= change
    a2 = s * (h1_s + s * h2_s)
    x_uu = a2 + f * (h1_net - f * h2_net)
    y_x = (s - f) / x_u
    y_xu = (-s - f - y_x * x_uu) / x_u
    row[SLOPE], row[BEND], row[RATE] = 1.0 + y_x, y_xu / x_u, f if fished else 0.0
    row[STRAIN] = row[STRAIN_BY_CAPACITY] = row[STRAIN_BY_R] = 0.0
    if f > _PLAUSIBLE_RATE:
        _continuous_strain(r, c, x, row)
    x_capacity, x_r = -1.0 - s * h1_s, s * h1_s / r - h1_net
    row[BY_PARAMETER], row[BY_PARAMETER + 1] = s - y_x * x_capacity, 1.0 - s / r - y_x * x_r
    row[SLOPE_BY_PARAMETER] = (-s - y_x * a2 - y_xu * x_capacity) / x_u
    row[SLOPE_BY_PARAMETER + 1] = (s / r - y_x * (f * h2_net - a2 / r) - y_xu * x_r) / x_u
    row[BY_PARAMETER + 2] = row[SLOPE_BY_PARAMETER + 2] = 0.0


@kernel
def _continuous_strain(r: float, c: float, x: float, row: Floats) -> None:
    """X(u) − x, at the F for which 1 − e^−F is the plausible harvest."""
    f = _PLAUSIBLE_RATE
    s = r * c / f
    (h_s, h1_s, _), (h_net, h1_net, _) = _log_mean_growth(s), _log_mean_growth(r - f)
    row[STRAIN] = math.log(c / f) + h_s - h_net - x
    row[STRAIN_BY_CAPACITY], row[STRAIN_BY_R] = -1.0 - s * h1_s, s * h1_s / r - h1_net


@kernel
def _log_mean_growth(a: float) -> tuple[float, float, float]:
    """h(a) = ln((eᵃ − 1)/a), and its first two derivatives."""
    if abs(a) < 0.02:
        b = a * a
        h = a / 2.0 + b * (1.0 / 24.0 - b * (1.0 / 2880.0 - b / 181440.0))
        h1 = 0.5 + a * (1.0 / 12.0 - b * (1.0 / 720.0 - b / 30240.0))
        return h, h1, 1.0 / 12.0 - b * (1.0 / 240.0 - b / 6048.0)
    inverse = 1.0 / math.expm1(a)
    return -math.log(a * inverse), 1.0 + inverse - 1.0 / a, 1.0 / a**2 - inverse * (1.0 + inverse)
