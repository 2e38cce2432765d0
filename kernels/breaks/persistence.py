"""The largest F-statistic for a shift in the sum of an autoregression's coefficients."""

import numpy as np

from kernels.core.linalg import COLLINEAR, dot
from kernels.jit import Floats, kernel


@kernel
def _orthonormal(columns: Floats) -> bool:
    """In place, but for the last, which becomes its residual. False if they are collinear."""
    for i in range(len(columns)):
        column = columns[i]
        before = dot(column, column)
        for j in range(i):
            slope, other = dot(columns[j], column), columns[j]
            for t in range(column.size):
                column[t] -= slope * other[t]
        length = dot(column, column)
        if not length > COLLINEAR * before:
            return False
        for t in range(column.size if i < len(columns) - 1 else 0):
            column[t] /= np.sqrt(length)
    return True


@kernel
def largest_f(batch: Floats, terms: int, lags: int, trim: float) -> Floats:
    """For each row, the statistic and the first observation of its new regime.

    At each date the intercept may shift under the null too.
    """
    rows, count = batch.shape[1] - 1 - lags, terms + 1 + lags
    out, margin = np.full((len(batch), 2), np.nan), max(int(trim * rows), 3)
    columns, level = np.empty((count + 1, rows)), np.empty(rows)
    for row in range(len(batch)):
        y = batch[row]
        for t in range(rows):
            level[t] = y[t + lags] - y[y.size // 2]
            columns[0, t], columns[terms - 1, t] = 1.0, t / rows if terms > 1 else 1.0
            columns[terms, t] = level[t]
            for k in range(lags + 1):
                columns[count - k, t] = y[t + lags + 1 - k] - y[t + lags - k]
        if not _orthonormal(columns):
            continue
        squares, best = dot(columns[count], columns[count]), -1.0
        # Sums over the new regime: of its dummy d and of z = d × level, with each column.
        with_d, with_z, sum_z, sum_zz = np.zeros(count + 1), np.zeros(count + 1), 0.0, 0.0
        for t in range(rows - 1, margin - 1, -1):
            sum_z, sum_zz = sum_z + level[t], sum_zz + level[t] ** 2
            dd, dz, zz = rows - t + 0.0, sum_z, sum_zz
            for i in range(count + 1):
                with_d[i] += columns[i, t]
                with_z[i] += columns[i, t] * level[t]
                if i < count:
                    dd, dz, zz = (
                        dd - with_d[i] ** 2,
                        dz - with_d[i] * with_z[i],
                        zz - with_z[i] ** 2,
                    )
            spread = zz - dz * dz / dd
            if rows - t >= margin and spread > COLLINEAR * sum_zz:
                gain = (with_z[count] - dz / dd * with_d[count]) ** 2 / spread
                ratio = gain * (rows - count - 2) / (squares - with_d[count] ** 2 / dd - gain)
                if ratio > best:
                    best, out[row, 0], out[row, 1] = ratio, ratio, t + lags + 1
    return out
