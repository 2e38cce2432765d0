import numpy as np
import pytest
from scipy.linalg import block_diag

import rootwatch as rw
from rootwatch.methods.systems.elliott_jansson import ElliottJansson
from rootwatch.sample import Batch
from rootwatch.tables.covariate_limits import elliott_jansson_limit
from tests import golden
from tests.processes import autoregression
from tests.rootwatch.methods import systems

TERMS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (2, 1), 5: (2, 2)}


def naive(y, x, case, lags):
    (y_terms, x_terms), (nobs, count) = TERMS[case], x.shape
    near = 1 + (-13.5 if y_terms == 2 else -7) / nobs
    omega = systems.long_run_covariance(np.column_stack([np.diff(y), x[1:]]), lags, y_terms)
    weight, time = np.kron(np.linalg.inv(omega), np.eye(nobs)), np.arange(1, nobs + 1)

    def squares(root):
        quasi = np.eye(nobs) - root * np.eye(nobs, k=-1)
        z = np.concatenate([quasi @ y, *x.T])
        d = block_diag(
            quasi @ systems.powers(time, y_terms), *[systems.powers(time, x_terms)] * count
        )
        u = z - d @ np.linalg.solve(d.T @ weight @ d, d.T @ weight @ z)
        residuals = systems.fit_var(u.reshape(-1, nobs).T, lags, 0)[1]
        return residuals.T @ residuals

    r2 = omega[0, 1:] @ np.linalg.solve(omega[1:, 1:], omega[1:, 0]) / omega[0, 0]
    return nobs * (np.trace(np.linalg.solve(squares(1), squares(near))) - count - near), r2


def two_covariates(seed, nobs=100):
    y, x = systems.with_covariate(seed, 0.95, nobs)
    return y + 3, np.column_stack([x, autoregression(seed + 50, [0.3, 0.4], nobs) + 0.5 * x])


@pytest.mark.parametrize("case", TERMS)
@pytest.mark.parametrize("lags", [0, 1, 3, "aic", "bic"])
def test_agrees_with_a_naive_version(case, lags):
    y, x = two_covariates(case)
    ours = rw.elliott_jansson(y, x, case=case, lags=lags, max_lags=4, reps=0)
    if isinstance(lags, str):
        lags = systems.var_order(np.column_stack([np.diff(y), x[1:]]), 4, TERMS[case][0], lags)
    assert ours.lags == lags
    assert (ours.statistic, ours.details["r2"]) == pytest.approx(naive(y, x, case, lags))


def test_limit_against_the_published_table(shared):
    for row in golden.published_table(shared, "elliott_jansson").itertuples():
        limit = elliott_jansson_limit(*TERMS[row.case], -13.5 if row.case > 3 else -7.0, row.r2)
        assert limit.quantile(0.05) == pytest.approx(row.cv_5_rows_4_5_exchanged, rel=0.03)


@pytest.mark.parametrize(
    ("case", "published"), [(1, 7.84), (2, 7.84), (3, 6.37), (4, 13.36), (5, 12.6)]
)
def test_simulated_null_against_the_published_table(case, published):
    """Elliott and Jansson (2003), Table 1, at 5% and R² = 0.7, as Stata's urcovar has it.

    Cases 4 and 5 match only when exchanged, as they are here.
    """
    shocks, other = np.random.default_rng(case).standard_normal((2, 3000, 600))
    batch = Batch(shocks.cumsum(axis=1), (np.sqrt(0.7) * shocks + np.sqrt(0.3) * other)[:, None])
    statistics = ElliottJansson(case=case, lags=0).statistics(batch)
    systems.assert_rate(statistics < published)


def test_trend_picks_the_case():
    y, x = systems.with_covariate(0)
    cases = [rw.elliott_jansson(y, x, trend=t, reps=0).details["case"] for t in ("n", "c", "ct")]
    assert cases == [1, 3, 5]


def test_rejects_a_stationary_series():
    result = rw.elliott_jansson(*systems.with_covariate(0, 0.8), reps=199)
    assert max(result.pvalue, result.pvalue_tabled) <= 0.01


def test_size():
    systems.assert_size(rw.elliott_jansson, systems.with_covariate)


@pytest.mark.parametrize("case", [3, 4, 5])
def test_units_and_levels(case):
    systems.assert_free_of_units_and_levels(rw.elliott_jansson, *two_covariates(1), case=case)
