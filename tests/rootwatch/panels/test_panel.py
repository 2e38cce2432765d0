import json
import pickle

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF

import rootwatch as rw
from rootwatch.panels import group_mean
from rootwatch.panels.joint import FittedPanel
from rootwatch.panels.members import as_members
from rootwatch.panels.options import GroupMeanOptions
from rootwatch.sample import Sample
from rootwatch.sample.inputs import as_sample
from tests.processes import noise, quarterly, walk
from tests.rootwatch.panels.processes import awkward_panel, factor_panel


def dated(values):
    index = pd.period_range("1990Q1", periods=len(values), freq="Q")
    return pd.DataFrame(values, index).add_prefix("s")


def test_the_statistic_is_the_mean_of_archs():
    frame = dated(awkward_panel(0, count=5))
    result = rw.panel(frame, test="adf", trend="ct", lags=2, reps=19)
    theirs = {name: ADF(frame[name].dropna(), 2, "ct").stat for name in frame}
    assert result.details["statistics"] == pytest.approx(theirs)
    assert result.statistic == pytest.approx(np.mean(list(theirs.values())))


@pytest.mark.parametrize("test", ["dfgls", "union"])
def test_the_other_tests_reject_a_stationary_panel(test):
    assert rw.panel(factor_panel(1, 5, count=5, nobs=200), test=test, reps=99).pvalue <= 0.05


def test_the_stationary_members_are_named():
    result = rw.panel(dated(factor_panel(1, 3, count=8, nobs=200)), reps=199)
    assert result.pvalue <= 0.05
    assert result.details["stationary"] == ["s0", "s1", "s2"]
    assert "s0, s1, s2 (false discovery rate 5%)" in str(result)


def test_copies_of_one_series_are_worth_one_series():
    """Drawn apart, their mean would vary too little, and the p-value would be extreme."""
    y = walk(4, 120)
    result = rw.panel(np.column_stack([y, 2 * y, 5 - y]), test="adf", block=1, reps=199)
    assert result.pvalue == rw.adf(y, reps=199).pvalue


@pytest.mark.parametrize("options", [{"block": 1}, {"block": 7}, {"bootstrap": "awb"}])
def test_ragged_members_share_the_weight_of_each_date(options):
    late, early = quarterly(walk(1, 60), "1970Q1"), quarterly(walk(2, 80), "1960Q1")
    members = as_members({"late": late, "early": early}, as_sample)
    chosen = GroupMeanOptions(test="adf", lags=0, **options)
    panel = FittedPanel.start(members, chosen, None, lambda _: None)
    weights = [
        np.diff(batch.y) / (np.diff(series) - np.diff(series).mean())
        for batch, series in zip(panel.simulate(0, 9), (late, early), strict=True)
    ]
    np.testing.assert_allclose(weights[0][:, :39], weights[1][:, 40:], atol=1e-8)
    assert np.ptp(weights[0]) > 1


def test_blocks_are_used_where_series_follow_others_with_a_lag():
    def blocks(process):
        found = (rw.panel(process(seed, count=4), reps=1) for seed in range(30))
        return [result.details["block"] for result in found]

    assert set(blocks(awkward_panel)) <= {8, 9}
    # The check is at 10%: more than 8 false alarms in 30 has a chance of 0.002.
    assert blocks(factor_panel).count(9) <= 8


@pytest.mark.parametrize("function", [rw.panel, rw.cips])
def test_order_units_and_workers_change_nothing(function):
    frame = dated(awkward_panel(2, 1, count=4))
    result = function(frame, reps=299, workers=1)
    other = function(1e6 + 1e3 * frame.iloc[::-1, ::-1], reps=299, workers=2)
    assert other.statistic == pytest.approx(result.statistic)
    assert other.details["pvalues"] == result.details["pvalues"]
    assert other.pvalue == result.pvalue
    assert json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False)


@pytest.mark.parametrize("function", [rw.panel, rw.cips])
def test_an_excluded_episode_and_a_bridged_gap_leave_no_trace(function):
    frame = dated(factor_panel(0, count=3))
    frame.iloc[30, 1] = np.nan
    options = {"exclude": ["2010Q1:2010Q4"], "gaps": "bridge", "reps": 49}
    result = function(frame, **options)
    frame.loc["2010Q1":"2010Q4"] -= 100
    dipped = function(frame, **options)
    assert (dipped.statistic, dipped.pvalue) == (result.statistic, result.pvalue)
    assert ("excluded", "2010Q1 to 2010Q4 in every series") in result.summary
    assert ("gaps bridged", "1997Q3 in s1") in result.summary
    assert "Gaps bridged: 1997Q3." in result.details["warnings"]["s1"]


def test_a_column_of_dates_and_a_list_of_series_are_understood():
    frame = dated(factor_panel(0, count=3))
    expected = rw.panel(frame, reps=1).statistic
    for given in (frame[::-1].reset_index(), [frame[name] for name in frame], list(frame.T.values)):
        assert rw.panel(given, reps=1).statistic == pytest.approx(expected)


def test_bootur_data_gives_its_conclusions(shared):
    """Its figures are no target: see docs/evidence/validation.md."""
    frame = pd.read_csv(shared / "reference/golden/bootur_macrots.csv", index_col=0)
    assert rw.panel(frame, test="union", reps=199).pvalue > 0.05
    assert rw.panel(frame.iloc[:, :10], test="union", fdr=0.1, reps=199).details["stationary"] == []


def naive_critical_values(statistics, draws, level):
    """Romano, Shaikh and Wolf's definition, by trying every candidate on every draw."""
    count, order, found = len(statistics), np.argsort(-statistics), []

    def expected_share(columns, values):
        total = 0
        for row in draws[:, columns]:
            rejected = 0
            for statistic, value in zip(sorted(row), values[::-1], strict=True):
                if statistic >= value:
                    break
                rejected += 1
            total += rejected / max(1, count - len(columns) + rejected)
        return total / len(draws)

    for j in range(1, count + 1):
        candidates = [*draws[:, order[:j]].min(axis=1), np.inf]
        best = max(c for c in candidates if expected_share(order[:j], [*found, c]) <= level + 1e-12)
        own = sorted(draws[:, order[j - 1]])[int(level * (len(draws) + 1)) - 1]
        found.append(min(best, own))
    return np.array(found)[np.argsort(order)]


@pytest.mark.parametrize("seed", range(4))
def test_thresholds_agree_with_their_definition(seed):
    generator = np.random.default_rng(seed)
    draws = generator.standard_normal((79, 7)) + generator.standard_normal((79, 1))
    statistics = generator.normal(-2, 2, 7)
    ours = group_mean.critical_values(statistics, draws, 0.25)
    np.testing.assert_array_equal(ours, naive_critical_values(statistics, draws, 0.25))


def test_false_discoveries_stay_within_their_level():
    generator = np.random.default_rng(0)

    def correlated(rows):
        return generator.standard_normal((rows, 10)) + generator.standard_normal((rows, 1))

    shares, found = [], []
    for statistics in correlated(600) - 6 * (np.arange(10) < 5):
        critical = group_mean.critical_values(statistics, correlated(199), 0.1)
        named = np.array(group_mean.step_down(statistics, critical))
        shares.append(np.sum(named >= 5) / max(named.size, 1))
        found.append(np.sum(named < 5) / 5)
    assert np.mean(shares) <= 0.1
    assert np.mean(found) > 0.95


def test_a_walk_among_many_stationary_series_is_not_carried_along():
    frame = np.column_stack([walk(0), *(noise(seed) for seed in range(1, 12))])
    result = rw.panel(frame, test="adf", lags=0, fdr=0.1, reps=99)
    assert result.details["stationary"] == list(range(1, 12))


@pytest.mark.parametrize("function", [rw.panel, rw.cips])
@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (walk(0), "at least 2 series"),
        ({"a": walk(0), "b": np.ones(200)}, "column 'b': the series is constant"),
        ({"a": walk(0), "b": ["x"] * 200}, "column 'b': .*not a sequence of real numbers"),
        ({"a": walk(0), "b": np.where(np.arange(200) == 9, np.nan, walk(1))}, "'b': .* gap"),
        (pd.DataFrame(np.ones((50, 2)), columns=["a", "a"]), "two columns have the name 'a'"),
        (dated(factor_panel(0, count=2)).stack(), "unstack or pivot"),
        ({"a": walk(0), "b": walk(0, 50)}, "a column for each series"),
    ],
)
def test_bad_input_is_refused_with_its_column(function, frame, message):
    with pytest.raises(rw.UntestableError, match=message):
        function(frame, reps=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "kpss"}, "test should be 'adf', 'dfgls' or 'union'"),
        ({"test": "union", "trend": "ct"}, "tries both a constant and a trend"),
        ({"test": "dfgls", "trend": "n"}, "trend should be 'c' or 'ct'"),
        ({"bootstrap": "sieve"}, "bootstrap should be 'wild' or 'awb'"),
        ({"bootstrap": "awb", "block": 3}, "block applies only"),
        ({"fdr": 5}, "fdr should be less than 1"),
        ({"reps": 0}, "reps should be"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(rw.ConfigError, match=message):
        rw.panel(factor_panel(0), **options)


@pytest.mark.study
@pytest.mark.parametrize("function", [rw.panel, rw.cips])
def test_size_with_a_strong_common_factor(function):
    found = [function(factor_panel(seed), reps=99, seed=seed).pvalue for seed in range(400)]
    size = np.mean(np.array(found) <= 0.05)
    print(f"size {size:.2%}")
    assert 0.03 <= size <= 0.08


@pytest.mark.study
@pytest.mark.parametrize("stationary", [0, 5, 15])
def test_false_discoveries_with_a_strong_common_factor(stationary):
    shares, power = [], []
    for seed in range(400):
        result = rw.panel(factor_panel(seed, stationary), reps=99, seed=seed)
        named = np.array(result.details["stationary"])
        shares.append(np.sum(named >= stationary) / max(named.size, 1))
        power.append(np.sum(named < stationary) / max(stationary, 1))
    rate, error = np.mean(shares), np.std(shares) / np.sqrt(len(shares))
    print(f"false discoveries {rate:.1%} (s.e. {error:.1%}), found {np.mean(power):.0%}")
    assert rate <= 0.05 + 2 * error


def long_table():
    wide = pd.DataFrame(factor_panel(0, count=4, nobs=40), range(1980, 2020), [111, 132, 134, 158])
    return wide.rename_axis(index="year", columns="country").stack().rename("value").reset_index()


@pytest.mark.parametrize("function", [rw.panel, rw.cips])
@pytest.mark.parametrize(
    "arranged",
    [
        lambda rows: rows,
        lambda rows: rows.sort_values(["country", "year"]),
        lambda rows: rows.sample(frac=0.7, random_state=0),
        lambda rows: rows.set_index("year"),
        lambda rows: rows.assign(country="c" + rows["country"].astype(str)),
        lambda rows: rows.assign(year=pd.to_datetime(rows["year"].astype(str), format="%Y")),
    ],
)
def test_a_long_table_is_refused_with_the_pivot_that_mends_it(function, arranged):
    pivot = ".pivot(index='year', columns='country', values='value')"
    with pytest.raises(rw.UntestableError, match="this is a long table") as refusal:
        function(arranged(long_table()))
    assert str(refusal.value).endswith(pivot)


def test_a_long_table_is_known_without_its_names():
    rows = long_table().sort_values(["country", "year"])
    for table in (rows, rows[25:], rows.sample(frac=1, random_state=0)):
        with pytest.raises(rw.UntestableError, match="index=0, columns=1, values=2"):
            rw.panel(table.to_numpy())


def test_rounded_series_are_no_long_table():
    for seed in range(10):
        frame = (factor_panel(seed, count=30, nobs=30, stationary=15) / 2).round()
        assert len(as_members(frame, Sample)) == 30
