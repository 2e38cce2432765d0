import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hamilton_filter import hamilton_filter
from statsmodels.tsa.filters.hp_filter import hpfilter

import rootwatch as rw

GDP = pd.Series(
    100 * np.log(macrodata.load_pandas().data["realgdp"].to_numpy()),
    pd.period_range("1959Q1", periods=203, freq="Q"),
)
METHODS = ["hamilton", "bn", "hp"]


def test_hamiltons_filter_is_the_mean_of_statsmodels():
    cycles = [hamilton_filter(GDP.to_numpy(), ahead, 4)[0] for ahead in range(4, 13)]
    found = rw.trend_cycle(GDP).cycle
    np.testing.assert_allclose(found, np.mean(cycles, axis=0), atol=1e-7)
    assert found["1982Q4"] == pytest.approx(-7.1561, abs=5e-5)


def test_hodrick_and_prescott_against_statsmodels():
    np.testing.assert_allclose(rw.trend_cycle(GDP, method="hp").cycle, hpfilter(GDP)[0], atol=1e-7)


def test_beveridge_and_nelson_against_bnfilter():
    found = rw.trend_cycle(GDP, method="bn", delta=0.25).cycle
    expected = {
        "1974Q4": -2.1458738,
        "1982Q4": -2.5001759,
        "2000Q2": 1.1232898,
        "2009Q3": -2.9027212,
    }
    assert {when: found[when] for when in expected} == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_the_parts_add_up_on_the_series_own_index_whatever_its_units(method):
    given = GDP.to_timestamp().drop(pd.Timestamp("1990-01-01"))[::-1].copy()
    given.iloc[[0, 50]] = np.nan
    found = rw.trend_cycle(given, method=method)
    assert found.cycle.index.equals(given.index)
    assert found.cycle.isna().sum() == 2 + {"hamilton": 15, "bn": 1, "hp": 0}[method]
    np.testing.assert_allclose((found.trend + found.cycle - given).dropna(), 0, atol=1e-9)
    scaled = rw.trend_cycle(1e4 * given + 1e7, method=method).cycle
    np.testing.assert_allclose(scaled, 1e4 * found.cycle, atol=1e-3)
    assert json.loads(json.dumps(found.to_dict()))["method"] == method


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("end", ["1996Q2", "2009Q3"], ids=["unfinished", "over"])
def test_an_episode_shows_its_depth_and_leaves_no_echo(method, end):
    dipped = GDP.copy()
    dipped["1996Q2":"1996Q3"] -= [15, 5]
    plain, found = (rw.trend_cycle(y[:end], method=method).cycle for y in (GDP, dipped))
    assert (found - plain)["1996Q2"] == pytest.approx(-15, abs=1.5)
    assert (found - plain).drop(
        pd.period_range("1996Q2", "1996Q3", freq="Q"), errors="ignore"
    ).abs().max() < 1.5


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (GDP.to_numpy(), {}, "has no dates"),
        (GDP[:20], {}, "needs at least 29"),
        (GDP[:20], {"method": "bn"}, "needs at least 23"),
        (GDP, {"smoothing": 100}, 'belongs to method="hp"'),
        (GDP, {"method": "bk"}, "method"),
    ],
)
def test_what_cannot_be_filtered_is_refused(y, options, message):
    with pytest.raises((rw.ConfigError, rw.UntestableError), match=message):
        rw.trend_cycle(y, **options)


@pytest.fixture(scope="module")
def vintages(shared):
    frame = rw.read(shared / "data/vintages/routputMvQd.xlsx")
    return {
        day: 100 * np.log(rows.set_index("period")["value"].to_period("Q"))
        for day, rows in frame.groupby("vintage")
    }


def test_the_real_time_gap_of_us_gdp(vintages):
    firsts = {y.index[-1]: y for y in reversed(vintages.values())}
    quarters = [when for when in sorted(firsts) if 1970 <= when.year <= 2016]
    newest = vintages[max(vintages)]
    early = np.array([rw.trend_cycle(firsts[when]).cycle.iloc[-1] for when in quarters])
    final = rw.trend_cycle(newest[:"2019"]).cycle[quarters].to_numpy()
    figures = (
        np.corrcoef(early, final)[0, 1],
        np.mean(early * final > 0),
        np.std(final - early) / final.std(),
    )
    gap = rw.trend_cycle(newest).cycle
    print(len(quarters), figures, gap["2020Q2"], gap["2022"].tolist())
    assert figures[0] >= 0.92 and figures[1] >= 0.88 and figures[2] <= 0.40
    assert gap["2020Q2"] < -8 and gap["2022"].abs().max() <= 1.5


def test_the_automatic_delta_of_us_gdp(vintages):
    before = rw.trend_cycle(vintages[pd.Timestamp("2020-02-15")], method="bn")
    assert before.details["delta"] == pytest.approx(0.24, abs=0.011)
