"""The smoothed cycle of an unobserved-components model, by the Kalman smoother on differences."""

import numpy as np

from kernels.core.linalg import dot
from kernels.jit import Floats, kernel


def _cycle_covariance(phi: Floats) -> Floats:
    """The stationary covariance of len(phi) neighbouring values, for shocks of unit variance."""
    lags = np.arange(len(phi) + 1)
    equations = np.eye(len(lags))
    for lag, coefficient in enumerate(phi, 1):
        equations[lags, np.abs(lags - lag)] -= coefficient
    autocovariances = np.linalg.solve(equations, lags == 0)
    covariance: Floats = autocovariances[np.abs(lags[:-1, None] - lags[:-1])]
    return covariance


def smooth_cycle(
    x: Floats, phi: Floats, trend: float, cycle: float, both: float
) -> tuple[Floats, Floats]:
    """The cycle at each of len(x) + 1 dates and its standard error, given the parameters.

    x holds the differences less the drift; `trend`, `cycle` and `both` are the shocks' variances
    and their covariance. The state is the cycle with its lags, and x[t] is linear in state t.
    """
    phi = phi if len(phi) else np.zeros(1)
    first = np.eye(len(phi))[0]
    transition = np.vstack([phi, np.eye(len(phi))[:-1]])
    shocks = float(cycle), float(cycle + both), float(trend + cycle + 2 * both)
    smoothed, unknown = _smooth(x, transition, phi - first, shocks, cycle * _cycle_covariance(phi))
    return smoothed, np.sqrt(np.maximum(unknown, 0))


@kernel
def _times(a: Floats, b: Floats) -> Floats:
    """a times the transpose of b."""
    out = np.empty((len(a), len(b)))
    for i in range(len(a)):
        for j in range(len(b)):
            out[i, j] = dot(a[i], b[j])
    return out


@kernel
def _smooth(
    x: Floats, transition: Floats, design: Floats, shocks: tuple[float, ...], variance: Floats
) -> tuple[Floats, Floats]:
    """`shocks` holds the lower triangle of the covariance of the state's shock and x's."""
    n, size = len(x), len(design)
    means, unknown, errors, spreads = np.empty(n + 1), np.empty(n + 1), np.empty(n), np.empty(n)
    covariances, carried = np.empty((n + 1, size)), np.empty((n, size, size))
    state, seen, ahead = np.zeros((1, size)), np.empty(size), np.empty(size)
    for t in range(n + 1):
        means[t], unknown[t] = state[0, 0], variance[0, 0]
        for i in range(size):
            covariances[t, i], seen[i] = variance[0, i], dot(variance[i], design)
        if t == n:
            break
        errors[t], spreads[t] = x[t] - dot(design, state[0]), dot(design, seen) + shocks[2]
        state = _times(state, transition)
        variance = _times(_times(transition, variance), transition)
        variance[0, 0] += shocks[0]
        for i in range(size):
            ahead[i] = dot(transition[i], seen) + (0.0 if i else shocks[1])
        for i in range(size):
            gain = ahead[i] / spreads[t]
            state[0, i] += gain * errors[t]
            for j in range(size):
                variance[i, j] -= gain * ahead[j]
                carried[t, j, i] = transition[i, j] - gain * design[j]
    score, information = np.zeros((1, size)), np.zeros((size, size))
    for t in range(n - 1, -1, -1):
        score = _times(score, carried[t])
        information = _times(_times(carried[t], information), carried[t])
        for i in range(size):
            score[0, i] += design[i] * errors[t] / spreads[t]
            for j in range(size):
                information[i, j] += design[i] * design[j] / spreads[t]
            means[t] += covariances[t, i] * score[0, i]
            unknown[t] -= covariances[t, i] * dot(information[i], covariances[t])
    return means, unknown
