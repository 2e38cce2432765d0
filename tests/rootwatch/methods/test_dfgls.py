import numpy as np
import pytest
from arch.unitroot import DFGLS

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, walk
from tests.rootwatch.methods import naive_unit_roots as naive


def test_golden_rows_on_their_own_sample(shared):
    for row in golden.rows(shared, "dfgls"):
        options = row.options
        if options.get("sample") == "fixed":
            continue
        lags = options.get("lags", options.get("select"))
        result = rw.dfgls(
            row.y, trend=options["trend"], lags=lags, max_lags=options.get("maxlag"), reps=0
        )
        if row.quantity == "pvalue":  # two simulations of one distribution
            row.check(result.pvalue, tolerance=4 * (row.value / 400_000) ** 0.5 + 0.02 * row.value)
        else:
            row.check(result.lags if row.quantity == "lags" else result.statistic)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_agrees_with_arch(trend, rule):
    for seed, nobs in enumerate([40, 100, 260, 700]):
        y = 5 + autoregression(seed, [0.4, 0, -0.3], nobs).cumsum()
        ours, theirs = (
            rw.dfgls(y, trend=trend, lags=rule, reps=0),
            DFGLS(y, None, trend, None, rule),
        )
        assert (ours.statistic, ours.lags) == (pytest.approx(theirs.stat, rel=1e-7), theirs.lags)
        assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.015)


def test_critical_values_match_the_published_ones(shared):
    for _, row in golden.published_table(shared, "dfgls").iterrows():
        if row["trend"] == "c" and row["T"] < float("inf"):
            continue  # these rows are Fuller's, which hold for DF-GLS only in the limit
        y = walk(0, int(min(row["T"], 5000)))
        ours = rw.dfgls(y, trend=row["trend"], lags=0, reps=0).critical_values
        for level in (1, 5, 10):  # the published ones come from 20,000 draws
            assert ours[f"{level}%"] == pytest.approx(row[f"cv_{level}"], abs=0.08)


def lag_table(y, **options):
    return rw.dfgls(y, reps=0, **options).details["lag_table"]


def test_statas_printed_table_and_choices(shared):
    for row in golden.rows(shared, "dfgls"):
        if row.options.get("sample") != "fixed":
            continue
        table = lag_table(row.y, trend=row.options["trend"])
        assert table[-1]["lags"] == row.options["maxlag"]  # Stata's default, as ours
        line = table[row.options.get("lags", 1)]
        ours = {**line, "stat": line["statistic"], "nobs": row.y.size - len(table)}
        for line in table:
            for rule in line["chosen_by"]:
                ours |= {f"lags_{rule}": line["lags"], f"rmse_{rule}": line["rmse"]}
                ours[f"min_{rule}"] = line.get(rule)
        row.check(ours[row.quantity])


def test_statas_critical_values_in_baums_example(shared):
    for row in golden.rows(shared, "dfgls_cv"):
        nobs, rows = row.options["T"], row.options["nobs"]
        table = lag_table(walk(0, nobs), trend=row.options["trend"], max_lags=nobs - 1 - rows)
        row.check(table[row.options["lags"]][row.quantity])


def test_table_critical_values_follow_the_published_figures(shared):
    for _, row in golden.published_table(shared, "dfgls").iterrows():
        y = walk(0, int(min(row["T"], 501)))
        assert lag_table(y, trend=row["trend"])[0]["cv_1"] == pytest.approx(row["cv_1"])
    for _, row in golden.published_table(shared, "dfgls_cheung_lai").iterrows():
        line = lag_table(walk(0, 61), trend=row["trend"], max_lags=10)[4]
        powers = [1, 1 / 50, 1 / 50**2, 4 / 50, (4 / 50) ** 2, (4 / 50) ** 3]
        assert line[f"cv_{row['level_pct']}"] == pytest.approx(row.iloc[2:] @ np.array(powers))


def test_table_rows_share_the_sample_of_the_longest_lag():
    y = autoregression(3, [0.5], 80).cumsum()
    u = naive.gls(y, "c", 1 - 7 / 80)[0]
    for line in lag_table(y, max_lags=5):
        ratio, _, variance = naive.dickey_fuller(u[5 - line["lags"] :], line["lags"])
        assert (line["statistic"], line["rmse"]) == pytest.approx((ratio, variance**0.5))


def test_with_no_lags_to_choose_from_every_rule_takes_0():
    (line,) = lag_table(walk(0), max_lags=0)
    assert line["chosen_by"] == ["seq_t", "sc", "maic"]
