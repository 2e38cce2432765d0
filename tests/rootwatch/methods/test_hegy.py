import numpy as np
import pytest
from scipy.signal import lfilter

import rootwatch as rw
from rootwatch.methods.unit_root.hegy import Hegy
from rootwatch.models.airline import airline_null
from rootwatch.models.noise import Noise
from rootwatch.sample import Sample
from tests import golden
from tests.processes import autoregression, noise, quarterly, walk
from tests.reference_data import computed, series
from tests.rootwatch.methods import systems


def seasonal_walk(seed, seasons=4, nobs=120):
    return lfilter([1], [1, *[0] * (seasons - 1), -1], autoregression(seed, [0.4], nobs))


def test_reference_statistics_of_air_passengers():
    """From hegy.test in R uroot 2.1-2."""
    found = rw.hegy(np.log(series("air")), trend="ct", lags=4, seasonal=12, reps=0)
    assert found.statistic == computed(6.40944061464)
    assert found.details["statistics"] == computed(
        {
            "t_1": -2.41576356163, "t_2": -3.34900877491, "F_3:4": 1.71002119111,
            "F_5:6": 4.91183104452, "F_7:8": 8.27794697413, "F_9:10": 2.34258548149,
            "F_11:12": 6.87864082413, "F_2:12": 6.40944061464, "F_1:12": 6.62732290376,
        }
    )  # fmt: skip


def test_every_reference_statistic(shared):
    rows = golden.dataset(shared, "more").query("test == 'hegy'")
    rows = rows[~rows["quantity"].str.startswith("p_")]
    assert len(rows) == 47
    for row in rows.itertuples():
        options = dict(part.split("=") for part in row.options.split(";") if "=" in part)
        y = np.log(golden.dataset(shared, row.data_file.removesuffix(".csv"))[row.column])
        result = rw.hegy(y, trend=options["trend"], lags=int(options["lags"]), reps=0)
        assert result.details["statistics"][row.quantity] == computed(row.value)


@pytest.mark.parametrize(("name", "column"), [("ukgas", "gas"), ("airpassengers", "air")])
def test_reference_pvalues(shared, name, column):
    """From uroot's response surface, which assumes errors of one variance and no moving average."""
    rows = golden.dataset(shared, "more").query(
        "column == @column and quantity.str.startswith('p_')"
    )
    y = np.log(golden.dataset(shared, name)[column])
    result = rw.hegy(y, trend="ct", lags=4, bootstrap="sieve", bootstrap_model="ar")
    pvalues = result.details["pvalues"]
    expected = dict(zip(rows["quantity"].str[2:], rows["value"], strict=True))
    assert pvalues == pytest.approx(expected, abs=0.03)


def dense_f(y, seasons, lags, dates):
    """The seasonal roots hold if y(t-1) to y(t-S) enter through their sum alone."""
    annual = y - np.roll(y, seasons)
    others = [*(dates % seasons == s for s in range(seasons))]
    others += [annual[dates - lag] for lag in range(1, lags + 1)]
    levels = [y[dates - lag] for lag in range(1, seasons + 1)]
    free, tied = (
        np.sum(systems.least_squares(annual[dates], np.column_stack([*part, *others]))[1] ** 2)
        for part in (levels, [sum(levels)])
    )
    return (tied / free - 1) * (dates.size - 2 * seasons - lags) / (seasons - 1), free


@pytest.mark.parametrize("seasons", [2, 5, 7])
def test_any_number_of_seasons_against_a_dense_regression(seasons):
    y = seasonal_walk(0, seasons)
    expected, _ = dense_f(y, seasons, 2, np.arange(seasons + 2, 120))
    assert rw.hegy(y, lags=2, seasonal=seasons, reps=0).statistic == pytest.approx(expected)


@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_lags_are_chosen_on_common_rows(rule):
    dates, price = np.arange(10, 120), 2 if rule == "aic" else np.log(110)
    for seed in range(5):
        y = seasonal_walk(seed)
        criteria = [110 * np.log(dense_f(y, 4, k, dates)[1]) + price * k for k in range(7)]
        assert rw.hegy(y, lags=rule, max_lags=6, seasonal=4, reps=0).lags == np.argmin(criteria)


def test_rows_that_touch_a_bridge_are_left_out():
    y, dates = seasonal_walk(0), np.arange(5, 120)
    sample = Sample(y, seasons=4, bridged=np.isin(np.arange(120), [50, 51]))
    expected, _ = dense_f(y, 4, 1, dates[(dates < 50) | (dates > 56)])
    assert Hegy(lags=1).statistics(sample.as_batch())[0, 0] == pytest.approx(expected)


def test_each_frequency_has_its_own_answer():
    fixed = rw.hegy(quarterly(walk(0) + np.tile([3, -1, 0, -2], 50)), reps=99)
    alternating = rw.hegy(quarterly(lfilter([1], [1, 1], noise(0))), reps=99)
    for result, present in ((fixed, "t_1"), (alternating, "t_2")):
        assert [name for name, p in result.details["pvalues"].items() if p > 0.05] == [present]
        assert not any("looks seasonal" in warning for warning in result.warnings)


def test_size():
    systems.assert_size(rw.hegy, lambda seed: [seasonal_walk(seed)], seasonal=4)


def airline(seed, seasons, nobs, seasonal_ma=-0.6):
    year = np.eye(seasons + 1)
    ma = np.convolve([1, -0.4], year[0] + seasonal_ma * year[-1])
    return lfilter(ma, np.convolve([1, -1], year[0] - year[-1]), noise(seed, nobs))


@pytest.mark.parametrize(("seasons", "nobs"), [(12, 144), (4, 120)])
def test_a_slowly_wandering_pattern_is_told_from_a_fixed_one(seasons, nobs):
    def rejections(seasonal_ma):
        samples = (airline(seed, seasons, nobs, seasonal_ma) for seed in range(12))
        return sum(
            rw.hegy(y, trend="ct", seasonal=seasons, reps=19).pvalue <= 0.05 for y in samples
        )

    assert rejections(-0.6) <= 3
    assert rejections(-1) >= 8


def test_air_passengers_get_box_and_jenkins_model():
    """The seasonal MA of SARIMAX (0,1,1)(0,1,1) in statsmodels is -0.557."""
    result = rw.hegy(np.log(series("air")), trend="ct", seasonal=12, reps=19)
    name, _, coefficient = result.details["bootstrap_model"].rpartition(" ")
    assert name.startswith("airline")
    assert float(coefficient) == pytest.approx(-0.56, abs=0.03)


def test_the_airline_null_has_the_process_it_was_fitted_to_whatever_was_bridged():
    y, bridged = airline(0, 4, 1000), np.isin(np.arange(1000), [500, 501])
    null = airline_null(Sample(np.where(bridged, 1e4, y), seasons=4, bridged=bridged), "wild")
    changes = np.diff(null.simulate(Noise(0, 0, 20)).y)
    changes = changes[:, 4:] - changes[:, :-4]
    found = [np.mean(changes[:, lag:] * changes[:, : -lag or None]) for lag in range(6)]
    assert found == pytest.approx([1.16 * 1.36, -0.4 * 1.36, 0, 0.24, -0.6 * 1.16, 0.24], abs=0.15)


def test_undated_data_is_told_what_to_give():
    with pytest.raises(rw.UntestableError, match="seasonal=4"):
        rw.hegy(walk(0))
