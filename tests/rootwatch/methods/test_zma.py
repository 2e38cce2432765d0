import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm
from statsmodels.tsa.arima.model import ARIMA

import rootwatch as rw
from rootwatch.methods.stationarity.zma import Zma
from rootwatch.models.noise import Noise
from rootwatch.sample import Batch
from rootwatch.sample.inputs import as_sample
from tests.processes import autoregression, noise, walk


def arima(seed, phi, theta, shape):
    shocks = np.random.default_rng(seed).standard_normal((*shape[:-1], shape[-1] + 300))
    return lfilter([1, -theta], [1, *(-np.asarray(phi))], shocks)[..., 300:].cumsum(axis=-1)


def naive_zma(y, lags, trend, m):
    fit = ARIMA(np.diff(y), order=(lags, 0, 1), trend="c" if trend == "ct" else "n").fit()
    u, theta = fit.standardized_forecasts_error[0], -fit.maparams[0]
    variance = u @ u / (u.size - (fit.params.size - 1))
    return u.size**0.5 * (np.var(u[m:] - theta**m * u[:-m], ddof=1) - 2 * variance) / (2 * variance)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("lags", "phi", "trend", "m"),
    [
        (0, [], "c", 4),
        (1, [-0.4], "ct", 2),
        (2, [0.2, -0.5], "c", 7),
        ([1, 4], [-0.3, 0, 0, 0.4], "ct", 4),
    ],
)
def test_against_a_naive_version(lags, phi, trend, m):
    y = arima(0, phi, 0.7, (300,))
    result = rw.zma(y, lags=lags, trend=trend, m=m, reps=0)
    assert result.statistic == pytest.approx(naive_zma(y, lags, trend, m), abs=0.005)
    assert result.pvalue == pytest.approx(max(norm.cdf(result.statistic), 1e-10))
    assert result.critical_values["5%"] == pytest.approx(-1.645, abs=0.001)


@pytest.mark.parametrize(
    ("nobs", "phi", "theta", "rate"),
    [(200, 0.5, 1, 0.073), (100, 0.95, 1, 0.309), (200, 0.5, 0.8, 0.877), (100, 0.9, 0.95, 0.269)],
)
def test_rejection_rates_of_the_global_fit(nobs, phi, theta, rate):
    """The rates of an independent implementation, from 1,000 samples."""
    z = Zma(trend="ct", lags=1).statistics(Batch(arima(0, [phi], theta, (1000, nobs))))
    assert np.mean(z < -1.645) == pytest.approx(rate, abs=3 * np.sqrt(2 * rate * (1 - rate) / 1000))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_residuals_are_those_of_least_squares_in_every_draw(trend):
    x = np.column_stack([1e6 + walk(1), 1e-3 * walk(2)])
    y = x @ [2, 500] + autoregression(3, [0.5])
    columns = np.column_stack([x - x[0], np.vander(np.arange(200), 1 + (trend == "ct"))])

    def of_residuals(series):
        residuals = series - columns @ np.linalg.lstsq(columns, series - series[0])[0]
        return rw.zma(residuals, trend=trend, lags=1, reps=0).statistic

    result = rw.zma(y, x, trend=trend, lags=1, reps=3)
    assert result.statistic == pytest.approx(of_residuals(y), abs=1e-4)
    method, sample = Zma(trend=trend, lags=1), as_sample(y, x)
    draws = method.null_model(sample, "wild", method.findings(sample)).simulate(Noise(0, 0, 3))
    assert result.draws == pytest.approx([of_residuals(row) for row in draws.y], abs=1e-4)


def test_tells_a_spurious_regression_from_cointegration():
    x = walk(0, 400)
    assert (
        rw.zma(x + autoregression(1, [0.3], 400), x, lags=1, reps=99, bootstrap_model="ar").pvalue
        > 0.05
    )
    assert (
        rw.zma(x + arima(1, [-0.3], 0.5, (400,)), x, lags=1, reps=99, bootstrap_model="ar").pvalue
        <= 0.02
    )


def test_a_subset_of_lags_also_restricts_the_null():
    y, method = autoregression(0, [0.4, 0, 0, 0.3], 500), Zma(lags=[4, 1], bootstrap_model="ar")
    sample = as_sample(y, None)
    null = method.null_model(sample, "sieve", method.findings(sample))
    assert null.coefficients == pytest.approx([0.4, 0, 0, 0.3], abs=0.1)
    assert null.coefficients[1:3] == pytest.approx([0, 0], abs=1e-12)
    assert null.residuals.std() == pytest.approx(1, abs=0.1)
    assert rw.zma(y, lags=[1, 4], reps=49).failed_draws == 0


def test_warns_when_the_roots_nearly_cancel():
    assert "nearly cancel" in rw.zma(autoregression(0, [0.97]), lags=1, reps=0).warnings[0]
    assert rw.zma(autoregression(0, [0.3]), lags=1, reps=0).warnings == ()


def test_bad_options_and_covariates_are_refused():
    with pytest.raises(rw.UntestableError, match="largest usable m is 100"):
        rw.zma(noise(0), m=150)
    with pytest.raises(rw.UntestableError, match="largest usable lag is 10"):
        rw.zma(noise(0, 40), lags=[1, 12])
    with pytest.raises(rw.ConfigError, match="lags"):
        rw.zma(noise(0), lags=[0, 1])
    with pytest.raises(rw.UntestableError, match="covariate 1 is collinear"):
        rw.zma(noise(0), np.arange(200.0), trend="ct")
