"""The z(MA) test of Abeysinghe and Rajaguru: is the MA root of the differences one?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Unpack

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeInt
from scipy.special import ndtr, ndtri

from kernels.arma.fits import growth
from kernels.arma.models import LONGEST_SUBSET, MAX_PARTIAL
from kernels.arma.residuals import innovations
from kernels.arma.starts import fit_stationary, partial_autocorrelations
from kernels.core import autoregression
from kernels.jit import Floats
from kernels.stationarity import zma as kernels
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import LEVELS, Findings, NullModel, Tabled
from rootwatch.errors import UntestableError
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.family import ArmaTest, Lags, ModelName
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import Autoregression
from rootwatch.options import TERMS, Bootstrap, BootstrapModel
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks
from rootwatch.sample.inputs import Data

Subset = Annotated[
    tuple[Annotated[int, Field(ge=1, le=LONGEST_SUBSET)], ...],
    AfterValidator(lambda lags: tuple(sorted(set(lags)))),
]

_CANCELLING = 0.1  # the distance between an AR root and theta
_SMALLEST_PVALUE = 1e-10
_COLLINEAR = 1e-7


@dataclass(frozen=True, eq=False)
class _FixedCovariates:
    """The null of the regression's errors. The residuals do not depend on its coefficients."""

    errors: NullModel
    x: Floats

    def simulate(self, noise: Noise) -> Batch:
        return Batch(self.errors.simulate(noise).y, np.tile(self.x, (noise.count, 1, 1)))

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return self.errors.warnings(sample)


class Zma(ArmaTest):
    name = "zma"
    title = "z(MA) test"
    tail = "lower"
    covariates = "optional"
    draw_microseconds = 130

    lags: NonNegativeInt | Literal["bic"] | Subset = 2  # type: ignore[assignment]
    m: int = Field(4, ge=1)

    def chosen_on(self) -> ModelName:
        return "arima"

    def candidates(self, nobs: int) -> Sequence[Lags]:
        return [self.lags] if isinstance(self.lags, tuple) else super().candidates(nobs)

    def check(self, sample: Sample) -> None:
        super().check(sample)
        if self.m > sample.nobs // 2:
            raise UntestableError(
                f"m = {self.m} is too large for {sample.nobs} observations: "
                f"the largest usable m is {sample.nobs // 2}"
            )
        if sample.x is not None:
            self._check_covariates(sample.x)

    def _check_covariates(self, x: Floats) -> None:
        for number, covariate in enumerate(x, 1):
            earlier = x[None, : number - 1]
            rest = kernels.regression_residuals(covariate[None], earlier, TERMS[self.trend])
            if rest.std() <= _COLLINEAR * covariate.std() or np.ptp(covariate) == 0:
                raise UntestableError(
                    f"covariate {number} is collinear with the other covariates or with the "
                    f'terms that trend="{self.trend}" adds: leave it out'
                )

    def _tested(self, batch: Batch) -> Batch:
        """The series themselves, or their residuals on the covariates."""
        if (x := batch.x) is None:
            return batch
        return batch.once(
            ("zma residuals", self.trend),
            lambda: Batch(kernels.regression_residuals(batch.y, x, TERMS[self.trend])),
        )

    def statistics(self, batch: Batch) -> Floats:
        return super().statistics(self._tested(batch))

    def statistics_at(self, batch: Batch, lags: Lags) -> Floats:
        data, fits = self.differences(batch), self.fits(batch, "arima", lags)
        shocks = innovations(data.x, fits.model, fits.points).standardized
        return kernels.z_statistics(shocks, fits.theta, self.m, len(lags) + 1 + data.drift)

    def findings(self, sample: Sample) -> Findings:
        batch = self._tested(sample.as_batch())
        lags = self.chosen_lags(batch)
        fits = self.fits(batch, "arima", lags)
        phi, theta = fits.ar[0], float(fits.theta[0])
        details = {
            "phi": phi.tolist(),
            "theta": theta,
            "sd": float(fits.innovation_variance[0]) ** 0.5,
            "drift": float(fits.drift[0]),
            "loglikelihood": float(fits.loglikelihood[0]),
        }
        return Findings(sample.nobs - 1, len(phi), details, _cancellation(phi, theta))

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        critical = {name: float(ndtri(level)) for name, level in LEVELS.items()}
        pvalue = float(ndtr(statistic))
        if pvalue < _SMALLEST_PVALUE:
            return Tabled(_SMALLEST_PVALUE, critical, "<")
        return Tabled(pvalue, critical)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        errors = sample
        if sample.x is not None:
            errors = replace(sample, y=self._tested(sample.as_batch()).y[0], x=None)
        null = self.cycle_model(errors, findings.lags or 0, bootstrap)
        subset = self.lags if isinstance(self.lags, tuple) else ()
        if isinstance(null, Autoregression) and 0 < len(subset) < (findings.lags or 0):
            null = _restricted(null, errors, subset)
        return null if sample.x is None else _FixedCovariates(null, sample.x)


def _restricted(null: Autoregression, sample: Sample, lags: Lags) -> Autoregression:
    """The same null with only these lags, since every draw is fitted with only these."""
    cycle = sample.y - sample.y[0] - null.shift
    phi = fit_stationary(growth(cycle[None], drift=False), lags).ar[0]
    predictors = autoregression.predictors(partial_autocorrelations(phi, MAX_PARTIAL))
    residuals = np.empty(cycle.size)
    autoregression.whiten(cycle, predictors, residuals)
    if null.shock_scale is not None:
        residuals /= null.shock_scale
    return replace(null, predictors=predictors, residuals=borrow_shocks(residuals, sample.observed))


def _cancellation(phi: Floats, theta: float) -> tuple[str, ...]:
    roots = np.roots([1, *-phi])
    if not roots.size or np.abs(roots - theta).min() >= _CANCELLING:
        return ()
    nearest = roots[np.abs(roots - theta).argmin()].real
    return (
        f"An AR root ({nearest:.2f}) and the MA root ({theta:.2f}) nearly cancel, so theta is "
        "poorly determined: the tabled p-value is unreliable and the test has little power.",
    )


METHOD = Zma


@documented
def zma(
    y: Data,
    x: Data | None = None,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | Literal["bic"] | Sequence[int] = 2,
    max_lags: int | None = None,
    m: int = 4,
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """z(MA) test of stationarity, or of cointegration.

    Null: `y`, or its residuals on `x`, is stationary, so that its changes have a moving-average
    root of 1. Alternative: that root is below 1. Low values reject.

    Parameters
    ----------
    $y
    x : array_like or pandas.DataFrame, optional
        Covariates, one column for each. Labelled inputs are aligned on the labels they share.
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int, sequence of int or "bic", default 2
        The order of the autoregression, a subset of its lags such as [1, 4], or the rule that
        chooses the order, again in each draw.
    max_lags : int, optional
        The highest order that "bic" may choose. By default 4.
    m : int, default 4
        The statistic compares shocks that lie this many periods apart.
    $bootstrap_model
    $common

    Returns
    -------
    Result
        ``details`` holds the fitted "phi", "theta", "sd", "drift" and "loglikelihood".

    Raises
    ------
    $raises

    See Also
    --------
    engle_granger : A test whose null is no cointegration.

    Notes
    -----
    An ARIMA(p, 1, 1) with root θ and shocks u is fitted by exact maximum likelihood. Under the
    null, the variance of u(t) - θ^m u(t-m) is twice that of u. The statistic is the standardized
    shortfall, and its tabled distribution is the standard normal.

    References
    ----------
    Abeysinghe, T. and Rajaguru, G. A Gaussian test for stationarity in a mixed frequency
    regression for more power.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.zma(noise, reps=199).pvalue > 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "m": m, "bootstrap_model": bootstrap_model}
    return run_test(Zma, y, x, common, trend=trend, **options)
