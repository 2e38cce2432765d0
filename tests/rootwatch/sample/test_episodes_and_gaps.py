import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from rootwatch.bootstrap.engine import treated_sample
from rootwatch.bootstrap.fitted_test import FittedTest, TestSpec
from rootwatch.methods.unit_root.adf import Adf
from rootwatch.models.noise import Noise
from rootwatch.options import Resampling
from rootwatch.sample.bridges import bridge
from tests.processes import autoregression, noise, quarterly, walk

UK_DIP = np.array([5, 40, 15, 13, 15, 5])


def dipped(seed, nobs=120, at=96):
    y = (0.5 + autoregression(seed, [0.35], nobs)).cumsum()
    y[at : at + 6] -= UK_DIP[: nobs - at]
    return quarterly(y)


def found(y):
    return [tuple(map(str, span)) for span in treated_sample(y, None, {"exclude": "auto"}).episodes]


def test_the_statistic_is_that_of_the_interpolated_series():
    y = dipped(0)
    holed = y.mask((y.index >= "1984Q1") & (y.index <= "1985Q2"))
    result = rw.adf(y, trend="ct", exclude=["1984Q1:1985Q2"], reps=0)
    assert result.statistic == pytest.approx(rw.adf(holed.interpolate(), trend="ct").statistic)
    assert "1984Q1 to 1985Q2" in str(result)


@pytest.mark.parametrize("name", ["dfgls", "uc_lr", "kpss", "smoothed_trend"])
def test_what_an_excluded_episode_holds_changes_nothing(name):
    y, options = dipped(1) + noise(5, 120), {"trend": "ct", "exclude": "1984Q1:1985Q2", "reps": 19}
    other = y.copy()
    other["1984Q1":"1985Q2"] = 1000 * noise(2, 6)
    test = getattr(rw, name)
    np.testing.assert_array_equal(test(y, **options).draws, test(other, **options).draws)


def test_each_draw_is_bridged_and_its_shocks_keep_their_size():
    sample = treated_sample(dipped(0), None, {"exclude": "1984Q1:1985Q2"})
    fitted = FittedTest.start(sample, TestSpec(Adf(trend="ct"), Resampling()))
    draws = fitted.simulate(Noise(0, 0, 20)).y
    assert np.abs(np.diff(draws[:, 95:103], 2)).max() < 1e-9
    assert 0.4 < fitted.null.residuals[95:102].std() < 1.6


def test_the_episode_no_longer_passes_for_mean_reversion():
    def rejections(exclude):
        results = (rw.adf(dipped(s), trend="ct", exclude=exclude, reps=99) for s in range(60))
        return sum(result.pvalue <= 0.05 for result in results)

    assert rejections("auto") <= 7 < 12 <= rejections("none")


def test_auto_finds_the_dip_whatever_the_units():
    for seed in range(20):
        ((first, last),) = found(dipped(seed))
        assert first in ("1983Q4", "1984Q1", "1983Q3") and "1985Q1" <= last <= "1986Q4"
        assert found(1e6 - 300 * dipped(seed)) == [(first, last)]


def test_an_episode_that_is_still_running_is_cut_off_and_said_so():
    result = rw.adf(dipped(0, nobs=99), trend="ct", exclude="auto", reps=0)
    assert result.end == pd.Period("1983Q4")
    assert any("may still be running" in warning for warning in result.warnings)


def test_auto_leaves_ordinary_series_alone():
    stepped = np.cumsum(0.25 * np.round(noise(0, 300)) * (noise(1, 300) > 1))
    volatile = (noise(2, 300) * np.repeat([3, 1], 150)).cumsum()
    shifted = walk(3, 300) + 30 * (np.arange(300) > 150)
    for y in (stepped, volatile, shifted, *(walk(seed, 300) for seed in range(30))):
        assert found(quarterly(y)) == []


def test_an_episode_that_is_left_in_is_a_caveat():
    assert 'exclude="auto"' in str(rw.dfgls(dipped(0), trend="ct", reps=0)).splitlines()[-1]


def test_an_episode_in_a_covariate_counts_too():
    x = quarterly(autoregression(1, [0.5], 120) - 40 * (np.arange(120) == 97))
    result = rw.cadf(quarterly(walk(0, 120)), x, exclude="auto", reps=19)
    assert result.details["excluded"][0][0] == pd.Period("1984Q2")


def test_one_missing_month_hardly_moves_a_result():
    y = pd.Series(autoregression(0, [0.95], 400), pd.period_range("1993-01", periods=400, freq="M"))
    for test in (rw.dfgls, rw.kpss):
        whole, holed = test(y), test(y.drop("2025-10"), gaps="bridge")
        assert holed.pvalue == pytest.approx(whole.pvalue, abs=0.03)
        assert holed.details["gaps"] == [pd.Period("2025-10")]


@pytest.mark.parametrize(
    ("missing", "gaps", "message"),
    [
        ([7], "refuse", 'gap at 1961Q4.*gaps="bridge"'),
        ([7, 8, 9, 10], "bridge", "4 periods, and at most 3 in a row"),
        (range(3, 100, 5), "bridge", "lacks 20 of its 120"),
    ],
)
def test_only_short_and_few_gaps_are_bridged(missing, gaps, message):
    y = quarterly(walk(0, 120))
    with pytest.raises(rw.UntestableError, match=message):
        rw.adf(y.drop(y.index[list(missing)]), gaps=gaps)


@pytest.mark.parametrize(
    ("exclude", "error", "message"),
    [
        (["2020Q1:2021Q2"], rw.UntestableError, "not inside the sample"),
        (["1985Q1:1984Q1"], rw.ConfigError, "ends before it begins"),
        (["1961Q1:1988Q4"], rw.UntestableError, "leaves 8 of 120"),
        ("automatic", rw.UntestableError, "is not a period"),
    ],
)
def test_a_wrong_span_is_refused(exclude, error, message):
    with pytest.raises(error, match=message):
        rw.adf(dipped(0), exclude=exclude)


def test_a_bridge_keeps_a_seasonal_pattern():
    y = 0.3 * np.arange(40) + np.tile([3.0, 0, -1, -2], 10)
    rows = np.isin(np.arange(40), [9, 10, 11])
    assert bridge(np.where(rows, 99, y), rows, 4) == pytest.approx(y)
