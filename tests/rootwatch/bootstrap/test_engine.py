import dataclasses
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from cli.init import TEMPLATES
from rootwatch.methods.stationarity.kpss import Kpss
from tests.processes import autoregression, noise, quarterly, walk


def test_workers_change_nothing_and_the_seed_does():
    y = autoregression(0, [0.9])
    one, two, other = (
        rw.kpss(y, reps=9999, workers=workers, seed=seed)
        for workers, seed in ((1, 3), (2, 3), (1, 4))
    )
    np.testing.assert_array_equal(one.draws, two.draws)
    np.testing.assert_array_equal(one.draws[:99], rw.kpss(y, reps=99, seed=3).draws)
    assert not np.isin(one.draws, other.draws).any()


def test_the_pvalue_its_error_and_the_critical_values_come_from_the_draws():
    result = rw.adf(walk(0))
    assert result.pvalue == (1 + np.sum(result.draws <= result.statistic)) / 1000
    assert result.pvalue_se == pytest.approx((result.pvalue * (1 - result.pvalue) / 999) ** 0.5)
    assert result.critical_values["5%"] == np.sort(result.draws)[49]


def test_a_statistic_beyond_every_draw_is_shown_as_a_bound():
    result = rw.adf(noise(0))
    assert (result.pvalue, result.pvalue_bound) == (0.001, "<")
    assert "<0.001" in str(result)
    assert "&lt;0.001" in result._repr_html_()


def test_failed_draws_are_reported_and_favour_the_null(monkeypatch):
    statistics = Kpss.statistics

    def failing(self, batch):
        values = statistics(self, batch)
        values[1:11] = np.nan
        return values

    monkeypatch.setattr(Kpss, "statistics", failing)
    result = rw.kpss(noise(0) + (np.arange(200) > 100), reps=99, ar_order=0)
    assert (result.failed_draws, result.pvalue) == (10, 0.11)
    assert any("10 of 99 draws failed" in warning for warning in result.warnings)


def test_early_stopping_saves_draws_and_keeps_the_decision():
    used = []
    for seed in range(40):
        y = autoregression(seed, [0.93])
        full, early = rw.adf(y, lags=0), rw.adf(y, lags=0, early_stop=True)
        np.testing.assert_array_equal(early.draws, full.draws[: early.reps])
        assert (early.pvalue <= 0.05) == (full.pvalue <= 0.05)
        used.append(early.reps)
    assert {99, 999} <= set(used) <= {99, 199, 399, 799, 999}


def test_draws_are_added_only_near_alpha():
    y = autoregression(0, [0.93])
    near = rw.adf(y, lags=0, reps=3999).pvalue
    assert rw.adf(y, lags=0, alpha=near, max_reps=3999).reps == 3999
    assert rw.adf(y, lags=0, alpha=0.9, max_reps=3999).reps == 999


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rep": 9}, "Did you mean 'reps'"),
        ({"trend": "t"}, "trend should be 'n', 'c' or 'ct', not 't'"),
        ({"lags": -1}, "lags should be"),
        ({"lags": "sic"}, "'aic', 'bic'"),
        ({"reps": 10**9}, "reps should be less than or equal to 1000000"),
        ({"workers": 0}, "workers should be"),
        ({"breaks": "yes"}, "breaks should be"),
        ({"breaks": {"men": [50]}}, "Did you mean 'mean'"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(ValueError, match=message):
        rw.adf(walk(0), **options)


def test_a_result_is_frozen():
    result = rw.adf(walk(0))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0
    with pytest.raises(TypeError):
        result.details["max_lags"] = 0


def test_the_library_loads_neither_prefect_nor_duckdb():
    script = "import sys; from rootwatch import adf, read; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert loaded & {"numba", "prefect", "duckdb"} == {"numba"}


# Kwiatkowski et al. (1992), Table 5, at lags 0, 4 and 8: about a level, then about a trend.
TABLE_5 = {
    "real_gnp": (5.96, 1.30, 0.78, 0.630, 0.173, 0.137),
    "nominal_gnp": (5.81, 1.28, 0.77, 0.755, 0.181, 0.124),
    "real_gnp_per_head": (5.54, 1.22, 0.75, 0.528, 0.147, 0.118),
    "industrial_production": (10.79, 2.27, 1.32, 0.822, 0.220, 0.155),
    "employment": (7.57, 1.64, 0.98, 0.526, 0.136, 0.101),
    "unemployment_rate": (0.31, 0.10, 0.09, 0.216, 0.071, 0.061),
    "gnp_deflator": (7.51, 1.60, 0.94, 0.492, 0.117, 0.081),
    "consumer_prices": (7.90, 1.69, 0.99, 1.85, 0.401, 0.246),
    "wages": (6.72, 1.45, 0.86, 0.612, 0.145, 0.101),
    "real_wages": (6.96, 1.48, 0.88, 0.956, 0.252, 0.184),
    "money": (8.01, 1.70, 1.00, 0.445, 0.104, 0.075),
    "velocity": (8.40, 1.80, 1.05, 1.78, 0.418, 0.262),
    "bond_yield": (0.78, 0.20, 0.13, 0.845, 0.214, 0.140),
    "stock_prices": (8.01, 1.74, 1.04, 1.23, 0.302, 0.199),
}


@pytest.mark.parametrize("name", TABLE_5)
def test_kpss_table_5_on_the_bundled_nelson_plosser_data(name):
    y = pd.read_csv(TEMPLATES / "demo/nelson_plosser.csv")[name]
    y = y if name == "bond_yield" else np.log(y)
    cells = [(trend, lags) for trend in ("c", "ct") for lags in (0, 4, 8)]
    for (trend, lags), printed in zip(cells, TABLE_5[name], strict=True):
        last_digit = 0.001 if trend == "ct" and printed < 1 else 0.01
        ours = rw.kpss(y, trend=trend, lags=lags, reps=0).statistic
        assert ours == pytest.approx(printed, abs=last_digit)


@pytest.mark.parametrize("seed", [None, np.random.default_rng(3)], ids=["none", "generator"])
def test_a_fresh_seed_is_recorded_and_gives_the_same_draws_again(seed):
    first, second = (rw.adf(walk(0), reps=49, seed=seed) for _ in range(2))
    assert first.seed != second.seed
    np.testing.assert_array_equal(rw.adf(walk(0), reps=49, seed=first.seed).draws, first.draws)


def test_a_printed_result_names_its_series_sample_terms_and_lag_rule():
    text = str(rw.adf(quarterly(walk(0)).rename("gdp\x1b[2J"), trend="ct", lags="bic", reps=0))
    for part in ("gdp [2J", "1960Q1 to 2009Q4", "a constant and a trend", "(chosen by BIC)"):
        assert part in text
