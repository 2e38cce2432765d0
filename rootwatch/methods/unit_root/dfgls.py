"""The GLS-detrended Dickey-Fuller test of Elliott, Rothenberg and Stock (1996)."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtr

from kernels.core.linalg import COLLINEAR
from kernels.jit import Floats, Ints
from kernels.unit_root import dickey_fuller
from kernels.unit_root.dickey_fuller import gls_residuals
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Tabled, TableDesign
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import C_BAR, AllowsNoise, Lags, UnitRootWithTrend, schwert
from rootwatch.options import TERMS, BootstrapModel
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design, table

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


class GlsSearch(UnitRootWithTrend):
    """A test built on the DF-GLS regression."""

    automatic_rule = "maic"

    trend: Literal["c", "ct"] = "c"
    lags: Lags = "maic"
    select_on: Literal["ols", "gls"] = "ols"

    def regress(self, y: Floats) -> Floats:
        """The t-ratio and the lags of each row."""
        widest, ols = self.widest(y.shape[1]), self.select_on == "ols"
        return dickey_fuller.dfgls(y, self.terms, C_BAR[self.trend], widest, self.rule, ols)

    def orders(self, y: Floats) -> Ints:
        return self.regress(y)[:, 1].astype(np.int64)


class Dfgls(GlsSearch, AllowsNoise):
    name = "dfgls"
    title = "DF-GLS test"
    draw_microseconds = 6

    def statistics(self, batch: Batch) -> Floats:
        return self.regress(batch.y)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        longest = int(schwert(sample.nobs)) if self.max_lags is None else self.max_lags
        rows = lag_table(sample.y, self.trend, min(longest, self.largest_usable_lag(sample.nobs)))
        return self.findings_at(sample, self.orders(sample.y[None])[0], lag_table=rows)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        # As for ADF: the p-value of the limit, and critical values for the sample's length.
        null = table(f"dfgls_{self.trend}")
        limit = null.tabled(statistic, self.tail)
        return Tabled(limit.pvalue, null.critical_values(self.tail, sample.nobs), limit.bound)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        size = {"sizes": (25, 50, 100, 250, 2500), "draws": 400_000}
        return {f"dfgls_{t}": design(cls(trend=t, lags=0), **size) for t in ("c", "ct")}


METHOD = Dfgls


@documented
def dfgls(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Lags = "maic",
    max_lags: int | None = None,
    select_on: Literal["ols", "gls"] = "ols",
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Dickey-Fuller test of a unit root, after GLS detrending.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or {"maic", "aic", "bic", "t-stat", "auto"}, default "maic"
        The number of lagged differences, or the rule that chooses it, again in each draw. "auto"
        is "maic".
    $max_lags
    select_on : {"ols", "gls"}, default "ols"
        The detrended series on which a rule chooses the lags. "ols" keeps power far from the null.
    $walk_model
    $common

    Returns
    -------
    Result
        ``details["lag_table"]`` is the table that Stata's dfgls prints, with a row for each number
        of lags. ``details["max_lags"]`` is where the search for lags ended.

    Raises
    ------
    $raises

    See Also
    --------
    adf : The usual test, better when the series starts far from its trend.
    union : Both, with and without a trend.

    Notes
    -----
    The terms are estimated from y(t) - (1 + c/T) y(t-1), with c = -7 for a constant and -13.5 for
    a trend. With u the series less those terms, the statistic is the t-ratio of g in

        Δu(t) = g u(t-1) + b1 Δu(t-1) + ... + bk Δu(t-k) + e(t).

    The default bootstrap is "wild". The tabled p-value is from the simulated limit.

    References
    ----------
    Elliott, G., Rothenberg, T. J. and Stock, J. H. (1996). Efficient tests for an autoregressive
    unit root. Econometrica 64, 813-836.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> rw.dfgls(shocks.cumsum()).pvalue > 0.05
    True
    >>> rw.dfgls(shocks, lags=0).pvalue < 0.05
    True
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags, "select_on": select_on}
    return run_test(Dfgls, y, None, common, bootstrap_model=bootstrap_model, **options)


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
