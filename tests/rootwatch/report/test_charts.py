from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from rootwatch.estimates.persistence import Band
from rootwatch.report.chart import Chart, Line
from rootwatch.report.facts import ResultRow
from rootwatch.report.gallery import Gallery
from rootwatch.report.null_chart import null_chart
from rootwatch.report.releases import Release
from rootwatch.report.sample_charts import sample_charts
from rootwatch.report.scales import Shares
from rootwatch.report.words import readable_titles
from warehouse.published import reading
from warehouse.reporting import Reader

NORMAL = ResultRow(
    "adf",
    "unit_root",
    statistic=-1.0,
    pvalue=0.16,
    critical_values={"5%": -1.64, "10%": -1.28},
    critical_values_tabled={"5%": -2.86, "10%": -2.57},
    null_percentiles=stats.norm.ppf(np.linspace(0, 1, 101)),
)


@pytest.fixture(scope="module")
def broken(project):
    with reading(project.warehouse) as connection:
        return Reader(connection, ["broken"], None).overview("").dossiers[0]


def test_the_bars_are_the_distribution():
    (bars,) = null_chart(NORMAL, 0.05).lines
    assert bars.y == pytest.approx(100 * np.diff(stats.norm.cdf(bars.x)), abs=0.1)


def test_a_pile_up_at_zero_is_kept():
    piled = replace(NORMAL, null_percentiles=np.maximum(0, NORMAL.null_percentiles))
    (bars,) = null_chart(piled, 0.05).lines
    assert bars.y[0] > 49 and bars.y.sum() == pytest.approx(98)


def test_marks_follow_alpha_and_the_shade_follows_the_tail():
    chart = null_chart(NORMAL, 0.1)
    assert [rule.at[0] for rule in chart.rules] == [-1.0, -1.28, -2.57]
    assert chart.shaded == (chart.x_limits[0], -1.28)
    upper = null_chart(replace(NORMAL, test="kpss"), 0.1)
    assert upper.shaded == (-1.28, upper.x_limits[1])


@pytest.mark.parametrize("statistic", [500.0, np.inf])
def test_a_far_statistic_is_held_at_the_edge(statistic):
    chart = null_chart(replace(NORMAL, statistic=statistic), 0.05)
    assert chart.rules[0].at == [chart.x_limits[1]] and chart.x_limits[1] < 3
    assert "off the scale" in chart.rules[0].label


def test_the_standardized_series_is_the_one_that_the_test_saw(broken):
    latest = broken.latest
    charts = {c.title: c for c in sample_charts(latest.sample, list(latest.findings.values()), "")}
    details = latest.findings["uc_lr"].details
    seen = np.add(details["trend"], details["cycle"])
    assert charts["The standardized series"].lines[0].y == pytest.approx(seen)


def test_a_change_of_base_is_no_revision_to_growth(broken):
    assert broken.update.rebased and broken.update.n_revised == 0


def test_growth_is_not_taken_across_a_gap():
    years = np.array(["2000", "2001", "2003", "2004"], "M8[D]")
    release = Release(date(2005, 1, 1), "A", "log", years, np.array([0, 0.01, 0.5, 0.52]))
    assert release.comparable.periods.tolist() == years[[1, 3]].tolist()
    assert release.comparable.values == pytest.approx([1, 2])


def test_no_share_is_drawn_at_another():
    scale = Shares([Band(0.5, 0.1, 1), Band(6.6, -3, 80)])
    bar = scale.bar(Band(6.6, -3, 80))
    assert bar.point is None and bar.runs_below and bar.runs_above
    assert scale.bar(Band(2, 1, 3)).point == dict(map(reversed, scale.ticks))["200%"]


def test_titles_come_from_ids_only_where_they_must():
    given = {"us_real_gnp": "", "GDPC1": None, "a.b_c": "", "x": "Own", "de": "CPI", "fr": "CPI"}
    found = ["US real GNP", "GDPC1", "a.b_c", "Own", "CPI: de", "CPI: fr"]
    assert list(readable_titles(given).values()) == found


@pytest.mark.parametrize("scale", [1e-12, 1.0, 1e15])
def test_packing_loses_less_than_a_chart_can_show(scale):
    y = scale * (1e3 + np.random.default_rng(0).normal(size=500).cumsum())
    y[7] = np.nan
    days = np.datetime64("1660-01-01") + 91 * np.arange(500).astype("timedelta64[D]")
    gallery = Gallery()
    gallery.add(Chart("", "", "", [Line("", "data", days, y), Line("", "fit", days, y)]))
    x_back, y_back = (
        array["origin"] + array["step"] * np.nancumsum(np.array(array["moves"], float))
        for array in gallery.contents()["arrays"]
    )
    assert (x_back == days.astype(int)).all()
    assert np.nanmax(np.abs(y_back - y)) < (np.nanmax(y) - np.nanmin(y)) / 1999
