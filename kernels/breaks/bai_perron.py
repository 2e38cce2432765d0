"""Breaks in all the coefficients of a regression, in memory linear in the sample's length.

`x` has one row for each date, and columns of about unit length.
"""

import numpy as np

from kernels.jit import Floats, Ints, kernel

_ROUNDING = 1e-24  # a square this small is what is left of a regressor that repeats the others


@kernel
def _running_rss(y: Floats, x: Floats, start: int, stop: int) -> Floats:
    """RSS of the first 0, 1, ... rows from `start` towards `stop`, which may lie before it.

    Gentleman's rotations keep their accuracy in short regimes, and allow collinear ones.
    """
    size, step = x.shape[1], 1 if stop > start else -1
    out, row = np.zeros(abs(stop - start) + 1), np.empty(size + 1)
    factor = np.zeros((size, size + 1))  # unit upper triangle, with its scales on the diagonal
    for done in range(out.size - 1):
        t, weight = start + step * done, 1.0
        for i in range(size):
            row[i] = x[t, i]
        row[size] = y[t]
        for i in range(size):
            lead = row[i]
            scale = factor[i, i] + weight * lead * lead
            if scale > _ROUNDING:
                gain = weight * lead / scale
                weight *= factor[i, i] / scale
                factor[i, i] = scale
                for j in range(i + 1, size + 1):
                    row[j] -= lead * factor[i, j]
                    factor[i, j] += gain * row[j]
        out[done + 1] = out[done] + weight * row[size] ** 2
    return out


@kernel
def f_statistics(y: Floats, x: Floats, shortest: int) -> Floats:
    """For each row of y, the statistic of one break at each date from `shortest` on."""
    draws, n = y.shape
    out = np.empty((draws, n - 2 * shortest + 1))
    for draw in range(draws):
        head, tail = _running_rss(y[draw], x, 0, n), _running_rss(y[draw], x, n - 1, -1)
        for date in range(shortest, n - shortest + 1):
            split = head[date] + tail[n - date]
            out[draw, date - shortest] = (n - 2 * x.shape[1]) * (head[n] - split) / split
    return out


@kernel
def partitions(y: Floats, x: Floats, shortest: int, max_breaks: int) -> tuple[Floats, Ints]:
    """The least RSS with m = 0 to max_breaks breaks, and in row m the starts of its new regimes."""
    n = y.size
    # best[m, t]: the least RSS of the first t rows in m regimes, the last from origin[m, t].
    best = np.full((max_breaks + 1, n + 1), np.inf)
    origin = np.zeros((max_breaks + 1, n + 1), np.int64)
    best[0, 0] = 0.0
    for start in range(n - 2 * shortest + 1):
        if start and (start < shortest or max_breaks < 2):
            continue
        running = _running_rss(y, x, start, n - shortest)
        for m in range(min(max_breaks, start // shortest + 1)):
            for stop in range(start + shortest, n - shortest + 1):
                value = best[m, start] + running[stop - start]
                if value < best[m + 1, stop]:
                    best[m + 1, stop], origin[m + 1, stop] = value, start
    tail = _running_rss(y, x, n - 1, -1)
    rss, dates = np.empty(max_breaks + 1), np.zeros((max_breaks + 1, max_breaks), np.int64)
    for m in range(max_breaks + 1):
        rss[m], last = np.inf, 0
        for start in range(n - shortest + 1):
            if best[m, start] + tail[n - start] < rss[m]:
                rss[m], last = best[m, start] + tail[n - start], start
        for k in range(m, 0, -1):
            dates[m, k - 1], last = last, origin[k, last]
    return rss, dates
