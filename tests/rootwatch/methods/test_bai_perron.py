from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

import rootwatch as rw
from rootwatch.methods.breaks.bai_perron import BaiPerron
from rootwatch.methods.breaks.regimes import argmax_tail
from rootwatch.sample import Batch
from rootwatch.tables.stability_limits import sup_f_limit
from tests import golden
from tests.processes import autoregression, noise, quarterly
from tests.reference_data import computed, series
from tests.rootwatch.methods import systems

TIME = np.arange(150)


def test_reference_break_in_the_nile():
    """From breakpoints in R strucchange 1.5-3."""
    details = rw.bai_perron(series("nile"), min_regime=15, reps=0).details
    none, one = details["break_table"][:2]
    assert (details["n_breaks"], one["breaks"]) == (1, [28])
    assert (none["rss"], none["bic"]) == (computed(2835156.75), computed(1318.24180688))
    assert (one["rss"], one["bic"]) == (computed(1597457.19444), computed(1270.08373574))


@pytest.mark.parametrize(
    ("names", "min_regime", "statistic", "expected", "date"),
    [
        (["nile"], 15, "sup_f", 75.9297694275, 28),
        (["nile"], 15, "ave_f", 21.214666778, 28),
        (["nile"], 15, "exp_f", 33.7589749564, 28),
        (["ln_consump", "ln_inc"], 13, "sup_f", 155.188010147, 63),
    ],
)
def test_reference_statistics_of_one_break(names, min_regime, statistic, expected, date):
    """From Fstats in R strucchange 1.5-3."""
    result = rw.bai_perron(*map(series, names), min_regime=min_regime, statistic=statistic, reps=0)
    assert result.statistic == computed(expected)
    assert result.details["break_table"][1]["breaks"] == [date]


def golden_result(row, **options):
    return rw.bai_perron(row.y, min_regime=row.options["h"], reps=0, **options)


def test_golden_rows(shared):
    for row in golden.rows(shared, "bai_perron"):
        details, words = golden_result(row).details, row.quantity.split("_")
        table = details["break_table"]
        if row.quantity == "n_breaks":
            row.check(details["n_breaks"])
        elif words[0] == "break":  # the old regime's last from 1 is the new one's first from 0
            row.check(table[row.options["breaks"]]["breaks"][int(words[-1]) - 1])
        elif words[0] == "supF":
            row.check(table[int(words[-1])]["sup_f_next" if "given" in words else "sup_f"])
        else:
            row.check(table[row.options["breaks"]][row.quantity])


def test_golden_rows_of_one_break(shared):
    for row in golden.rows(shared, "sup_f"):
        if row.quantity == "break_obs":
            row.check(golden_result(row).details["break_table"][1]["breaks"][0])
        else:
            row.check(golden_result(row, statistic=row.quantity).statistic)


@pytest.mark.parametrize(("terms", "trend"), list(enumerate(["n", "c", "ct"])))
@pytest.mark.parametrize("max_breaks", [1, 3])
def test_dates_agree_with_trying_every_partition(terms, trend, max_breaks):
    y = noise(terms, 36)
    # The dummy is collinear with the constant, or empty, in most regimes.
    x = np.column_stack([noise(9, 36), TIME[:36] >= 20])
    design = np.hstack([systems.powers(TIME[:36], terms), x])

    @cache
    def rss(start, stop):
        return np.sum(systems.least_squares(y[start:stop], design[start:stop])[1] ** 2)

    def total(dates):
        spans = list(pairwise([0, *dates, 36]))
        return sum(rss(*span) for span in spans) if min(np.diff(spans)) >= 6 else np.inf

    ours = rw.bai_perron(y, x, trend=trend, min_regime=6, max_breaks=max_breaks, reps=0)
    assert len(ours.details["break_table"]) == max_breaks + 1
    for count, row in enumerate(ours.details["break_table"]):
        best = min(combinations(range(6, 31), count), key=total)
        assert (row["breaks"], row["rss"]) == (list(best), pytest.approx(total(best)))
    assert ours.statistic == pytest.approx(ours.details["break_table"][1]["sup_f"])


def test_limit_against_the_published_tables(shared):
    table = golden.published_table(shared, "bai_perron_sequential").query("breaks_under_null < 3")
    errors = [
        sup_f_limit(row.q, row.trim).quantile(0.95 ** (1 / (row.breaks_under_null + 1))) / row.cv_5
        - 1
        for row in table.itertuples()
    ]
    # The table comes from 10,000 draws, which leaves each entry an error of about 1%.
    assert abs(np.mean(errors)) < 0.005
    assert np.abs(errors).max() < 0.04


def test_simulated_null_against_the_published_table():
    y = np.random.default_rng(0).standard_normal((3000, 1000))
    systems.assert_rate(BaiPerron().statistics(Batch(y)) > 8.58)


@pytest.mark.parametrize("select", ["bic", "sequential"])
def test_dates_two_breaks_as_the_first_periods_of_their_regimes(select):
    y = quarterly(noise(0, 150) + 6 * (TIME >= 40) + 6 * (TIME >= 101))
    result = rw.bai_perron(y, select=select, reps=0)
    assert result.details["breaks"] == [pd.Period("1970Q1"), pd.Period("1985Q2")]
    assert rw.bai_perron(noise(0, 150), select=select, reps=0).details["breaks"] == []


@pytest.mark.parametrize("shift", [1.5, 5, 50])
def test_rejects_a_shift_in_the_mean_however_large(shift):
    result = rw.bai_perron(noise(0, 150) + shift * (TIME >= 60), reps=199)
    assert max(result.pvalue, result.pvalue_tabled) <= 0.05


def test_size_with_autocorrelated_errors():
    systems.assert_size(rw.bai_perron, lambda seed: [autoregression(seed, [0.7], 150)])


def test_autocorrelation_is_flagged_but_a_break_is_not_taken_for_it():
    assert "tabled p-value" in rw.bai_perron(autoregression(0, [0.7]), reps=0).warnings[0]
    broken = rw.bai_perron(noise(0, 150) + 2 * (TIME >= 60), reps=0)
    assert not any("tabled p-value" in warning for warning in broken.warnings)


def test_units_and_levels():
    x = np.column_stack([noise(1, 150), autoregression(2, [0.8], 150)])
    systems.assert_free_of_units_and_levels(rw.bai_perron, x[:, 0] + noise(3, 150), x)


def test_the_longest_series_needs_little_memory():
    y = noise(0, 100_000) + 6 * (np.arange(100_000) >= 70_000)
    assert rw.bai_perron(y, max_breaks=1, ar_order=1, reps=0).details["breaks"] == [70_000]


def test_regimes_that_do_not_fit_are_refused():
    y = noise(0, 40)
    for options, message in [
        ({"min_regime": 1}, "the minimum is 2"),
        ({"min_regime": 21}, "minimum length is 42"),
        ({"trim": 0.04}, "minimum length is 50"),
        ({"trend": "n"}, "no coefficient"),
    ]:
        with pytest.raises(rw.UntestableError, match=message):
            rw.bai_perron(y, **options)
    assert 0 < rw.bai_perron(y, min_regime=20, reps=0).pvalue < 1


def test_the_limit_of_a_date_against_simulated_brownian_motions():
    assert argmax_tail(11.03, 1, 1) == pytest.approx(0.025, abs=1e-4)  # Bai's 97.5% point
    xi, phi, step = 2.0, 0.6, 0.02
    left, right = np.random.default_rng(0).standard_normal((2, 1500, 2000)) * np.sqrt(step)
    left, right = (left - step / 2).cumsum(axis=1), (np.sqrt(phi) * right - xi * step / 2).cumsum(1)
    peaks = np.where(left.max(axis=1) > right.max(axis=1), step * (1 + left.argmax(axis=1)), 0)
    for x in (1, 5):
        systems.assert_rate(peaks > x, argmax_tail(x, xi, phi))


def test_the_interval_of_a_date_covers_under_autocorrelation_and_unequal_variances():
    missed, widths = [], []
    for seed in range(150):
        y = autoregression(seed, [0.4], 150, 1 + (TIME >= 60)) + 2.5 * (TIME >= 60)
        for low, high in rw.bai_perron(y, max_breaks=1, ar_order=1, reps=0).details[
            "break_intervals"
        ]:
            missed.append(not low <= 60 <= high)
            widths.append(high - low)
    systems.assert_rate(missed)
    assert len(missed) > 140 and np.median(widths) < 40


def test_each_regime_has_its_own_least_squares_fit():
    x = noise(1, 150)
    y = quarterly(np.where(TIME < 60, 1 + 2 * x, 6 - x) + noise(2, 150))
    result = rw.bai_perron(y, x, reps=0)
    for regime, rows in zip(result.details["regimes"], (TIME < 60, TIME >= 60), strict=True):
        fit = OLS(y[rows], np.column_stack([np.ones(150), x])[rows]).fit(cov_type="HC1")
        assert (regime["start"], regime["end"]) == tuple(y.index[rows][[0, -1]])
        assert regime["coefficients"] == pytest.approx(fit.params.to_numpy())
        assert regime["standard_errors"] == pytest.approx(fit.bse.to_numpy())
    assert "for the break at 1975Q1" in str(result)
    assert "1975Q1 to 1997Q2: y = {:.4g} - {:.4g} x".format(*abs(fit.params)) in str(result)


def test_a_coefficient_that_a_regime_does_not_determine_has_no_standard_error():
    x = np.where(TIME < 90, 0, noise(1, 150))
    first, _ = rw.bai_perron(9 * (TIME >= 60) + noise(2, 150), x, reps=0).details["regimes"]
    assert np.isnan(first["standard_errors"]).tolist() == [False, True]
