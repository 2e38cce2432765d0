"""Stationary autoregressions, held as partial autocorrelations so that they stay stationary."""

import numpy as np

from kernels.core.linalg import cholesky, dot, solve_lower, solve_upper
from kernels.jit import Floats, Ints, helper, kernel


@helper
def predictors(partials: Floats) -> Floats:
    """Row k holds the best predictor from k lags, then, last, its error's sd over the shock's."""
    order = partials.size
    table = np.zeros((order + 1, order + 1))
    for k in range(1, order + 1):
        for j in range(k - 1):
            table[k, j] = table[k - 1, j] - partials[k - 1] * table[k - 1, k - 2 - j]
        table[k, k - 1] = partials[k - 1]
    table[order, order] = 1.0
    for k in range(order - 1, -1, -1):
        table[k, order] = table[k + 1, order] / np.sqrt(1 - partials[k] ** 2)
    return table


@kernel
def whiten(series: Floats, table: Floats, out: Floats) -> None:
    """The shocks behind a series, one for each date: the first few use what lags there are."""
    order, n = table.shape[0] - 1, series.size
    for t in range(n):
        out[t] = series[t]
    for j in range(order):
        weight, later = table[order, j], out[order:]
        earlier = series[order - 1 - j :]
        for t in range(n - order):
            later[t] -= weight * earlier[t]
    for t in range(order):
        for j in range(t):
            out[t] -= table[t, j] * series[t - 1 - j]
        out[t] /= table[t, order]


@kernel
def colour(shocks: Floats, table: Floats) -> None:
    """Undo `whiten` in place down each column, so that a path starts in its stationary law."""
    order = table.shape[0] - 1
    for t in range(shocks.shape[0]):
        known, now = min(t, order), shocks[t]
        if known < order:
            for path in range(now.size):
                now[path] *= table[known, order]
        for j in range(known):
            weight, before = table[known, j], shocks[t - 1 - j]
            for path in range(now.size):
                now[path] += weight * before[path]


@kernel
def assemble(paths: Floats, scale: Floats, shift: Floats, cumulate: bool) -> Floats:
    """Columns of `paths`, scaled and shifted date by date, as rows; or their sums from 0."""
    n, count = paths.shape
    out = np.zeros((count, n + cumulate))
    for path in range(count):
        row, level = out[path, int(cumulate) :], 0.0
        for t in range(n):
            level = paths[t, path] * scale[t] + shift[t] + (level if cumulate else 0.0)
            row[t] = level
    return out


@kernel
def burg(series: Floats, order: int) -> Floats:
    """Burg's partial autocorrelations of a series with mean zero."""
    partials = np.zeros(order)
    ahead, behind = series.copy(), series.copy()
    for k in range(order):
        ahead, behind = ahead[1:], behind[:-1]
        partials[k] = 2 * dot(ahead, behind) / (dot(ahead, ahead) + dot(behind, behind))
        for t in range(ahead.size):
            ahead[t], behind[t] = (
                ahead[t] - partials[k] * behind[t],
                behind[t] - partials[k] * ahead[t],
            )
    return partials


@kernel
def _deviance(point: Floats, columns: Floats, regime: Ints, order: int, cap: float) -> float:
    """Minus the concentrated log-likelihood of the differences, per observation."""
    size, n = columns.shape
    partials, weights = np.empty(order), np.ones(point.size - order + 1)
    for k in range(order):
        partials[k] = cap * np.sin(point[k])
    for r in range(1, weights.size):
        weights[r] = np.exp(-point[order + r - 1])
    table = predictors(partials)
    log_det = 0.0
    for t in range(order):
        log_det += np.log(table[t, order])
    for t in range(n):
        log_det += point[order + regime[t] - 1] if regime[t] else 0.0
    white, gram = np.empty((size, n)), np.empty((size, size))
    for i in range(size):
        whiten(columns[i], table, white[i])
        for t in range(n):
            white[i, t] *= weights[regime[t]]
        for j in range(i + 1):
            gram[i, j] = dot(white[i], white[j])
    if not cholesky(gram, size):
        return np.inf
    # The first pivot is the price of a diffuse level; the last is the root of the RSS.
    return float((log_det + np.log(gram[0, 0])) / (n - 1) + np.log(gram[size - 1, size - 1]))


@kernel
def _curvature(point: Floats, columns: Floats, regime: Ints, order: int, cap: float) -> Floats:
    """The deviance's Hessian by finite differences, with its gradient as a last row."""
    size, step = point.size, 1e-4
    out, ahead = np.empty((size + 1, size)), np.empty(size)
    here = _deviance(point, columns, regime, order, cap)
    for i in range(size):
        moved = point.copy()
        moved[i] -= step
        behind = _deviance(moved, columns, regime, order, cap)
        moved[i] += 2 * step
        ahead[i] = _deviance(moved, columns, regime, order, cap)
        out[size, i] = (ahead[i] - behind) / (2 * step)
        out[i, i] = (ahead[i] - 2 * here + behind) / step**2
        for j in range(i):
            moved[j] += step
            both = _deviance(moved, columns, regime, order, cap)
            moved[j] -= step
            out[i, j] = (both - ahead[i] - ahead[j] + here) / step**2
    return out


@kernel
def fit_about_trend(start: Floats, columns: Floats, regime: Ints, order: int, cap: float) -> Floats:
    """Exact ML of an autoregression about a trend, with one shock variance for each regime.

    `columns` are a constant, any slopes, and last the series. A point holds arcsin(partial / cap)
    for each lag, then the log of each later regime's sd over the first's. Damped Newton steps.
    """
    point, size, damping = start.copy(), start.size, 1e-3
    lowest = _deviance(point, columns, regime, order, cap)
    for _ in range(100):
        slopes = _curvature(point, columns, regime, order, cap)
        gain = 0.0
        while gain <= 0 and damping < 1e6:
            system, trial = slopes.copy(), slopes[size].copy()
            for i in range(size):
                system[i, i] += damping
            if cholesky(system, size):
                solve_lower(system, size, trial)
                solve_upper(system, size, trial)
                for i in range(size):
                    trial[i] = point[i] - trial[i]
                value = _deviance(trial, columns, regime, order, cap)
                if value < lowest:
                    point, gain, lowest = trial, lowest - value, value
            damping *= 0.1 if gain > 0 else 10.0
        if gain < 1e-12:
            break
    return point


def ar_product(phi: Floats, factor: Floats) -> Floats:
    """The AR coefficients of the product of two lag polynomials, along the last axis."""
    p, q = phi.shape[-1], factor.shape[-1]
    out = np.zeros((*np.broadcast_shapes(phi.shape[:-1], factor.shape[:-1]), p + q))
    out[..., :p] = phi
    out[..., :q] += factor
    for lag in range(q):
        out[..., lag + 1 : lag + 1 + p] -= factor[..., lag, None] * phi
    return out
