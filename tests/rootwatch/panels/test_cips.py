import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import rootwatch as rw
from rootwatch.panels.nulls import AboutTheMean
from rootwatch.sample import Sample
from tests.processes import noise, walk
from tests.reference_data import computed
from tests.rootwatch.panels.processes import awkward_panel, factor_panel, mixed_panel, short_panel


def regression(y, mean, trend, lags, skip=0):
    columns = {"y": y.shift(), "mean": mean.shift(), "change": mean.diff()}
    for lag in range(1, lags + 1):
        columns |= {f"y{lag}": y.diff().shift(lag), f"mean{lag}": mean.diff().shift(lag)}
    columns |= {"c": 1.0} if "c" in trend else {}
    columns |= {"t": pd.Series(y.index, y.index)} if "t" in trend else {}
    table = pd.DataFrame(columns | {"response": y.diff()}).dropna().iloc[skip:]
    return sm.OLS(table.pop("response"), table).fit()


def test_real_exchange_rates_give_plms_statistic(shared):
    rates = pd.read_csv(shared / "reference/golden/parity.csv")
    result = rw.cips(rates.pivot(index="time", columns="country", values="q"), lags=2, reps=0)
    assert (result.statistic, result.pvalue) == (computed(-2.543146218), None)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags", [0, 3])
def test_each_ratio_is_that_of_a_plain_regression(trend, lags):
    frame = pd.DataFrame(factor_panel(0, count=4))
    theirs = {n: regression(frame[n], frame.mean(axis=1), trend, lags).tvalues["y"] for n in frame}
    result = rw.cips(frame, trend=trend, lags=lags, reps=0)
    assert result.details["statistics"] == pytest.approx(theirs)


@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_a_rule_compares_on_the_same_rows_and_refits(rule):
    frame = pd.DataFrame(awkward_panel(3, count=6)).dropna()
    result, mean = rw.cips(frame, lags=rule, max_lags=4, reps=0), frame.mean(axis=1)
    for name, y in frame.items():
        lags = np.argmin([getattr(regression(y, mean, "c", k, 4 - k), rule) for k in range(5)])
        assert result.details["lags"][name] == lags
        expected = regression(y, mean, "c", lags).tvalues["y"]
        assert result.details["statistics"][name] == pytest.approx(expected)
    assert max(result.details["lags"].values()) > 0


def test_the_level_of_a_member_that_joins_late_changes_nothing():
    frame = pd.DataFrame(factor_panel(0, count=4))
    frame.iloc[:40, 3] = np.nan
    mean = frame.diff().mean(axis=1).fillna(0).cumsum()
    expected = np.mean([regression(frame[n], mean, "c", 1).tvalues["y"] for n in frame])
    frame[3] += 1000
    assert rw.cips(frame, lags=1, reps=0).statistic == pytest.approx(expected)


def test_dates_that_one_member_has_alone_are_left_out_and_said():
    frame = pd.DataFrame(factor_panel(0, count=3))
    frame.iloc[:30, 1:] = np.nan
    result = rw.cips(frame, reps=19)
    assert result.statistic == pytest.approx(rw.cips(frame.dropna(), reps=0).statistic)
    assert result.warnings[0].startswith("0 is tested on 30 to 119 only")


def test_it_rejects_where_the_series_keep_close_to_a_common_walk():
    frame = walk(0)[:, None] + np.column_stack([noise(seed) for seed in range(1, 7)])
    assert rw.cips(frame, reps=99).pvalue == 0.01


def test_draws_keep_the_autocorrelation_of_what_the_mean_leaves():
    """It is an MA(-0.4), or -0.34 at one lag, while each series' own changes persist."""
    frame = mixed_panel(0)
    samples, rows = [Sample(y) for y in frame.T], [np.arange(120)] * 20
    null = AboutTheMean.fit(samples, rows, frame.mean(axis=1), "c")
    changes = np.diff(list(null.simulate(np.random.default_rng(0).choice([-1.0, 1.0], (119, 50)))))
    mean = changes.mean(axis=0)
    rests = changes - mean * np.sum(changes * mean, axis=2, keepdims=True) / np.sum(
        mean**2, axis=1, keepdims=True
    )
    correlation = np.mean(rests[..., 1:] * rests[..., :-1]) / np.mean(rests**2)
    assert correlation == pytest.approx(-0.4 / 1.16, abs=0.05)


def test_the_draws_of_a_short_stationary_panel_have_unit_roots():
    """Pesaran's 5% point is -2.34. Draws that copy the changes' reversals put it at -3.4."""
    results = [rw.cips(short_panel(seed), reps=39, lags=0) for seed in range(10)]
    points = [result.critical_values["5%"] for result in results]
    assert np.mean(points) == pytest.approx(-2.34, abs=0.2)
    assert sum(result.pvalue <= 0.05 for result in results) >= 8


@pytest.mark.study
@pytest.mark.parametrize(
    ("root", "ma", "trend", "least", "most"),
    [
        (0.5, 0, "c", 0.8, 1),
        (0.7, 0, "c", 0.5, 1),
        (0.5, 0, "ct", 0.5, 1),
        (1, 0, "c", 0, 0.08),
        (1, 0, "ct", 0, 0.08),
        (1, 0.4, "c", 0, 0.08),
        (1, -0.4, "c", 0, 0.1),
    ],
)
def test_size_and_power_in_a_short_panel(root, ma, trend, least, most):
    results = (
        rw.cips(short_panel(seed, root, ma), trend=trend, reps=99, seed=seed) for seed in range(400)
    )
    rate = np.mean([result.pvalue <= 0.05 for result in results])
    print(f"root {root}, MA {ma}, trend {trend}: {rate:.2%}")
    assert least <= rate <= most


def test_a_series_in_other_units_is_pointed_out():
    frame = factor_panel(0, count=4) * [1, 1, 1, 100]
    assert "The changes of 3 are over 10 times" in rw.cips(frame, reps=0).warnings[0]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        ({"a": walk(0), "b": 2 * walk(0)}, {}, "a is an exact function of the mean"),
        ({"a": walk(0), "b": walk(1)}, {"lags": 70}, "largest usable lag is 63"),
        (
            {"a": pd.Series(walk(0)[:50]), "b": pd.Series(walk(1))[48:]},
            {},
            "a shares too few dates",
        ),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(rw.UntestableError, match=message):
        rw.cips(frame, **options)
