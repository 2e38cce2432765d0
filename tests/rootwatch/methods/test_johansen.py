import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.vector_ar.var_model import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

import rootwatch as rw
from rootwatch.bootstrap.method import Findings
from rootwatch.methods.systems.johansen import Johansen
from rootwatch.sample import Batch
from rootwatch.sample.inputs import as_sample
from rootwatch.sample.seasons import with_seasons
from rootwatch.tables.johansen_limit import johansen_tabled
from tests.reference_data import computed, denmark, lutkepohl
from tests.rootwatch.methods import systems

# By statsmodels' names, in the order of Johansen's cases.
CASES = {
    "n": {"trend": "n"},
    "ci": {"trend": "c"},
    "co": {"trend": "c", "restricted": False},
    "coli": {"trend": "ct"},
    "colo": {"trend": "ct", "restricted": False},
}


@pytest.mark.parametrize(
    ("dataset", "case", "seasonal", "traces"),
    [
        # R urca 1.3-3
        (denmark, "ci", True, [49.1443651833, 19.0569137463, 8.69496373617, 2.35223328685]),
        (denmark, "co", False, [48.8037309575, 17.2901719813, 7.14488837689, 0.556015761899]),
        (denmark, "coli", False, [59.5116128828, 26.635803936]),
        # statsmodels 0.15.0; gretl 2022c also gives the first for Lütkepohl's data
        (denmark, "co", False, [48.8037309577, 17.2901719812]),
        (lutkepohl, "co", False, [32.6776791615, 10.8534355127, 3.45938764552]),
    ],
)
def test_reference_statistics(dataset, case, seasonal, traces):
    options = {"lags": 1, "seasonal": seasonal, "reps": 0, **CASES[case]}
    for rank, trace in enumerate(traces):
        assert rw.johansen(dataset(), rank=rank, **options).statistic == computed(trace)


def test_reference_eigenvalue():
    """From ca.jo in R urca 1.3-3."""
    result = rw.johansen(denmark(), lags=1, seasonal=True, reps=0, **CASES["ci"])
    assert result.details["eigenvalues"][0] == computed(0.433165419496)


@pytest.mark.parametrize("case", CASES)
def test_statistics_are_statsmodels_likelihood_ratios(case):
    data = 5 + systems.cointegrated(0, 3)
    fits = [VECM(data, None, None, None, None, "none", 2, r, case, 4).fit() for r in (1, 2, 3)]
    options = {"lags": 2, "seasonal": 4, "rank": 1, "reps": 0, **CASES[case]}
    trace, largest = (rw.johansen(data, statistic=s, **options) for s in ("trace", "max_eig"))
    assert trace.statistic == pytest.approx(2 * (fits[2].llf - fits[0].llf))
    assert largest.statistic == pytest.approx(2 * (fits[1].llf - fits[0].llf))
    assert trace.details["vectors"][0] == pytest.approx(fits[0].beta[:, 0])
    row = trace.details["rank_table"][1]
    assert (row["max_eig"], row["pvalue_tabled"]) == (largest.statistic, trace.pvalue)


@pytest.mark.parametrize("case", CASES)
def test_null_is_the_restricted_model_and_replays_the_data(case):
    data = systems.cointegrated(1, 3)
    method = Johansen(lags=2, rank=1, **CASES[case])
    sample = with_seasons(as_sample(data, table=True), 4)
    null = method.null_model(sample, "wild", Findings(147, 2, {"drift": False}))
    theirs = VECM(data, k_ar_diff=2, coint_rank=1, deterministic=case, seasons=4).fit()
    np.testing.assert_allclose(null.slopes, theirs.var_rep, atol=1e-7)

    class SameShocks:
        count = 1

        def shocks(self, residuals, bootstrap):
            return residuals[:, :, None].copy()

    replayed = null.simulate(SameShocks())
    levels = np.vstack([replayed.y, replayed.x[0]]).T
    np.testing.assert_allclose(levels - levels[0], data - data[0], atol=1e-7)


@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_lags_are_those_of_the_var_in_levels(rule):
    for seed in range(8):
        data = systems.walks(seed, 2, 80)
        order = getattr(VAR(data).select_order(6, trend="c"), rule)
        assert rw.johansen(data, lags=rule, max_lags=5, reps=0).lags == order - 1


@pytest.mark.parametrize(("kind", "published"), [("trace", c_sjt), ("max_eig", c_sja)])
def test_limits_against_mackinnon_haug_and_michelis(kind, published):
    for case in (0, 2, 4):
        for trends in range(1, 13):
            ours = johansen_tabled(1.0, kind, case, trends).critical_values
            assert list(ours.values()) == pytest.approx(
                published(trends, case // 2 - 1)[::-1], rel=0.03
            )


@pytest.mark.parametrize(("case", "trend"), [(1, "c"), (3, "ct")])
@pytest.mark.parametrize("kind", ["trace", "max_eig"])
def test_simulated_null_against_the_restricted_limits(case, trend, kind):
    data = np.random.default_rng(case).standard_normal((3000, 3, 400)).cumsum(axis=2)
    method = Johansen(trend=trend, lags=0, statistic=kind)
    critical = johansen_tabled(1.0, kind, case, 3).critical_values["5%"]
    systems.assert_rate(method.statistics(Batch(data[:, 0], data[:, 1:]))[:, 0] > critical)


def test_finds_one_relation_and_no_second():
    data = systems.cointegrated(2, 3)
    none, one = (rw.johansen(data, rank=rank, reps=199) for rank in (0, 1))
    assert max(none.pvalue, none.pvalue_tabled) <= 0.01
    assert min(one.pvalue, one.pvalue_tabled) > 0.05
    assert none.details["vectors"][0] == pytest.approx([1, -2, 0], abs=0.1)


@pytest.mark.parametrize(("rank", "system"), [(0, systems.walks), (1, systems.cointegrated)])
def test_size(rank, system):
    systems.assert_size(rw.johansen, lambda seed: [system(seed, 3)], rank=rank)


@pytest.mark.parametrize("case", ["ci", "co", "coli", "colo"])
def test_units_and_levels(case):
    data = systems.cointegrated(3, 3)
    y, x = data[:, 0], data[:, 1:]
    systems.assert_free_of_units_and_levels(rw.johansen, y, x, rank=1, **CASES[case])


def test_a_rank_that_is_too_high_is_refused():
    with pytest.raises(rw.UntestableError, match="largest usable rank is 1"):
        rw.johansen(systems.walks(0), rank=2)


DRIFT = np.arange(150)[:, None] * 0.5


def test_a_drift_is_not_taken_for_a_relation():
    results = [rw.johansen(systems.walks(seed) + DRIFT, reps=0) for seed in range(100)]
    assert np.mean([result.pvalue <= 0.05 for result in results]) < 0.15


def test_under_a_drift_the_statistic_stays_and_the_free_constant_judges():
    data = systems.cointegrated(0, 3) + DRIFT * [4, 2, 1]
    asked, free = (rw.johansen(data, lags=1, restricted=r, reps=99) for r in (True, False))
    none, full = (VECM(data, k_ar_diff=1, coint_rank=r, deterministic="ci").fit() for r in (1, 3))
    assert asked.details["rank_table"][1]["trace"] == pytest.approx(2 * (full.llf - none.llf))
    for key in ("pvalue", "pvalue_tabled"):
        ours, theirs = ([row[key] for row in r.details["rank_table"]] for r in (asked, free))
        assert ours == pytest.approx(theirs)
    added = asked.statistic - free.statistic
    assert asked.critical_values["5%"] == pytest.approx(free.critical_values["5%"] + added)
    assert (asked.details["rank"], asked.details["drift"]) == (1, True)
    assert f"accounts for {added:.3f} of the statistic" in str(asked)
    assert 'The series drift, which trend="n"' in str(rw.johansen(data, trend="n", reps=0))


def test_the_rank_is_chosen_from_each_ranks_own_draws():
    data = systems.cointegrated(2, 3)
    results = [rw.johansen(data, rank=rank, reps=99) for rank in range(3)]
    for result in results:
        assert [row["pvalue"] for row in result.details["rank_table"]] == [
            r.pvalue for r in results
        ]
        assert result.details["rank"] == 1
    assert "The null of at most 1 cointegrating relation is not rejected" in str(results[1])
    assert "no cointegration" not in str(results[1])


@pytest.mark.parametrize("case", ["n", "ci", "coli"])
def test_relations_and_loadings_are_statsmodels(case):
    data = 5 + systems.cointegrated(0, 3)
    data[:, 1] = data[:, 2] + np.random.default_rng(1).standard_normal(150)
    data[:, 0] = -data[:, 2] + np.random.default_rng(2).standard_normal(150)
    found = rw.johansen(data, lags=1, reps=0, alpha=0.001, **CASES[case]).details["relations"]
    theirs = VECM(data, k_ar_diff=1, coint_rank=2, deterministic=case).fit()
    for key, expected in (("weights", theirs.beta), ("loadings", theirs.alpha)):
        np.testing.assert_allclose([row[key] for row in found], expected.T, atol=1e-7)
    if case != "n":
        term = "constant" if case == "ci" else "trend"
        assert [row[term] for row in found] == pytest.approx(theirs.det_coef_coint[0])


def test_the_printed_result_shows_the_ranks_and_the_relation():
    frame = pd.DataFrame(systems.cointegrated(2), columns=["money", "income"])
    result = rw.johansen(frame, reps=99)
    (relation,) = result.details["relations"]
    rows = dict(result.summary)
    assert rows["rank 0"] == f"trace {result.statistic:.3f}, p = 0.010"
    assert rows["relation"].startswith("money = ")
    assert rows["relation"].endswith(f" + {-relation['weights'][1]:.4g} income")


def test_dummies_are_statsmodels_exogenous_regressors():
    data, dummies = systems.cointegrated(4, 3), np.zeros((150, 2))
    dummies[60, 0] = dummies[100:, 1] = 1
    fits = [VECM(data, dummies, coint_rank=r, deterministic="ci").fit() for r in (1, 3)]
    expected = pytest.approx(2 * (fits[1].llf - fits[0].llf))
    options = {"lags": 1, "rank": 1, "reps": 19}
    assert rw.johansen(data, dummies=dummies, **options).statistic == expected
    assert rw.johansen(data[:, 0], data[:, 1:], dummies=dummies, **options).statistic == expected
    counted = rw.johansen(np.hstack([data, dummies]), dummies=2, **options)
    assert (counted.statistic, counted.pvalue_tabled, counted.failed_draws) == (expected, None, 0)


def test_useless_dummies_are_refused():
    with pytest.raises(rw.UntestableError, match="dummy 1 never changes"):
        rw.johansen(systems.walks(0), dummies=np.arange(150) == 0)
    with pytest.raises(rw.UntestableError, match="leaves none of the 1 covariate"):
        rw.johansen(systems.walks(0), dummies=1)
