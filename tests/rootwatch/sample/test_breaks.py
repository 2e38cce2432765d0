import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF

import rootwatch as rw
from tests.processes import noise, quarterly, walk


def naive_standardization(y, mean, variance):
    growth, dates = pd.Series(np.diff(y)), np.arange(1, len(y))
    centred = growth - growth.groupby(dates >= mean).transform("mean")
    scaled = centred / centred.groupby(dates >= variance).transform("std", ddof=0)
    return np.append(0, scaled.cumsum())


def test_standardization_against_a_naive_version():
    y = walk(0)
    expected = ADF(naive_standardization(y, 60, 130), 2, "ct").stat
    for series, breaks in (
        (y, rw.Breaks(mean=[60], variance=[130])),
        (quarterly(y), rw.Breaks(mean="1975Q1", variance=[pd.Period("1992Q3")])),
        (quarterly(y), {"mean": [1975], "variance": [pd.Timestamp("1992-08-15")]}),
    ):
        result = rw.adf(series, trend="ct", lags=2, breaks=breaks)
        assert result.statistic == pytest.approx(expected)
        assert (result.pvalue_tabled, dict(result.critical_values_tabled)) == (None, {})


def test_without_a_bootstrap_a_standardized_series_has_no_pvalue():
    result = rw.kpss(walk(0), breaks=rw.Breaks(mean=[60]), reps=0)
    assert result.pvalue is None
    assert "run a bootstrap" in str(result)


@pytest.mark.parametrize(
    ("breaks", "message"),
    [
        ({"mean": ["1950Q1"]}, "1950Q1 is not inside the sample"),
        ({"mean": ["1960Q1"]}, "1960Q1 is not inside the sample"),
        ({"variance": ["2010Q1"]}, "2010Q1 is not inside the sample"),
        ({"variance": ["2009Q4"]}, "from 2009Q4 is too short"),
        ({"variance": ["1960Q3"]}, "before 1960Q3 is too short"),
        ({"mean": ["1980Q1", "1980Q2"]}, "from 1980Q1 to 1980Q2 is too short"),
        ({"mean": [60]}, "60 is not a period"),
    ],
)
def test_a_break_that_cannot_apply_is_named(breaks, message):
    with pytest.raises(rw.UntestableError, match=message):
        rw.kpss(quarterly(walk(0)), breaks=breaks)


def test_a_date_needs_a_dated_series_and_a_regime_needs_variance():
    with pytest.raises(rw.UntestableError, match="the series has none"):
        rw.kpss(walk(0), breaks=rw.Breaks(mean=["1973Q1"]))
    with pytest.raises(rw.UntestableError, match="no variance"):
        rw.kpss(np.append(np.zeros(50), walk(0)), breaks=rw.Breaks(variance=[50]))


def test_the_search_finds_planted_breaks_and_few_others():
    time, errors, spurious = np.arange(300), [], 0
    for seed in range(60):
        growth = noise(seed, 300) * np.where(time < 200, 1, 0.25) + 2.0 * (time < 100)
        found = rw.adf(growth.cumsum(), trend="ct", breaks="auto", reps=0).details
        errors.append([min(abs(at - 100) for at in found["mean_breaks"]),
                       min(abs(at - 200) for at in found["variance_breaks"])])  # fmt: skip
        spurious += bool(rw.adf(walk(seed, 300), breaks="auto", reps=0).details["breaks"])
    assert (np.median(errors, axis=0) <= 3).all()
    assert spurious <= 5  # two searches at 1% each: 1.2 expected


def test_each_draw_repeats_the_search():
    y = (noise(0, 300) * np.repeat([1, 0.3], 150)).cumsum()
    # Wild draws keep each shock's size, so their searches would nearly all find the same date.
    searched = rw.kpss(y, breaks="auto", bootstrap="parametric")
    found = rw.Breaks(variance=searched.details["variance_breaks"])
    known = rw.kpss(y, breaks=found, bootstrap="parametric")
    assert searched.statistic == known.statistic
    assert 0.3 < np.mean(searched.draws != known.draws) < 1
