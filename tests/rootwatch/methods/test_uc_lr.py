import numpy as np
import pytest

import rootwatch as rw
from rootwatch.methods.stationarity.uc_lr import UcLr
from rootwatch.methods.stationarity.uc_lr0 import UcLr0
from rootwatch.sample import Batch
from tests.kernels.naive_uc import PROCESSES, covariances, dense_loglikelihood, simulate
from tests.processes import autoregression, noise, walk

BREAKS = rw.Breaks(mean=["1973Q1"], variance=["1984Q1"])


@pytest.mark.parametrize(
    ("name", "options", "end", "statistic", "pvalue"),
    [
        ("uc_lr", {}, "2011Q4", 7.555, 0.02),
        ("uc_lr", {}, "2006Q4", 5.542, 0.03),
        ("uc_lr0", {}, "2011Q4", 1.416, 0.09),
        ("uc_lr0", {}, "2006Q4", 2.919, 0.03),
        ("lmc", {"fit": "uc"}, "2011Q4", 3.347, 0.09),
        ("lmc", {"fit": "uc"}, "2006Q4", 2.834, 0.02),
    ],
)
def test_us_gdp(gdp, name, options, end, statistic, pvalue):
    result = getattr(rw, name)(gdp[:end], trend="ct", bootstrap_model="ar", reps=1499, **options)
    assert result.statistic == pytest.approx(statistic, abs=0.002)
    # The reference has 1,500 draws and two decimals.
    error = np.sqrt(2 * pvalue * (1 - pvalue) / 1500)
    assert result.pvalue == pytest.approx(pvalue, abs=0.005 + 3 * error)
    assert result.failed_draws == 0


def test_us_gdp_with_breaks(gdp):
    common = {"trend": "ct", "breaks": BREAKS, "reps": 0}
    found = [rw.lmc(gdp, fit="uc", **common), rw.uc_lr0(gdp, **common), rw.uc_lr(gdp, **common)]
    assert [r.statistic for r in found] == pytest.approx([1.561, 2.930, 5.116], abs=0.002)


def test_us_gdp_estimates(gdp):
    details = rw.uc_lr(gdp, trend="ct", reps=0).details
    null, free = details["null"], details["alternative"]
    assert [*null["phi"], null["sd_cycle"], null["loglikelihood"]] == pytest.approx(
        [1.366, -0.377, 0.915, -345.240], abs=0.001
    )
    keys = ("sd_trend", "sd_cycle", "correlation", "drift", "loglikelihood")
    assert [*free["phi"], *(free[key] for key in keys)] == pytest.approx(
        [1.264, -0.657, 1.235, 0.811, -0.927, 0.781, -341.463], abs=0.001
    )


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(
    ("name", "lags"), [("uc_lr", 2), ("uc_lr", 3), ("uc_lr0", 0), ("uc_lr0", 1), ("uc_lr0", 2)]
)
def test_details_against_dense_conditioning(name, lags, process):
    y = 7 * simulate(1, *PROCESSES[process], nobs=120)
    result = getattr(rw, name)(y, trend="ct", lags=lags, reps=0)
    for model in ("null", "alternative"):
        fit = dict(result.details[model])
        x, loglikelihood = np.diff(y) - fit.pop("drift"), fit.pop("loglikelihood")
        cycle, with_growth, growth = covariances(y.size, **fit)
        assert loglikelihood == pytest.approx(dense_loglikelihood(x, growth), abs=1e-5)
    weights = np.linalg.solve(growth, with_growth.T).T
    variances = np.diag(cycle - weights @ with_growth.T)
    np.testing.assert_allclose(result.details["cycle"], weights @ x, rtol=1e-5, atol=1e-4)
    np.testing.assert_allclose(result.details["trend_se"] ** 2, variances, rtol=1e-5, atol=1e-4)
    np.testing.assert_allclose(result.details["trend"] + result.details["cycle"], y)


def test_tabled_critical_values_match_the_paper():
    critical = rw.uc_lr(walk(0), reps=0).critical_values
    # Three standard errors of a quantile of the paper's 100,000 draws.
    for level, printed, error in (("10%", 0.96, 0.04), ("5%", 1.89, 0.06), ("1%", 4.42, 0.15)):
        assert critical[level] == pytest.approx(printed, abs=error)


def test_the_table_is_what_its_design_simulates():
    draws = UcLr.tables()["uc_lr"].simulate(np.random.default_rng(0), 1000, 4000)
    critical = rw.uc_lr(walk(0), reps=0).critical_values["5%"]
    assert np.mean(draws > critical) == pytest.approx(0.05, abs=0.011)
    assert np.mean(draws == 0) == pytest.approx(0.6575, abs=0.025)  # Davis and Dunsmuir's pile-up


def test_a_fit_with_no_trend_shock_gives_exactly_zero():
    result = rw.uc_lr0(np.diff(noise(0)), lags=0, reps=99)
    assert (result.statistic, result.pvalue, result.pvalue_tabled) == (0, 1, 1)
    assert result.details["alternative"]["sd_trend"] == 0
    assert np.ptp(result.details["trend"]) < 1e-9


@pytest.mark.parametrize("name", ["uc_lr", "uc_lr0"])
def test_rejects_a_clear_trend(name):
    y = autoregression(0, [0.5], 400) + 0.4 * walk(1, 400)
    assert getattr(rw, name)(y, reps=99, bootstrap_model="ar").pvalue <= 0.02


def test_bic_is_repeated_for_each_row():
    y = np.array([autoregression(1, phi, 300) for phi in ([0.5], [0.3, 0, 0.5], [1, -0.5])])
    fixed = [
        UcLr0(lags=p).statistics(Batch(row[None]))[0] for p, row in zip((1, 3, 2), y, strict=True)
    ]
    assert UcLr0(lags="bic").statistics(Batch(y)).tolist() == fixed
    assert [rw.uc_lr0(row, lags="bic", reps=0).lags for row in y] == [1, 3, 2]
    assert [rw.uc_lr(row, lags="bic", reps=0).lags for row in y] == [2, 3, 2]
    assert rw.uc_lr(y[1], lags="bic", max_lags=2, reps=0).lags == 2


@pytest.mark.parametrize("options", [{"lags": 1}, {"lags": "bic", "max_lags": 1}])
def test_the_correlation_needs_two_lags(options):
    with pytest.raises(rw.ConfigError, match="at least 2, not 1"):
        rw.uc_lr(walk(0), **options)


def test_warnings():
    def warnings(y):
        return " ".join(rw.uc_lr(y, reps=0, bootstrap_model="ar").warnings)

    plain = autoregression(0, [1.2, -0.5])
    assert warnings(plain) == ""
    assert "autocorrelated" in warnings(autoregression(0, [0.2, 0, 0, 0.6]))
    assert "gross outlier at 150" in warnings(plain + 15 * (np.arange(200) == 150))
    assert "almost undamped" in warnings(walk(0) + 0.6 * np.sin(np.arange(200)))


@pytest.mark.study
def test_the_bootstrap_holds_its_size_where_the_likelihood_is_spiky():
    samples = (autoregression(seed, [0.95], 260) for seed in range(1000))
    pvalues = [rw.uc_lr(y, trend="ct", reps=99, seed=i).pvalue for i, y in enumerate(samples)]
    assert 0.03 <= np.mean(np.array(pvalues) <= 0.05) <= 0.075
