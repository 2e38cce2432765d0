"""The HTML report of a monitor in every state that the demo does not show."""

import io
import re

import numpy as np
import pandas as pd
import pypdf
import pytest

from cli.status import print_verdicts
from flows.batch import batch
from rootwatch.data.formats import format_band
from tests.projects import Project
from tests.rootwatch.report.browser import chart, drawn, listed, opened, row, showing
from warehouse.export import write_report

QUARTERS = pd.period_range("1990Q1", "2023Q4", freq="Q")
DAYS = [str((quarter + 1).start_time.date()) for quarter in QUARTERS[-16:]]
MANY = [f"regional_price_{number}" for number in range(28)]
BATTERY = """[battery]
tests = ["adf", "kpss"]
reps = 99
vintages = 3
bootstrap_model = "ar"
"""
SERIES = """
[[series]]
id = "us_real_gdp"
file = "gdp.csv"
transform = "log100"
trend = "ct"
estimates = ["persistence", "trend_cycle", "rolling_persistence"]
options = { rolling_persistence = { step = 30 } }

[[series]]
id = "inflation"
title = "Inflation à la carte"
file = "prices.csv"
transform = "dlog100"

[[series]]
id = "unemployment_rate"
file = "noisy_walk.csv"
options = { adf = { lags = 0 } }  # without lags, noise passes for mean reversion

[[series]]
id = "old_index"
file = "old.csv"
hold = false

[[series]]
id = "seasonal"
file = "seasonal.csv"

[[series]]
id = "explosive"
file = "explosive.csv"

[[series]]
id = "lost"
file = "absent.csv"

[[series]]
id = "{name}"
file = "wide.csv"
match = "*"

[[panels]]
id = "regions"
series = "regional_price_?"
reps = 39
"""

generator = np.random.default_rng(0)
SHOCKS = generator.normal(size=(8, len(QUARTERS)))
FIRST_ERRORS = generator.normal(0, 0.3, len(QUARTERS))
GROWTH = 0.5 + 0.5 * SHOCKS[0]
GROWTH[120:123] += [-3, -20, 21]  # 2020


def quarterly(values):
    return pd.Series(values, QUARTERS[: len(values)]).round(6)


def gdp(count):
    """The last growth rate is off until the next release, and each year brings a new base."""
    growth = GROWTH[:count] - FIRST_ERRORS[:count] * (np.arange(count) == count - 1)
    return quarterly(100 * 1.02 ** (count // 4) * np.exp(np.cumsum(growth) / 100))


@pytest.fixture(scope="module")
def monitor(prefect_server, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("states")).configure(SERIES, BATTERY)
    project.write("gdp.csv", {day: gdp(121 + at) for at, day in enumerate(DAYS)})
    prices = quarterly(100 * np.exp(np.cumsum(0.5 + 0.2 * SHOCKS[1]) / 100))
    project.write(
        "prices.csv", {DAYS[-3]: prices[:-2], DAYS[-2]: prices[:-1], DAYS[-1]: prices[:9]}
    )
    project.write("noisy_walk.csv", {DAYS[-1]: quarterly(SHOCKS[2].cumsum() + 4 * SHOCKS[3])})
    old = {"2012-01-01": SHOCKS[4, :80], "2012-04-01": SHOCKS[4, :81]}
    old["2015-01-01"] = SHOCKS[5, :90].cumsum()
    project.write("old.csv", {day: quarterly(values) for day, values in old.items()})
    seasonal = np.tile([9, -9, 4, -4], len(QUARTERS) // 4) + SHOCKS[6].cumsum().cumsum() / 30
    project.write("seasonal.csv", quarterly(seasonal + SHOCKS[7].cumsum()))
    project.write("explosive.csv", quarterly(1.05 ** np.arange(120) + 0.1 * SHOCKS[0, :120]))
    wide = np.random.default_rng(1).normal(size=(40, len(MANY)))
    pd.DataFrame(wide, QUARTERS[:40], MANY).rename_axis("period").to_csv(
        project.folder / "wide.csv"
    )
    project.run()
    write_report(project.warehouse, project.folder / "report.html")
    return project


@pytest.fixture
def page(browser, monitor):
    with showing(browser, monitor.folder / "report.html") as page:
        yield page


def response(monitor, name):
    return monitor.rows(
        """SELECT share, low, high FROM persistence WHERE series_id = ?
        QUALIFY vintage = max(vintage) OVER () ORDER BY horizon_years""",
        name,
    )


def shown(band):
    return format_band(*band).replace("-", "−")


def test_the_summary_counts_the_series_by_their_whole_band(page, monitor):
    (gone,) = monitor.column(
        """SELECT count(*) FROM (FROM verdicts QUALIFY vintage = max(vintage)
        OVER (PARTITION BY series_id)) WHERE remaining_5y_high < 0.5 AND caveats = []"""
    )
    assert f"most of it is gone in {gone} series" in page.inner_text("#brief")


def test_a_series_leads_with_its_response_and_its_band(page, monitor):
    stored = response(monitor, "us_real_gdp")
    assert shown(stored[2]) in row(page, "US real GDP").inner_text()
    section = opened(page, "US real GDP")
    assert section.locator(".response td").all_text_contents() == [shown(b) for b in stored]
    line = drawn(section.locator(".answer figure"), "#0072b2")
    assert line == pytest.approx([100, *(100 * share for share, _, _ in stored)], abs=0.5)
    shares = monitor.column(
        "SELECT 100 * remaining_5y FROM verdicts WHERE series_id = 'us_real_gdp' ORDER BY vintage"
    )
    line = drawn(chart(section, "Left after 5 years, by vintage"), "#0072b2")
    assert line == pytest.approx(shares, abs=0.5)


def test_a_dot_stands_at_its_value(page, monitor):
    def middle(mark):
        box = mark.bounding_box()
        return box["x"] + box["width"] / 2

    zero, whole = (
        middle(page.locator("#series").get_by_text(t, exact=True)) for t in ("0%", "100%")
    )
    place = (middle(row(page, "US real GDP").locator(".span b")) - zero) / (whole - zero)
    assert place == pytest.approx(response(monitor, "us_real_gdp")[2][0], abs=0.02)


def test_revisions_of_a_series_in_logs_are_those_of_its_growth(page):
    section = opened(page, "US real GDP")
    early = chart(section, "How first releases were revised")
    errors = FIRST_ERRORS[121:128]  # the periods that came out at least two years ago
    assert drawn(early, "#0072b2") == pytest.approx(errors, abs=0.005)
    assert f"by {np.abs(errors).mean():.2g} percentage points" in early.inner_text()
    said = "added 2023Q4, shifted the whole level and revised the growth rate of 2023Q3 from"
    assert said in section.inner_text()


def test_the_gap_and_persistence_over_time_are_shown_where_configured(page, monitor):
    section = opened(page, "US real GDP")
    gap = monitor.column("SELECT latest FROM real_time_cycles ORDER BY period")
    figure = chart(section, "The gap to trend, then and now")
    assert drawn(figure) == pytest.approx(gap, abs=0.05)
    assert "As it looked at the time" in figure.inner_text()
    assert chart(section, "Persistence over time").locator("polygon").count() == 1
    assert not chart(opened(page, "Old index"), "Persistence over time").count()


def test_2020_is_shaded_or_said_to_be_kept(page):
    section = opened(page, "US real GDP")
    figure = chart(section, "The data, as tested")
    assert figure.locator(".bridged").count() == 1 and "2020 is kept" not in section.inner_text()
    assert drawn(figure) == pytest.approx(100 * np.log(gdp(136).to_numpy()), abs=0.1)
    section = opened(page, "Inflation à la carte")
    assert not section.locator(".bridged").count() and "2020 is kept" in section.inner_text()


def test_inflation_is_shown_as_it_was_tested(page):
    assert "% on the quarter, 1990–2023" in row(page, "Inflation à la carte").inner_text()
    figure = chart(opened(page, "Inflation à la carte"), "The data, as tested")
    assert drawn(figure) == pytest.approx(0.5 + 0.2 * SHOCKS[1, 1:-1], abs=0.005)
    assert "% on the quarter" in figure.text_content()


def test_a_caveat_is_marked_and_never_ranked(page, monitor):
    assert "caveat" in row(page, "Seasonal").inner_text()
    assert "looks explosive" in row(page, "Explosive").inner_text()
    assert not row(page, "Explosive").locator(".span").count()
    doubtful = page.locator("#series .doubtful").count()
    for sign in (1, -1):
        page.get_by_role("button", name="Share").click()
        cells = page.locator("#series tbody td:nth-child(2)").all_text_contents()[:-doubtful]
        shares = [sign * int(text.partition("%")[0].replace("−", "-")) for text in cells]
        assert shares == sorted(shares)
        assert "Seasonal" in listed(page)[-doubtful:] and listed(page)[-1] == "Explosive"
    captions = page.locator("#responses figcaption").all_text_contents()
    marked = ["caveat" in text for text in captions]
    assert marked == sorted(marked) and any(marked) and len(captions) > 30


def test_the_command_line_shows_no_share_that_a_caveat_voids(monitor, capsys):
    print_verdicts(monitor.warehouse)
    (line,) = re.findall("(?m)^explosive  .*", capsys.readouterr().out)
    assert "see the caveat" in line and "%" not in line


def test_a_conflict_is_named_and_every_verdict_is_explained(page):
    assert "conflict" in row(page, "Unemployment rate").inner_text()
    assert "Both stationarity and a unit root" in opened(page, "Unemployment rate").inner_text()
    terms = {text.lower() for text in page.locator("#all .terms b").all_text_contents()}
    verdicts = {"stationary", "unit root", "inconclusive", "conflict", "borderline"}
    assert terms >= {"band", "probability", "caveat", *verdicts}


def test_a_failed_run_and_a_held_vintage_come_first(page):
    assert "absent.csv" in page.inner_text("#failures")
    assert f"Inflation à la carte, {DAYS[-1]}: " in page.inner_text("#held")
    assert re.search(
        f"(?s)release held.*{DAYS[-2]}", row(page, "Inflation à la carte").inner_text()
    )
    assert page.locator("#held").bounding_box()["y"] < page.locator("#brief").bounding_box()["y"]


def test_the_newest_update_holds_only_its_own(page):
    newest = page.inner_text("#newest")
    assert f"of {DAYS[-1]}, changed" in newest and "Old index" not in newest
    assert f"that of {DAYS[-2]}, it added 1 observation and revised 1 value, in 1 series." in newest
    assert "Old index" in page.inner_text("#earlier")


def test_a_discontinued_series_ends_on_a_true_time_axis(page):
    assert "no release since 2015-01-01" in row(page, "Old index").inner_text()
    assert page.locator("#series").get_by_text("no release since").count() == 1
    years = page.locator("#map .axis small").all()
    axis = np.polyfit(
        [t.bounding_box()["x"] for t in years], [int(t.inner_text()) for t in years], 1
    )
    stretches = page.locator("#map .row", has_text="Old index").locator(".strip span")
    first, last = stretches.first.bounding_box(), stretches.last.bounding_box()
    edges = np.polyval(axis, [first["x"], last["x"], last["x"] + last["width"]])
    assert edges == pytest.approx([2012, 2015, 2015.4], abs=0.05)


def test_a_series_without_release_dates_bears_none(page, monitor):
    (saved,) = monitor.column("SELECT vintage FROM vintages WHERE series_id = 'seasonal'")
    assert "undated" in row(page, "Seasonal").inner_text()
    assert "in an undated vintage" in opened(page, "Seasonal").inner_text()
    assert str(saved) not in page.inner_text("main")


def test_a_panel_names_its_members(page):
    assert "A unit root in all 10 series is rejected" in page.inner_text("#panels")
    assert "Regional price 3" in page.inner_text("#panels .members")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("unemployment rate", "Unemployment rate"),
        ("RATE-unemp", "Unemployment rate"),
        ("us_real", "US real GDP"),
        ("a la carte", "Inflation à la carte"),
    ],
)
def test_words_match_across_case_and_separators(page, typed, found):
    page.fill("#search", typed)
    assert listed(page) == [found]


def test_back_returns_to_the_place_and_the_filter(page):
    page.fill("#search", "regional")
    link = row(page, "Regional price 27").get_by_role("link")
    link.scroll_into_view_if_needed()
    place, names = link.bounding_box(), listed(page)
    opened(page, "Regional price 27")
    page.fill("#search", "")
    page.go_back()
    assert (page.input_value("#search"), listed(page)) == ("regional", names)
    assert link.bounding_box() == pytest.approx(place, abs=1)
    page.reload()
    assert listed(page) == names


def test_a_link_opens_its_series_and_its_change(browser, monitor):
    report = monitor.folder / "report.html"
    for target in ("series-inflation", "series-old_index.2015-01-01"):
        with showing(browser, report, f"#{target}") as page:
            part = page.locator(f"[id='{target}']")
            assert part.locator(".plot > svg").first.is_visible()
            assert 0 <= part.bounding_box()["y"] < 100


def test_a_phone_shows_the_main_answer(page, monitor):
    page.set_viewport_size({"width": 360, "height": 700})
    cell = row(page, "US real GDP").get_by_text(shown(response(monitor, "us_real_gdp")[2]))
    assert cell.is_visible() and cell.bounding_box()["x"] + cell.bounding_box()["width"] <= 360
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#series").bounding_box()["width"] <= 360


def test_without_scripts_the_words_and_tables_stand(browser, monitor):
    with showing(browser, monitor.folder / "report.html", java_script_enabled=False) as page:
        assert len(listed(page)) == 34 and not page.locator("#search").is_visible()
        assert shown(response(monitor, "us_real_gdp")[3]) in page.inner_text(".series[open]")
        assert page.locator("#responses polyline").count() > 30


def test_no_chart_is_cut_across_printed_pages(page):
    """The top and the foot of each kind of chart are on the same pages, equally often."""
    sheets = [sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages]
    pairs = {
        "100%": "0 10 years",  # side by side
        "The response to a shock": "Years after it",
        "The data, as tested|What the newest vintage revised|How first releases were revised|"
        "The gap to trend, then and now": "Period",
    }
    for pair in pairs.items():
        tops, feet = ([len(re.findall(f"(?m)^({end})$", s)) for s in sheets] for end in pair)
        assert tops == feet and sum(tops) > 30


def test_a_batch_leads_its_report(browser, monitor, tmp_path):
    batch(monitor.config, series=["seasonal"], vary={"trend": ["c", "ct"]}, reps=19)
    write_report(monitor.folder / "rootwatch-batch.duckdb", tmp_path / "batch.html")
    with showing(browser, tmp_path / "batch.html") as page:
        first = page.locator("main > section").first
        assert "Vintage: undated." in first.inner_text()
        assert first.locator(".grid tbody tr").count() == first.locator("circle.mark").count() == 2
