"""Unit-root statistics straight from their definitions: one dense regression each."""

from itertools import combinations

import numpy as np
from scipy.signal import lfilter

C_BAR = {"c": -7.0, "ct": -13.5}


def terms(nobs, trend):
    return [np.ones(nobs), np.arange(1.0, nobs + 1)][: len(trend) if trend != "n" else 0]


def residuals(y, columns):
    x = np.column_stack(columns)
    return y - x @ np.linalg.lstsq(x, y)[0]


def lagged(values, lag):
    return np.append(np.zeros(lag), values[: len(values) - lag])


def dickey_fuller(y, lags, others=()):
    """The level's t-ratio, the coefficients of the level and the lags, and RSS over rows."""
    change = np.diff(y, prepend=np.nan)
    columns = [lagged(y, 1), *(lagged(change, j) for j in range(1, lags + 1))]
    x = np.column_stack([*columns, *others])[lags + 1 :]
    response = change[lags + 1 :]
    inverse = np.linalg.pinv(x)
    slopes = inverse @ response
    rss = np.sum((response - x @ slopes) ** 2)
    freedom = len(x) - round(np.trace(inverse @ x))  # empty and repeated dummies do not count
    error = np.sqrt(rss / freedom * inverse[0] @ inverse[0])
    return slopes[0] / error, slopes[: lags + 1], rss / len(x)


def quasi_difference(values, root):
    return values - root * lagged(values, 1)


def gls(y, trend, root):
    """The detrended series, and the RSS of the quasi-differenced fit."""
    z = terms(len(y), trend)
    x = np.column_stack([quasi_difference(column, root) for column in z])
    u = y - np.column_stack(z) @ np.linalg.lstsq(x, quasi_difference(y, root))[0]
    return u, np.sum(quasi_difference(u, root) ** 2)


def long_run_variance(y, lags, others=()):
    _, slopes, variance = dickey_fuller(y, lags, others)
    return variance / (1 - slopes[1:].sum()) ** 2


def point_optimal(y, trend, lags):
    root = 1 + C_BAR[trend] / len(y)
    gain = gls(y, trend, root)[1] - root * gls(y, trend, 1.0)[1]
    return gain / long_run_variance(y, lags, terms(len(y), trend))


def m_tests(y, trend, lags):
    nobs, c_bar = len(y), C_BAR[trend]
    u = gls(y, trend, 1 + c_bar / nobs)[0]
    f, kappa, end = long_run_variance(u, lags), np.sum(u[:-1] ** 2) / nobs**2, u[-1] ** 2 / nobs
    mza, msb = (end - f) / (2 * kappa), np.sqrt(kappa / f)
    weight = -c_bar if trend == "c" else 1 - c_bar
    return {"MZa": mza, "MSB": msb, "MZt": mza * msb, "MPT": (c_bar**2 * kappa + weight * end) / f}


def _dates(nobs, trim):
    return range(int(trim * nobs) + 1, nobs - int(trim * nobs) + 1)


def zivot_andrews(y, model, lags, trim):
    """The lowest t-ratio and its dates."""
    time = np.arange(len(y))

    def t_ratio(date):
        step, ramp = 1.0 * (time >= date), np.maximum(time - date + 1.0, 0)
        dummies = {"intercept": [step], "trend": [ramp], "both": [step, ramp]}[model]
        return dickey_fuller(y, lags, [*terms(len(y), "ct"), *dummies])[0]

    return min((t_ratio(date), [date]) for date in _dates(len(y), trim))


def level_shifts(y, shifts, model, lags, trim):
    """The lowest t-ratio and its dates."""
    time, ones = np.arange(len(y)), np.ones(len(y))

    def t_ratio(dates):
        steps = [1.0 * (time >= date) for date in dates]
        if model == "io":
            return dickey_fuller(y, lags, [ones, *steps, *(1.0 * (time == d) for d in dates)])[0]
        pulses = [1.0 * (time == date + j) for date in dates for j in range(lags + 1)]
        return dickey_fuller(residuals(y, [ones, *steps]), lags, pulses)[0]

    dates = _dates(len(y), trim)
    if model == "io":  # the pulse and the step each need a row of their own, after one of neither
        dates = [date for date in dates if lags + 2 <= date <= len(y) - 2]
    apart = (d for d in combinations(dates, shifts) if np.all(np.diff(d) >= 2))
    return min((t_ratio(dates), list(dates)) for dates in apart)


def half_life_of(coefficients):
    if np.abs(np.roots([1, *(-np.asarray(coefficients))])).max() >= 1:
        return np.inf
    response = lfilter([1], [1, *(-np.asarray(coefficients))], np.arange(20_000) == 0)
    last = np.flatnonzero(response >= 0.5)[-1]
    above, below = response[last : last + 2]
    return last + (np.log(0.5 / above) / np.log(below / above) if below > 0 else 0)


def half_life(y, trend, lags):
    columns = [*(lagged(y, j) for j in range(1, lags + 2)), *terms(len(y), trend)]
    x = np.column_stack(columns)[lags + 1 :]
    return half_life_of(np.linalg.lstsq(x, y[lags + 1 :])[0][: lags + 1])
