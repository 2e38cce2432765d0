"""The stationarity test of Leybourne and McCabe (1994), and its 1999 modification."""

from typing import Any, Literal, NamedTuple, Unpack

import numpy as np
from pydantic import field_validator

from kernels.jit import Floats
from kernels.stationarity import lmc as kernels
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Tabled
from rootwatch.errors import UntestableError
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.family import ArmaTest, Lags, ModelName
from rootwatch.methods.stationarity.unobserved_components import shock_variances
from rootwatch.options import TERMS, BootstrapModel
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.kpss_limit import kpss_tabled

Variance = Literal["1994", "1999"]
Fit = Literal["arima", "uc", "ols"]


class _FirstStage(NamedTuple):
    phi: Floats
    theta: Floats | None
    noise: Floats  # the variance of the transitory shock that the fit implies


class Lmc(ArmaTest):
    name = "lmc"
    title = "Leybourne–McCabe test"
    draw_microseconds = 110

    variance: Variance = "1994"
    fit: Fit = "arima"

    @field_validator("variance", mode="before")
    @classmethod
    def _year_as_text(cls, given: Any) -> Any:
        return str(given) if isinstance(given, int | np.integer) else given

    def fewest_lags(self) -> int:
        return 2 if self.fit == "uc" else 0

    def chosen_on(self) -> ModelName:
        return "stationary" if self.fit == "uc" else "arima"

    def _first_stage(self, batch: Batch, lags: Lags) -> _FirstStage:
        if self.fit == "uc":
            fits = self.fits(batch, "correlated", lags)
            return _FirstStage(fits.ar, None, shock_variances(fits)[1])
        if self.fit == "arima":
            fits = self.fits(batch, "arima", lags)
            return _FirstStage(fits.ar, fits.theta, fits.theta * fits.innovation_variance)
        data = self.differences(batch)
        found = kernels.two_step_fit(data.x, len(lags), data.drift)
        return _FirstStage(found[:, :-2], found[:, -2], found[:, -2] * found[:, -1] * data.unit**2)

    def check(self, sample: Sample) -> None:
        super().check(sample)
        if self.variance == "1994":
            return
        batch = sample.as_batch()
        theta = self._first_stage(batch, self.chosen_lags(batch)).theta
        if theta is not None and theta[0] <= 0:
            raise UntestableError(
                f"lmc's 1999 variance needs a positive MA root, and theta is {theta[0]:.3f}, far "
                'from the 1 of a stationary series. Use variance="1994".'
            )

    def statistics_at(self, batch: Batch, lags: Lags) -> Floats:
        phi, _, noise = self._first_stage(batch, lags)
        sums = kernels.filtered_sums(batch.y, np.array(phi, order="C"), TERMS[self.trend])
        variance = sums[:, 1] if self.variance == "1994" else noise
        return sums[:, 0] / np.where(variance > 0, variance, np.nan)

    def findings(self, sample: Sample) -> Findings:
        batch = sample.as_batch()
        lags = self.chosen_lags(batch)
        phi, theta, _ = self._first_stage(batch, lags)
        details = {"phi": phi[0].tolist(), **({} if theta is None else {"theta": float(theta[0])})}
        return Findings(sample.nobs - len(lags), len(lags), details)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        return kpss_tabled(statistic, self.trend)


METHOD = Lmc


@documented
def lmc(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | Literal["bic"] = 2,
    max_lags: int | None = None,
    variance: Variance | Literal[1994, 1999] = "1994",
    fit: Fit = "arima",
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Leybourne–McCabe test of stationarity.

    Null: the series is a stationary autoregression about the terms of `trend`. Alternative: its
    changes are an ARMA(p, 1) whose moving-average root is below 1. High values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or "bic", default 2
        The order p of the autoregression, or the rule that chooses it, again in each draw.
    max_lags : int, optional
        The highest order that "bic" may choose. By default 4.
    variance : {"1994", "1999"}, default "1994"
        The variance in the denominator: that of the residuals, or the one that the fitted ARIMA
        implies.
    fit : {"arima", "uc", "ols"}, default "arima"
        Where the autoregression's coefficients come from: exact maximum likelihood of an
        ARIMA(p, 1, 1), the model of `uc_lr`, or two regressions, as in statsmodels.
    $bootstrap_model
    $common

    Returns
    -------
    Result
        ``details["phi"]`` and ``details["theta"]`` are the fitted coefficients.

    Raises
    ------
    $raises

    See Also
    --------
    kpss : The same statistic, with a kernel in place of the autoregression.

    Notes
    -----
    The series is filtered with the fitted coefficients,

        z(t) = y(t) - φ1 y(t-1) - ... - φp y(t-p),

    and the statistic is that of `kpss` on z, with no lags.

    References
    ----------
    Leybourne, S. J. and McCabe, B. P. M. (1994). A consistent test for a unit root. Journal of
    Business and Economic Statistics 12, 157-166.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.lmc(noise, reps=199).pvalue > 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "variance": variance, "fit": fit}
    return run_test(Lmc, y, None, common, trend=trend, bootstrap_model=bootstrap_model, **options)
