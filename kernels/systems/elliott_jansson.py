"""Elliott and Jansson's point-optimal unit-root statistic with stationary covariates."""

import numpy as np

from kernels.core.linalg import detrend, dot
from kernels.jit import Floats, kernel
from kernels.systems.vector_autoregression import (
    choose_order,
    last_block,
    long_run_whitener,
    per_shock,
    solve_normal,
    var_factor,
    write_terms,
)


@kernel
def _quasi_difference(series: Floats, root: float) -> None:
    for t in range(series.size - 1, 0, -1):
        series[t] -= root * series[t - 1]


@kernel
def _detrended(
    levels: Floats, precision: Floats, y_terms: int, x_terms: int, root: float
) -> Floats:
    """GLS residuals of the system in which y alone, the first row, is quasi-differenced."""
    count, n = levels.shape
    size = y_terms + x_terms * (count - 1)
    residuals, columns, owner = levels.copy(), np.empty((size, n)), np.empty(size, np.int64)
    _quasi_difference(residuals[0], root)
    write_terms(columns, y_terms)
    for i in range(1, count):
        write_terms(columns[y_terms + (i - 1) * x_terms :], x_terms)
    gram, slopes = np.empty((size, size)), np.zeros(size)
    for a in range(size):
        owner[a] = 0 if a < y_terms else 1 + (a - y_terms) // x_terms
        if a < y_terms:
            _quasi_difference(columns[a], root)
        for b in range(a + 1):
            gram[a, b] = precision[owner[a], owner[b]] * dot(columns[a], columns[b])
        for i in range(count):
            slopes[a] += precision[owner[a], i] * dot(columns[a], residuals[i])
    solve_normal(gram, slopes)
    for a in range(size):
        target, column, slope = residuals[owner[a]], columns[a], slopes[a]
        for t in range(n):
            target[t] -= slope * column[t]
    return residuals


@kernel
def _precision(levels: Floats, terms: int, max_lags: int, rule: int, out: Floats) -> int:
    """The inverse long-run covariance of (Δy, x), up to scale. Returns the VAR's order."""
    count, n = levels.shape
    data = np.empty((terms + count, n - 1))
    write_terms(data, terms)
    for i in range(count):
        for t in range(n - 1):
            data[terms + i, t] = levels[i, t + 1] - (0.0 if i else levels[i, t])
    order = choose_order(data, terms, max_lags, rule)
    whitener = long_run_whitener(data, terms, order)
    for i in range(count):
        for j in range(count):
            out[i, j] = 0.0
            for k in range(count):
                out[i, j] += whitener[k, i] * whitener[k, j]
    return order


@kernel
def elliott_jansson(
    y: Floats, x: Floats, y_terms: int, x_terms: int, c_bar: float, max_lags: int, rule: int
) -> tuple[Floats, Floats]:
    """Statistic and VAR order for each sample, and its inverse long-run covariance up to scale."""
    draws, count, n = x.shape[0], x.shape[1] + 1, x.shape[2]
    out, precisions = np.empty((draws, 2)), np.empty((draws, count, count))
    levels, root = np.empty((count, n)), 1 + c_bar / n
    for draw in range(draws):
        detrend(y[draw], y_terms, levels[0])  # changes nothing but the conditioning
        for i in range(1, count):
            detrend(x[draw, i - 1], x_terms, levels[i])
        precision = precisions[draw]
        order = _precision(levels, y_terms, max_lags, rule, precision)
        null = var_factor(_detrended(levels, precision, y_terms, x_terms, 1.0), 0, 0, order)
        near = var_factor(_detrended(levels, precision, y_terms, x_terms, root), 0, 0, order)
        ratio = per_shock(null, last_block(near, count, len(near) - count, count))
        trace = 0.0
        for i in range(count):
            trace += dot(ratio[i], ratio[i])
        out[draw, 0], out[draw, 1] = n * (trace - (count - 1 + root)), order
    return out, precisions
