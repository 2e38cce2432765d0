"""The exact innovations of a stationary ARMA in levels, with missing rows and uneven shocks.

The state is Harvey's: its first element is the series, and the rest is what is known of its future.
Eight models are filtered at once, one to a lane.
"""

import numpy as np

from kernels.core.lanes import WIDTH, Lanes, add_up, get, multiply_add, put, spread, sqrt
from kernels.jit import Floats, helper, inline, kernel

_SETTLED = 1e-9  # once the past is known this well, the gain is the moving average
_BLOCK = 64  # variances that are multiplied up before a logarithm is taken
# The first rows of a `workspace`. Those from `_COVER` on hold the upper triangle of the covariance.
_PHI, _THETA, _TOP, _GAIN, _COVER = range(5)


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


@inline
def workspace(size: int) -> Floats:
    """For models whose state has this size."""
    return np.zeros((_COVER + size + 1, size + 1, WIDTH))


@kernel
def set_model(work: Floats, first: int, stop: int, ar: Floats, ma: Floats) -> None:
    """In these lanes. `ma` begins with its 1."""
    size = work.shape[1] - 1
    phi, theta = _padded(ar, size), _padded(ma, size)
    cover = _stationary_covariance(phi, theta, _autocovariances(ar, ma, size + 1))
    for lane in range(first, stop):
        for i in range(size):
            work[_PHI, i, lane], work[_THETA, i, lane] = phi[i], theta[i]
            for j in range(i, size):
                work[_COVER + i, j, lane] = cover[i, j]


@inline
def _rescale(work: Floats, shrink: float) -> None:
    """The covariance is kept over the variance of the newest shock, which has changed."""
    for i in range(work.shape[1] - 1):
        for j in range(i, work.shape[1] - 1):
            newest = get(work, _THETA, i) * get(work, _THETA, j)
            put(work, _COVER + i, j, newest * (1 - shrink) + get(work, _COVER + i, j) * shrink)


@inline
def _advance(work: Floats, precision: Lanes, seen: bool) -> Lanes:
    """The gain, and the next date's covariance. Returns how much of the past is still unknown."""
    size, unknown = work.shape[1] - 1, spread(0.0)
    for j in range(size):
        put(work, _TOP, j, get(work, _COVER, j))
    for i in range(size):
        gain, theta = get(work, _TOP, i + 1) * precision, get(work, _THETA, i)
        put(work, _GAIN, i, gain)
        unknown += get(work, _COVER + i + 1, i + 1) - gain * get(work, _TOP, i + 1)
        for j in range(i, size):
            rest = multiply_add(-gain, get(work, _TOP, j + 1), get(work, _COVER + i + 1, j + 1))
            put(work, _COVER + i, j, multiply_add(theta, get(work, _THETA, j), rest))
    for i in range(0 if seen else size):  # what the missing value would have told
        told = (get(work, _PHI, i) + get(work, _GAIN, i)) * get(work, _TOP, 0)
        for j in range(i, size):
            lost = told * (get(work, _PHI, j) + get(work, _GAIN, j))
            put(work, _COVER + i, j, get(work, _COVER + i, j) + lost)
    return unknown


@kernel
def whiten(work: Floats, columns: Floats, scale: Floats, out: Floats) -> Floats:
    """Like `innovations`, for the models in the lanes of `work`, whose covariances it uses up."""
    size, (count, n) = work.shape[1] - 1, columns.shape
    state, log_dets = np.zeros((count, size + 1, WIDTH)), np.zeros(WIDTH)
    settled, variance = False, (scale[0] or 1.0) ** 2
    for block in range(0, n, _BLOCK):
        product = spread(1.0)
        for t in range(block, min(block + _BLOCK, n)):
            seen = scale[t] > 0
            if seen and scale[t] ** 2 != variance:
                _rescale(work, variance / scale[t] ** 2)
                variance = scale[t] ** 2
            weight, gains, lag = spread(1 / scale[t] if seen else 0.0), _THETA, 1
            if not (seen and settled):
                precision, gains, lag = 1.0 / get(work, _COVER, 0), _GAIN, 0
                product *= precision if seen else spread(1.0)
                weight *= sqrt(precision)
                settled = add_up(_advance(work, precision, seen)) < _SETTLED and seen
            for c in range(count):
                value = spread(columns[c, t]) if seen else get(state, c, 0)
                error = value - get(state, c, 0)
                put(out, c, t, error * weight)
                for i in range(size):
                    known = multiply_add(get(work, _PHI, i), value, get(state, c, i + 1))
                    put(state, c, i, multiply_add(get(work, gains, i + lag), error, known))
        put(work, _TOP, 0, product)
        for lane in range(WIDTH):
            if work[_TOP, 0, lane] != 1:
                log_dets[lane] -= np.log(work[_TOP, 0, lane])
    return log_dets


@kernel
def innovations(ar: Floats, ma: Floats, columns: Floats, scale: Floats, out: Floats) -> float:
    """Write each column's innovations, at unit variance, to `out`. Returns the log determinant.

    `ma` begins with its 1. `scale` is the size of each date's shock, and 0 marks a missing row,
    whose innovation is 0. The determinant is in units of `scale`.
    """
    work, white = workspace(max(ar.size, ma.size)), np.empty((len(columns), scale.size, WIDTH))
    set_model(work, 0, WIDTH, ar, ma)
    log_dets = whiten(work, columns, scale, white)
    for c in range(len(columns)):
        for t in range(scale.size):
            out[c, t] = white[c, t, 0]
    return float(log_dets[0])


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
