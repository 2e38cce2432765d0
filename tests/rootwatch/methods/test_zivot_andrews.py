import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ZivotAndrews

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, quarterly, walk
from tests.rootwatch.methods import naive_unit_roots as naive

IN_ARCH = {"intercept": "c", "trend": "t", "both": "ct"}


def test_golden_rows(shared):
    for row in golden.rows(shared, "zivot_andrews"):
        options = {"model": row.options["break"], "trim": float(row.options["trim"])}
        result = rw.zivot_andrews(row.y, lags=row.options["lags"], reps=0, **options)
        (date,) = result.details["breaks"]
        # Both programs name the last observation of the old regime: from 1, and from 0.
        ours = {"stat": result.statistic, "break_obs": date, "break_index0": date - 1}
        row.check(ours[row.quantity])


@pytest.mark.parametrize("model", IN_ARCH)
def test_agrees_with_arch_and_with_one_regression_for_each_date(model):
    for seed, nobs in enumerate([70, 150]):
        y = autoregression(seed, [1.2, -0.4], nobs) + 0.2 * np.abs(np.arange(nobs) - 40)
        ours = rw.zivot_andrews(y, model=model, reps=0)
        theirs = ZivotAndrews(y, trend=IN_ARCH[model])
        assert (ours.statistic, ours.lags) == (pytest.approx(theirs.stat, rel=1e-7), theirs.lags)
        assert ours.details["breaks"] == naive.zivot_andrews(y, model, ours.lags, 0.15)[1]


@pytest.mark.parametrize("model", IN_ARCH)
def test_critical_values_match_the_published_limits(shared, model):
    ours = rw.zivot_andrews(walk(0, 1000), model=model, lags=0, reps=0).critical_values
    published = golden.published_table(shared, "zivot_andrews").set_index("break").loc[model]
    for level in (1, 5, 10):  # the published ones come from 5,000 draws
        assert ours[f"{level}%"] == pytest.approx(published[f"cv_{level}"], abs=0.12)


def test_finds_a_break_that_hides_stationarity_from_adf():
    time = np.arange(160)
    y = quarterly(autoregression(0, [0.5], 160) + 0.1 * time + 15 * (time >= 60))
    result = rw.zivot_andrews(y, reps=199)
    assert result.details["breaks"] == [pd.Period("1975Q1")]
    assert max(result.pvalue, result.pvalue_tabled) <= 0.05 < rw.adf(y, trend="ct", reps=0).pvalue


def test_the_table_serves_only_its_own_trimming():
    assert rw.zivot_andrews(walk(0), trim=0.1, reps=0).pvalue is None
    with pytest.raises(rw.ConfigError, match="trim"):
        rw.zivot_andrews(walk(0), trim=0.5)
