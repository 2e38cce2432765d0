import numpy as np
import pytest

import rootwatch as rw
from rootwatch.methods.breaks.qll import Qll
from rootwatch.sample import Batch
from rootwatch.tables.stability_limits import qll_limit
from tests import golden
from tests.processes import autoregression, noise, quarterly
from tests.rootwatch.methods import systems

TIME = np.arange(150)


def naive(y, varying, stable, lags):
    nobs = len(y)
    scores = varying * systems.least_squares(y, np.hstack([varying, stable]))[1][:, None]
    if isinstance(lags, str):
        lags = systems.var_order(scores, 3, 1, lags)
    root = np.linalg.cholesky(systems.long_run_covariance(scores, lags, 1))
    white, r = np.linalg.solve(root, scores.T).T, 1 - 10 / nobs
    difference, quasi = (np.eye(nobs) - a * np.eye(nobs, k=-1) for a in (1, r))
    filtered = np.linalg.solve(quasi, difference @ white)
    left = systems.least_squares(filtered, r ** np.arange(1, nobs + 1)[:, None])[1]
    return r * np.sum(left**2) - np.sum(white**2), lags


def regression(seed, nobs=150):
    x = np.column_stack([2 + autoregression(seed + k, [0.6], nobs) for k in (10_000, 20_000)])
    return x @ [1, -1] + autoregression(seed, [0.6], nobs), x


def test_golden_rows(shared):
    for row in golden.rows(shared, "qll"):
        x, z = (row.table[row.options[name].split("|")] for name in "xz")
        result = rw.qll(row.data, x, z, trend="n", lags=row.options["lags"], reps=0)
        row.check(result.statistic if row.quantity == "stat" else result.nobs)


@pytest.mark.parametrize("lags", [0, 2, "aic", "bic"])
@pytest.mark.parametrize(("terms", "trend"), list(enumerate(["n", "c", "ct"])))
def test_agrees_with_a_naive_version(lags, terms, trend):
    y, x = regression(terms)
    constant, slope = np.hsplit(systems.powers(TIME, terms), [1])
    ours = rw.qll(y, x[:, 0], x[:, 1], trend=trend, lags=lags, max_lags=3, reps=0)
    expected = naive(y, np.hstack([constant, x[:, :1]]), np.hstack([slope, x[:, 1:]]), lags)
    assert (ours.statistic, ours.lags) == pytest.approx(expected)
    assert (ours.pvalue is None) == (trend == "ct")


def test_limit_against_the_published_table(shared):
    for row in golden.published_table(shared, "qll").itertuples():
        ours = qll_limit(row.k).tabled(0.0, "lower").critical_values
        assert list(ours.values()) == pytest.approx([row.cv_1, row.cv_5, row.cv_10], rel=0.015)


@pytest.mark.parametrize(("varying", "published"), [(1, -8.36), (3, -19.84)])
def test_simulated_null_against_the_published_table(varying, published):
    generator = np.random.default_rng(varying)
    y, x = generator.standard_normal((3000, 1000)), generator.standard_normal((varying - 1, 1000))
    batch = Batch(y, np.broadcast_to(x, (3000, *x.shape)))
    systems.assert_rate(Qll().statistics(batch) < published)


@pytest.mark.parametrize("shift", [1.5, 5, 50])
def test_rejects_a_shift_in_the_mean_however_large(shift):
    assert rw.qll(noise(0, 150) + shift * (TIME >= 60), reps=199).pvalue <= 0.05


def test_rejects_a_drifting_slope_only_if_it_is_tested():
    x = noise(1, 150)
    y = x * np.linspace(-1.5, 1.5, 150) + noise(2, 150)
    assert rw.qll(y, x, reps=199).pvalue <= 0.01
    assert rw.qll(y, z=x, reps=199).pvalue > 0.05


def test_size_with_autocorrelated_errors():
    systems.assert_size(rw.qll, regression)


def test_units_and_levels():
    systems.assert_free_of_units_and_levels(rw.qll, *regression(3), stable=1, lags=1)


def test_z_is_aligned_by_date_and_means_the_same_as_stable():
    y, x = regression(4)
    dated = rw.qll(quarterly(y), quarterly(x[:, 0])[5:], quarterly(x[:, 1])[:-3][::-1], reps=19)
    plain = rw.qll(y[5:-3], x[5:-3], stable=1, reps=19)
    assert (dated.statistic, dated.pvalue, dated.nobs) == (plain.statistic, plain.pvalue, 142)


def test_bad_regressors_are_refused():
    y, x = regression(5)
    for arguments, options, message in [
        ((), {"trend": "n"}, "no coefficient to test"),
        ((x,), {"stable": 3}, "there are 2 covariates"),
        ((np.ones(150),), {}, "collinear"),
        ((x[:, 0], x[1:, 1]), {}, "side by side"),
    ]:
        with pytest.raises(rw.UntestableError, match=message):
            rw.qll(y, *arguments, **options)
    with pytest.raises(rw.ConfigError, match="not both"):
        rw.qll(y, x[:, 0], x[:, 1], stable=1)
