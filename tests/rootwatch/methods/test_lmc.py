import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import leybourne

import rootwatch as rw
from kernels.arma import starts as arma_starts
from rootwatch.methods.stationarity.lmc import Lmc
from rootwatch.methods.stationarity.uc_lr import UcLr
from rootwatch.sample import Batch
from tests.processes import autoregression, noise, walk
from tests.reference_data import computed, series


def naive_energy(y, phi, trend):
    """The partial sums' energy and the 1994 variance."""
    filtered = np.convolve(y, [1, *(-np.asarray(phi))], "valid")
    time = np.arange(filtered.size)
    residuals = filtered - np.polyval(np.polyfit(time, filtered, int(trend == "ct")), time)
    return np.sum(residuals.cumsum() ** 2) / filtered.size**2, np.mean(residuals**2)


@pytest.mark.parametrize(
    ("name", "trend", "lags", "variance", "statistic"),
    [
        ("real_gnp", "ct", 1, "1994", 0.574035936518),
        ("nile", "c", 0, "1994", 2.52645645492),
        ("nile", "c", 0, "1999", 7.59862873818),
        ("nile", "c", 1, "1994", 2.15548615173),
        ("nile", "c", 1, "1999", 4.23530626021),
    ],
)
def test_reference_statistics_of_the_two_step_fit(name, trend, lags, variance, statistic):
    """From leybourne in statsmodels 0.15.0."""
    result = rw.lmc(series(name), trend=trend, lags=lags, fit="ols", variance=variance, reps=0)
    assert result.statistic == computed(statistic)


def test_gnp_has_no_1999_statistic():
    """statsmodels 0.15.0 gives one, by taking the absolute value of a negative variance."""
    with pytest.raises(rw.UntestableError, match=r"theta is -0\.242"):
        rw.lmc(series("real_gnp"), trend="ct", lags=1, fit="ols", variance="1999", reps=0)


@pytest.mark.parametrize(
    ("name", "trend", "lags", "statistic"),
    [
        ("real_gnp", "ct", 1, 0.544418748955),
        ("nile", "c", 0, 2.52645645492),
        ("DBAA", "c", 2, 0.0965340444047),
        ("DSP500", "c", 0, 0.311757058841),
        ("SP500", "ct", 4, 1.87610114783),
    ],
)
def test_reference_statistics_of_maximum_likelihood(name, trend, lags, statistic):
    """From leybourne in statsmodels 0.15.0.

    Its 1999 statistics are no target: it counts the first level as a residual.
    """
    result = rw.lmc(series(name), trend=trend, lags=lags, fit="arima", variance="1994", reps=0)
    assert result.statistic == pytest.approx(statistic, rel=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "trend", "lags", "statistic"),
    [
        ("nile", "c", 1, 1.63405684099),
        ("BAA", "ct", 3, 5.44365535001),
        ("DBAA", "ct", 2, 0.0479235141399),
    ],
)
def test_reference_statistics_from_below_the_maximum(name, trend, lags, statistic):
    """Here the optimiser of statsmodels 0.15.0 stops early, and our fit is the more likely."""
    y = series(name)
    assert rw.lmc(y, trend=trend, lags=lags, fit="arima", variance="1994", reps=0).statistic > 0
    terms = {"order": (lags, 1, 1), "trend": "t" if trend == "ct" else None}
    theirs = ARIMA(y, enforce_invertibility=False, **terms).fit()
    assert np.divide(*naive_energy(y, theirs.arparams, trend)) == pytest.approx(statistic, rel=1e-2)
    exact = ARIMA(np.diff(y), order=(lags, 0, 1), trend="c" if trend == "ct" else "n")
    ours = Lmc(trend=trend).fits(Batch(1.0 * y[None]), "arima", arma_starts.all_lags(lags))
    assert ours.loglikelihood[0] > exact.loglike(theirs.params)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 1, 3])
def test_two_step_fit_agrees_with_statsmodels(trend, lags):
    y = autoregression(lags, [0.4]) + 0.2 * walk(5)
    ours = rw.lmc(y, trend=trend, lags=lags, fit="ols", reps=0).statistic
    assert ours == pytest.approx(leybourne(y, lags, trend)[0], rel=1e-8)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_both_variances_against_a_naive_version(trend):
    y = autoregression(0, [0.3], 400) + 0.3 * walk(1, 400)
    arma = ARIMA(np.diff(y), order=(1, 0, 1), trend="c" if trend == "ct" else "n").fit()
    energy, variance = naive_energy(y, arma.arparams, trend)
    for year, divisor in ((1994, variance), (1999, -arma.maparams[0] * arma.params[-1])):
        result = rw.lmc(y, trend=trend, lags=1, variance=year, reps=99, bootstrap_model="ar")
        assert result.statistic == pytest.approx(energy / divisor, rel=2e-3)
        assert result.options["variance"] == str(year)
        assert result.pvalue <= 0.05


def test_without_lags_it_is_kpss():
    ours, kpss = rw.lmc(noise(0), lags=0, reps=0), rw.kpss(noise(0), lags=0, reps=0)
    assert (ours.statistic, ours.pvalue) == pytest.approx((kpss.statistic, kpss.pvalue))


def test_a_negative_1999_variance_is_not_hidden():
    y = np.convolve(noise(0), [1, 0.6], "valid").cumsum()
    with pytest.raises(rw.UntestableError, match=r"theta is -0\.[56]"):
        rw.lmc(y, lags=0, variance="1999")
    assert np.isnan(Lmc(lags=0, variance="1999").statistics(Batch(y[None]))[0])


def test_bic_finds_the_order_under_the_alternative():
    y = np.convolve(noise(0, 601), [1, -0.7], "valid")
    for t in range(2, y.size):
        y[t] += 0.2 * y[t - 1] - 0.6 * y[t - 2]
    assert rw.lmc(y.cumsum(), lags="bic", reps=0).lags == 2


def test_the_uc_fit_is_shared_with_uc_lr():
    batch, lmc = Batch(np.array([walk(0), walk(1)])), Lmc(fit="uc")
    assert lmc.fits(batch, "correlated", (1, 2)) is UcLr().fits(batch, "correlated", (1, 2))
    free = rw.uc_lr(walk(0), reps=0).details["alternative"]
    energy, _ = naive_energy(walk(0), free["phi"], "c")
    result = rw.lmc(walk(0), fit="uc", variance=1999, reps=0)
    assert result.statistic == pytest.approx(energy / free["sd_cycle"] ** 2)
