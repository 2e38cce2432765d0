import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from statsmodels.tsa.arima_process import arma_acovf

import rootwatch as rw
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import stationary_null, unit_root_null
from rootwatch.sample.breaks import with_breaks
from rootwatch.sample.inputs import as_sample
from tests.processes import autoregression, noise, quarterly, walk


def autocovariances(phi, nobs):
    return toeplitz(arma_acovf([1, *-np.asarray(phi)], [1], nobs))


def test_the_fit_maximises_the_dense_likelihood_of_the_differences():
    y = autoregression(0, [1.2, -0.35], 80)
    difference = np.diff(np.eye(80), axis=0)

    def deviance(phi):
        covariance = difference @ autocovariances(phi, 80) @ difference.T
        weights, growth = np.linalg.inv(covariance), np.diff(y)
        errors = growth - weights.sum(axis=0) @ growth / weights.sum()
        return np.linalg.slogdet(covariance)[1] + 79 * np.log(errors @ weights @ errors)

    best = minimize(deviance, [1.1, -0.3], method="Nelder-Mead", options={"xatol": 1e-6})
    fitted = stationary_null(as_sample(y), "ct", 2, "parametric")
    assert fitted.coefficients == pytest.approx(best.x, abs=1e-4)


def test_us_gdp(gdp):
    fitted = stationary_null(as_sample(gdp), "ct", "bic", "parametric")
    assert fitted.coefficients == pytest.approx([1.366, -0.377], abs=0.001)


@pytest.mark.parametrize("bootstrap", ["parametric", "sieve"])
def test_draws_start_in_the_stationary_distribution(bootstrap):
    fitted = stationary_null(as_sample(autoregression(1, [1.3, -0.4])), "c", 2, bootstrap)
    draws = fitted.simulate(Noise(0, 0, 20_000)).y
    expected = fitted.residuals.var() * autocovariances(fitted.coefficients, 5)
    np.testing.assert_allclose(np.cov(draws[:, :5].T), expected, atol=0.04 * expected[0, 0])


def test_regimes_are_fitted_and_simulated():
    time = np.arange(2000)
    y = autoregression(2, [0.7], 2000, np.where(time < 1000, 1, 0.25)) + np.maximum(time - 499, 0)
    sample = with_breaks(as_sample(y), rw.Breaks(mean=[500], variance=[1000]))
    for fit in (stationary_null, unit_root_null):
        growth = np.diff(fit(sample, "ct", 1, "parametric").simulate(Noise(0, 0, 50)).y)
        assert [growth[:, :499].mean(), growth[:, 499:].mean()] == pytest.approx([0, 1], abs=0.03)
        assert growth[:, 1010:].std() / growth[:, :499].std() == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize("bootstrap", ["parametric", "sieve", "wild"])
def test_a_longer_vintage_meets_the_same_shocks(bootstrap):
    y = autoregression(3, [0.9], 261)
    old, new = (rw.kpss(part, bootstrap=bootstrap).draws for part in (y[:-1], y))
    assert np.corrcoef(old, new)[0, 1] > 0.97


def test_wild_shocks_keep_their_date_and_size():
    residuals = noise(0, 50)
    shocks = Noise(0, 0, 4000).shocks(residuals, "wild")
    np.testing.assert_array_equal(np.abs(shocks), np.abs(residuals)[:, None].repeat(4000, axis=1))
    assert np.abs(np.corrcoef(shocks) - np.eye(50)).max() < 5 / np.sqrt(4000)


def test_autoregressive_wild_multipliers():
    multipliers = Noise(0, 0, 20_000).shocks(np.ones(216), "awb")
    assert multipliers.var(axis=1) == pytest.approx(1, abs=0.05)
    assert (multipliers[1:] * multipliers[:-1]).mean() == pytest.approx(0.01 ** (1 / 10), abs=0.01)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (autoregression(0, [0.3, 0, 0, 0.6]), {"ar_order": 1}, "autocorrelated"),
        (noise(0) + 15 * (np.arange(200) == 160), {"bootstrap": "sieve"}, "outlier at 2000Q1"),
        (
            noise(0) * np.repeat([1, 0.25], 100),
            {"bootstrap_model": "ar"},
            "size of the shocks changes",
        ),
        (walk(0) + np.tile([3, 0, -1, -2], 50), {}, "looks seasonal"),
        (walk(0) + np.arange(200), {}, 'Try trend="ct"'),
        (noise(0), {"reps": 9}, "no p-value can reach"),
    ],
)
def test_warnings(y, options, message):
    assert any(message in warning for warning in rw.kpss(quarterly(y), **options).warnings)


def test_a_well_described_series_seldom_warns():
    results = [rw.kpss(quarterly(autoregression(s, [0.7])), reps=0) for s in range(100)]
    assert sum(bool(result.warnings) for result in results) <= 8


def test_seasonal_dummies_remove_any_fixed_pattern():
    y = autoregression(0, [0.8])
    plain = rw.adf(quarterly(y), seasonal=True)
    patterned = rw.adf(y + np.tile([30, 0, -10, -20], 50), seasonal=4)
    assert (patterned.statistic, patterned.pvalue) == (pytest.approx(plain.statistic), plain.pvalue)
    assert plain.statistic == pytest.approx(rw.adf(y).statistic, abs=0.2)
    with pytest.raises(rw.UntestableError, match="quarterly or monthly"):
        rw.adf(y, seasonal=True)
