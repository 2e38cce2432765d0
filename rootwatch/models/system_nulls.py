"""Nulls of the tests with covariates: a vector autoregression, and a stable regression."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from kernels.core.linalg import detrend
from kernels.jit import Floats
from kernels.systems import vector_autoregression
from kernels.unit_root import dickey_fuller
from rootwatch.models import misfit
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import Autoregression, stationary_null
from rootwatch.options import Bootstrap
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks, clean_rows
from rootwatch.sample.sample import Mask


@dataclass(frozen=True, eq=False)
class VectorAutoregression:
    """y and any x, in levels. Their shocks are resampled together, which keeps their dependence."""

    slopes: Floats  # (lag, to, from)
    start: Floats  # (variables, lags)
    residuals: Floats  # (variables, T - lags)
    bootstrap: Bootstrap
    drift: Floats | None = None  # shaped as the residuals
    loadings: Floats | None = None  # each covariate also holds this multiple of y
    fixed: Floats | None = None  # further covariates, the same in every draw

    def simulate(self, noise: Noise) -> Batch:
        shocks = noise.shocks(self.residuals, self.bootstrap)
        if self.drift is not None:
            shocks += self.drift[:, :, None]
        start = np.repeat(self.start[:, :, None], noise.count, axis=2)
        paths = np.ascontiguousarray(np.concatenate([start, shocks], axis=1))
        vector_autoregression.propagate(paths, self.slopes)
        if self.loadings is not None:
            paths[1:] += self.loadings[:, None, None] * paths[0]
        x = paths[1:].transpose(2, 0, 1).copy()
        if self.fixed is not None and self.fixed.size:
            x = np.concatenate([x, np.repeat(self.fixed[None], noise.count, axis=0)], axis=1)
        return Batch(paths[0].T.copy(), x if x.size else None)

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        found = misfit.uneven_shocks(self.residuals[0], sample, self.bootstrap)
        if largest_root(self.slopes) < 1 + 1 / sample.nobs:
            return found
        return (*found, "The fitted null is explosive, so the p-value may be off. Try fewer lags.")


@dataclass(frozen=True, eq=False)
class FixedRegressors:
    """Autoregressive errors beside the observed covariates (Hansen 2000).

    The fitted values are left out of the draws: no test of stability depends on them.
    """

    errors: Autoregression
    x: Floats | None

    def simulate(self, noise: Noise) -> Batch:
        x = None if self.x is None else np.repeat(self.x[None], noise.count, axis=0)
        return Batch(self.errors.simulate(noise).y, x)

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return self.errors.warnings(sample)


def short_lag_limit(nobs: int) -> int:
    """Schwert's shorter rule: in a system each lag costs many coefficients."""
    return int(np.ceil(4 * (nobs / 100) ** 0.25))


def largest_root(slopes: Floats) -> float:
    order, count, _ = slopes.shape
    companion = np.eye(order * count, k=-count)
    companion[:count] = np.hstack(list(slopes))
    return float(np.abs(np.linalg.eigvals(companion)).max())


def stable(slopes: Floats, nobs: int) -> Floats:
    """The slopes, shrunk if need be until their roots are told from one in `nobs` periods."""
    if not len(slopes) or (excess := largest_root(slopes) / (1 - 1 / nobs)) <= 1:
        return slopes
    shrunk: Floats = slopes / excess ** np.arange(1, len(slopes) + 1)[:, None, None]
    return shrunk


def lags_of(series: Floats, order: int) -> Floats:
    """Lags 1 to `order` of all the rows, lag by lag, for the dates that have them."""
    count, nobs = series.shape
    lagged = [series[:, order - lag : nobs - lag] for lag in range(1, order + 1)]
    return np.array(lagged).reshape(order * count, nobs - order)


def regress(responses: Floats, regressors: Floats) -> Floats:
    """Least-squares slopes, a row for each response, whatever the regressors' units."""
    lengths = np.linalg.norm(regressors, axis=1, keepdims=True)
    scaled = regressors / lengths
    slopes: Floats = (np.linalg.solve(scaled @ scaled.T, scaled @ responses.T) / lengths).T
    return slopes


def by_lag(slopes: Floats) -> Floats:
    """Slopes on `lags_of`, as (lag, to, from)."""
    count = len(slopes)
    return slopes.reshape(count, slopes.shape[1] // count, count).transpose(1, 0, 2)


def in_levels(slopes: Floats, integrated: int) -> Floats:
    """The slopes in levels of a VAR in which the first `integrated` variables are differenced."""
    count = slopes.shape[1]
    levels = np.zeros((len(slopes) + 1, count, count))
    levels[:-1] = slopes
    levels[0, :integrated, :integrated] += np.eye(integrated)
    levels[1:, :, :integrated] -= slopes[:, :, :integrated]
    return levels


def detrended(rows: Floats, terms: int) -> Floats:
    out = np.empty(rows.shape)
    for row, target in zip(rows, out, strict=True):
        detrend(row, terms, target)
    return out


def covariate_null(
    sample: Sample, loadings: Floats, terms: int, fewest_lags: int, bootstrap: Bootstrap
) -> VectorAutoregression:
    """A unit root in y, and covariates that are stationary but for `loadings` times y."""
    assert sample.x is not None
    levels = np.vstack([sample.y, sample.x - np.outer(loadings, sample.y - sample.y[0])])
    model = integrated_null(sample, levels, 1, terms, fewest_lags, bootstrap)
    return replace(model, loadings=loadings if loadings.any() else None)


def integrated_null(
    sample: Sample,
    levels: Floats,
    integrated: int,
    terms: int,
    fewest_lags: int,
    bootstrap: Bootstrap,
) -> VectorAutoregression:
    """A stable VAR in the changes of the first `integrated` rows and the levels of the others.

    Its order is AIC's, or `fewest_lags` if that is more and the sample can bear it. The draws have
    no deterministic terms; where the test has none either, they start where the data does.
    """
    count, nobs = levels.shape
    ordinary = clean_rows(sample, 1, count)
    changes = np.diff(levels[:integrated])
    changes -= changes[:, ordinary].mean(axis=1, keepdims=True)
    others = _about_terms(levels[integrated:], max(terms, 1), clean_rows(sample, 0))
    series = np.vstack([changes, others[:, 1:]])
    bearable = int(ordinary.sum()) // (3 * count + 1)
    widest = min(short_lag_limit(nobs), bearable)
    joined = np.ascontiguousarray(series[:, ordinary])
    chosen = vector_autoregression.choose_order(joined, 0, widest, dickey_fuller.AIC)
    order = min(max(chosen, fewest_lags), bearable)
    lagged, clean = lags_of(series, order), clean_rows(sample, order + 1, count * order)
    fitted = regress(series[:, order:][:, clean], lagged[:, clean])
    residuals = borrow_shocks(series[:, order:] - fitted @ lagged, clean)
    origin = levels[:integrated, :1] * (terms == 0)
    walks = np.hstack([origin, changes[:, :order]]).cumsum(axis=1)
    start = np.vstack([walks, others[:, : order + 1]])
    slopes = in_levels(stable(by_lag(fitted), nobs), integrated)
    return VectorAutoregression(slopes, start, residuals, bootstrap)


def _about_terms(rows: Floats, terms: int, fitted_on: Mask) -> Floats:
    cycles, powers = detrended(rows, terms), np.vander(np.linspace(-1, 1, rows.shape[1]), terms).T
    if not fitted_on.all():
        cycles -= regress(cycles[:, fitted_on], powers[:, fitted_on]) @ powers
    return cycles


def stable_null(
    sample: Sample,
    errors: Floats,
    trend: str,
    order: int | Literal["aic", "bic"],
    bootstrap: Bootstrap,
) -> FixedRegressors:
    model = stationary_null(
        Sample(errors, bridged=sample.bridged), "ct" if trend == "ct" else "c", order, bootstrap
    )
    return FixedRegressors(replace(model, shift=np.zeros(sample.nobs)), sample.x)
