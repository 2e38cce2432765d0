"""The HTML report in a real browser."""

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import rootwatch as rw
from rootwatch.catalogue import NAMES, find
from rootwatch.data.formats import format_pvalue
from tests.rootwatch.report.studied import TITLES, VINTAGES, data, program
from warehouse.export import write_report

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def tab():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()


@pytest.fixture(scope="module")
def report(project, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_report(project.warehouse, path)
    return path


@pytest.fixture
def page(tab, report):
    """The report. Whatever a test does with it must raise no error and fetch nothing."""
    events = []

    def record(event):
        events.append(getattr(event, "url", event))

    kinds = ("console", "pageerror", "dialog", "request")
    tab.goto("about:blank")
    for kind in kinds:
        tab.on(kind, record)
    tab.set_viewport_size({"width": 1200, "height": 800})
    tab.goto(report.as_uri())
    yield tab
    for kind in kinds:
        tab.remove_listener(kind, record)
    assert events == [report.as_uri()]


def listed(page):
    return page.locator("#series tbody tr:visible a").all_text_contents()


def opened(page, title):
    page.locator("#series").get_by_role("link", name=title, exact=True).click()
    return page.locator("details", has=page.get_by_role("heading", name=title, exact=True))


def test_it_opens_with_the_change_and_its_cause(page, project):
    (change,) = page.locator("main > section").first.locator("#fresh li").all()
    query = "SELECT pvalue, pvalue_bound FROM results WHERE series_id = 'turns' AND test = 'adf'"
    old, new = (format_pvalue(*row) for row in project.rows(f"{query} ORDER BY vintage")[1:])
    assert change.locator(".name").all_text_contents() == ["stationary", "unit root"]
    assert "Caused by revisions to past values" in change.inner_text()
    assert f"from {old} to {new} for a unit root" in change.inner_text()


def test_the_map_places_each_verdict_at_its_vintages(page):
    strip = page.locator("#map .row", has_text="Revised into a walk").locator(".strip")
    before, after = strip.locator("span").all()
    assert before.get_attribute("title") == f"stationary, {VINTAGES[0]} to {VINTAGES[1]}"
    assert after.get_attribute("title") == f"unit root, {VINTAGES[2]}"
    assert after.bounding_box()["width"] == pytest.approx(strip.bounding_box()["width"] / 3, abs=1)


def test_titles_stay_text(page):
    assert listed(page)[-len(TITLES) :] == list(TITLES.values())
    assert page.locator("script").count() == 2


def test_the_filter_narrows_table_map_and_details(page):
    page.fill("#search", "TURNS")
    assert listed(page) == ["Revised into a walk"]
    assert page.locator("#map [data-series]:visible").count() == 1
    assert page.locator("details:visible").count() == 1
    page.fill("#search", "")
    page.select_option("#verdict", "none")
    assert listed(page) == ["explosive", "flat"]
    assert page.inner_text("#shown") == "Showing 2 of 9 series."


def test_sorting_is_by_value_and_leaves_empty_cells_last(page, project):
    query = "SELECT arg_max(pvalue, vintage) FROM results WHERE deciding AND null_hypothesis = ?"
    stored = sorted(filter(None, project.column(f"{query} GROUP BY series_id", "unit_root")))
    for expected in (stored, stored[::-1]):
        page.get_by_role("button", name="root p").click()
        shown = page.locator("#series tbody td:nth-child(4)").all_text_contents()
        assert [float(text.strip("<>")) for text in shown[:-1]] == pytest.approx(expected, abs=6e-4)
        assert shown[-1] == "–"
    page.get_by_role("button", name="Series").click()
    assert listed(page)[-1] == "Revised into a walk"


def test_a_series_has_every_chart(page):
    section = opened(page, "broken")
    assert section.locator("figure:has(.plot > svg) figcaption").all_text_contents() == [
        "The data", "Revisions to growth", "The series and its breaks", "The standardized series",
        "Diagnostic of UC-LR: its trend", "Diagnostic of UC-LR: its cycle",
        "P-values across vintages",
        "The largest root across vintages", "DF-GLS, null of a unit root",
        "UC-LR, null of stationarity",
    ]  # fmt: skip
    assert "Break in variance: 2000Q1" in section.inner_text()


def test_the_drawn_line_is_the_data(page):
    section = opened(page, "Revised into a walk")
    assert (
        "Stationarity is rejected and a unit root is not, but that does not say whether shocks "
        'last. About a trend, stationarity is not rejected. Try trend="ct".'
    ) in section.inner_text()
    path = section.locator(".plot > svg").first.locator("path[stroke='#1d2733']")
    points = np.array([p.split(",") for p in path.get_attribute("d")[1:].split("L")], float)
    assert np.corrcoef(points[:, 1], data()["turns"][VINTAGES[2]])[0, 1] < -0.99999


def test_the_printed_call_gives_the_stored_result(page, project):
    y = 100 * np.log(data()["growing"][VINTAGES[2]])
    call = opened(page, "broken").locator("code").first.inner_text()
    query = "SELECT statistic, pvalue FROM results WHERE series_id = 'broken' AND test = 'dfgls'"
    again = eval(call, {"rw": rw, "y": y})
    stored = project.rows(f"{query} AND vintage = ?", VINTAGES[2])[0]
    assert (again.statistic, again.pvalue) == pytest.approx(stored)


def test_every_test_and_awkward_result_is_shown(page):
    every = opened(page, "every")
    assert every.locator("tbody tr").count() == len(NAMES)
    assert all(find(name).title in every.inner_text() for name in NAMES)
    assert "Tabled 5%" in every.inner_text()
    explosive = opened(page, "explosive").inner_text()
    assert "∞" in explosive and "no test in the battery has stationarity" in explosive
    assert "No result: " in opened(page, "flat").inner_text()
    assert "without results: stored" in page.inner_text("main")


def test_printing_draws_all_charts_and_then_restores_the_page(page):
    assert page.pdf().startswith(b"%PDF")
    assert page.locator(".plot > svg").count() == page.locator(".plot").count() > 40
    assert "NaN" not in page.inner_html("main")
    assert page.locator("details[open]").count() == 1


def test_nothing_overflows_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    for title in ("every", "broken", TITLES["odd"]):
        opened(page, title)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("#series").bounding_box()["width"] <= 375
