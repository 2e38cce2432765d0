"""The exact innovations of a stationary ARMA in levels, with missing rows and uneven shocks.

The state is Harvey's: its first element is the series, and the rest is what is known of its future.
"""

import numpy as np

from kernels.jit import Floats, helper, kernel

_SETTLED = 1e-9  # once the past is known this well, the gain stays as it is


@helper
def _autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """At lags 0 to `count` - 1, for shocks of unit variance; NaN unless the AR is stationary."""
    p, q = ar.size, ma.size - 1
    steps, variance = np.zeros((p + 1, p + 1)), 1.0
    for j in range(p):
        steps[p, j] = ar[j]
    for k in range(p, 0, -1):
        last = steps[k, k - 1]
        variance = variance / (1 - last * last) if abs(last) < 1 else np.nan
        for j in range(k - 1):
            steps[k - 1, j] = (steps[k, j] + last * steps[k, k - 2 - j]) / (1 - last * last)
    pure = np.zeros(count + q)
    pure[0] = variance
    for lag in range(1, pure.size):
        for j in range(min(lag, p)):
            pure[lag] += steps[min(lag, p), j] * pure[lag - 1 - j]
    out = np.zeros(count)
    for shift in range(-q, q + 1):
        weight = 0.0
        for j in range(q + 1 - abs(shift)):
            weight += ma[j] * ma[j + abs(shift)]
        for lag in range(count):
            out[lag] += weight * pure[abs(lag + shift)]
    return out


@helper
def _stationary_covariance(phi: Floats, theta: Floats, gamma: Floats) -> Floats:
    """Of the state. It has a spare row and column of zeros."""
    size = phi.size
    responses, out = theta.copy(), np.zeros((size + 1, size + 1))
    for lag in range(size):
        for j in range(lag):
            responses[lag] += phi[j] * responses[lag - 1 - j]
    for j in range(size):
        for k in range(j, size):
            out[0, j] += phi[k] * gamma[k - j + 1] + theta[k] * responses[k - j]
    for i in range(size - 1, 0, -1):
        for j in range(i, size):
            out[i, j] = out[i + 1, j + 1] + theta[i] * theta[j] + phi[i] * phi[j] * out[0, 0]
            out[i, j] += phi[i] * out[0, j + 1] + phi[j] * out[0, i + 1]
    return out


@kernel
def innovations(ar: Floats, ma: Floats, columns: Floats, scale: Floats, out: Floats) -> float:
    """Write each column's innovations, at unit variance, to `out`. Returns the log determinant.

    `ma` begins with its 1. `scale` is the size of each date's shock, and 0 marks a missing row,
    whose innovation is 0. The determinant is in units of `scale`.
    """
    size, (count, n) = max(ar.size, ma.size), columns.shape
    phi, theta = _padded(ar, size), _padded(ma, size)
    cover = _stationary_covariance(phi, theta, _autocovariances(ar, ma, size + 1))
    state, top = np.zeros((count, size + 1)), np.zeros(size + 1)
    log_det, settled, variance = 0.0, False, 1.0
    for t in range(n):
        # `cover` is the state's covariance over the variance of the shock at t.
        if scale[t] > 0 and scale[t] ** 2 != variance:
            shrink = variance / scale[t] ** 2 if t else 1.0
            variance = scale[t] ** 2
            for i in range(0 if not settled else size, size):
                for j in range(i, size):
                    cover[i, j] = theta[i] * theta[j] * (1 - shrink) + cover[i, j] * shrink
        if settled and scale[t] > 0:
            for c in range(count):
                value = columns[c, t]
                error = value - state[c, 0]
                out[c, t] = error / scale[t]
                for i in range(size - 1):
                    state[c, i] = phi[i] * value + state[c, i + 1] + theta[i + 1] * error
                state[c, size - 1] = phi[size - 1] * value
            continue
        for j in range(size):
            top[j] = cover[0, j]
        if scale[t] > 0:
            precision = 1 / top[0]
            log_det += np.log(top[0])
            weight = np.sqrt(precision) / scale[t]
            for c in range(count):
                error = columns[c, t] - state[c, 0]
                out[c, t] = error * weight
                for i in range(size):
                    gain = top[i + 1] * precision
                    state[c, i] = phi[i] * columns[c, t] + state[c, i + 1] + gain * error
            unknown = 0.0
            for i in range(size):
                gain = top[i + 1] * precision
                unknown += cover[i + 1, i + 1] - gain * top[i + 1]
                for j in range(i, size):
                    cover[i, j] = cover[i + 1, j + 1] - gain * top[j + 1] + theta[i] * theta[j]
            settled = unknown < _SETTLED
            continue
        settled = False
        for c in range(count):
            out[c, t], value = 0.0, state[c, 0]
            for i in range(size):
                state[c, i] = phi[i] * value + state[c, i + 1]
        for i in range(size):
            for j in range(i, size):
                cover[i, j] = cover[i + 1, j + 1] + theta[i] * theta[j] + phi[i] * phi[j] * top[0]
                cover[i, j] += phi[i] * top[j + 1] + phi[j] * top[i + 1]
    return log_det


@helper
def _padded(values: Floats, size: int) -> Floats:
    out = np.zeros(size)
    for j in range(values.size):
        out[j] = values[j]
    return out


def covariance_before_shock(ar: Floats, ma: Floats) -> Floats:
    """The upper triangle of the state's stationary covariance, less its newest shock's part."""
    size = max(ar.size, ma.size)
    theta = _padded(ma, size)
    out = _stationary_covariance(_padded(ar, size), theta, _autocovariances(ar, ma, size + 1))
    out[:size, :size] -= np.triu(np.outer(theta, theta))
    return out


@kernel
def colour(ar: Floats, ma: Floats, shocks: Floats, state: Floats) -> None:
    """Turn each column of shocks into a path, in place. `state` has a last row of zeros."""
    size = len(state) - 1
    phi, theta, shock = _padded(ar, size), _padded(ma, size + 1), np.empty(shocks.shape[1])
    for t in range(len(shocks)):
        now = shocks[t]
        for path in range(now.size):
            shock[path] = now[path]
            now[path] += state[0, path]
        for i in range(size):
            here, below = state[i], state[i + 1]
            for path in range(now.size):
                here[path] = below[path] + phi[i] * now[path] + theta[i + 1] * shock[path]
