import numpy as np
import pytest

import rootwatch as rw
from kernels.core.volatility import rescale
from rootwatch.bootstrap.fitted_test import TestSpec, evaluate
from rootwatch.methods.unit_root.union import Union
from rootwatch.models.noise import Noise
from rootwatch.options import Resampling
from rootwatch.sample import Batch
from rootwatch.sample.inputs import as_sample
from tests.processes import autoregression, walk
from tests.rootwatch.methods import naive_unit_roots as naive


def test_gives_booturs_figures_for_gdp_on_draws_made_as_bootur_makes_them(gdp):
    # Its shocks are the residuals with their serial correlation, and the first detrended level.
    y, method = gdp.to_numpy(), Union()
    u = naive.residuals(y, naive.terms(260, "ct"))
    shocks = naive.quasi_difference(u, 1 + naive.dickey_fuller(u, 2)[1][0])
    paths = np.ascontiguousarray(Noise(0, 0, 3999).shocks(shocks, "awb").T).cumsum(axis=1)
    parts = method.statistics(Batch(y[None]))[0], method.statistics(Batch(paths))
    statistic, draws = method.combine(*parts, 0.05)
    assert statistic == pytest.approx(-0.62, abs=0.02)
    assert np.mean(draws <= statistic) == pytest.approx(0.77, abs=0.035)  # 3 s.e. of both runs


def test_its_parts_are_t_ratios_of_the_detrended_series():
    y = autoregression(1, [0.4, 0.2]).cumsum()
    details = rw.union(y, reps=19).details
    for trend, lags in details["lags"].items():
        ols = naive.dickey_fuller(naive.residuals(y, naive.terms(200, trend)), lags)[0]
        gls = rw.dfgls(y, trend=trend, lags=lags, reps=0).statistic
        ours = [details["statistics"][f"{kind}_{trend}"] for kind in ("ols", "gls")]
        assert ours == pytest.approx([ols, gls])


def test_rescaling_divides_each_change_by_a_gaussian_average_of_the_squared_residuals():
    u = autoregression(0, [0.8], 100, scale=np.linspace(1, 5, 100))
    weights = np.exp(-0.5 * (np.subtract.outer(np.arange(99), np.arange(99)) / 10) ** 2)
    variances = weights @ naive.residuals(np.diff(u), [u[:-1]]) ** 2 / weights.sum(axis=1)
    np.testing.assert_allclose(np.diff(rescale(u[None])[0]), np.diff(u) / np.sqrt(variances))


def test_statistic_is_the_lowest_ratio_to_a_critical_value():
    y = autoregression(2, [0.93])
    result = rw.union(y, lags=0, reps=4999, bootstrap="parametric", alpha=0.1)
    ratios = [
        result.details["statistics"][f"{kind}_{trend}"]
        / -test(y, trend=trend, lags=0, reps=0).critical_values["10%"]
        for kind, test in (("ols", rw.adf), ("gls", rw.dfgls))
        for trend in ("c", "ct")
    ]
    assert result.statistic == pytest.approx(min(ratios), rel=0.04)  # simulated against tabled
    assert result.pvalue > min(result.details["pvalues"].values())  # the price of four looks


def test_a_failed_draw_stays_failed_and_spoils_no_other():
    draws = np.array([[-2.0, -4], [np.nan, np.nan], [-2, -4]])
    statistic, combined = Union().combine(np.array([-1.0, -3]), draws, 0.05)
    assert statistic == -0.75
    np.testing.assert_array_equal(combined, [-1, np.nan, -1])


def test_without_draws_it_says_that_it_needs_them():
    with pytest.raises(rw.ConfigError, match="reps must be above 0"):
        rw.union(walk(0), reps=0)
    (in_a_battery,) = evaluate(as_sample(walk(0), None), [TestSpec(Union(), Resampling(reps=0))])
    assert in_a_battery.pvalue is None
    assert "reps > 0" in str(in_a_battery)


@pytest.mark.parametrize("slope", [0, 0.3])
def test_rejects_a_stationary_series_with_or_without_a_trend(slope):
    result = rw.union(autoregression(0, [0.6]) + slope * np.arange(200), reps=199)
    assert result.bootstrap == "awb"
    assert result.pvalue <= 0.01
