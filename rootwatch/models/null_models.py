"""The nulls that most tests share: a stationary cycle about a trend, and an AR in differences.

Both are fitted to the series before standardization. Rescaling growth at a variance break puts a
level shift into a stationary series, so each draw must go through the same rescaling.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from kernels.arma import kalman
from kernels.arma.levels import POSITIVE, Shape
from kernels.core import autoregression
from kernels.jit import Floats
from rootwatch.models import cycle_models, misfit, trends
from rootwatch.models.cycle_models import CycleFit
from rootwatch.models.noise import Noise
from rootwatch.models.walks import STAYS_BESIDE_NOISE, best_walk, likelihood_ratios
from rootwatch.options import Bootstrap
from rootwatch.sample import Batch, Sample
from rootwatch.sample.breaks import standardize
from rootwatch.sample.bridges import borrow_shocks

_SIGN_OF_NOISE = -2.0  # standard errors of the first autocorrelation of the changes
_NO_WALK_FITS = 8.0  # a likelihood ratio beyond which draws from a noisy walk only cost power
_EQUALLY_GOOD, _MOST_RIVALS = 2.0, 2  # models within this of the best BIC


@dataclass(frozen=True, eq=False)
class Autoregression:
    """shift + scale × AR(shocks), or its running sum from `origin` if that is given."""

    predictors: Floats  # see kernels.core.autoregression.predictors
    residuals: Floats  # over `shock_scale`
    bootstrap: Bootstrap
    shock_scale: Floats | None
    scale: Floats
    shift: Floats
    origin: float | None = None

    @property
    def coefficients(self) -> Floats:
        return self.predictors[-1, :-1]

    def simulate(self, noise: Noise) -> Batch:
        paths = noise.shocks(self.residuals, self.bootstrap)
        if self.shock_scale is not None:
            paths *= self.shock_scale[:, None]
        autoregression.colour(paths, self.predictors)
        y = autoregression.assemble(paths, self.scale, self.shift, self.origin is not None)
        return Batch(y + self.origin if self.origin else y)

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return sample.once(("warnings", self), lambda: self._warnings(sample))

    def _warnings(self, sample: Sample) -> tuple[str, ...]:
        uneven = misfit.uneven_shocks(self.residuals, sample, self.bootstrap)
        if self.origin is not None:
            return uneven
        return (
            *misfit.autocorrelation(self.residuals, self.coefficients.size),
            *uneven,
            *misfit.short_and_persistent(self.coefficients, sample.nobs),
        )


@dataclass(frozen=True, eq=False)
class ArmaCycle:
    """shift + ARMA(scale × shocks), started in its stationary law."""

    name: str
    ar: Floats
    ma: Floats  # from its 1 on
    start: Floats  # a square root of the first state's covariance
    residuals: Floats
    bootstrap: Bootstrap
    scale: Floats
    shift: Floats
    rivals: tuple["ArmaCycle", ...] = ()  # that fit about as well

    def simulate(self, noise: Noise) -> Batch:
        paths = noise.shocks(self.residuals, self.bootstrap) * self.scale[:, None]
        state = np.zeros((len(self.start) + 1, noise.count))
        # Term by term: a matrix product's rounding would depend on the number of draws.
        for weights, normal in zip(self.start.T, noise.normal(len(self.start), 1), strict=True):
            state[:-1] += weights[:, None] * normal
        kalman.colour(self.ar, self.ma, paths, state)
        return Batch(autoregression.assemble(paths, np.ones(self.shift.size), self.shift, False))

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return misfit.uneven_shocks(self.residuals, sample, self.bootstrap)


def chosen_null(
    sample: Sample, trend: str, bootstrap: Bootstrap, diffuse: bool = True
) -> ArmaCycle:
    """The stationary model that fits best, about a trend that kinks at the mean breaks.

    With a `diffuse` level its parameters maximise the likelihood of the differences, which finds
    a little more persistence than that of the levels. An AR(1) always does: without it, uc_lr
    rejects a root of 0.95 about a trend 8.2% of the time, and with it 6.3%.
    """

    def null_of(fit: CycleFit) -> ArmaCycle:
        if not diffuse and fit.shape != Shape(1, 0):
            fit = cycle_models.cycle_data(sample, trend).fit(fit.shape, fit.point, diffuse=0)
        return _arma_cycle(sample, trend, bootstrap, fit.name, *fit.polynomials)

    def choose() -> ArmaCycle:
        best, *others = cycle_models.ranked_fits(sample, trend)
        rivals = [fit for fit in others[:_MOST_RIVALS] if fit.bic < best.bic + _EQUALLY_GOOD]
        return replace(null_of(best), rivals=tuple(map(null_of, rivals)))

    return sample.once(("chosen null", trend, bootstrap, diffuse), choose)


def stationary_null(
    sample: Sample, trend: str, order: int | Literal["aic", "bic"], bootstrap: Bootstrap
) -> Autoregression:
    """AR(order) about a trend that kinks at the mean breaks, by exact ML of the differences."""
    if isinstance(order, str):
        lags = sample.once(("order", trend, order), partial(_choose_order, sample, trend, order))
    else:
        lags = order
    fit = _fit_stationary if sample.bridged is None and not sample.search else _fit_by_filter
    key = ("stationary null", trend, lags, bootstrap)
    return sample.once(key, lambda: fit(sample, trend, lags, bootstrap))


def unit_root_null(sample: Sample, trend: str, order: int, bootstrap: Bootstrap) -> Autoregression:
    """AR(order) in the differences, with a drift and a variance for each regime."""
    key = ("unit-root null", trend, order, bootstrap)
    return sample.once(key, lambda: _fit_unit_root(sample, trend, order, bootstrap))


def walk_null(sample: Sample, trend: str, bootstrap: Bootstrap) -> ArmaCycle:
    """The model with a unit root that fits best, with a cycle or noise if it has any."""
    # Standardizing takes out the mean of growth, as a drift would.
    walk = best_walk(standardize(sample.y[None], sample)[0], "ct" if sample.regimes else trend)
    root = cycle_models.cycle_data(sample, trend).cap
    ar = -np.convolve([1, -root], np.append(1, -walk.ar))[1:]
    return _arma_cycle(sample, trend, bootstrap, walk.name, ar, walk.ma)


def noisy_walk_null(
    sample: Sample, trend: str, order: int, bootstrap: Bootstrap
) -> ArmaCycle | None:
    """A walk plus noise, if AIC prefers its moving average to an AR(order) in the differences.

    No short autoregression can mimic it, and a test then rejects a true unit root too often.
    """
    key = ("noisy-walk null", trend, order, bootstrap)
    return sample.once(key, lambda: _fit_noisy_walk(sample, trend, order, bootstrap))


def _fit_noisy_walk(
    sample: Sample, trend: str, order: int, bootstrap: Bootstrap
) -> ArmaCycle | None:
    changes = np.diff(trends.cycle(sample, trend))
    changes -= changes.mean()
    correlation = changes[1:] @ changes[:-1] / (changes @ changes)
    if correlation * np.sqrt(changes.size) > _SIGN_OF_NOISE:
        return None
    if likelihood_ratios(standardize(sample.y[None], sample), trend)[0] > _NO_WALK_FITS:
        return None
    data = cycle_models.cycle_data(sample, trend)
    noisy = data.fit(Shape(1, 1, held=POSITIVE, radius=data.cap), np.array([0.5]))
    if noisy.point[0] > 1 - STAYS_BESIDE_NOISE:  # or its draws would be as good as stationary
        noisy = data.fit(noisy.shape, np.array([1 - STAYS_BESIDE_NOISE]), enough=np.inf)
    plain = data.fit(
        Shape(order + 1, 0, held=POSITIVE, radius=data.cap), trends.burg(changes, order)
    )
    bic_over_aic = (order - 1) * (np.log(data.rows) - 2)
    if not noisy.bic < plain.bic - bic_over_aic:
        return None
    return _arma_cycle(sample, trend, bootstrap, "ARIMA(0,1,1)", *noisy.polynomials)


def _choose_order(sample: Sample, trend: str, rule: str) -> int:
    """At least one lag: missing persistence costs size, while a spare lag costs little."""
    nobs = sample.nobs
    largest = max(1, min(int(12 * (nobs / 100) ** 0.25), nobs // 6))
    partials = trends.burg(trends.cycle(sample, trend), largest)
    price = np.log(nobs) if rule == "bic" else 2.0
    return 1 + int(np.argmin(np.cumsum(nobs * np.log1p(-(partials**2)) + price)))


def _arma_cycle(
    sample: Sample, trend: str, bootstrap: Bootstrap, name: str, ar: Floats, ma: Floats
) -> ArmaCycle:
    data = cycle_models.cycle_data(sample, trend)
    errors, slopes = data.residuals(ar, ma)
    residuals = data.unit * borrow_shocks(errors, sample.observed)
    variances, axes = np.linalg.eigh(kalman.covariance_before_shock(ar, ma)[:-1, :-1], "U")
    # The symmetric root: unlike the axes, it cannot flip its sign from one vintage to the next.
    start = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T * np.sqrt(np.mean(residuals**2))
    shift = sample.y - sample.y[0] - data.unit * (data.columns[-1] - slopes @ data.columns[:-1])
    scale = borrow_shocks(data.scale, sample.observed)
    return ArmaCycle(name, ar, ma, start, residuals, bootstrap, scale, shift)


def _fit_by_filter(sample: Sample, trend: str, order: int, bootstrap: Bootstrap) -> Autoregression:
    """The same likelihood as `_fit_stationary`, by a filter that can pass over bridged rows."""
    fit = cycle_models.autoregression_fit(sample, trend, order)
    cycle = _arma_cycle(sample, trend, bootstrap, fit.name, *fit.polynomials)
    predictors = autoregression.predictors(fit.point)
    shock_scale = cycle.scale if sample.regimes.variance else None
    ones = np.ones(sample.nobs)
    return Autoregression(predictors, cycle.residuals, bootstrap, shock_scale, ones, cycle.shift)


def _fit_stationary(sample: Sample, trend: str, order: int, bootstrap: Bootstrap) -> Autoregression:
    columns, cycle = trends.columns(sample, trend), trends.cycle(sample, trend)
    regime = trends.regime_numbers(sample.regimes.variance, sample.nobs)
    cap = 1 - 0.1 / sample.nobs  # a root that no sample of this length can tell from one
    partials = trends.burg(cycle, order, 0.99 * cap)
    errors = trends.whiten(cycle, autoregression.predictors(partials))
    variances = trends.regime_means(errors**2, regime)
    start = np.append(np.arcsin(partials / cap), np.log(variances[1:] / variances[0]) / 2)
    data = np.vstack([columns, cycle / cycle.std()])
    point = autoregression.fit_about_trend(start, data, regime, order, cap)
    predictors = autoregression.predictors(cap * np.sin(point[:order]))
    shock_scale = np.exp(np.append(0.0, point[order:]))[regime]
    white = np.array([trends.whiten(row, predictors) for row in (*columns, cycle)]) / shock_scale
    correction = np.linalg.lstsq(white[:-1].T, white[-1])[0]
    return Autoregression(
        predictors,
        residuals=white[-1] - correction @ white[:-1],
        bootstrap=bootstrap,
        shock_scale=shock_scale if sample.regimes.variance else None,
        scale=np.ones(sample.nobs),
        shift=sample.y - sample.y[0] - cycle + correction @ columns,
    )


def _fit_unit_root(sample: Sample, trend: str, order: int, bootstrap: Bootstrap) -> Autoregression:
    growth, known = np.diff(sample.y), sample.observed[1:] & sample.observed[:-1]
    mean_regime = trends.regime_numbers(sample.regimes.mean, sample.nobs)[1:]
    drift = trends.regime_means(growth, mean_regime, known.astype(float))[mean_regime]
    scale = trends.regime_scales(sample, growth - drift, known.astype(float))
    standard, residuals = ((growth - drift) / scale)[known], np.zeros(growth.size)
    predictors = autoregression.predictors(trends.burg(standard, min(order, standard.size - 2)))
    residuals[known] = trends.whiten(standard, predictors)
    return Autoregression(
        predictors,
        residuals=borrow_shocks(residuals, known),
        bootstrap=bootstrap,
        shock_scale=None,
        scale=scale,
        shift=drift if trend == "ct" or sample.regimes.mean else np.zeros(growth.size),
        origin=float(sample.y[0]) if trend == "n" else 0.0,
    )
