"""The unit-root test of Phillips and Perron (1988)."""

import math
from collections.abc import Mapping
from typing import Literal, Unpack

from pydantic import NonNegativeInt

from kernels.jit import Floats
from kernels.stationarity.kpss import BARTLETT
from kernels.unit_root.parts import phillips_perron
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel, Tabled, TableDesign
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.kpss import ArOrder
from rootwatch.methods.unit_root.adf import Adf
from rootwatch.methods.unit_root.family import check_lags, schwert
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.mackinnon import dickey_fuller_tabled
from rootwatch.tables.simulated import design, table


class PhillipsPerron(Method):
    name = "pp"
    title = "Phillips-Perron test"
    null = "unit_root"
    tail = "lower"
    bootstraps = Adf.bootstraps
    draw_microseconds = 5

    trend: Trend = "c"
    lags: NonNegativeInt | Literal["auto"] = "auto"
    max_lags: NonNegativeInt | None = None
    statistic: Literal["tau", "alpha"] = "tau"
    ar_order: ArOrder = "aic"

    def _bandwidth(self, nobs: int) -> int:
        if isinstance(self.lags, int):
            return self.lags
        cap = nobs if self.max_lags is None else self.max_lags
        return min(math.ceil(schwert(nobs)), nobs // 2, cap)

    def _fit(self, y: Floats) -> Floats:
        return phillips_perron(y, TERMS[self.trend], self._bandwidth(y.shape[1]), BARTLETT)

    def _sieve(self) -> Adf:
        """The regression whose lags the bootstrap's autoregression takes."""
        return Adf(trend=self.trend, lags=self.ar_order)

    def check(self, sample: Sample) -> None:
        check_lags(self._bandwidth(sample.nobs), sample.nobs // 2, sample.nobs)
        self._sieve().check(sample)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y)[:, int(self.statistic == "alpha")]

    def findings(self, sample: Sample) -> Findings:
        y = sample.y[None]
        details = {
            "statistics": dict(zip(("tau", "alpha"), self._fit(y)[0].tolist(), strict=True)),
            "ar_order": int(self._sieve().orders(y)[0]),
        }
        return Findings(sample.nobs - 1, self._bandwidth(sample.nobs), details)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        if self.statistic == "tau":
            return dickey_fuller_tabled(statistic, self.trend, findings.nobs)
        return table(f"pp_alpha_{self.trend}").tabled(statistic, self.tail, sample.nobs)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return unit_root_null(sample, self.trend, findings.details["ar_order"], bootstrap)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        return {
            f"pp_alpha_{trend}": design(cls(trend=trend, lags=0, statistic="alpha"))
            for trend in ("n", "c", "ct")
        }


METHOD = PhillipsPerron


@documented
def pp(
    y: Data,
    *,
    trend: Trend = "c",
    lags: int | Literal["auto"] = "auto",
    max_lags: int | None = None,
    statistic: Literal["tau", "alpha"] = "tau",
    ar_order: ArOrder = "aic",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Phillips-Perron test of a unit root.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none.
    lags : int or "auto", default "auto"
        The bandwidth of the Newey-West variance: this regression has no lagged differences.
        "auto" is 12 (T/100)^(1/4), rounded up.
    max_lags : int, optional
        Caps the automatic bandwidth.
    statistic : {"tau", "alpha"}, default "tau"
        The corrected t-ratio, or the corrected coefficient, which Stata and arch call rho.
    ar_order : int or {"aic", "bic"}, default "aic"
        The order of the autoregression in the changes that the bootstrap simulates.
    $common

    Returns
    -------
    Result
        Its ``details`` hold both ``statistics``, and the ``ar_order`` used.

    Raises
    ------
    $raises

    See Also
    --------
    ng_perron : A modified form that holds its size better.

    Notes
    -----
    Δy(t) is regressed on the terms and y(t-1), with slope g. The t-ratio of g, or T g, is then
    corrected by the gap between the residuals' long-run variance and their variance.

    The default bootstrap is "wild". The tabled p-value of "tau" is MacKinnon's.

    References
    ----------
    Phillips, P. C. B. and Perron, P. (1988). Testing for a unit root in time series regression.
    Biometrika 75, 335-346.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> rw.pp(shocks.cumsum()).pvalue > 0.05
    True
    >>> rw.pp(shocks).pvalue < 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "statistic": statistic, "ar_order": ar_order}
    return run_test(PhillipsPerron, y, None, common, trend=trend, **options)
