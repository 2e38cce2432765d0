import pytest
from arch.unitroot import DFGLS

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, walk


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
