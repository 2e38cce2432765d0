"""An address in place of a file: rw.read, `rootwatch inspect` and `rootwatch test`."""

import doctest
import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import rootwatch as rw
from cli.main import main
from rootwatch.sources import reading
from tests.fred_server import FredServer
from tests.processes import walk
from tests.rootwatch.sources.sdmx.fetching import address, publish, revised

SMALL = {"2020-01-30": {"2019-Q3": 1.0}, "2020-04-30": {"2019-Q3": 1.5, "2019-Q4": 2.0}}


def test_read_gives_whole_vintages(server):
    frame = rw.read(publish(server, "ECB", revised(1)))
    quarters = frame["period"].dt.to_period("Q").dt.strftime("%Y-Q%q")
    by_vintage = frame.assign(period=quarters).set_index("period").groupby("vintage")["value"]
    assert {str(day.date()): values.to_dict() for day, values in by_vintage} == revised(1)
    Path("a.csv").write_text("date,x\n2019Q1,1\n2019Q2,2\n")
    assert frame.dtypes.equals(rw.read("a.csv").dtypes)


@pytest.mark.parametrize(
    ("as_of", "values"),
    [("latest", [1.5, 2]), ("2020-04", [1.5, 2]), ("2020Q1", [1]), (date(2020, 4, 29), [1])],
)
def test_as_of(server, as_of, values):
    assert rw.read(publish(server, "BBK", SMALL), as_of=as_of)["value"].tolist() == values


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"as_of": 2019}, "nothing was known as of 2019: its first vintage is 2020-01-30"),
        ({"sheet": "Data"}, "`sheet` applies only to a file"),
        ({"frequency": "M"}, "no series has frequency M, only Q"),
    ],
)
def test_keywords_that_cannot_apply(server, keywords, said):
    with pytest.raises(rw.SourceError, match=said):
        rw.read(publish(server, "BBK", SMALL), **keywords)


@pytest.mark.parametrize(
    "name", ["ECB/raw/gdp.csv", "data/raw/gdp", "FRED/gdp.xlsx", "ECB", "EZB/A/B"]
)
def test_a_missing_file_is_sent_nowhere(server, name):
    with pytest.raises(rw.SourceError, match="no such file"):
        rw.read(name)
    assert not server.requests


def test_a_file_wins_over_an_address(server):
    Path("ECB/RTD").mkdir(parents=True)
    Path("ECB/RTD/Q").write_text("date,x\n2019Q1,1\n2019Q2,2\n")
    assert rw.read("ECB/RTD/Q")["value"].tolist() == [1, 2]


def test_the_folders_configuration_names_agencies(server):
    server.publish("SNB/X", "FREQ.AREA", "A.CH", {"2020-03-01": {"2019": 1.5}})
    Path("rootwatch.toml").write_text(f'typo = 1\n[sdmx.SNB]\nurl = "{server.url("SNB")}"')
    assert rw.read("SNB/X/A.CH")["value"].tolist() == [1.5]


def test_inspect_lists_the_codes_of_an_open_key_with_one_request(server, capsys):
    for country in ("DE", "ES", "FR", "IT"):
        publish(server, "ECB", SMALL, country)
    assert main(["inspect", address("ECB", "*"), "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)["series"]
    assert ([each["name"] for each in listed], len(server.requests)) == (
        ["DE", "ES", "FR", "IT"],
        1,
    )
    assert main(["inspect", address("ECB")]) == 0
    assert "2, 2020-01-30 to 2020-04-30  A title" in capsys.readouterr().out
    assert main(["inspect", f"{server.url('BIS')}/data/X/A"]) == 2
    assert f"{server.url('BIS')}/data/X/A: the agency has no data" in capsys.readouterr().err


def test_one_vintage_of_an_address_is_tested(server, capsys, monkeypatch):
    y, quarters = walk(0)[:60], pd.period_range("2000Q1", periods=60, freq="Q")

    def vintages(form):
        values = list(zip(quarters.strftime(form), y.tolist(), strict=True))
        return {"2014-01-30": dict(values[:56]), "2015-01-30": dict(values)}

    def statistic(*arguments):
        options = ["--vintage", "2014-06", "--test", "adf", "--reps", "0", "--json"]
        assert main(["test", *arguments, *options]) == 0
        return json.loads(capsys.readouterr().out)["results"][0]["statistic"]

    expected = pytest.approx(rw.adf(y[:56], reps=0).statistic)
    publish(server, "ECB", vintages("%Y-Q%q"), "DE")
    publish(server, "ECB", SMALL, "FR")
    assert statistic(address("ECB", "DE+FR"), "--series", "DE") == expected
    assert [request.path for request in server.requests[1:]] == ["data/RTD/Q.DE.GDP"]
    with FredServer() as fred:
        monkeypatch.setenv("FRED_API_URL", fred.url)
        monkeypatch.setenv("FRED_API_KEY", fred.key)
        fred.set_series("GDP", vintages("%Y-%m-01"), "Quarterly")
        fred.set_series("CPI", {"2020-02-01": {"2020-01-01": 1.0}})
        assert statistic("FRED/GDP") == expected
        assert rw.read("fred/GDP+CPI")["series"].unique().tolist() == ["GDP", "CPI"]


def test_an_agencys_forecasts_are_read_with_a_warning_and_tested_only_on_request(server, capsys):
    year = date.today().year
    values = dict(zip(map(str, range(year - 54, year + 6)), walk(0).tolist(), strict=False))
    server.publish("IMF/WEO", "COUNTRY.FREQ", "SVK.A", {"2020-03-01": values})
    with pytest.warns(rw.ReadWarning, match="last 6 period.*forecasts"):
        assert len(rw.read("IMF/WEO/SVK.A/all")) == 60

    def tested(*options):
        assert (
            main(["test", "IMF/WEO/SVK.A", "--test", "adf", "--reps", "0", "--json", *options]) == 0
        )
        found = json.loads(capsys.readouterr().out)
        return found["end"], "forecasts are not tested" in str(found["results"])

    assert tested() == (str(year - 1), True)
    assert tested("--end", str(year + 2)) == (str(year + 2), False)


def test_the_page_of_read_runs(server):
    results = doctest.testmod(reading)
    assert (results.failed, results.attempted > 5, server.requests) == (0, True, [])
