"""The half-life of a shock to an autoregression."""

import numpy as np

from kernels.core.linalg import cholesky, detrend, solve_upper
from kernels.jit import Floats, Ints, helper, kernel
from kernels.unit_root.dickey_fuller import cross_products

HORIZON = 100_000  # a response still above one half by then counts as permanent


@kernel
def in_levels(slopes: Floats) -> Floats:
    """AR coefficients from those of the Dickey-Fuller form: the level's, then the lags'."""
    coefficients = np.zeros(slopes.size)
    coefficients[0] = 1 + slopes[0]
    for j in range(1, slopes.size):
        coefficients[j - 1] += slopes[j]
        coefficients[j] -= slopes[j]
    return coefficients


@helper
def partials(coefficients: Floats) -> Floats:
    """Partial autocorrelations. The AR is stationary if all lie strictly between -1 and 1."""
    out = coefficients.copy()
    for k in range(out.size - 1, 0, -1):
        scale = 1 / (1 - out[k] ** 2)
        for j in range((k + 1) // 2):
            near, far = out[j], out[k - 1 - j]
            out[j], out[k - 1 - j] = (near + out[k] * far) * scale, (far + out[k] * near) * scale
    return out


@kernel
def half_life(coefficients: Floats) -> float:
    """When the impulse response falls below one half for good; infinite if not stationary."""
    energy = 1.0  # the sum of the squared responses still to come
    for partial in partials(coefficients):
        if not abs(partial) < 1:
            return np.inf
        energy /= 1 - partial**2
    recent = np.zeros(coefficients.size)
    now, life = 1.0, np.inf
    for period in range(HORIZON):
        following = coefficients[0] * now
        for j in range(recent.size - 1, 0, -1):
            following += coefficients[j] * recent[j - 1]
            recent[j] = recent[j - 1]
        recent[0] = now
        if following >= 0.5:
            life = np.inf
        elif now >= 0.5:  # geometric interpolation, which is exact for an AR(1)
            life = period + (np.log(2 * now) / np.log(now / following) if following > 0 else 0.0)
        energy -= now * now
        if energy < 0.25 and following < 0.5:
            break
        now = following
    return life


@kernel
def half_lives(batch: Floats, terms: int, orders: Ints) -> Floats:
    """The half-life and the sum of the AR coefficients of each row, by least squares."""
    out = np.full((batch.shape[0], 2), np.nan)
    u = np.empty(batch.shape[1])
    for row in range(batch.shape[0]):
        size = orders[row] + 1
        detrend(batch[row], terms, u)
        factor = cross_products(u, terms, size - 1)
        if cholesky(factor, size + 1):
            slopes = factor[size, :size]
            solve_upper(factor, size, slopes)
            out[row, 0], out[row, 1] = half_life(in_levels(slopes)), 1 + slopes[0]
    return out
