"""SDMX sources, from the agencies' stand-in to `as_of`."""

from datetime import date

import pandas as pd
import pytest

from flows.batch import batch
from flows.ingest import ingest
from flows.session import PartialRunError
from rootwatch.sources.sdmx import connection
from tests.clock import fake_clock
from tests.processes import walk
from tests.rootwatch.sources.sdmx.fetching import ARCHIVES, address, publish, revised
from tests.sdmx_server import SdmxServer

NO_TESTS = "[battery]\ntests = []\n"


@pytest.fixture
def server(monkeypatch):
    fake_clock(monkeypatch, connection)
    with SdmxServer() as server:
        yield server


def configure(project, server, **sources):
    urls = (f'[sdmx.{agency}]\nurl = "{server.url(agency)}"' for agency in (*ARCHIVES, "BIS"))
    entries = (
        f'[[series]]\nid = "{name}"\nsdmx = "{key}"\nhold = false' for name, key in sources.items()
    )
    project.configure("\n".join([*urls, *entries]), NO_TESTS)


def stored(project, name):
    """Every vintage as `as_of` gives it."""
    query = """SELECT vintage, period, value FROM vintages v, as_of(v.series_id, v.vintage)
        WHERE v.series_id = ?"""
    found = {}
    for vintage, period, value in project.rows(query, name):
        found.setdefault(str(vintage), {})[pd.Period(period, "Q").strftime("%Y-Q%q")] = value
    return found


def test_three_runs(project, server):
    vintages = {"DE": revised(1), "FR": revised(2), "IT": revised(3)}
    earlier = {country: dict(list(each.items())[:5]) for country, each in vintages.items()}

    def release(state, rate):
        for agency in ARCHIVES:
            for country in state:
                publish(server, agency, state[country], country)
        server.publish("BIS/RATE", "FREQ.AREA", "Q.CH", {"2020-03-01": {"2019-Q4": rate}})

    def check(state, countries):
        for name in ARCHIVES:
            for country in countries:
                assert stored(project, f"{name}_{country}") == state[country], name

    keys = {f"{agency}_{{name}}": address(agency, "DE+FR") for agency in ARCHIVES}
    unfit = {"wrong": address("ECB", "XX"), "several": address("BBK", "*")}
    configure(project, server, **keys, **unfit, rate="BIS/RATE/Q.CH")
    release(earlier, 1.0)
    with pytest.raises(PartialRunError) as caught:
        ingest(project.config)
    several, wrong = sorted(caught.value.summary.failures)
    assert "no data for it. A key of RTD has 3 parts" in wrong
    assert "gives 3 series, such as DE, FR, IT" in several
    check(earlier, ["DE", "FR"])
    assert stored(project, "rate") == {str(date.today()): {"2019-Q4": 1.0}}

    configure(project, server, **keys, rate="BIS/RATE/Q.CH")
    server.requests.clear()
    summary = ingest(project.config)
    assert (summary.n_vintages, summary.failures) == (0, [])
    assert sorted(map(str, (sorted(r.query.keys() - {"format"}) for r in server.requests))) == [
        "['detail', 'lastNObservations']",  # which of the BIS's columns are attributes
        "['lastNObservations']",
        "['startVintage']",
        *["[]"] * 4,
    ]

    # A key that is widened goes on with its series, and a changed reply is a new vintage.
    keys["ECB_{name}"] = address("ECB", "*")
    configure(project, server, **keys, rate="BIS/RATE/Q.CH")
    release(vintages, 2.0)
    assert ingest(project.config).failures == []
    check(vintages, ["DE", "FR"])
    assert stored(project, "ECB_IT") == vintages["IT"]
    assert [values["2019-Q4"] for _, values in sorted(stored(project, "rate").items())] == [1, 2]
    assert project.column("SELECT count(DISTINCT series_id) FROM vintages") == [10]


def test_a_batch_takes_one_series_of_a_key_from_the_configured_address(project, server):
    for seed, country in enumerate(["DE", "FR"]):
        publish(server, "BBK", revised(seed, 1), country)
    configure(project, server, **{"gdp_{name}": address("BBK", "*")})
    batch(project.config, series=["gdp_FR"], tests=["adf"])
    project.warehouse = project.folder / "rootwatch-batch.duckdb"
    assert project.column("SELECT series_id FROM vintages") == ["gdp_FR"]
    assert stored(project, "gdp_FR") == revised(1, 1)


def test_a_held_release_gets_in_when_the_next_confirms_it(project, server):
    quarters = pd.period_range("2000Q1", periods=62, freq="Q").strftime("%Y-Q%q")
    old, new = (dict(zip(quarters, (50 + walk(seed)).tolist(), strict=False)) for seed in (0, 1))
    vintages = {"2016-01-10": old, "2016-02-10": new}
    key = publish(server, "ESTAT", vintages)
    table = f'[sdmx.ESTAT]\nurl = "{server.url("ESTAT")}"\n[[series]]\nid = "ip"\nsdmx = "{key}"'
    project.configure(table, NO_TESTS)
    (notice,) = ingest(project.config).notices
    assert "hardly resembles" in notice and "Check it with the agency" in notice
    vintages["2016-03-10"] = new | {"2015-Q3": 40.5}
    publish(server, "ESTAT", vintages)
    ingest(project.config)
    assert (stored(project, "ip"), project.rows("FROM held_vintages")) == (vintages, [])
