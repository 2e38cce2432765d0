import numpy as np
import pytest
from arch.unitroot import ADF
from statsmodels.tsa.stattools import adfuller

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, noise


def test_golden_rows(shared):
    for row in golden.rows(shared, "adf"):
        options = row.options
        lags = options.get("lags", options.get("select"))
        result = rw.adf(
            row.y, trend=options["trend"], lags=lags, max_lags=options.get("maxlag"), reps=0
        )
        row.check(getattr(result, "statistic" if row.quantity == "stat" else row.quantity))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("rule", ["aic", "bic", "t-stat"])
def test_agrees_with_statsmodels_and_arch(trend, rule):
    for seed, nobs in enumerate([40, 100, 260, 700]):
        y = 5 + autoregression(seed, [0.4, 0, -0.3], nobs).cumsum()
        ours = rw.adf(y, trend=trend, lags=rule, reps=0)
        statistic, pvalue, lags, rows, critical, *_ = adfuller(y, regression=trend, autolag=rule)
        assert (ours.lags, ours.nobs) == (lags, rows)
        assert ours.statistic == pytest.approx(statistic, rel=1e-7)
        if pvalue < 1e-4:  # past the range that MacKinnon fitted
            assert (ours.pvalue, ours.pvalue_bound) == (1e-4, "<")
        else:
            assert ours.pvalue == pytest.approx(pvalue, rel=1e-7)
        assert dict(ours.critical_values) == pytest.approx(critical)
        # arch's t rule alone divides by the rows, not the degrees of freedom, and picks others.
        theirs = ADF(y, lags if rule == "t-stat" else None, trend, method=rule)
        assert ours.statistic == pytest.approx(theirs.stat, rel=1e-7)


def test_maic_against_a_naive_search():
    for seed in range(10):
        shocks = noise(seed, 201)
        y = (shocks[1:] - 0.7 * shocks[:-1]).cumsum()
        change, level, rows = np.diff(y), y[10:-1], 189
        values = []
        for k in range(11):
            design = np.column_stack(
                [level, np.ones(rows), *(change[10 - j : -j] for j in range(1, k + 1))]
            )
            slopes, (rss,), *_ = np.linalg.lstsq(design, change[10:])
            tau = slopes[0] ** 2 * level.var() * rows / (rss / rows)
            values.append(np.log(rss / rows) + 2 * (tau + k) / rows)
        assert rw.adf(y, lags="maic", max_lags=10, reps=0).lags == np.argmin(values)


def test_us_gdp(gdp):
    result = rw.adf(gdp, trend="ct")
    assert result.statistic == pytest.approx(-1.705, abs=0.001)
    assert result.pvalue_tabled == pytest.approx(0.75, abs=0.005)


def test_too_many_lags_names_the_largest():
    with pytest.raises(rw.UntestableError, match="largest usable lag is 11"):
        rw.adf(noise(0, 30), lags=12)
    assert rw.adf(noise(0, 30), lags=11).lags == 11
