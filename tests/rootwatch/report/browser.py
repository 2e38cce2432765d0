"""Reports in a real browser."""

from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from tests.rootwatch.report.studied import program

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@contextmanager
def showing(browser, report, fragment="", **options):
    """Whatever is done with the page must raise no error and fetch nothing."""
    events = []
    with browser.new_context(viewport={"width": 1200, "height": 800}, **options) as context:
        page = context.new_page()
        for kind in ("console", "pageerror", "dialog", "request"):
            page.on(kind, lambda event: events.append(getattr(event, "url", event)))
        page.goto(report.as_uri() + fragment)
        yield page
    assert {str(event).partition("#")[0] for event in events} == {report.as_uri()}


def listed(page):
    return page.locator("#series tbody tr:visible a").all_text_contents()


def row(page, title):
    return page.locator("#series tbody tr", has=page.get_by_role("link", name=title, exact=True))


def opened(page, title, tests=False):
    link = row(page, title).get_by_role("link")
    link.click()
    section = page.locator(f"[id='{link.get_attribute('href')[1:]}']")
    section.locator(".answer").wait_for()
    if tests:
        section.get_by_text("Test by test").click()
    page.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(done)))")
    return section


def chart(section, title):
    return section.locator("figure", has=section.page.get_by_text(title, exact=True))


def drawn(figure, colour="#1d2733"):
    """The values of a chart's first solid line of this colour, read off its own axis."""
    svg = figure.locator(".plot > svg")
    labels = svg.locator("text[text-anchor=end]").all()
    ticks = [float(t.text_content().replace("−", "-").replace(",", "")) for t in labels]
    heights = [float(t.get_attribute("y")) - 4 for t in labels]
    path = svg.locator(f"path[stroke='{colour}'][stroke-dasharray='']").first.get_attribute("d")
    points = np.array([p.split(",") for p in path[1:].replace("M", "L").split("L")], float)
    return np.polyval(np.polyfit(heights, ticks, 1), points[:, 1])
