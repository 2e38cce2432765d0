"""The point-optimal unit-root test of Elliott, Rothenberg and Stock (1996)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, Unpack

import numpy as np

from kernels.jit import Floats, Ints
from kernels.unit_root.dickey_fuller import RSS, gls_residuals
from kernels.unit_root.parts import autoregressive_variances, refit
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Tabled, TableDesign
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import C_BAR, Lags, UnitRootWithTrend
from rootwatch.options import TERMS
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design, table

_UNITS_MATTER = (
    "urca's choice of lags depends on the units of the series. "
    'Fix the lags, or use convention="eviews".'
)


class Ers(UnitRootWithTrend):
    name = "ers"
    title = "ERS point-optimal test"
    draw_microseconds = 10
    automatic_rule = "bic"

    trend: Literal["c", "ct"] = "c"
    lags: Lags = "bic"
    convention: Literal["eviews", "urca"] = "eviews"

    @property
    def terms(self) -> int:
        """Those of the regression behind the long-run variance, where urca never has a trend."""
        return TERMS["c" if self.convention == "urca" else self.trend]

    @property
    def _chooses_as_urca(self) -> bool:
        return self.convention == "urca" and self.lags in ("bic", "auto")

    def orders(self, y: Floats) -> Ints:
        widest = self.widest(y.shape[1])
        if not (self._chooses_as_urca and widest):
            return super().orders(y)
        criteria = []
        for lags in range(1, widest + 1):  # each on its own rows
            rows = y.shape[1] - 1 - lags
            rss = refit(y, self.terms, np.full(len(y), lags, np.int64))[:, RSS]
            deviance = rows * (np.log(2 * np.pi * rss / rows) + 1)
            criteria.append(deviance + (lags + 3) * np.log(rows))
        chosen: Ints = 1 + np.argmin(criteria, axis=0)
        return chosen

    def statistics(self, batch: Batch) -> Floats:
        y, nobs, c_bar = batch.y, batch.y.shape[1], C_BAR[self.trend]
        orders, changes = self.orders(y), np.diff(y)
        long_run = autoregressive_variances(y, self.terms, orders)
        if self.convention == "urca":
            rows = nobs - 1 - orders
            long_run *= rows / (rows - orders - 2)
        if self.trend == "ct":
            if self.convention == "urca":  # it counts a first change of 0
                changes = np.diff(y, prepend=y[:, :1])
            changes -= changes.mean(axis=1, keepdims=True)
        under_null = np.einsum("it,it->i", changes, changes)
        under_alternative = gls_residuals(y, TERMS[self.trend], c_bar)[1]
        point_optimal: Floats = (under_alternative - (1 + c_bar / nobs) * under_null) / long_run
        return point_optimal

    def findings(self, sample: Sample) -> Findings:
        findings = self.findings_at(sample, self.orders(sample.y[None])[0])
        warnings = (_UNITS_MATTER,) if self._chooses_as_urca else ()
        return replace(findings, nobs=sample.nobs, warnings=warnings)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if self.convention == "urca" and self.trend == "ct":
            return None  # this statistic falls as the drift grows
        return table(f"ers_{self.trend}").tabled(statistic, self.tail, sample.nobs)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        return {f"ers_{trend}": design(cls(trend=trend, lags=0)) for trend in ("c", "ct")}


METHOD = Ers


@documented
def ers(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Lags = "bic",
    max_lags: int | None = None,
    convention: Literal["eviews", "urca"] = "eviews",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Elliott, Rothenberg and Stock's point-optimal test of a unit root.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or {"bic", "aic", "maic", "t-stat", "auto"}, default "bic"
        The lagged differences of the autoregression that estimates the long-run variance, or the
        rule that chooses them, again in each draw. "auto" is "bic".
    $max_lags
    convention : {"eviews", "urca"}, default "eviews"
        The program whose form of that autoregression is used. urca's never has a trend, and its
        choice of lags depends on the units of the series.
    $common

    Returns
    -------
    Result
        ``details["max_lags"]`` is where the search for lags ended.

    Raises
    ------
    $raises

    See Also
    --------
    dfgls : A t-ratio with nearly the same power.

    Notes
    -----
    Let S(a) be the residual sum of squares of y(t) - a y(t-1) on the terms, transformed alike. With
    a = 1 - 7/T for a constant or 1 - 13.5/T for a trend, and f the long-run variance,

        P = (S(a) - a S(1)) / f.

    The default bootstrap is "wild". The tabled p-value is simulated for the sample's length.

    References
    ----------
    Elliott, G., Rothenberg, T. J. and Stock, J. H. (1996). Efficient tests for an autoregressive
    unit root. Econometrica 64, 813-836.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> rw.ers(shocks.cumsum()).pvalue > 0.05
    True
    >>> rw.ers(shocks).pvalue < 0.05
    True
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags, "convention": convention}
    return run_test(Ers, y, None, common, **options)
