import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

import rootwatch as rw
from kernels.arma import averaging
from kernels.arma.levels import BESIDE, Shape
from rootwatch.models import average
from rootwatch.models.cycle_models import CycleData
from rootwatch.sample import Sample
from rootwatch.simulation.process import Process
from tests.processes import autoregression, noise, quarterly, walk

Y = quarterly(autoregression(0, [1.2, -0.3], 120))


def dense_deviance(y, terms, covariance):
    """Of the restricted likelihood, with the shocks' variance concentrated out."""
    inverse, rows = np.linalg.inv(covariance), y.size - len(terms)
    gram = terms @ inverse @ terms.T
    squares = y @ inverse @ y - terms @ inverse @ y @ np.linalg.solve(gram, terms @ inverse @ y)
    return rows * np.log(squares / rows) + sum(np.linalg.slogdet(m)[1] for m in (covariance, gram))


def test_a_likelihood_with_a_kink_and_missing_rows_against_dense_algebra():
    time, y = np.arange(40.0), walk(0, 40)
    kink, seen = 0.3 * np.maximum(time - 15, 0), ~np.isin(time, [20, 21])
    ar, ma = np.convolve([1, -0.9], [1, -0.4]), [1, -0.3]
    covariance = (toeplitz(arma_acovf(ar, ma, 40)) + np.outer(kink, kink))[seen][:, seen]
    columns, model = (
        np.array([time**0, time, kink, y]),
        (np.array([[0.4, 0.3]]), Shape(2, 1, held=BESIDE), np.array([0.9])),
    )
    found = averaging.deviances(*model, (columns, seen * 1.0), 1)
    assert found[0, 0] == pytest.approx(dense_deviance(y[seen], columns[:2, seen], covariance))
    responses = averaging.responses(*model, np.arange(40))[0]
    np.testing.assert_allclose(responses, lfilter(ma, ar, time == 0))


def test_the_sampler_against_quadrature(monkeypatch):
    """Over two shapes, an AR(1) and an AR(2), on a grid of the prior."""
    monkeypatch.setattr(average, "_shapes", lambda *_: [Shape(p, 0, held=BESIDE) for p in (1, 2)])
    monkeypatch.setattr(CycleData, "unevenness", lambda *_: 1.0)
    y, middles = autoregression(3, [0.85], 40), (np.arange(50) + 0.5) / 50
    roots = [(1 - 1e-6, 1.0), *((0.5 ** (1 / life), 1 / 50) for life in 0.25 * 400**middles)]
    seconds = [(0.0, 1.0), *((second, 1 / 50) for second in 2 * middles - 1)]
    grid = []
    for (root, mass), (second, more) in ((r, s) for r in roots for s in seconds):
        lags = np.arange(40)
        covariances = root ** (lags + 1) / (1 - root**2) - second ** (lags + 1) / (1 - second**2)
        covariance = toeplitz(covariances / ((root - second) * (1 - root * second)))
        weight = mass * more * np.exp(-dense_deviance(y, np.ones((1, 40)), covariance) / 2)
        grid.append((weight, root > 0.99999, (root**9 - second**9) / (root - second)))
    weights, permanent, responses = np.array(grid).T
    found = average.posterior(Sample(y), "c", np.array([8]), 4, seed=0)
    for ours, theirs in ((found.permanent, permanent), (found.responses[:, 0], responses)):
        assert found.weights @ ours == pytest.approx(np.average(theirs, weights=weights), abs=0.02)


@pytest.mark.parametrize(
    ("process", "horizon", "share"),
    [
        ({"ar": [0.9]}, 4, 0.9**4),
        ({"integrated": 1, "ma": [-0.8]}, 20, 0.2),
        ({"ar": [0.5], "sum_of": 4}, 4, 0.9375),
        ({"walk_sd": 1, "sd": 0, "noise_sd": 2**0.5}, 1, 0.5),
    ],
)
def test_the_true_share_of_a_simulated_process(process, horizon, share):
    found = Process.parse({"nobs": 50, **process}).response(horizon)
    assert found == pytest.approx(share, abs=1e-3)


def test_us_gdp(gdp):
    found = rw.persistence(gdp, trend="ct")
    share, low, high = found.remaining.loc[5]
    assert 0.2 < low < 1 < 1.4 < share < 1.65 < high < 2.2
    assert 0.55 < found.permanent_probability < 0.85


def test_units_level_and_slope_change_nothing():
    plain = rw.persistence(Y, trend="ct")
    moved = rw.persistence(1e6 * (Y + 0.3 * np.arange(Y.size)) + 1e9, trend="ct")
    pd.testing.assert_frame_equal(moved.remaining, plain.remaining, atol=1e-4)


def test_a_verdict_has_the_same_numbers():
    alone, found = rw.persistence(Y, seed=3), rw.verdict(Y, tests=["kpss", "adf"], reps=19, seed=3)
    pd.testing.assert_frame_equal(found.remaining, alone.remaining)
    assert found.permanent_probability == alone.permanent_probability
    assert found.sentence.startswith(alone.sentence)


def test_horizons_are_years_or_else_periods():
    dated = rw.persistence(Y, horizons=[5, 0.5], level=0.5).remaining
    undated = rw.persistence(Y.to_numpy()).remaining
    assert (dated.index.tolist(), undated.index.tolist()) == ([0.5, 5], [4, 8, 20, 40])
    assert dated.loc[5, "share"] == pytest.approx(undated.loc[20, "share"])
    assert (
        undated.loc[20, "low"]
        < dated.loc[5, "low"]
        < dated.loc[5, "high"]
        < undated.loc[20, "high"]
    )


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (Y, {"horizons": [0.01]}, "periods ahead"),
        (Y, {"horizons": []}, "horizons"),
        (Y, {"level": 90}, "level"),
        (Y, {"trend": "n"}, "trend"),
        (Y[:8], {}, "too few"),
        (np.ones(50), {}, "constant"),
    ],
)
def test_what_cannot_be_estimated_is_refused(y, options, message):
    with pytest.raises((rw.ConfigError, rw.UntestableError), match=message):
        rw.persistence(y, **options)


@pytest.mark.parametrize("nobs", [12, 13, 20])
def test_a_very_short_series_gets_a_wide_band(nobs):
    _, low, high = rw.persistence(noise(nobs, nobs).cumsum(), trend="ct").remaining.loc[4]
    assert high - low > 0.3


def test_a_result_prints_travels_and_plots():
    from matplotlib.figure import Figure

    found = pickle.loads(pickle.dumps(rw.persistence(Y.rename("<gdp>"))))
    share = found.remaining.loc[5, "share"]
    assert json.loads(json.dumps(found.to_dict()))["remaining"][2]["share"] == share
    assert f"after 5 years     {share:.0%} (" in str(found)
    assert "&lt;gdp&gt;" in found._repr_html_()
    assert found.plot(Figure().subplots()).lines[0].get_ydata()[3] == 100 * share
