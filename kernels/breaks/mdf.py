"""The lowest DF-GLS t-ratio over the dates of a break in the trend's slope."""

import numpy as np

from kernels.core.linalg import detrend, dot
from kernels.jit import Floats, kernel
from kernels.unit_root.dickey_fuller import FIXED, T_RATIO, choose_lags, regressions

C_BAR = -17.6


@kernel
def _write_ramp(date: int, out: Floats) -> None:
    for t in range(out.size):
        out[t] = max(t + 1 - date, 0)


@kernel
def _quasi_difference(series: Floats, root: float, out: Floats) -> None:
    out[0] = series[0]
    for t in range(1, series.size):
        out[t] = series[t] - root * series[t - 1]


@kernel
def _subtract(series: Floats, slope: float, column: Floats, out: Floats) -> None:
    for t in range(series.size):
        out[t] = series[t] - slope * column[t]


@kernel
def _remove(pair: Floats, column: Floats) -> None:
    """Regress on `column` in quasi-differences (row 1), and take it out of the levels (row 0)."""
    slope = dot(pair[1], column[1]) / dot(column[1], column[1])
    for row in range(2):
        _subtract(pair[row], slope, column[row], pair[row])


@kernel
def _without_line(pair: Floats, line: Floats, root: float) -> None:
    """GLS-detrend the levels in row 0, and leave their quasi-differences in row 1."""
    _quasi_difference(pair[0], root, pair[1])
    for term in range(len(line)):
        _remove(pair, line[term])


@kernel
def mdf(batch: Floats, earliest: int, latest: int, max_lags: int, rule: int) -> Floats:
    """For each row: the lowest t-ratio, its lags, and the first position with the new slope.

    A rule chooses at least one lag at each date, on the least-squares residuals.
    """
    draws, n = batch.shape
    root = 1 + C_BAR / n
    line = np.ones((2, 2, n))  # a constant, and time made orthogonal to it
    _write_ramp(0, line[1, 0])
    _without_line(line[0], line[:0], root)
    _without_line(line[1], line[:1], root)
    plain, gls = np.empty((draws, n)), np.empty((draws, 2, n))
    out = np.full((draws, 3), np.nan)
    for draw in range(draws):
        detrend(batch[draw], 2, plain[draw])
        detrend(batch[draw], 2, gls[draw, 0])
        _without_line(gls[draw], line, root)
    ramp, plain_ramp, u = np.empty((2, n)), np.empty(n), np.empty(n)
    for date in range(earliest, latest + 1):
        _write_ramp(date, ramp[0])
        detrend(ramp[0], 2, plain_ramp)
        _without_line(ramp, line, root)
        plain_squares, squares = dot(plain_ramp, plain_ramp), dot(ramp[1], ramp[1])
        for draw in range(draws):
            lags = max_lags
            if rule != FIXED:
                _subtract(plain[draw], dot(plain[draw], plain_ramp) / plain_squares, plain_ramp, u)
                lags = max(choose_lags(u, 0, max_lags, rule), min(1, max_lags))
            _subtract(gls[draw, 0], dot(gls[draw, 1], ramp[1]) / squares, ramp[0], u)
            ratio = regressions(u, 0, lags)[lags, T_RATIO]
            if np.isfinite(ratio) and not ratio >= out[draw, 0]:
                out[draw, 0], out[draw, 1], out[draw, 2] = ratio, lags, date
    return out
