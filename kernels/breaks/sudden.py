"""Additive-outlier unit-root regressions at every date, or pair of dates, from running sums.

The pulse dummies only remove the rows whose lags reach across a break. What is left is a plain
Dickey-Fuller regression within each regime, with the level measured from that regime's mean.

Columns are (lags, level, response, 1). Their cross-products are packed as a lower triangle down
the first axis of an array, with one lane of the second axis for each candidate date.
"""

import numpy as np

from kernels.breaks.gradual import SINGULAR, signed_root, signed_square
from kernels.core.linalg import detrend
from kernels.jit import Floats, Ints, inline, kernel


@inline
def _at(i: int, j: int) -> int:
    return i * (i + 1) // 2 + j


@kernel
def _running_sums(u: Floats, lags: int) -> Floats:
    """Cross-products over the rows before each date; and last, the sum of u before it."""
    n, size = u.size, lags + 3
    sums, values = np.zeros((_at(size, 0) + 1, n + 1)), np.ones(size)
    for t in range(n):
        sums[-1, t + 1] = sums[-1, t] + u[t]
    for t in range(lags + 1, n):
        for j in range(lags):
            values[j] = u[t - 1 - j] - u[t - 2 - j]
        values[lags], values[lags + 1] = u[t - 1], u[t] - u[t - 1]
        for i in range(size):
            for j in range(i + 1):
                sums[_at(i, j), t + 1] = sums[_at(i, j), t] + values[i] * values[j]
    return sums


@kernel
def _add_regimes(
    gram: Floats, lane: int, sums: Floats, lags: int, begin: int, end: int, count: int
) -> None:
    """To `count` lanes from `lane`, add the regimes from `begin` to before end, end + 1, ..."""
    start = begin + lags + 1
    empty = max(0, start + 1 - end)
    lane, end, count = lane + empty, end + empty, count - empty
    if count <= 0:
        return
    for p in range(_at(lags + 3, 0)):
        target, source, base = gram[p, lane:], sums[p, end:], sums[p, start]
        for i in range(count):
            target[i] += source[i] - base
    means, totals, earlier = gram[-1], sums[-1, end:], sums[-1, begin]
    for i in range(count):
        means[i] = (totals[i] - earlier) / (end - begin + i)
    for j in range(lags + 2):
        p, weight = _at(lags + 2, j), 2.0 if j == lags else 1.0
        target = gram[_at(max(j, lags), min(j, lags)), lane:]
        source, base = sums[p, end:], sums[p, start]
        for i in range(count):
            target[i] -= weight * means[i] * (source[i] - base)
    target = gram[_at(lags, lags), lane:]
    for i in range(count):
        target[i] += means[i] ** 2 * (end - start + i)


@kernel
def _signed_squares(gram: Floats, sums: Floats, lags: int, count: int) -> None:
    """Eliminate the lags in each lane, and leave t |t| in the last row."""
    out, response_at = gram[-1], _at(lags + 1, lags + 1)
    floor = SINGULAR * sums[response_at, -1]
    for c in range(lags):
        pivots = gram[_at(c, c)]
        for lane in range(count):
            out[lane] = 1 / pivots[lane] if pivots[lane] > floor else np.nan
        for i in range(c + 1, lags + 2):
            left = gram[_at(i, c)]
            for j in range(c + 1, i + 1):
                target, right = gram[_at(i, j)], gram[_at(j, c)]
                for lane in range(count):
                    target[lane] -= left[lane] * out[lane] * right[lane]
    level, cross, response = gram[_at(lags, lags)], gram[response_at - 1], gram[response_at]
    rows = gram[_at(lags + 2, lags + 2)]
    for lane in range(count):
        square = signed_square(level[lane], cross[lane], response[lane]) * (rows[lane] - lags - 1)
        out[lane] = square if (level[lane] > floor) & (response[lane] > floor) else np.nan


@kernel
def _search(u: Floats, lags: int, earliest: int, latest: int, out: Floats) -> None:
    """Write the lowest t-ratio, then its dates: one or two, as `out` has room."""
    sums, dates, lowest = _running_sums(u, lags), latest + 1 - earliest, np.inf
    shape = (sums.shape[0], dates)
    before, after, gram = np.zeros(shape), np.zeros(shape), np.empty(shape)
    for i in range(dates):
        _add_regimes(after, i, sums, lags, earliest + i, u.size, 1)
    _add_regimes(before, 0, sums, lags, 0, earliest, dates)
    two = out.size == 3
    for first in range(dates - 2 if two else 1):
        # The lanes run over the last break, and the regime before it begins at `begin`.
        begin, skipped = (earliest + first, first + 2) if two else (0, 0)
        count = dates - skipped
        for p in range(shape[0]):
            target, source, base = gram[p], after[p, skipped:], before[p, first] if two else 0.0
            for i in range(count):
                target[i] = source[i] + base
        _add_regimes(gram, 0, sums, lags, begin, earliest + skipped, count)
        _signed_squares(gram, sums, lags, count)
        squares = gram[-1]
        for i in range(count):
            if squares[i] < lowest:
                lowest, out[1] = squares[i], begin
                out[-1] = earliest + skipped + i
    out[0] = signed_root(lowest)


@kernel
def shifts(batch: Floats, orders: Ints, earliest: int, latest: int, breaks: int) -> Floats:
    """The lowest t-ratio of each row over one or two level shifts, and their dates."""
    out = np.full((batch.shape[0], 1 + breaks), np.nan)
    u = np.empty(batch.shape[1])
    for row in range(batch.shape[0]):
        detrend(batch[row], 1, u)
        _search(u, orders[row], earliest, latest, out[row])
    return out
