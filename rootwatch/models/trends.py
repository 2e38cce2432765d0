"""A sample's deterministic part and its regimes, as the nulls fit them."""

import numpy as np

from kernels.breaks.regimes import CALMEST
from kernels.core import autoregression
from kernels.jit import Floats, Ints
from rootwatch.sample import Sample

_LARGEST_PARTIAL = 1 - 1e-9


def regime_numbers(starts: tuple[int, ...], nobs: int) -> Ints:
    return np.searchsorted(np.array(starts, np.int64), np.arange(nobs), side="right")


def regime_means(values: Floats, regime: Ints, counted: Floats | None = None) -> Floats:
    """With `counted`, of the rows at which it is 1, or of all in a regime that has no such row."""
    weights = np.ones(values.size) if counted is None else np.maximum(counted, 1e-30)
    means: Floats = np.bincount(regime, values * weights) / np.bincount(regime, weights)
    return means


def regime_scales(sample: Sample, errors: Floats, counted: Floats | None = None) -> Floats:
    """The size of these errors in each date's variance regime. They end where the sample does."""
    regime = regime_numbers(sample.regimes.variance, sample.nobs)[-errors.size :]
    counted = sample.observed[-errors.size :].astype(float) if counted is None else counted
    scales = np.sqrt(regime_means(errors**2, regime, counted))
    floor = (CALMEST if sample.search else 1e-9) * errors.std()  # a rate can be flat for years
    floored: Floats = np.maximum(scales, floor)[regime]
    return floored


def columns(sample: Sample, trend: str) -> Floats:
    """A constant, any slope, a kink at each mean break, and a step at each level shift."""
    time, regimes = np.arange(sample.nobs) / sample.nobs, sample.regimes
    slopes = [time] if trend == "ct" or regimes.mean else []
    kinks = [np.maximum(time - time[start - 1], 0) for start in regimes.mean]
    steps = [time >= time[start] for start in regimes.level]
    return np.array([np.ones(sample.nobs), *slopes, *kinks, *steps])


def cycle(sample: Sample, trend: str) -> Floats:
    """Least-squares deviations from the trend."""

    def fit() -> Floats:
        terms, y = columns(sample, trend), sample.y - sample.y[0]
        deviations: Floats = y - np.linalg.solve(terms @ terms.T, terms @ y) @ terms
        return deviations

    return sample.once(("cycle", trend), fit)


def burg(series: Floats, order: int, cap: float = _LARGEST_PARTIAL) -> Floats:
    partials = autoregression.burg(series, order)
    return np.where(np.isnan(partials), 0.0, partials.clip(-cap, cap))


def whiten(series: Floats, predictors: Floats) -> Floats:
    residuals = np.empty(series.size)
    autoregression.whiten(series, predictors, residuals)
    return residuals
