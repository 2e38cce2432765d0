import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import rootwatch as rw
from tests.processes import autoregression, noise, quarterly, walk


def switching(seed, before, after, nobs=200):
    y = noise(seed, nobs)
    for t in range(1, nobs):
        y[t] += (before if t < nobs // 2 else after) * y[t - 1]
    return y


@pytest.mark.parametrize(("trend", "lags"), [("c", 0), ("c", 2), ("ct", 1)])
def test_against_a_regression_at_each_date(trend, lags):
    y = pd.Series(switching(0, 0.9, 0.2, 80))
    lagged = pd.concat([y.shift(), *(y.diff().shift(k + 1) for k in range(lags))], axis=1).dropna()
    fixed, margin = sm.tsa.add_trend(lagged.to_numpy(), trend), int(0.15 * len(lagged))
    fits = {}
    for first in lagged.index[margin : len(lagged) - margin + 1]:
        later = lagged.index >= first
        regressors = np.column_stack([fixed, later, later * fixed[:, 0]])
        fits[first] = sm.OLS(y.diff()[lagged.index].to_numpy(), regressors).fit()
    first = max(fits, key=lambda row: abs(fits[row].tvalues[-1]))
    found, slopes = rw.persistence_change(y, trend=trend, lags=lags, reps=0), fits[first].params
    assert found.statistic == pytest.approx(fits[first].tvalues[-1] ** 2)
    assert found.details["breaks"] == [first]
    sums = found.details["before"], found.details["after"]
    assert sums == pytest.approx((1 + slopes[0], 1 + slopes[0] + slopes[-1]))


def test_us_inflation():
    inflation = quarterly(sm.datasets.macrodata.load_pandas().data["infl"].to_numpy(), "1959Q1")[1:]
    found = rw.persistence_change(inflation, lags=1)
    assert str(found.details["breaks"][0]) in ("1981Q3", "1981Q4")
    assert found.pvalue < 0.05


PROCESSES = {
    "AR(0.5)": lambda s: autoregression(s, [0.5], 200),
    "AR(0.9)": lambda s: autoregression(s, [0.9], 200),
    "a walk": lambda s: walk(s, 200),
    "AR(0.9) + noise": lambda s: autoregression(s, [0.9], 200) + 1.5 * noise(s + 9000, 200),
    "volatility falls": lambda s: autoregression(s, [0.7], 200) * np.repeat([1, 1 / 3], 100),
    "the mean shifts": lambda s: autoregression(s, [0.5], 200) + np.repeat([0, 3], 100),
    "0.95 to 0.4": lambda s: switching(s, 0.95, 0.4),
    "1 to 0.5": lambda s: switching(s, 1, 0.5),
    "0.5 to 1": lambda s: switching(s, 0.5, 1),
}


@pytest.mark.study
@pytest.mark.parametrize("name", PROCESSES)
def test_size_and_power(name):
    found = (
        rw.persistence_change(PROCESSES[name](s), reps=199, seed=s, workers=1) for s in range(500)
    )
    rate = np.mean([result.pvalue <= 0.05 for result in found])
    print(name, rate)
    assert rate >= 0.8 if " to " in name else rate <= 0.08


def test_a_rolling_window_is_the_estimate_on_its_own_rows():
    y = quarterly(switching(0, 1, 0.2))
    found = rw.rolling_persistence(y, window=20, step=60)
    assert found.index.tolist() == y.index[[79, 139, 199]].tolist()
    alone = rw.persistence(y[60:140])
    assert found.iloc[1].tolist() == [*alone.remaining.loc[5], alone.permanent_probability]
    assert found["share"].iloc[0] > 0.3 > 0.05 > found["share"].iloc[-1]


@pytest.mark.parametrize("window", [2, 60])
def test_a_window_must_fit(window):
    with pytest.raises(rw.UntestableError, match=f"a window of {window} years"):
        rw.rolling_persistence(quarterly(walk(0, 200)), window=window)


def test_too_many_long_windows_are_refused():
    with pytest.raises(rw.UntestableError, match=r"4,001 windows of 4,000.*larger step"):
        rw.rolling_persistence(walk(0, 8000), window=4000)
