import numpy as np
import pytest

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, walk
from tests.rootwatch.methods import naive_unit_roots as naive


def test_golden_rows(shared):
    for row in golden.rows(shared, "ers_pt"):
        options = row.options
        result = rw.ers(
            row.y,
            trend=options["trend"],
            lags=options.get("lags", options.get("select")),
            max_lags=options.get("maxlag"),
            convention=options["convention"],
            reps=0,
        )
        row.check(result.lags if row.quantity == "lags" else result.statistic)


def test_morley_panovska_and_sinclairs_figure_for_gdp(gdp):
    result = rw.ers(gdp, trend="ct", reps=0)
    assert (result.lags, round(result.statistic, 2)) == (1, 19.90)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 3])
def test_agrees_with_the_definition(trend, lags):
    y = 5 + autoregression(1, [0.4], 120).cumsum()
    result = rw.ers(y, trend=trend, lags=lags, reps=0)
    assert result.statistic == pytest.approx(naive.point_optimal(y, trend, lags), rel=1e-8)


def test_critical_values_match_the_published_limits(shared):
    # The published rows for finite samples suit a variance estimated under the null, not ours.
    for _, row in golden.published_table(shared, "ers_pt").query("T > 200").iterrows():
        ours = rw.ers(walk(0, 1000), trend=row["trend"], lags=0, reps=0).critical_values
        for level in (1, 5, 10):  # the published ones come from 20,000 draws
            assert ours[f"{level}%"] == pytest.approx(row[f"cv_{level}"], rel=0.05)


def test_only_urcas_form_moves_with_the_drift_and_so_has_no_table():
    def both(convention):
        series = walk(0), walk(0) + 2 * np.arange(200)
        return [rw.ers(y, trend="ct", lags=0, convention=convention, reps=0) for y in series]

    flat, drifting = both("eviews")
    assert drifting.statistic == pytest.approx(flat.statistic)
    flat, drifting = both("urca")
    assert drifting.statistic < flat.statistic - 1
    assert drifting.pvalue is None


def test_urcas_choice_of_lags_comes_with_a_warning():
    assert "units" in rw.ers(walk(0), convention="urca", reps=0).warnings[0]
    assert not rw.ers(walk(0), convention="urca", lags=1, reps=0).warnings


def test_rejects_a_stationary_series():
    result = rw.ers(autoregression(0, [0.6]), reps=199)
    assert max(result.pvalue, result.pvalue_tabled) <= 0.01
