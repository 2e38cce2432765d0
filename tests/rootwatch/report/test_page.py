"""The HTML report in a real browser."""

import numpy as np
import pytest

import rootwatch as rw
from rootwatch.catalogue import NAMES, find
from rootwatch.data.formats import format_pvalue
from rootwatch.report import news
from tests.rootwatch.report.browser import chart, drawn, listed, opened, showing
from tests.rootwatch.report.studied import TITLES, VINTAGES, data
from warehouse.export import write_report
from warehouse.published import reading
from warehouse.reporting import Reader


@pytest.fixture(scope="module")
def report(project, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_report(project.warehouse, path)
    return path


@pytest.fixture
def page(browser, report):
    with showing(browser, report) as page:
        yield page


def test_a_change_can_be_followed_to_its_cause(page, project):
    assert "changed the verdict on Revised into a walk." in page.inner_text("#brief")
    (listed_change,) = page.locator("#fresh li").all()
    assert listed_change.locator(".name").all_text_contents() == ["stationary", "unit root"]
    assert "Caused by revisions to past values" in listed_change.inner_text()
    listed_change.get_by_role("link").click()
    change = page.locator(".change[open]")
    query = "SELECT pvalue, pvalue_bound FROM results WHERE series_id = 'turns' AND test = 'adf'"
    old, new = (format_pvalue(*row) for row in project.rows(f"{query} ORDER BY vintage")[1:])
    _, before, after = data()["turns"].values()
    worst = (after - before).abs().idxmax()
    said = change.inner_text()
    assert f"ADF no longer rejects a unit root at 5%: its p-value went from {old} to {new}." in said
    assert "added no period and revised 120 values (1980Q1 to 2009Q4)" in said
    assert f"took {worst} from {before[worst]:.0f} to {after[worst]:.0f}".replace("-", "−") in said
    assert change.locator("thead th").all_text_contents()[1:] == list(VINTAGES[1:])
    revisions = drawn(chart(change, "What was revised"), "#0072b2")
    assert revisions == pytest.approx((after - before).to_numpy(), abs=0.1)
    assert 0 <= change.bounding_box()["y"] < 100


def test_a_change_of_the_bootstraps_model_is_named(project):
    with reading(project.warehouse) as connection:
        (dossier,) = Reader(connection, ["turns"], None).overview("").dossiers
    (change,) = dossier.changes
    assert "model" not in news.cause(change, dossier.latest)
    for side, model in ((change.before, "AR(1)"), (change.after, "ARMA(2,2)")):
        side.findings["adf"].details["bootstrap_model"] = model
    assert "chose another model" in news.cause(change, dossier.latest)
    assert "from AR(1) to ARMA(2,2)" in " ".join(news.crossing(change, dossier.latest))


def test_titles_stay_text(page):
    assert listed(page)[-len(TITLES) :] == list(TITLES.values())
    assert page.locator("script").count() == 2


def test_the_filter_narrows_table_map_and_details(page):
    page.fill("#search", "TURNS")
    assert listed(page) == ["Revised into a walk"]
    assert page.locator("#map [data-series]:visible").count() == 1
    assert page.locator(".series:visible").count() == 1
    page.fill("#search", "")
    page.select_option("#verdict", "none")
    assert listed(page) == ["Explosive", "Flat"]
    assert page.inner_text("#shown") == "Showing 2 of 9 series."


def test_without_bands_the_half_life_and_the_data_lead(page):
    assert "Half-life" in page.inner_text("#series thead") and not page.locator(".span").count()
    section = opened(page, "Revised into a walk")
    assert (
        "Stationarity is rejected and a unit root is not, but that does not say whether shocks "
        'last. About a trend, stationarity is not rejected. Try trend="ct".'
    ) in section.inner_text()
    line = drawn(section.locator(".answer figure"))
    assert line == pytest.approx(data()["turns"][VINTAGES[2]].to_numpy(), abs=0.1)


def test_the_tests_are_folded_away_with_their_charts(page):
    titles = "figure:visible:has(.plot > svg) figcaption"
    section = opened(page, "Broken")
    assert section.locator(titles).all_text_contents() == ["The data, as tested"]
    assert "shifted the whole level and revised no growth rate." in section.inner_text()
    assert opened(page, "Broken", tests=True).locator(titles).all_text_contents()[1:] == [
        "P-values across vintages", "The largest root across vintages",
        "The series and its breaks", "The standardized series", "Diagnostic of UC-LR: its trend",
        "Diagnostic of UC-LR: its cycle", "DF-GLS, null of a unit root",
        "UC-LR, null of stationarity",
    ]  # fmt: skip
    assert "Break in variance: 2000Q1" in section.inner_text()


def test_the_printed_call_gives_the_stored_result(page, project):
    y = 100 * np.log(data()["growing"][VINTAGES[2]])
    call = opened(page, "Broken", tests=True).locator("code").first.inner_text()
    query = "SELECT statistic, pvalue FROM results WHERE series_id = 'broken' AND test = 'dfgls'"
    again = eval(call, {"rw": rw, "y": y})
    stored = project.rows(f"{query} AND vintage = ?", VINTAGES[2])[0]
    assert (again.statistic, again.pvalue) == pytest.approx(stored)


def test_every_test_and_awkward_result_is_shown(page):
    every = opened(page, "Every", tests=True)
    assert every.locator(".tests tbody tr").count() == len(NAMES)
    assert all(find(name).title in every.inner_text() for name in NAMES)
    assert "Tabled 5%" in every.inner_text()
    explosive = opened(page, "Explosive", tests=True).inner_text()
    assert "∞" in explosive and "no test in the battery has stationarity" in explosive
    assert "No result: " in opened(page, "Flat").inner_text()
    assert "without results: Stored" in page.inner_text("main")


def test_printing_draws_all_charts_and_then_restores_the_page(page):
    page.check("#unfold")
    assert page.pdf().startswith(b"%PDF")
    assert page.locator(".plot > svg").count() == page.locator(".plot").count() > 40
    assert "NaN" not in page.inner_html("main")
    assert page.locator(".series[open]").count() == 1


def test_nothing_overflows_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    for title in ("Every", "Broken", "Revised into a walk", TITLES["odd"]):
        opened(page, title)
    page.check("#unfold")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("#series").bounding_box()["width"] <= 375
