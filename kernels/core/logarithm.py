"""The logarithm of all the lanes at once. The C library would take them one by one."""

import numpy as np

from kernels.core.lanes import Lanes, exponent, if_less, mantissa, multiply_add, spread
from kernels.jit import inline

_LN2, _ROOT2 = float(np.log(2)), float(np.sqrt(2))
_SMALLEST = float(np.finfo(float).tiny)
# Of the series for 2 artanh(s) / s in s², the highest first. |s| < 0.172, so ten are enough.
_TERMS = 2 / np.arange(19.0, 0, -2)


@inline
def log(value: Lanes) -> Lanes:
    """The natural logarithm to a few roundings; NaN at zero, below it and at subnormal numbers."""
    digits, power = mantissa(value), exponent(value)
    power = if_less(digits, spread(_ROOT2), power, power + 1.0)
    digits = if_less(digits, spread(_ROOT2), digits, 0.5 * digits)
    s = (digits - 1.0) / (digits + 1.0)
    series = spread(_TERMS[0])
    for i in range(1, len(_TERMS)):
        series = multiply_add(series, s * s, spread(_TERMS[i]))
    found = if_less(value, spread(np.inf), multiply_add(series, s, power * _LN2), value)
    return if_less(spread(_SMALLEST), value, found, spread(np.nan))
