"""Stata's table of DF-GLS at every lag, all on the rows of the longest."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtr

from kernels.core.linalg import COLLINEAR
from kernels.jit import Floats
from kernels.unit_root.dickey_fuller import gls_residuals
from rootwatch.methods.base.unit_root import C_BAR
from rootwatch.options import TERMS

# Lengths, their 1% points, and the limit: Fuller's, and Elliott, Rothenberg and Stock's.
_ONE_PERCENT = {
    "c": ((25, 50, 100, 250), (-2.66, -2.62, -2.60, -2.58), -2.58),
    "ct": ((50, 100, 200), (-3.77, -3.58, -3.46), -3.48),
}

# Cheung and Lai (1995): coefficients of 1, 1/N, 1/N², k/N, (k/N)² and (k/N)³.
_SURFACES = {
    "c": {
        "cv_5": (-1.948, -17.839, 104.086, 0.802, 5.558, -18.332),
        "cv_10": (-1.624, -19.888, 155.231, 0.709, 5.48, -16.055),
    },
    "ct": {
        "cv_5": (-2.838, -20.328, 124.191, 1.267, 10.53, -24.6),
        "cv_10": (-2.55, -20.166, 155.215, 1.133, 9.808, -20.313),
    },
}


def _critical_values(trend: str, nobs: int, max_lags: int) -> dict[str, Floats]:
    rows = nobs - 1 - max_lags
    share = np.arange(max_lags + 1) / rows
    lengths, points, limit = _ONE_PERCENT[trend]
    values = {"cv_1": np.full(share.size, np.interp(nobs, lengths, points, right=limit))}
    for name, (b0, b1, b2, c1, c2, c3) in _SURFACES[trend].items():
        values[name] = b0 + b1 / rows + b2 / rows**2 + share * (c1 + share * (c2 + share * c3))
    return values


def _regressions(u: Floats, max_lags: int) -> dict[str, Floats] | None:
    """Every lag order from one QR factorisation, or None if the columns are collinear."""
    changes = sliding_window_view(np.diff(u), max_lags + 1)[:, ::-1]
    columns = np.column_stack([u[max_lags:-1], changes[:, 1:], changes[:, 0]])
    factor = np.asarray(np.linalg.qr(columns, mode="r"))
    rows, lags = len(columns), np.arange(max_lags + 1)
    if not (np.diag(factor) ** 2 > COLLINEAR * (columns**2).sum(axis=0)).all():
        return None
    scores, on_level = factor[:-1, -1], np.linalg.inv(factor[:-1, :-1])[0]
    variance = np.cumsum(factor[:0:-1, -1] ** 2)[::-1] / rows
    coefficient, sd = np.cumsum(on_level * scores), np.sqrt(variance * rows / (rows - 1 - lags))
    price = 2 * (lags + (coefficient * factor[0, 0]) ** 2 / variance)
    return {
        "statistic": coefficient / (sd * np.sqrt(np.cumsum(on_level**2))),
        "rmse": np.sqrt(variance),
        "sc": np.log(variance) + (lags + 1) * np.log(rows) / rows,
        "maic": np.log(variance) + price / rows,
        "last_lag_p": 2 * stdtr(rows - 1 - lags, -np.abs(scores / sd)),
    }


def lag_table(y: Floats, trend: str, max_lags: int) -> list[dict[str, Any]]:
    """One row for each lag from 0; none if the longest regression is collinear."""
    (u,), _ = gls_residuals(y[None], TERMS[trend], C_BAR[trend])
    if (columns := _regressions(u, max_lags)) is None:
        return []
    columns |= _critical_values(trend, y.size, max_lags)
    last_lag_p, orders = columns.pop("last_lag_p"), range(max_lags + 1)
    chosen = {"seq_t": max((k for k in orders if last_lag_p[k] < 0.1), default=0)}
    for rule in ("sc", "maic"):  # Stata never lets these choose 0
        chosen[rule] = min(orders[1:], key=columns[rule].__getitem__, default=0)
    lines = zip(*(column.tolist() for column in columns.values()), strict=True)
    table = [
        {"lags": k, **dict(zip(columns, line, strict=True)), "chosen_by": []}
        for k, line in enumerate(lines)
    ]
    for rule, lags in chosen.items():
        table[lags]["chosen_by"].append(rule)
    return table
