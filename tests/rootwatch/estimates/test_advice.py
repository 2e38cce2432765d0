import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from tests.processes import autoregression, noise, quarterly, walk

# The order, and whether logs are right; None where either will do.
KINDS = {
    "white noise": (noise, 0, False),
    "AR(0.5)": (lambda s, n: autoregression(s, [0.5], n), 0, False),
    "a walk": (walk, 1, None),
    "a walk with drift": (lambda s, n: 50 + walk(s, n) + 0.5 * np.arange(n), 1, False),
    "changes AR(0.6)": (lambda s, n: autoregression(s, [0.6], n).cumsum(), 1, None),
    "I(2)": (lambda s, n: walk(s, n).cumsum(), 2, None),
    "geometric growth": (lambda s, n: 20 * np.exp((0.8 + noise(s, n)).cumsum() / 100), 1, True),
    "a rate": (lambda s, n: 8 + 0.25 * autoregression(s, [1.2, -0.25], n), None, False),
}


def advised(kind, seeds, nobs=200, frequency="Q"):
    make, order, log = KINDS[kind]
    index = pd.period_range("1980", periods=nobs, freq=frequency)
    found = [rw.advise(pd.Series(make(seed, nobs), index)) for seed in seeds]
    right = [order in (None, one.order) for one in found], [log in (None, one.log) for one in found]
    return *np.mean(right, axis=1), np.mean([one.order == 2 for one in found])


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_mostly_gets_its_advice(kind):
    assert min(advised(kind, range(5))[:2]) >= 0.6


@pytest.mark.study
@pytest.mark.parametrize(("nobs", "frequency"), [(200, "Q"), (400, "M")])
@pytest.mark.parametrize("kind", KINDS)
def test_how_often(kind, nobs, frequency):
    order, log, twice = advised(kind, range(200), nobs, frequency)
    print(kind, nobs, order, log, twice)
    assert order >= (0.8 if kind == "I(2)" else 0.9) and log >= 0.9
    assert KINDS[kind][1] != 1 or twice <= 0.07


def test_a_seasonal_series_gets_the_change_over_a_year():
    y = quarterly(np.exp(5 + (1 + noise(0, 160)).cumsum() / 100 + np.tile([0.1, 0, -0.05, 0], 40)))
    y.iloc[50] = np.nan
    found = rw.advise(y)
    assert (found.seasonal, found.transform, found.trend) == (True, "yoy", "c")
    np.testing.assert_allclose(found.transformed, 100 * np.log(y).diff(4)[4:])
    assert found.to_dict()["reason"] in str(found)


def test_a_series_that_is_stationary_about_a_trend_keeps_its_level():
    found = rw.advise(0.1 * np.arange(200) + autoregression(0, [0.3], 200) - 5)
    assert (found.transform, found.trend) == ("none", "ct")
