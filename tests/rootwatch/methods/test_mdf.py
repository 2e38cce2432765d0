import numpy as np
import pytest

import rootwatch as rw
from rootwatch.bootstrap.fitted_test import FittedTest, TestSpec
from rootwatch.methods.breaks.mdf import Mdf
from rootwatch.models.noise import Noise
from rootwatch.options import Resampling
from rootwatch.sample import Sample
from tests import golden
from tests.processes import autoregression, quarterly, walk
from tests.reference_data import computed
from tests.rootwatch.methods import naive_unit_roots as naive

SLOWDOWN = np.where(np.arange(120) < 50, 2.0, 0.0).cumsum()


@pytest.mark.parametrize(
    ("column", "statistic", "date"), [("realgnp", -4.06039410323, 22), ("cpi", -2.34572626298, 90)]
)
def test_reference_statistics(shared, column, statistic, date):
    """From MDF.single in R breaktest 1.0.3."""
    y = golden.dataset(shared, "nelson_plosser_ext")[column].dropna().to_numpy()
    result = rw.mdf(y, reps=0)
    assert (result.statistic, result.details["breaks"]) == (computed(statistic), [date])


@pytest.mark.parametrize("lags", [0, 3])
def test_against_a_dense_regression_at_each_date(lags):
    y, time, root = walk(lags, 70), np.arange(1.0, 71), 1 - 17.6 / 70
    ratios = {}
    for date in range(11, 61):
        z = np.array([np.ones(70), time, np.maximum(time - date, 0)])
        quasi = np.column_stack([naive.quasi_difference(column, root) for column in z])
        slopes = np.linalg.lstsq(quasi, naive.quasi_difference(y, root))[0]
        ratios[date] = naive.dickey_fuller(y - slopes @ z, lags)[0]
    result = rw.mdf(y, lags=lags, reps=0)
    assert result.statistic == pytest.approx(min(ratios.values()))
    assert result.details["breaks"] == [min(ratios, key=ratios.get)]


def test_the_table_has_the_published_limit():
    critical = rw.mdf(walk(0, 1000), lags=0, reps=0).critical_values
    assert critical["5%"] == pytest.approx(-3.85, abs=0.05)


def test_finds_a_stationary_series_about_a_slowdown_and_its_date():
    samples = [quarterly(SLOWDOWN + autoregression(seed, [0.5], 120)) for seed in range(20)]
    results = [rw.mdf(y, reps=39) for y in samples]
    assert np.mean([result.pvalue <= 0.05 for result in results]) >= 0.7
    dates = [result.details["breaks"][0] for result in results]
    assert max(abs((date - samples[0].index[50]).n) for date in dates) <= 2
    assert f"breaks           {dates[0]}" in str(results[0])


@pytest.mark.parametrize(("trend", "change"), [(SLOWDOWN, -2), (0, 0)])
def test_the_draws_keep_an_evident_change_of_drift_only(trend, change):
    fitted = FittedTest.start(Sample(trend + walk(1, 120)), TestSpec(Mdf(), Resampling()))
    growth = np.diff(fitted.null.simulate(Noise(0, 0, 256)).y).mean(axis=0)
    assert growth[70:].mean() - growth[:30].mean() == pytest.approx(
        change, abs=0.3 if change else 0.05
    )
