"""Engle and Granger's residual test, and Johansen's reduced-rank regression."""

import numpy as np

from kernels.core.linalg import detrend, dot
from kernels.jit import Floats, Ints, kernel
from kernels.systems.vector_autoregression import (
    choose_order,
    last_block,
    per_shock,
    solve_normal,
    var_factor,
)
from kernels.unit_root.dickey_fuller import T_RATIO, choose_lags, regressions


@kernel
def engle_granger(y: Floats, x: Floats, terms: int, max_lags: int, rule: int) -> Floats:
    """For each sample: the residuals' Dickey-Fuller t-ratio, its lags, and the slopes on x."""
    draws, count, n = x.shape
    out, gram = np.empty((draws, 2 + count)), np.empty((count, count))
    residuals, regressors = np.empty(n), np.empty((count, n))
    for draw in range(draws):
        slopes = out[draw, 2:]
        detrend(y[draw], terms, residuals)
        for i in range(count):
            detrend(x[draw, i], terms, regressors[i])
            slopes[i] = dot(regressors[i], residuals)
            for j in range(i + 1):
                gram[i, j] = dot(regressors[i], regressors[j])
        solve_normal(gram, slopes)
        for i in range(count):
            for t in range(n):
                residuals[t] -= slopes[i] * regressors[i, t]
        lags = choose_lags(residuals, 0, max_lags, rule)
        out[draw, 0], out[draw, 1] = regressions(residuals, 0, lags)[lags, T_RATIO], lags
    return out


@kernel
def johansen(data: Floats, free: int, count: int, max_lags: int, rule: int) -> tuple[Floats, Ints]:
    """For each sample: a matrix whose squared singular values are λ / (1 − λ), and the lags.

    A sample's rows are `free` unrestricted terms, any restricted term, and then the lagged levels
    and the changes of `count` variables.
    """
    draws, exogenous = len(data), data.shape[1] - count
    width = exogenous - free
    out, orders = np.empty((draws, count, width)), np.empty(draws, np.int64)
    for draw in range(draws):
        orders[draw] = choose_order(data[draw], exogenous, max_lags, rule)
        factor = var_factor(data[draw], free, exogenous, orders[draw])
        ratio = per_shock(factor, last_block(factor, count, len(factor) - count - width, width))
        for i in range(count):
            for j in range(width):
                out[draw, i, j] = ratio[i, j]
    return out, orders
