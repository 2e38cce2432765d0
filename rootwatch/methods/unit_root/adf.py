"""The augmented Dickey-Fuller test."""

from typing import Unpack

from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Tabled
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import AllowsNoise, Lags
from rootwatch.options import BootstrapModel, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.mackinnon import dickey_fuller_tabled


class Adf(AllowsNoise):
    name = "adf"
    title = "Augmented Dickey-Fuller test"
    draw_microseconds = 6

    def _fit(self, y: Floats) -> Floats:
        return dickey_fuller.adf(y, self.terms, self.widest(y.shape[1]), self.rule)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        return self.findings_at(sample, self._fit(sample.y[None])[0, 1])

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        return dickey_fuller_tabled(statistic, self.trend, findings.nobs)


METHOD = Adf


@documented
def adf(
    y: Data,
    *,
    trend: Trend = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Augmented Dickey-Fuller test of a unit root.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, default "aic"
        The number of lagged differences, or the rule that chooses it, again in each draw.
        "auto" is "aic".
    max_lags : int, optional
        The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded up.
    $walk_model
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
    dfgls : The same null, with more power.

    Notes
    -----
    The statistic is the t-ratio of g in the regression

        Δy(t) = terms + g y(t-1) + b1 Δy(t-1) + ... + bk Δy(t-k) + e(t).

    A rule compares all orders on the same rows; the chosen one is then fitted on every row that
    it can use. The default bootstrap is "wild". The tabled p-value is MacKinnon's.

    References
    ----------
    Dickey, D. A. and Fuller, W. A. (1979). Distribution of the estimators for autoregressive time
    series with a unit root. Journal of the American Statistical Association 74, 427-431.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> rw.adf(walk).pvalue > 0.05
    True
    >>> rw.adf(np.diff(walk)).pvalue
    0.001
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags}
    return run_test(Adf, y, None, common, bootstrap_model=bootstrap_model, **options)
