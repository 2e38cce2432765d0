import numpy as np
import pytest
from statsmodels.tsa.stattools import levinson_durbin_pacf, pacf_burg

import rootwatch as rw
from rootwatch.models import walks
from rootwatch.simulation.process import Process
from tests.processes import autoregression, noise, walk


def naive_ratio(y, trend):
    """Each model's Gaussian likelihood, from a dense covariance that the sines diagonalise."""
    changes = np.diff(y)
    n, drift = changes.size, trend == "ct"
    angles = np.pi * np.arange(1, n + 1) / (n + 1)
    sines = np.sqrt(2 / (n + 1)) * np.sin(np.outer(np.arange(1, n + 1), angles))

    def deviance(ar, ma):
        gain = [abs(np.polyval(p[::-1], np.exp(1j * angles))) ** 2 for p in (ma, ar)]
        inverse = sines / (gain[0] / gain[1]) @ sines.T
        squares, log_det = changes @ inverse @ changes, np.log(gain[0] / gain[1]).sum()
        if drift:
            squares -= inverse.sum(axis=0).dot(changes) ** 2 / inverse.sum()
            log_det += np.log(inverse.sum())
        return (n - drift) * np.log(squares) + log_det

    def long(series, ma):
        partials = pacf_burg(series, y.size // 10, demean=False)[0]
        for order in range(1, partials.size):
            ar = np.append(1, -levinson_durbin_pacf(partials[: order + 1])[0])
            yield deviance(ar, ma) + max(order - 2, 0) * np.log(y.size)

    cycle = y - np.polyval(np.polyfit(np.arange(y.size), y, int(drift)), np.arange(y.size))
    fading = [
        deviance(ar, np.convolve(ma, [1, -1])) for ar, ma in zip(*walks._stationary(), strict=True)
    ]
    staying = [
        deviance(ar, ma) - 2 * (not ar[1:].any()) for ar, ma in zip(*walks._walks(), strict=True)
    ]
    fading += long(cycle, np.array([1, -1]))
    staying += long(changes - drift * changes.mean(), np.ones(1))
    return min(staying) - min(fading)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    "y",
    [walk(0, 55), noise(1, 55), autoregression(2, [0.2, 0, 0, 0.7], 55)],
    ids=["walk", "noise", "AR(4)"],
)
def test_the_statistic_against_a_naive_version(y, trend):
    assert rw.walk_lr(y, trend=trend, reps=0).statistic == pytest.approx(
        naive_ratio(y, trend), abs=1e-6
    )


def test_each_walk_plus_a_cycle_is_a_sum_of_two_parts_and_keeps_half_a_shock():
    ar, ma = (table[walks._NOISY_WALKS :] for table in walks._walks())
    circle = np.exp(1j * np.outer(np.arange(3), [0.3, 1.0, 2.5]))
    stays = ma.sum(axis=1) / ar.sum(axis=1)
    of_cycle = abs(ma @ circle) ** 2 - stays[:, None] ** 2 * abs(ar @ circle) ** 2
    variances = of_cycle / abs(1 - circle[1]) ** 2
    assert variances.min() > 0
    np.testing.assert_allclose(variances, variances[:, [0, 0, 0]], rtol=1e-8)
    assert stays.min() == pytest.approx(0.5)


def rejections(test, trend="c", **process):
    samples = (Process.parse(process).sample(0, index)[0].y for index in range(60))
    return np.mean([test(y, trend=trend, reps=39, workers=1).pvalue <= 0.05 for y in samples])


def test_it_keeps_the_unit_root_of_clarks_model_which_dfgls_rejects():
    clark = {"nobs": 260, "walk_sd": 0.69, "sd": 0.62, "ar": [1.53, -0.61]}
    assert rejections(rw.walk_lr, "ct", **clark) <= 0.08 < 0.2 < rejections(rw.dfgls, "ct", **clark)


def test_it_finds_a_stationary_series_that_starts_far_out():
    assert rejections(rw.walk_lr, nobs=200, ar=[0.7], from_zero=True, start=4.2) >= 0.9


@pytest.mark.parametrize("column", ["realgdp", "realgovt"])
def test_adf_rejects_a_unit_root_in_growth(column):
    from statsmodels.datasets import macrodata

    growth = np.diff(np.log(macrodata.load_pandas().data[column]))
    assert rw.adf(growth, lags="bic", reps=199).pvalue <= 0.02
