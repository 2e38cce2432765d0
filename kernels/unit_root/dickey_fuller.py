"""Dickey-Fuller regressions: every lag order from one Cholesky factorisation."""

import numpy as np

from kernels.core.lanes import WIDTH
from kernels.core.linalg import cholesky, detrend, dot, solve_lower
from kernels.jit import Floats, Ints, kernel
from kernels.unit_root import in_lanes

FIXED, AIC, BIC, MAIC, T_STAT = 0, 1, 2, 3, 4

# Columns of `regressions`. LEVEL_SS is the lagged level's sum of squares, net of the terms.
RSS, COEFFICIENT, T_RATIO, LAST_LAG_T, LAG_SUM, LEVEL_SS = 0, 1, 2, 3, 4, 5

_TWO_SIDED_10 = 1.6448536269514722


@kernel
def gls_detrend(y: Floats, terms: int, c_bar: float, out: Floats) -> float:
    """Elliott, Rothenberg and Stock's detrending. Returns the quasi-differenced fit's RSS."""
    n = y.size
    detrend(y, terms, out)  # changes nothing but the conditioning
    gap = -c_bar / n
    root = 1 - gap
    # The quasi-differenced constant is (1, gap, ...), and time from 0 is (0, root + gap t, ...).
    one_y, time_y, y_y = out[0], 0.0, out[0] ** 2
    rows, centre = n - 1.0, root + gap * n / 2
    one_one, one_time = 1 + rows * gap * gap, rows * gap * centre
    time_time = rows * (centre**2 + gap * gap * (rows * rows - 1) / 12)
    for t in range(1, n):
        quasi, time = out[t] - root * out[t - 1], root + gap * t
        one_y += gap * quasi
        time_y += time * quasi
        y_y += quasi * quasi
    slope = 0.0
    if terms == 2:
        slope = (one_one * time_y - one_time * one_y) / (one_one * time_time - one_time**2)
    level = (one_y - slope * one_time) / one_one
    for t in range(n):
        out[t] -= level + slope * t
    return float(y_y - level * one_y - slope * time_y)


@kernel
def cross_products(u: Floats, terms: int, lags: int) -> Floats:
    """Gram matrix of (level, lags 1.., response), with the terms projected out."""
    n, rows, size = u.size - 1, u.size - 1 - lags, lags + 2
    change = np.empty(n)
    for t in range(n):
        change[t] = u[t + 1] - u[t]
    level, response = u[lags:n], change[lags:]
    gram = np.empty((size, size))
    gram[0, 0] = dot(level, level)
    for j in range(lags + 1):
        gram[j if j else size - 1, 0] = dot(level, change[lags - j :])
        product = dot(response, change[lags - j :])
        gram[size - 1, j if j else size - 1] = product
        # Along a diagonal the window slides back one row: one product joins and one leaves.
        for i in range(1, lags + 1 - j):
            product += change[lags - i] * change[lags - i - j] - change[n - i] * change[n - i - j]
            gram[i + j, i] = product
    if terms == 0:
        return gram
    sums, moments, middle = np.empty(size), np.empty(size), (rows - 1) / 2
    level_sum = level_moment = total = moment = 0.0
    for t in range(rows):
        level_sum += level[t]
        level_moment += (t - middle) * level[t]
        total += response[t]
        moment += (t - middle) * response[t]
    sums[0], moments[0], sums[size - 1], moments[size - 1] = level_sum, level_moment, total, moment
    for j in range(1, lags + 1):
        moment += total - middle * change[lags - j] - (middle + 1) * change[n - j]
        total += change[lags - j] - change[n - j]
        sums[j], moments[j] = total, moment
    time_weight = 12 / (rows * (rows * rows - 1.0)) if terms == 2 else 0.0
    for i in range(size):
        for j in range(i + 1):
            gram[i, j] -= sums[i] * sums[j] / rows + moments[i] * moments[j] * time_weight
    return gram


@kernel
def regressions(u: Floats, terms: int, max_lags: int) -> Floats:
    """Δu on the terms, lagged u and k lagged Δu: one row for each k, all on the rows of max_lags.

    `u` should be detrended already, for accuracy. All NaN if the regressors are collinear.
    """
    size, rows = max_lags + 2, u.size - 1 - max_lags
    table = np.full((max_lags + 1, 6), np.nan)
    factor = cross_products(u, terms, max_lags)
    level_ss = factor[0, 0]
    if not cholesky(factor, size):
        return table
    on_level, on_lags = np.zeros(size), np.ones(size)
    on_level[0], on_lags[0] = 1.0, 0.0
    solve_lower(factor, size - 1, on_level)
    solve_lower(factor, size - 1, on_lags)
    rss = factor[size - 1, size - 1] ** 2
    for k in range(max_lags, -1, -1):
        table[k, RSS] = rss
        rss += factor[size - 1, k] ** 2
    coefficient = spread = lag_sum = 0.0
    for k in range(max_lags + 1):
        score = factor[size - 1, k]
        coefficient += on_level[k] * score
        lag_sum += on_lags[k] * score
        spread += on_level[k] ** 2
        variance = table[k, RSS] / (rows - terms - 1 - k)
        table[k, COEFFICIENT] = coefficient
        table[k, T_RATIO] = coefficient / np.sqrt(variance * spread)
        table[k, LAST_LAG_T] = score / np.sqrt(variance)
        table[k, LAG_SUM] = lag_sum
        table[k, LEVEL_SS] = level_ss
    return table


@kernel
def criterion(table: Floats, k: int, rows: int, rule: int) -> float:
    """AIC, BIC or Ng and Perron's modified AIC of row k."""
    variance = table[k, RSS] / rows
    if rule == BIC:
        penalty = (k + 1) * np.log(rows)
    elif rule == MAIC:
        penalty = 2 * (k + table[k, COEFFICIENT] ** 2 * table[k, LEVEL_SS] / variance)
    else:
        penalty = 2.0 * (k + 1)
    return float(np.log(variance) + penalty / rows)


@kernel
def _best_order(table: Floats, rows: int, rule: int) -> int:
    best, lowest = 0, np.inf
    for k in range(len(table)):
        if rule == T_STAT:
            if abs(table[k, LAST_LAG_T]) >= _TWO_SIDED_10:
                best = k
        else:
            value = criterion(table, k, rows, rule)
            if value < lowest:
                best, lowest = k, value
    return best


@kernel
def choose_lags(u: Floats, terms: int, max_lags: int, rule: int) -> int:
    """The order that `rule` picks from 0 to max_lags; max_lags itself under FIXED."""
    if rule == FIXED:
        return max_lags
    return _best_order(regressions(u, terms, max_lags), u.size - 1 - max_lags, rule)


@kernel
def _search(
    batch: Floats, removed: int, terms: int, max_lags: int, rule: int, orders: Ints
) -> Floats:
    draws, n = batch.shape
    size, rows = terms + max_lags + 2, n - 1 - max_lags
    out, series = np.empty((draws, 2)), np.empty((2, n, WIDTH))
    gram, factor = np.empty((size, size, WIDTH)), np.empty((size, size, WIDTH))
    fits, table = np.empty((max_lags + 1, 4, WIDTH)), np.empty((max_lags + 1, 6))
    work = np.empty((size + 1, size))
    for first in range(0, draws, WIDTH):
        in_lanes.load(batch, first, removed, series)
        in_lanes.cross_products(series, terms, max_lags, gram)
        if rule != FIXED:
            in_lanes.nested_fits(gram, terms, factor, fits)
        for lane in range(min(WIDTH, draws - first)):
            lags = orders[first + lane]
            if rule != FIXED and not in_lanes.collinear(gram, factor, lane):
                for k in range(max_lags + 1):
                    table[k, RSS], table[k, COEFFICIENT] = fits[k, 0, lane], fits[k, 1, lane]
                    table[k, LEVEL_SS] = 1 / factor[terms, terms, lane] ** 2
                    if rule == T_STAT:
                        variance = fits[k, 0, lane] / (rows - terms - 1 - k)
                        table[k, LAST_LAG_T] = fits[k, 2, lane] / np.sqrt(variance)
                lags = _best_order(table, rows, rule)
            out[first + lane, 0] = in_lanes.t_ratio(series, gram, terms, lane, lags, work)
            out[first + lane, 1] = lags
    return out


def search(batch: Floats, removed: int, terms: int, max_lags: int, rule: int) -> Floats:
    """t-ratio and lag order for each row, with `removed` terms taken out first and `terms` fitted.

    The order is that of `choose_lags`, and is refitted on its own rows.
    """
    otherwise = np.full(len(batch), max_lags if rule == FIXED else 0, np.int64)
    return _search(batch, removed, terms, max_lags, rule, otherwise)


def adf(batch: Floats, terms: int, max_lags: int, rule: int) -> Floats:
    """t-ratio and lag order for each row."""
    return search(batch, terms, terms, max_lags, rule)


@kernel
def gls_ratios(batch: Floats, terms: int, c_bar: float, orders: Ints) -> Floats:
    """The t-ratio of each GLS-detrended row, at its own order."""
    out, u = np.empty(len(batch)), np.empty(batch.shape[1])
    for row in range(len(batch)):
        gls_detrend(batch[row], terms, c_bar, u)
        out[row] = regressions(u, 0, orders[row])[-1, T_RATIO]
    return out


@kernel
def gls_residuals(batch: Floats, terms: int, c_bar: float) -> tuple[Floats, Floats]:
    """Each row GLS-detrended, and the RSS of its quasi-differenced fit."""
    residuals, rss = np.empty(batch.shape), np.empty(batch.shape[0])
    for row in range(batch.shape[0]):
        rss[row] = gls_detrend(batch[row], terms, c_bar, residuals[row])
    return residuals, rss


def dfgls(batch: Floats, terms: int, c_bar: float, max_lags: int, rule: int, ols: bool) -> Floats:
    """As `adf`, on GLS-detrended rows. With `ols`, lags are chosen on OLS-detrended ones."""
    detrended = gls_residuals(batch, terms, c_bar)[0]
    if not ols or rule == FIXED:
        return search(detrended, 0, 0, max_lags, rule)
    orders = search(batch, terms, 0, max_lags, rule)[:, 1].astype(np.int64)
    return _search(detrended, 0, 0, max_lags, FIXED, orders)
