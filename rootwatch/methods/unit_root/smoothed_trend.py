"""González and Nieto's (2005) test for a unit root in the smoothed trend of a structural model."""

from dataclasses import dataclass
from typing import Literal, Unpack

import numpy as np
from pydantic import Field

from kernels.arma.residuals import Innovations
from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from kernels.unit_root.smoothed_trend import Smoothed, smooth
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel
from rootwatch.errors import UntestableError
from rootwatch.methods.help_pages import documented
from rootwatch.models import misfit
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks
from rootwatch.sample.inputs import Data

Component = Literal["level", "slope"]

_SHOCKS = ("sd_noise", "sd_level", "sd_slope")
_NO_NOISE = 1e-8  # of the signal's variance


@dataclass(frozen=True, eq=False)
class _StructuralNull:
    """The fitted model in its one-shock form, so that its innovations can be resampled."""

    fitted: Innovations  # of one row
    unit: float
    bootstrap: Bootstrap
    first_level: float
    first_slope: float | None  # None where the model has no slope
    scale: Floats  # of growth at each date, and its mean
    shift: Floats

    def simulate(self, noise: Noise) -> Batch:
        shocks = noise.shocks(self.fitted.standardized[0], self.bootstrap).T
        errors = shocks * np.sqrt(self.fitted.variances) * self.unit
        changes = errors.copy()
        for lag, weights in enumerate(self.fitted.weights, 1):
            changes[:, lag:] += weights[:, lag:] * errors[:, :-lag]
        if self.first_slope is not None:
            changes = _cumulate(changes, self.first_slope)
        return Batch(_cumulate(changes * self.scale + self.shift, self.first_level))

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        residuals = self.fitted.standardized[0]
        uneven = misfit.uneven_shocks(residuals, sample, self.bootstrap)
        if not misfit.autocorrelation(residuals, 1 if self.first_slope is None else 2):
            return uneven
        return (
            "The model's residuals are autocorrelated (Ljung-Box, p < 0.01), so the p-value may "
            "be off: it has no cycle. Try dfgls or uc_lr.",
            *uneven,
        )


def _cumulate(changes: Floats, first: float) -> Floats:
    return np.cumsum(np.insert(changes, 0, first, axis=1), axis=1).copy(order="C")


class SmoothedTrend(Method):
    name = "smoothed_trend"
    title = "Unit-root test on the smoothed trend"
    null = "unit_root"
    tail = "lower"
    bootstraps = ("wild", "sieve", "parametric")
    draw_microseconds = 60

    trend: Trend = "c"
    component: Component = "level"
    q: float | None = Field(None, ge=1e-12, le=1e12)

    def _smooth(self, batch: Batch) -> Smoothed:
        slope, drift = self.component == "slope", self.trend == "ct"
        return batch.once(
            ("smoothed", slope, drift, self.q), lambda: smooth(batch.y, slope, drift, self.q)
        )

    def check(self, sample: Sample) -> None:
        if self._smooth(sample.as_batch()).absent[0]:
            raise UntestableError(
                f"the signal-to-noise ratio q of the {self.component} is estimated at 0, so there "
                f"is no stochastic trend to test: the {self.component} looks deterministic. "
                "Test stationarity with kpss or uc_lr, or give q."
            )

    def statistics(self, batch: Batch) -> Floats:
        smoothed = self._smooth(batch)
        path = smoothed.path + smoothed.start[:, None] if self.trend == "n" else smoothed.path
        return dickey_fuller.adf(path, TERMS[self.trend], 0, dickey_fuller.FIXED)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        smoothed = self._smooth(sample.as_batch())
        scale = (smoothed.data.unit[0] * smoothed.innovations.standardized) ** 2
        variances = [float(scale.mean() * variance[0]) for variance in smoothed.variances]
        details = {
            **{name: variance**0.5 for name, variance in zip(_SHOCKS, variances, strict=False)},
            "q": variances[-1] / variances[0] if variances[0] > _NO_NOISE * variances[-1] else None,
            "drift": float(smoothed.drift[0]),
            self.component: smoothed.values[0],
        }
        return Findings(sample.nobs - 1, None, details)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        regimes = unit_root_null(sample, self.trend, 0, bootstrap)
        known = sample.observed[1:] & sample.observed[:-1]
        changes = borrow_shocks((np.diff(sample.y) - regimes.shift) / regimes.scale, known)
        standard = _cumulate(changes[None], 0.0)
        smoothed = self._smooth(Batch(standard))
        first, level = float(smoothed.start[0]), self.component == "level"
        origin = sample.y[0] + first * regimes.scale[0] if level and self.trend == "n" else 0.0
        return _StructuralNull(
            smoothed.innovations,
            float(smoothed.data.unit[0]),
            bootstrap,
            first_level=float(origin),
            first_slope=None if level else first,
            scale=regimes.scale,
            shift=regimes.shift,
        )


METHOD = SmoothedTrend


@documented
def smoothed_trend(
    y: Data,
    *,
    trend: Trend = "c",
    component: Component = "level",
    q: float | None = None,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """González and Nieto's test of a unit root in a trend that is observed with noise.

    Null: the unobserved level, or slope, has a unit root. Alternative: it is stationary. Low
    values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct", "n"}, default "c"
        The terms of the Dickey-Fuller regression. "ct" also gives the component a drift.
    component : {"level", "slope"}, default "level"
        The level of a random walk plus noise, or the slope of a local linear trend.
    q : float, optional
        The variance of the component's shocks over that of the noise. By default it is estimated.
    $common

    Returns
    -------
    Result
        Its ``details`` hold ``sd_noise``, ``sd_level``, ``sd_slope`` (for the slope), ``q`` (None
        if the noise is estimated at zero), ``drift``, and the smoothed ``level`` or ``slope``.

    Raises
    ------
    $raises

    See Also
    --------
    uc_lr : A trend plus a cycle, with stationarity as the null.

    Notes
    -----
    The model is fitted by exact maximum likelihood, and the component is smoothed. The statistic is
    its Dickey-Fuller t-ratio with no lags. If q is estimated at zero there is no stochastic trend
    to test, and the series is refused.

    The default bootstrap is "parametric", from the fitted model. There is no tabled p-value.

    References
    ----------
    González and Nieto (2005). A note on testing for unit roots in the unobservable trend component
    of a structural model.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> steps, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> rw.smoothed_trend(steps.cumsum() + errors, reps=199).pvalue > 0.05
    True
    """
    return run_test(SmoothedTrend, y, None, common, trend=trend, component=component, q=q)
