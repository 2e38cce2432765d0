"""`rw.verdict`: its caveats, its half-life, and the real series that it must get right."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rootwatch as rw
from tests import reference_data
from tests.processes import autoregression, noise, quarterly, walk

PAIR = {"tests": ["uc_lr", "dfgls"], "reps": 99, "max_reps": 0}


def test_the_half_life_is_in_years_for_a_dated_series():
    y = autoregression(0, [0.8], 300)
    dated, bare = rw.verdict(quarterly(y), **PAIR), rw.verdict(y, **PAIR)
    assert (dated.verdict, dated.caveats) == ("stationary", ())
    assert dated.half_life == pytest.approx(math.log(0.5) / math.log(dated.root) / 4)
    assert bare.half_life_interval == pytest.approx([4 * h for h in dated.half_life_interval])
    assert (dated.half_life_unit, bare.half_life_unit) == ("years", "periods")
    assert dated.results["dfgls"].pvalue == rw.dfgls(y, reps=99).pvalue
    assert json.loads(json.dumps(dated.to_dict(), allow_nan=False))["verdict"] == "stationary"


def test_two_shocks_twelve_years_apart_are_not_taken_for_a_moving_sum():
    wages = reference_data.nelson_plosser()["wages"].loc[:1970].dropna()  # 1921 and 1933
    found = rw.verdict(wages, trend="ct", **PAIR)
    assert "sum" not in found.results["uc_lr"].details["bootstrap_model"]
    assert found.root_interval[1] == 1


def test_an_inconclusive_verdict_still_says_what_is_left():
    found = rw.verdict(quarterly(walk(0)), **PAIR)
    assert found.verdict == "inconclusive"
    assert found.sentence.endswith("whether any part of a shock stays for good.")
    assert found.sentence in str(found) and "after 5 years" in found._repr_html_()


@pytest.mark.parametrize(
    ("process", "trend", "words"),
    [
        (lambda s: lfilter([1], [1, -1.05], noise(s)), "c", "gsadf"),
        (lambda s: walk(s).cumsum(), "ct", "unit root of their own"),
        (lambda s: walk(s) + 0.5 * np.arange(200), "c", 'Try trend="ct"'),
        (lambda s: autoregression(s, [0.5]) + 0.03 * np.arange(200), "c", 'Try trend="ct"'),
    ],
    ids=["explosive", "twice integrated", "drift", "faint trend"],
)
def test_the_wrong_question_gets_no_confident_answer(process, trend, words):
    found = [rw.verdict(process(seed), trend=trend, **PAIR | {"reps": 19}) for seed in range(10)]
    flagged = [one for one in found if words in one.sentence]
    assert len(flagged) >= 8
    for one in flagged:
        assert "Shocks" not in one.sentence and str(one).count(words) == 1


def test_a_trend_that_the_depression_obscures_is_found_by_the_retest():
    gnp = reference_data.nelson_plosser()["real_gnp"].loc[:1970].dropna()
    found = rw.verdict(gnp, tests=["kpss", "dfgls"], reps=199)
    assert found.verdict == "unit_root"
    assert 'Try trend="ct"' in found.sentence and "Shocks" not in found.sentence


def test_an_explosive_root_exceeds_one():
    found = rw.verdict(lfilter([1], [1, -1.05], noise(0)), **PAIR)
    assert found.root == pytest.approx(1.05, abs=0.002)


def slowing(seed):
    """Growth slows in 1973Q1."""
    growth = np.where(np.arange(260) < 104, 0.8, 0.5)
    return quarterly(growth.cumsum() + autoregression(seed, [1.3, -0.4], 260), "1947Q1")


def test_a_verdict_that_one_kink_would_overturn_says_so():
    found = [rw.verdict(slowing(seed), trend="ct", **PAIR) for seed in range(10)]
    permanent = [one for one in found if one.verdict == "unit_root"]
    assert permanent
    assert all("a slow cycle or a bend in the trend" in one.sentence for one in permanent)
    assert all("One change in trend growth, near " in one.sentence for one in permanent)


def test_a_kink_is_dated_without_bias_and_mostly_within_three_years():
    searched = (rw.kpss(slowing(s), trend="ct", breaks="auto", reps=0).details for s in range(60))
    errors = np.array([(one.get("kink") or one["mean_breaks"][0]).year - 1973 for one in searched])
    assert abs(np.median(errors)) <= 1
    assert np.mean(abs(errors) <= 3) >= 0.75


def test_a_rate_that_is_flat_for_years_can_be_searched_for_breaks():
    rate = np.append(walk(0, 200), np.full(90, walk(0, 200)[-1]))
    found = rw.verdict(np.append(rate, rate[-1] + walk(1, 40)), breaks="auto", **PAIR)
    assert all(result.failed_draws == 0 for result in found.results.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [({"tests": ["adf"]}, "one of stationarity"), ({"rep": 9}, "Did you mean 'reps'")],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(rw.ConfigError, match=message):
        rw.verdict(walk(0), **options)


@pytest.fixture(scope="module")
def us_gdp(shared):
    sheet = pd.read_excel(shared / "data/vintages/routputMvQd.xlsx", engine="calamine")
    return lambda name: quarterly(100 * np.log(sheet[f"ROUTPUT{name}"].to_numpy(float)), "1947Q1")


def test_us_gdp_has_a_unit_root_in_the_papers_vintage(us_gdp):
    assert rw.verdict(us_gdp("12M9"), trend="ct", tests=PAIR["tests"]).verdict == "unit_root"


def test_2020_does_not_move_us_gdp_or_unemployment(us_gdp, shared):
    sheet = pd.read_excel(shared / "data/vintages/rucQvMd.xlsx", engine="calamine")
    months = pd.period_range("1947-01", periods=len(sheet), freq="M")
    rates = [pd.Series(sheet[f"RUC20Q{q}"].to_numpy(float), months) for q in (1, 3, 4)]
    for vintages, trend in (([us_gdp(f"20M{m}") for m in (2, 8, 11)], "ct"), (rates, "c")):
        found = [rw.verdict(y, trend=trend, **PAIR) for y in vintages]
        for name in PAIR["tests"]:
            assert np.ptp([one.results[name].pvalue for one in found]) <= 0.15


@pytest.mark.parametrize("exclude", ["auto", "none"])
def test_the_great_moderation_is_found_behind_2020(us_gdp, exclude):
    result = rw.dfgls(us_gdp("25M2"), trend="ct", breaks="auto", exclude=exclude, reps=0)
    assert 1984 in [when.year for when in result.details["variance_breaks"]]


def test_with_no_draws_the_tests_that_have_tables_decide():
    found = rw.verdict(noise(0), reps=0)
    assert found.results["walk_lr"].pvalue is None
    assert found.verdict == rw.verdict(noise(0), reps=0, deciding=["uc_lr", "dfgls"]).verdict
