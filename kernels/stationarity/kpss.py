"""The KPSS statistic and the long-run variance behind it."""

import numpy as np

from kernels.core.linalg import detrend, dot
from kernels.jit import Floats, kernel

BARTLETT, QUADRATIC, QUADRATIC_CUT = 0, 1, 2


@kernel
def partial_sum_energy(residuals: Floats) -> float:
    """Sum of the squared partial sums, over the squared length."""
    partial = total = 0.0
    for value in residuals:
        partial += value
        total += partial * partial
    return total / (residuals.size * residuals.size)


@kernel
def automatic_bandwidth(residuals: Floats, pilot: int, window: int) -> int:
    """Newey and West's (1994) rule, as Hobijn, Franses and Ooms apply it."""
    n = residuals.size
    level = dot(residuals, residuals)
    curvature = 0.0
    for lag in range(1, pilot + 1):
        product = 2 * dot(residuals[lag:], residuals)
        level += product
        curvature += product * (lag if window == BARTLETT else lag * lag)
    ratio = (curvature / level) ** 2 * n
    width = 1.1447 * ratio ** (1 / 3) if window == BARTLETT else 1.3221 * ratio ** (1 / 5)
    return int(width) if width < n - 1 else n - 1


@kernel
def long_run_variance(residuals: Floats, bandwidth: int, window: int) -> float:
    n = residuals.size
    total = dot(residuals, residuals)
    last = n - 1 if window == QUADRATIC and bandwidth else bandwidth
    for lag in range(1, last + 1):
        if window == BARTLETT:
            weight = 1 - lag / (bandwidth + 1)
        else:
            v = 1.2 * np.pi * lag / bandwidth
            weight = 3 * (np.sin(v) / v - np.cos(v)) / (v * v)
        total += 2 * weight * dot(residuals[lag:], residuals)
    return total / n


@kernel
def kpss(batch: Floats, terms: int, bandwidth: int, pilot: int, window: int) -> Floats:
    """Statistic and bandwidth for each row. With a pilot lag, `bandwidth` only caps the choice."""
    out = np.empty((batch.shape[0], 2))
    residuals = np.empty(batch.shape[1])
    for row in range(batch.shape[0]):
        detrend(batch[row], terms, residuals)
        used = min(bandwidth, automatic_bandwidth(residuals, pilot, window)) if pilot else bandwidth
        variance = long_run_variance(residuals, used, window)
        out[row, 0] = partial_sum_energy(residuals) / variance if variance > 0 else np.nan
        out[row, 1] = used
    return out
