"""Seeded systems, dense regressions and checks that the tests with covariates share."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

from tests.processes import autoregression, noise


def with_covariate(seed, root=1.0, nobs=150):
    """y has the given root, and its shocks load on a stationary x, now and a period ago."""
    x = autoregression(seed, [0.5], nobs + 1)
    shocks = 0.8 * x[1:] - 0.3 * x[:-1] + 0.7 * noise(seed + 10_000, nobs)
    return lfilter([1], np.convolve([1, -root], [1, -0.3]), shocks), x[1:]


def walks(seed, count=2, nobs=150):
    """Columns that are not cointegrated, though their changes are correlated and persistent."""
    shocks = np.random.default_rng(seed).standard_normal((nobs, count))
    return lfilter([1], [1, -0.4], shocks + 0.5 * shocks[:, :1], axis=0).cumsum(axis=0)


def cointegrated(seed, count=2, nobs=150):
    """As `walks`, with one relation, between the first two columns."""
    data = walks(seed, count, nobs)
    data[:, 0] = 2 * data[:, 1] + autoregression(seed + 10_000, [0.5], nobs)
    return data


def powers(time, terms):
    return np.vander(np.asarray(time, float), terms, increasing=True)


def least_squares(y, design):
    slopes = np.linalg.lstsq(design, y)[0]
    return slopes, y - design @ slopes


def fit_var(series, order, terms, first=None):
    """I − ΣA and the residuals, from row `first` on."""
    rows = np.arange(order if first is None else first, len(series))
    lagged = [series[rows - lag] for lag in range(1, order + 1)]
    slopes, residuals = least_squares(series[rows], np.hstack([powers(rows, terms), *lagged]))
    count = series.shape[1]
    return np.eye(count) - slopes[terms:].reshape(order, count, count).sum(axis=0).T, residuals


def long_run_covariance(series, order, terms):
    impact, residuals = fit_var(series, order, terms)
    total = np.linalg.solve(impact, residuals.T)
    return total @ total.T / len(residuals)


def var_order(series, widest, terms, rule):
    rows, count = len(series) - widest, series.shape[1]
    price = count**2 * (np.log(rows) if rule == "bic" else 2) / rows
    fits = (fit_var(series, order, terms, widest)[1] for order in range(widest + 1))
    return np.argmin([np.linalg.slogdet(e.T @ e)[1] + price * k for k, e in enumerate(fits)])


def assert_free_of_units_and_levels(test, y, x, **options):
    plain = test(y, x, reps=39, **options)
    units, levels = (
        np.resize([1e-12, 1e11], np.shape(x)[1:]),
        np.resize([1e7, -50], np.shape(x)[1:]),
    )
    for other in (
        test(1e9 * y, x * units, reps=39, **options),
        test(y - 1e7, x + levels, reps=39, **options),
    ):
        assert other.statistic == pytest.approx(plain.statistic, rel=1e-5, abs=1e-5)
        np.testing.assert_allclose(other.draws, plain.draws, rtol=1e-3, atol=1e-3)
        assert other.lags == plain.lags


def assert_rate(rejections, level=0.05):
    """Within the central 99.9% of what a test of exactly this level would give."""
    low, high = binom.interval(0.999, len(rejections), level)
    assert low <= np.sum(rejections) <= high, f"rejected {np.mean(rejections):.1%}"


def assert_size(test, sample, samples=300, **options):
    assert_rate(
        [
            test(*sample(seed), reps=19, seed=seed, **options).pvalue <= 0.05
            for seed in range(samples)
        ]
    )
