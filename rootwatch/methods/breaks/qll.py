"""The quasi local level test of Elliott and Müller (2006), for unstable coefficients."""

from typing import Unpack

from pydantic import NonNegativeInt

from kernels.breaks import qll as kernels
from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.methods.breaks import stability
from rootwatch.methods.breaks.stability import ErrorOrder, null_errors
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family
from rootwatch.methods.systems.family import (
    Order,
    SystemMethod,
    count_columns,
    covariates_of,
    rule_of,
    side_by_side,
)
from rootwatch.models.system_nulls import stable_null
from rootwatch.options import Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.stability_limits import qll_limit

_SHORTEST = 20  # the statistic's filter has the root 1 − 10/T


class Qll(SystemMethod):
    name = "qll"
    title = "Elliott-Müller qLL test"
    null = "stable"
    tail = "lower"
    covariates = "optional"
    draw_microseconds = 10

    lags: Order = 0
    stable: NonNegativeInt = 0
    ar_order: ErrorOrder = "bic"

    def _varying(self, covariates: int) -> int:
        return min(self.terms, 1) + covariates - self.stable

    def rows_needed(self, covariates: int, seasons: int) -> tuple[int, int]:
        varying = self._varying(covariates)
        fixed = self.terms + covariates + varying + family.SPARE_ROWS
        return fixed, varying + 1

    def check(self, sample: Sample) -> None:
        if self.stable > (covariates := len(covariates_of(sample))):
            raise UntestableError(f"stable is {self.stable}, but there are {covariates} covariates")
        stability.check_regression(sample, self._varying(covariates), self.ar_order)
        family.check_enough(sample.nobs, _SHORTEST)
        super().check(sample)

    def _fit(self, batch: Batch) -> Floats:
        y, basis = stability.regression(batch, self.terms)
        varying = self._varying(covariates_of(batch).shape[1])
        return kernels.qll(y, basis.T.copy(), varying, self.widest(batch), rule_of(self.lags))

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        lags = int(self._fit(sample.as_batch())[0, 1])
        varying = self._varying(len(covariates_of(sample)))
        warnings: tuple[str, ...] = ()
        if self.lags == 0:
            errors = null_errors(sample, self.terms)
            consequence = "with lags=0 the tabled p-value does not"
            warnings = stability.autocorrelation_warning(errors, consequence)
        details = {"varying": varying, "max_lags": self.widest(sample)}
        return Findings(sample.nobs, lags, details, warnings)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if self.trend == "ct":  # the limit is for regressors with no trend
            return None
        return qll_limit(findings.details["varying"]).tabled(statistic, self.tail)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        errors = null_errors(sample, self.terms)
        return stable_null(sample, errors, self.trend, self.ar_order, bootstrap)


METHOD = Qll


@documented
def qll(
    y: Data,
    x: Data | None = None,
    z: Data | None = None,
    *,
    trend: Trend = "c",
    lags: Order = 0,
    max_lags: int | None = None,
    stable: int = 0,
    ar_order: ErrorOrder = "bic",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Elliott and Müller's test of whether a regression's coefficients stay the same.

    Null: the constant and the slopes on `x` never change. Alternative: they change persistently, by
    breaks or by drifting. With no `x` it tests the mean. Low values reject.

    Parameters
    ----------
    $y
    x : array_like, pandas.Series or pandas.DataFrame, optional
        Regressors whose slopes are tested.
        Dated inputs are matched by date, others by position.
    z : array_like, pandas.Series or pandas.DataFrame, optional
        Regressors whose slopes are taken to be stable.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms. The constant is tested, and a trend's slope is taken to be stable.
    lags : int or {"aic", "bic", "auto"}, default 0
        The order of the VAR that estimates the long-run variance, or the rule that chooses it.
        Lags cost power against large changes, and the bootstrap does not need them.
    $system_max_lags
    stable : int, default 0
        How many of the last columns of `x` are stable. It stands for `z` in a configuration.
    ar_order : int or {"bic", "aic"}, default "bic"
        The order of the errors' autoregression that the bootstrap simulates.
    $common

    Returns
    -------
    Result
        Its ``details`` hold ``varying``, the number of coefficients tested, and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    bai_perron : Dates the breaks.

    Notes
    -----
    Each tested regressor is multiplied by the residuals, and these products are standardized. The
    statistic compares their fit as noise about a constant with their fit as noise about a slow
    random walk, by a filter with the root 1 - 10/T.

    The default bootstrap is "wild", and keeps the regressors as observed. With ``lags=0`` the
    tabled p-value needs uncorrelated errors. There is none with ``trend="ct"``.

    References
    ----------
    Elliott, G. and Müller, U. K. (2006). Efficient tests for general persistent time variation in
    regression coefficients. Review of Economic Studies 73, 907-940.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> x, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> rw.qll(x + errors, x).pvalue > 0.05
    True
    >>> rw.qll(np.linspace(0, 2, 200) * x + errors, x).pvalue < 0.05
    True
    """
    if z is not None:
        if stable:
            raise ConfigError("qll: give the stable covariates by z or by stable, not both")
        x = z if x is None else side_by_side(x, z, "x and z")
        stable = count_columns(z)
    options = {"lags": lags, "max_lags": max_lags, "stable": stable, "ar_order": ar_order}
    return run_test(Qll, y, x, common, trend=trend, **options)
