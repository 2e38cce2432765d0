import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents
from statsmodels.tsa.stattools import adfuller

import rootwatch as rw
from rootwatch.methods.unit_root.smoothed_trend import SmoothedTrend
from rootwatch.models.noise import Noise
from rootwatch.sample import Batch
from rootwatch.sample.inputs import as_sample
from tests.processes import autoregression, noise, walk

LEVEL = 3 + 0.7 * walk(1) + noise(2)
SLOPE = (0.5 + 0.3 * walk(3)).cumsum() + walk(4) + 1.5 * noise(5)
pytestmark = pytest.mark.filterwarnings("ignore")


def plus_noise(q, root, count, seed=0):
    shocks, errors = np.random.default_rng(seed).standard_normal((2, count, 250))
    return Batch(lfilter([q**0.5], [1, -root], shocks) + errors)


@pytest.mark.parametrize("q", [None, 0.5])
@pytest.mark.parametrize(
    ("y", "component", "trend", "model"),
    [
        (LEVEL, "level", "n", "local level"),
        (LEVEL, "level", "c", "local level"),
        (LEVEL + np.arange(200), "level", "ct", "local linear deterministic trend"),
        (SLOPE, "slope", "n", "local linear trend"),
        (SLOPE, "slope", "c", "local linear trend"),
    ],
)
def test_against_statsmodels_kalman_smoother(y, component, trend, model, q):
    result = rw.smoothed_trend(y, component=component, trend=trend, q=q, reps=0)
    theirs = UnobservedComponents(y, model, use_exact_diffuse=True)
    variances = np.array([v**2 for key, v in result.details.items() if key.startswith("sd_")])
    if q is None:
        # Our drift is a parameter, while statsmodels integrates it out of the likelihood.
        driftless = y - result.details["drift"] * np.arange(y.size)
        plain = "local level" if component == "level" else model
        fixed = UnobservedComponents(driftless, plain, use_exact_diffuse=True)
        assert fixed.loglike(variances) > fixed.fit(disp=False).llf - 1e-3
    else:
        assert variances[1:] / variances[0] == pytest.approx(q)
    smoothed = theirs.smooth(variances).smoothed_state[int(component == "slope")]
    np.testing.assert_allclose(result.details[component], smoothed, atol=1e-7)
    assert result.statistic == pytest.approx(adfuller(smoothed, 0, trend, None)[0], abs=1e-6)


@pytest.mark.parametrize(("q", "point"), [(0.1, -0.73), (1, -1.24), (10, -1.76)])
def test_five_percent_points_depend_on_q(q, point):
    """The points of an independent implementation, at T = 250."""
    statistics = SmoothedTrend(trend="n", q=q).statistics(plus_noise(q, 1, 4000))
    assert np.mean(statistics < point) == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(("root", "power"), [(0.95, 0.86), (0.99, 0.15)])
def test_power_with_a_known_q(root, power):
    statistics = SmoothedTrend(trend="n", q=1).statistics(plus_noise(1, root, 2000))
    assert np.mean(statistics < -1.24) == pytest.approx(power, abs=0.035)


@pytest.mark.parametrize(("y", "component"), [(LEVEL, "level"), (SLOPE, "slope")])
def test_draws_have_the_fitted_models_autocovariances(y, component):
    method, sample = SmoothedTrend(component=component), as_sample(y, None)
    estimate = method.findings(sample)
    draws = method.null_model(sample, "parametric", estimate).simulate(Noise(0, 0, 1000)).y
    e, level = estimate.details["sd_noise"] ** 2, estimate.details["sd_level"] ** 2
    if component == "level":
        x, expected = np.diff(draws), [level + 2 * e, -e, 0]
    else:
        slope = estimate.details["sd_slope"] ** 2
        x, expected = np.diff(draws, 2), [slope + 2 * level + 6 * e, -level - 4 * e, e]
    found = [np.mean(x[:, 2:] * x[:, 2 - lag : x.shape[1] - lag]) for lag in range(3)]
    assert found == pytest.approx(expected, abs=0.015 * expected[0])


def test_rejects_a_stationary_level():
    y = autoregression(0, [0.8], 400) + 0.5 * noise(1, 400)
    assert rw.smoothed_trend(y, reps=99).pvalue <= 0.02


def test_says_when_there_is_no_stochastic_trend():
    y = np.diff(noise(0))
    with pytest.raises(rw.UntestableError, match="q of the level is estimated at 0"):
        rw.smoothed_trend(y)
    with pytest.raises(rw.UntestableError, match="q of the slope is estimated at 0"):
        rw.smoothed_trend(y.cumsum(), component="slope")


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_a_draw_with_no_trend_takes_the_limit_of_the_statistic(trend):
    batch = Batch(1 + np.diff(noise(0))[None])
    limit = SmoothedTrend(trend=trend, q=1e-9).statistics(batch)
    assert SmoothedTrend(trend=trend).statistics(batch) == pytest.approx(limit, rel=0.01)
