import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

import rootwatch as rw
from kernels.arma import kalman
from rootwatch.bootstrap import pvalues
from rootwatch.models import cycle_models
from rootwatch.models.largest_root import _interval, largest_root
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import chosen_null
from rootwatch.sample.inputs import as_sample
from tests.processes import autoregression, noise, walk


def year_on_year(seed, nobs=200):
    return np.convolve(autoregression(seed, [0.35], nobs + 3), np.ones(4), "valid")


@pytest.mark.parametrize(("ar", "ma"), [([0.9], [1, -0.6]), ([1.3, -0.4], [1]), ([0.5], [1] * 4)])
def test_the_filter_against_a_dense_covariance_with_missing_rows(ar, ma):
    y, seen = noise(0, 60), ~np.isin(np.arange(60), [20, 21, 45])
    factor = np.linalg.cholesky(toeplitz(arma_acovf([1, *-np.array(ar)], ma, 60))[seen][:, seen])
    out = np.empty((1, 60))
    log_det = kalman.innovations(np.array(ar), np.array(ma, float), y[None], seen * 1.0, out)
    assert out[0, seen] == pytest.approx(np.linalg.solve(factor, y[seen]), abs=1e-6)
    assert log_det == pytest.approx(2 * np.log(np.diag(factor)).sum(), abs=1e-6)


def test_the_fit_agrees_with_statsmodels():
    y = lfilter([1, -0.5], [1, -0.85], noise(0, 1500))
    best = cycle_models.ranked_fits(as_sample(y), "c")[0]
    theirs = ARIMA(y, order=(1, 0, 1)).fit()
    assert best.name == "ARMA(1,1)"
    assert best.polynomials[0] == pytest.approx(theirs.arparams, abs=0.01)
    assert best.polynomials[1][1:] == pytest.approx(theirs.maparams, abs=0.01)


def test_draws_start_in_the_stationary_law():
    null = chosen_null(as_sample(year_on_year(0)), "c", "parametric")
    assert "moving sum of 4" in null.name
    draws = null.simulate(Noise(0, 0, 4000)).y - null.shift
    expected = arma_acovf([1, *-null.ar], null.ma, 4, np.mean(null.residuals**2))
    for first in (0, 100):
        found = np.cov(draws[:, first : first + 4].T)[0]
        assert found == pytest.approx(expected, abs=0.08 * expected[0])


@pytest.mark.parametrize(
    "process", [year_on_year, lambda seed: autoregression(seed, [0.9]) + 1.5 * noise(seed + 99)]
)
def test_noise_and_moving_sums_are_not_taken_for_a_walk(process):
    def rejections(model):
        results = (rw.uc_lr(process(seed), reps=19, bootstrap_model=model) for seed in range(30))
        return sum(result.pvalue <= 0.05 for result in results)

    assert rejections("auto") <= 4 < 8 <= rejections("ar")


def test_the_roots_interval_against_a_dense_restricted_likelihood():
    y, nobs = autoregression(0, [0.8], 120), 120

    def deviance(root):
        inverse = np.linalg.inv(toeplitz(root ** np.arange(nobs)))
        total = inverse.sum()
        squares = y @ inverse @ y - (inverse.sum(axis=0) @ y) ** 2 / total
        return (nobs - 1) * np.log(squares) - np.linalg.slogdet(inverse)[1] + np.log(total)

    grid = np.linspace(0.5, 0.99, 197)
    deviances = np.array([deviance(root) for root in grid])
    accepted = grid[deviances < deviances.min() + 3.84]
    sample = as_sample(y)
    fit = cycle_models.autoregression_fit(sample, "c", 1)
    alone = _interval(cycle_models.cycle_data(sample, "c"), fit, fit.bic + 3.84)
    assert alone == pytest.approx((grid[deviances.argmin()], *accepted[[0, -1]]), abs=0.004)
    with_rivals = largest_root(sample, "c", 0.05)
    assert with_rivals.low <= alone.low and alone.high <= with_rivals.high


@pytest.mark.parametrize(
    ("process", "true"),
    [
        (walk, 1),
        (lambda seed: autoregression(seed, [0.9]) + 1.5 * noise(seed + 99), 0.9),
        (lambda seed: autoregression(seed, [-0.8]), 0.8),
        (lambda seed: autoregression(seed, [1.6, -0.9]), 0.9**0.5),
    ],
)
def test_the_roots_interval_covers(process, true):
    roots = [largest_root(as_sample(process(seed)), "c", 0.05) for seed in range(25)]
    assert all(root.low <= root.estimate <= root.high for root in roots)
    assert sum(root.low <= true <= root.high for root in roots) >= 20
    assert true < 1 or np.median([root.low for root in roots]) >= 0.9


@pytest.mark.parametrize(("ar", "true"), [([-0.8], 2.0), ([1.6, -0.9], 23.0)])
def test_half_lifes_interval_holds_its_estimate_where_the_response_swings(ar, true):
    for seed in range(5):
        result = rw.half_life(autoregression(seed, ar), reps=199)
        low, high = result.details["interval"]
        assert low <= result.statistic <= high
        assert low > 0 or true < 3


def test_critical_values_count_failed_draws_as_the_pvalue_does():
    draws = np.append(np.arange(96.0), [np.nan] * 3)
    edge = pvalues.critical_values(draws, "upper")["5%"]
    assert pvalues.bootstrap_pvalue(edge + 0.5, draws, "upper") <= 0.05
    assert pvalues.bootstrap_pvalue(edge - 0.5, draws, "upper") > 0.05
