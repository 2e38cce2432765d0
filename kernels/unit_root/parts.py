"""The pieces of the Phillips-Perron, point-optimal, M and union statistics, for whole batches."""

import numpy as np

from kernels.core.linalg import COLLINEAR, detrend, dot
from kernels.jit import Floats, Ints, kernel
from kernels.stationarity.kpss import long_run_variance
from kernels.unit_root.dickey_fuller import LAG_SUM, LEVEL_SS, RSS, regressions


@kernel
def phillips_perron(batch: Floats, terms: int, bandwidth: int, window: int) -> Floats:
    """Z-tau and Z-alpha of each row."""
    rows = batch.shape[1] - 1
    out = np.full((batch.shape[0], 2), np.nan)
    level, change, errors = np.empty(rows), np.empty(rows), np.empty(rows)
    for row in range(batch.shape[0]):
        y = batch[row]
        for t in range(rows):
            change[t] = y[t + 1] - y[t]
        detrend(y[:rows], terms, level)
        detrend(change, terms, errors)
        level_ss, change_ss = dot(level, level), dot(errors, errors)
        slope = dot(level, errors) / level_ss
        for t in range(rows):
            errors[t] -= slope * level[t]
        rss = dot(errors, errors)
        if not rss > COLLINEAR * change_ss:
            continue
        long_run = long_run_variance(errors, bandwidth, window)
        t_ratio = slope * np.sqrt(level_ss * (rows - terms - 1) / rss)
        bias = (rows * long_run - rss) / 2
        out[row, 0] = (t_ratio * np.sqrt(rss / rows) - bias / np.sqrt(level_ss)) / np.sqrt(long_run)
        out[row, 1] = rows * (slope - bias / level_ss)
    return out


@kernel
def refit(batch: Floats, terms: int, orders: Ints) -> Floats:
    """The columns of `regressions` for each row, at its own order and on that order's rows."""
    out = np.empty((batch.shape[0], LEVEL_SS + 1))
    u = np.empty(batch.shape[1])
    for row in range(batch.shape[0]):
        detrend(batch[row], terms, u)
        table = regressions(u, terms, orders[row])
        for column in range(out.shape[1]):
            out[row, column] = table[-1, column]
    return out


def autoregressive_variances(batch: Floats, terms: int, orders: Ints) -> Floats:
    """The long-run variance that each row's Dickey-Fuller regression implies."""
    fits, rows = refit(batch, terms, orders), batch.shape[1] - 1 - orders
    variances: Floats = fits[:, RSS] / rows / (1 - fits[:, LAG_SUM]) ** 2
    return variances


@kernel
def ols_residuals(batch: Floats, terms: int) -> Floats:
    residuals = np.empty(batch.shape)
    for row in range(batch.shape[0]):
        detrend(batch[row], terms, residuals[row])
    return residuals
