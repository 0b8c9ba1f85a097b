"""The exponential and the logarithm of eight numbers at a time, to within three units of rounding.

The C library's take one number a call, and were a third of the cost of a gradient.
"""

import math

from mse.kernels.jit import inlined_kernel
from mse.kernels.lanes import Lanes, exponent, if_positive, power_of_two

# ln 2 in two parts. The first has few enough bits that its product with an exponent is exact.
_LN_2_HIGH, _LN_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52


@inlined_kernel
def exp(x: Lanes) -> Lanes:
    """eˣ = 2ⁿ eʳ, with |r| ≤ ln 2 / 2 and Taylor's series to r¹³."""
    x = if_positive(x - 710.0, 710.0, if_positive(-746.0 - x, -746.0, x))
    n = (x * (1.0 / math.log(2.0)) + _ROUNDER) - _ROUNDER
    r = (x - n * _LN_2_HIGH) - n * _LN_2_LOW
    # In pairs and fours, so that few of the products wait for one another.
    r2 = r * r
    r4 = r2 * r2
    low = (1 / 2 + r * (1 / 6)) + r2 * (1 / 24 + r * (1 / 120))
    middle = (1 / 720 + r * (1 / 5040)) + r2 * (1 / 40320 + r * (1 / 362880))
    high = (1 / 3628800 + r * (1 / 39916800)) + r2 * (1 / 479001600 + r * (1 / 6227020800))
    series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    # In two factors, since 2ⁿ itself may be beyond the range of a float.
    half = (0.5 * n + _ROUNDER) - _ROUNDER
    return series * power_of_two(half) * power_of_two(n - half)


@inlined_kernel
def log(x: Lanes) -> Lanes:
    """ln(2ⁿ m) = n ln 2 + 2 artanh s, with s = (m − 1)/(m + 1), m near one, and terms to s²¹."""
    shift = if_positive(x - 1e100, -512.0, if_positive(1e-100 - x, 512.0, 0.0))
    scaled = x * power_of_two(shift)
    n = exponent(scaled * math.sqrt(2.0))
    m = scaled * power_of_two(-n)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2
    low = (2 / 3 + s2 * (2 / 5)) + s4 * (2 / 7 + s2 * (2 / 9))
    middle = (2 / 11 + s2 * (2 / 13)) + s4 * (2 / 15 + s2 * (2 / 17))
    tail = s * s2 * (low + s4 * s4 * (middle + s4 * s4 * (2 / 19 + s2 * (2 / 21))))
    found = (n - shift) * _LN_2_HIGH + (2.0 * s + (tail + (n - shift) * _LN_2_LOW))
    # x − ∞ is −∞ at zero, and NaN at NaN.
    ordinary = if_positive(x - 1.7976931348623157e308, x, found)
    return if_positive(x, ordinary, if_positive(-x, math.nan, x - math.inf))
