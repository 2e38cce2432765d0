"""The four M tests of Ng and Perron (2001)."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack, get_args

import numpy as np

from kernels.jit import Floats
from kernels.unit_root.dickey_fuller import gls_residuals
from kernels.unit_root.parts import autoregressive_variances
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Tabled, TableDesign
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.dfgls import GlsSearch
from rootwatch.methods.unit_root.family import C_BAR, Lags, part_pvalues
from rootwatch.options import TERMS, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design, table

Statistic = Literal["MZt", "MZa", "MSB", "MPT"]


class NgPerron(GlsSearch):
    name = "ng_perron"
    title = "Ng-Perron test"
    draw_microseconds = 15

    statistic: Statistic = "MZt"

    @property
    def _parts(self) -> list[str]:
        """All four, the chosen one first."""
        return sorted(get_args(Statistic), key=lambda name: name != self.statistic)

    @property
    def _table_name(self) -> str:
        return f"ng_perron_{self.statistic.lower()}_{self.trend}"

    def statistics(self, batch: Batch) -> Floats:
        nobs, c_bar = batch.y.shape[1], C_BAR[self.trend]
        u = gls_residuals(batch.y, self.terms, c_bar)[0]
        long_run = autoregressive_variances(u, TERMS["n"], self.orders(batch.y))
        area = np.einsum("it,it->i", u[:, :-1], u[:, :-1]) / (nobs**2 * long_run)
        end = u[:, -1] ** 2 / (nobs * long_run)
        values = {
            "MZa": (end - 1) / (2 * area),
            "MZt": (end - 1) / (2 * np.sqrt(area)),
            "MSB": np.sqrt(area),
            "MPT": c_bar**2 * area + ((self.trend == "ct") - c_bar) * end,
        }
        return np.column_stack([values[name] for name in self._parts])

    def findings(self, sample: Sample) -> Findings:
        values = dict(zip(self._parts, self.statistics(sample.as_batch())[0].tolist(), strict=True))
        return self.findings_at(sample, self.orders(sample.y[None])[0], statistics=values)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        return table(self._table_name).tabled(statistic, self.tail, sample.nobs)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        return part_pvalues(self._parts, observed, draws)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        methods = (
            cls(trend=trend, lags=0, statistic=statistic)
            for trend in ("c", "ct")
            for statistic in get_args(Statistic)
        )
        return {method._table_name: design(method) for method in methods}


METHOD = NgPerron


@documented
def ng_perron(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Lags = "maic",
    max_lags: int | None = None,
    select_on: Literal["ols", "gls"] = "ols",
    statistic: Statistic = "MZt",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Ng and Perron's four M tests of a unit root.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or {"maic", "aic", "bic", "t-stat", "auto"}, default "maic"
        The lagged differences of the regression that estimates the long-run variance, or the rule
        that chooses them, again in each draw. "auto" is "maic".
    $max_lags
    select_on : {"ols", "gls"}, default "ols"
        The detrended series on which a rule chooses the lags. "ols" keeps power far from the null.
    statistic : {"MZt", "MZa", "MSB", "MPT"}, default "MZt"
        The statistic that leads the result.
    $common

    Returns
    -------
    Result
        Its ``details`` hold all four ``statistics``, their bootstrap ``pvalues``, and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    dfgls : The regression that gives the long-run variance.

    Notes
    -----
    With u the GLS-detrended series, f its long-run variance and k = Σ u(t-1)² / T²,

        MZa = (u(T)²/T - f) / (2 k),   MSB = √(k/f),   MZt = MZa MSB.

    MPT is a form of the point-optimal statistic of `ers`. The paper chooses lags as
    ``select_on="gls"`` does. The default bootstrap is "wild". The tabled p-value is simulated for
    the sample's length.

    References
    ----------
    Ng, S. and Perron, P. (2001). Lag length selection and the construction of unit root tests with
    good size and power. Econometrica 69, 1519-1554.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> rw.ng_perron(shocks.cumsum()).pvalue > 0.05
    True
    >>> rw.ng_perron(shocks, lags=0).pvalue < 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "select_on": select_on, "statistic": statistic}
    return run_test(NgPerron, y, None, common, trend=trend, **options)
