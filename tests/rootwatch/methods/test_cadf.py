from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import rootwatch as rw
from rootwatch.methods.unit_root.adf import Adf
from rootwatch.sample import Batch
from rootwatch.tables.covariate_limits import cadf_limit
from tests import golden
from tests.processes import noise, walk
from tests.rootwatch.methods import systems


def naive(y, x, terms, orders, largest):
    """The t-ratio, log RSS and number of coefficients, on the rows of the largest model."""
    lags, x_lags, x_leads = orders
    rows = np.arange(max(largest[0] + 1, largest[1]), len(y) - largest[2])
    own = [y[rows - lag] - y[rows - lag - 1] for lag in range(1, lags + 1)]
    covariates = [x[rows - shift] for shift in range(-x_leads, x_lags + 1)]
    design = np.column_stack([y[rows - 1], systems.powers(rows, terms), *own, *covariates])
    slopes, errors = systems.least_squares(y[rows] - y[rows - 1], design)
    size = design.shape[1]
    variance = errors @ errors / (rows.size - size) * np.linalg.inv(design.T @ design)[0, 0]
    return slopes[0] / np.sqrt(variance), np.log(errors @ errors), size


def test_golden_rows(shared):
    for row in golden.rows(shared, "cadf"):
        given = row.options
        orders = {key: given.get(key, given.get("select")) for key in ("lags", "x_lags", "x_leads")}
        x = row.table.loc[row.data.index, given["x"]].to_numpy()
        result = rw.cadf(row.y, x, trend="ct", max_lags=given.get("maxlag"), reps=0, **orders)
        ours = {"stat": result.statistic, "lags": result.lags, **result.details}
        several = result.details["x_lags"] + result.details["x_leads"] > 0
        if row.quantity != "pvalue":  # for those, see below
            row.check(ours[row.quantity], 1e-4 if several and row.quantity == "rho2" else None)


@pytest.fixture(scope="module")
def dickey_fuller_draws():
    y = np.random.default_rng(0).standard_normal((20_000, 400)).cumsum(axis=1)
    return {trend: Adf(trend=trend, lags=0).statistics(Batch(y)) for trend in ("c", "ct")}


@pytest.mark.parametrize(
    ("trend", "statistic", "rho2", "pvalue"),
    [
        # R CADFtest 0.3-3
        ("ct", -3.41297355278, 0.0635148094398, 0.00172922653771),
        ("ct", -3.19726529724, 0.0782288049296, 0.00399193678596),
        ("ct", -2.9238530768, 0.0828303914365, 0.00910873328463),
        ("ct", -3.13736337784, 0.0683622428077, 0.00441545592126),
        # Lupi (2009), Journal of Statistical Software 32(2)
        ("ct", -3.413, 0.063515, 0.001729),
        ("ct", -2.2, 0.53, 0.2447352),
        ("ct", -1.7, 0.2, 0.2189253),
        ("c", -0.44, 1.0, 0.9018844),
    ],
)
def test_reference_pvalues_are_no_target_but_the_limit_is(
    dickey_fuller_draws, trend, statistic, rho2, pvalue
):
    """CADFtest's p-values come from its own response surface, up to 7% off the limit's."""
    ours, draws = (
        cadf_limit(trend, rho2).tabled(statistic, "lower").pvalue,
        dickey_fuller_draws[trend],
    )
    chances = ndtr((statistic - np.sqrt(rho2) * draws) / np.sqrt(1 - rho2 + 1e-12))
    assert ours == pytest.approx(chances.mean(), abs=4 * chances.std() / np.sqrt(len(draws)))
    assert ours == pytest.approx(pvalue, rel=0.07)


def test_limit_against_hansens_table(shared):
    for row in golden.published_table(shared, "hansen_cadf").itertuples():
        ours = cadf_limit(row.trend, row.rho2).tabled(0.0, "lower").critical_values
        # The table's own simulation noise: its 1% column is not even monotone.
        assert list(ours.values()) == pytest.approx([row.cv_1, row.cv_5, row.cv_10], abs=0.04)


@pytest.mark.parametrize(("terms", "trend"), list(enumerate(["n", "c", "ct"])))
@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_search_agrees_with_a_naive_one(terms, trend, rule):
    for seed in range(3):
        y, x = systems.with_covariate(seed, 0.95, 90)
        x = np.column_stack([x, np.roll(np.diff(y, prepend=0), 1) + noise(seed + 50, 90)])
        price = (np.log(85) if rule == "bic" else 2) / 85
        fits = {o: naive(y, x, terms, o, (2, 2, 2)) for o in product(range(3), repeat=3)}
        best = min(fits, key=lambda orders: fits[orders][1] + price * fits[orders][2])
        ours = rw.cadf(y, x, trend=trend, lags=rule, x_lags=rule, x_leads=rule, max_lags=2, reps=0)
        assert (ours.lags, ours.details["x_lags"], ours.details["x_leads"]) == best
        assert (ours.statistic, ours.nobs) == (pytest.approx(fits[best][0]), 85)
        fixed = rw.cadf(y, x, trend=trend, lags=1, x_lags=4, x_leads=1, reps=0)
        assert fixed.statistic == pytest.approx(naive(y, x, terms, (1, 4, 1), (1, 4, 1))[0])


def test_draws_keep_the_covariates_help():
    result = rw.cadf(*systems.with_covariate(1, nobs=600), trend="ct", x_lags=1, reps=1999)
    assert result.details["rho2"] < 0.5
    # Independent covariates would put this at Dickey and Fuller's -3.41.
    assert result.critical_values["5%"] == pytest.approx(
        result.critical_values_tabled["5%"], abs=0.2
    )


def test_rejects_a_stationary_series():
    result = rw.cadf(*systems.with_covariate(0, 0.8), reps=199)
    assert max(result.pvalue, result.pvalue_tabled) <= 0.01


def test_size():
    systems.assert_size(rw.cadf, systems.with_covariate)


def test_units_and_levels():
    y, x = systems.with_covariate(2)
    both = np.column_stack([x, noise(77, 150)])
    systems.assert_free_of_units_and_levels(rw.cadf, y, both, x_lags="aic", x_leads=1)


def test_one_table_holds_the_series_and_its_covariates():
    y, x = systems.with_covariate(3)
    assert rw.cadf(pd.DataFrame({"y": y, "x": x}), reps=0).statistic == rw.cadf(y, x).statistic


def test_unfit_covariates_are_named():
    y, x = systems.with_covariate(4)
    assert not rw.cadf(y, x, reps=0).warnings
    assert "Covariate 1 looks non-stationary" in rw.cadf(y, walk(9, 150).cumsum()).warnings[0]
    assert "mean far from zero" in rw.cadf(y, x + 3, trend="n", reps=0).warnings[0]
    with pytest.raises(rw.UntestableError, match="covariate 2 is an exact linear trend"):
        rw.cadf(y, np.column_stack([x, np.arange(150)]))


def test_bad_orders_are_refused():
    y, x = systems.with_covariate(5, nobs=40)
    with pytest.raises(rw.ConfigError, match="one rule"):
        rw.cadf(y, x, lags="aic", x_lags="bic")
    with pytest.raises(rw.UntestableError, match="minimum length is 69"):
        rw.cadf(y, x, x_leads=30)
    with pytest.raises(rw.UntestableError, match="largest usable lag is 15"):
        rw.cadf(y, x, lags=16)
    assert rw.cadf(y, x, lags=15, reps=19).failed_draws == 0
