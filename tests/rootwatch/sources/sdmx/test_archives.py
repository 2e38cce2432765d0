"""Each agency's archive, whole and then by what is new."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from rootwatch.errors import SourceError
from rootwatch.sources.sdmx.agencies import BUILT_IN
from tests.rootwatch.sources.sdmx.fetching import (
    ARCHIVES,
    address,
    by_name,
    fetch,
    only,
    publish,
    revised,
)
from tests.sdmx_server import Answer

every_archive = pytest.mark.parametrize("agency", ARCHIVES)


def first(vintages, count):
    return dict(list(vintages.items())[:count])


def logs(server):
    return [request for request in server.requests if "includeHistory" in request.query]


@every_archive
def test_every_vintage_equals_the_agencys(server, agency):
    for seed in range(8):
        assert only(fetch(publish(server, agency, revised(seed)))) == revised(seed)


@every_archive
@pytest.mark.parametrize("countries", ["", "*", "DE+FR"])
def test_an_open_key_gives_each_series_with_its_withdrawals(server, agency, countries):
    publish(server, agency, revised(1), "DE")
    publish(server, agency, revised(2), "FR")
    assert by_name(fetch(address(agency, countries))) == {"DE": revised(1), "FR": revised(2)}
    assert list(by_name(fetch(address(agency, "F*")))) == ["FR"]


@every_archive
def test_a_later_run_costs_a_fraction_and_misses_nothing(server, agency):
    vintages = revised(3, 30)
    key = publish(server, agency, first(vintages, 28))
    stored, whole = fetch(key), sum(server.sent)
    server.sent.clear()
    assert only(fetch(key, stored)).items() <= first(vintages, 28).items()
    assert sum(server.sent) < whole / 4
    publish(server, agency, vintages)
    news = only(fetch(key, stored))
    assert first(vintages, 28) | news == vintages
    assert len(news) == (30 if agency == "ECB" else 3)


@every_archive
def test_a_series_that_joins_a_key_brings_its_whole_past(server, agency):
    publish(server, agency, revised(1), "DE")
    stored = fetch(address(agency, "*"))
    publish(server, agency, revised(2), "FR")
    assert by_name(fetch(address(agency, "*"), stored))["FR"] == revised(2)


@pytest.mark.parametrize("refusal", [400, 404, 422])
def test_a_refused_shortcut_falls_back_on_the_whole_archive(server, refusal):
    stored = fetch(publish(server, "OECD", first(revised(1), 5)))
    server.script.append(Answer(refusal, "no such edition"))
    assert only(fetch(publish(server, "OECD", revised(1)), stored)) == revised(1)


def test_a_list_of_releases_that_lacks_the_stored_one_is_not_trusted(server):
    stored = fetch(publish(server, "ESTAT", first(revised(1), 5)))
    server.spoil = lambda request, body: (
        "".join(body.splitlines(True)[::8]) if "lastNObservations" in request.query else body
    )
    assert only(fetch(publish(server, "ESTAT", revised(1)), stored)) == revised(1)


def test_a_second_update_on_one_day_is_seen(server):
    stored = fetch(publish(server, "ECB", {"2020-01-30": {"2019-Q4": 1.0}}))
    again = {"2020-01-30": {"2019-Q4": 2.0}}
    assert only(fetch(publish(server, "ECB", again), stored)) == again


def test_a_log_cut_anywhere_is_never_believed(server):
    vintages = {
        "2020-01-30": {"2019-Q2": 1.25, "2019-Q3": 2.25},
        "2020-02-27": {"2019-Q2": 1.25, "2019-Q3": 2.75, "2019-Q4": 3.25},
        "2020-03-26": {"2019-Q4": 3.25},
    }
    key = publish(server, "ECB", vintages)
    query = "includeHistory=true&detail=dataonly&format=csvdata"
    log = server.answer(f"/ECB/data/RTD/Q.DE.GDP?{query}", "*/*").body
    ends = [at + step for at, letter in enumerate(log) if letter == "\n" for step in (-3, 0, 1)]
    for cut in [*range(0, len(log), 37), *ends]:
        # The cut copy stays in the cache for its Accept header.
        server.spoil = lambda request, body, cut=cut: (
            body[:cut] if body == log and request.accept == "*/*" else body
        )
        assert only(fetch(key)) == vintages, cut


def test_a_log_that_stays_cut_fails_alone(server):
    publish(server, "ECB", {"2020-01-30": {"2019-Q3": 1.0}, "2020-02-27": {"2019-Q4": 2.0}}, "DE")
    publish(server, "ECB", revised(2), "FR")
    server.spoil = lambda request, body: "".join(
        line for line in body.splitlines(True) if "Delete" not in line or ".FR." in line
    )
    reading = fetch(address("ECB", "*"))
    assert list(reading.series) == ["Q.FR.GDP"]
    (error,) = reading.errors
    assert "Q.DE.GDP: its log of changes was incomplete 3 times" in error
    assert "at 2019Q3" in error


def test_history_can_be_turned_off(server):
    key = publish(server, "ECB", revised(1))
    assert only(fetch(f"{key}?includeHistory=false")) == {None: revised(1)[max(revised(1))]}
    assert not logs(server)


@pytest.mark.parametrize("units", ["I15+I21", "I*"])
def test_a_rebasing_changes_the_unit_but_not_the_series(server, units):
    old, new = {"2024-02-08": {"2023-12": 95.0}}, {"2024-03-15": {"2023-12": 92.0}}
    for unit, vintages in [("I15", old), ("I21", new), ("RT12", old)]:
        server.publish("ESTAT/ip_vtg", "freq.revdate.unit.geo", f"M..{unit}.DE", vintages)
    assert by_name(fetch(f"ESTAT/ip_vtg/M..{units}.*")) == {"DE": old | new}
    assert by_name(fetch("ESTAT/ip_vtg/M..I21.DE")) == {"M.I21.DE": new}
    assert by_name(fetch("ESTAT/ip_vtg/M...DE")) == {"I*": old | new, "RT12": old}


def test_of_a_release_on_two_bases_the_newer_is_kept_with_a_warning(server):
    for unit, value in [("I05", 2.0), ("I95", 1.0)]:
        vintages = {"2009-03-01": {"2008-12": value}}
        server.publish("ESTAT/ip_vtg", "freq.revdate.unit", f"M..{unit}", vintages)
    reading = fetch("ESTAT/ip_vtg/M..I*")
    assert only(reading) == {"2009-03-01": {"2008-12": 2.0}}
    assert "two bases" in next(iter(reading.warnings))


def test_bundesbank_releases_with_no_day_keep_their_order(server):
    days = ["1997-02-41", "1997-02-40", "1997-03-41", "1997-03-10", "1997-04-15", "1997-04-40"]
    reading = fetch(publish(server, "BBK", {d: {"1996-Q4": n} for n, d in enumerate(days)}))
    dated = ["1997-02-14", "1997-02-15", "1997-03-09", "1997-03-10", "1997-04-15", "1997-04-16"]
    assert only(reading) == {day: {"1996-Q4": n} for n, day in enumerate(dated)}
    assert "4 release(s) up to 1997-04 state no day" in next(iter(reading.warnings))


@pytest.mark.parametrize("agency", ["BIS", "IMF", "ABS"])
def test_without_an_archive_there_is_one_undated_snapshot(server, agency):
    server.publish(f"{agency}/CPI", "FREQ.AREA", "M.CH", {"2020-03-01": {"2020-01": 1.5}})
    reading = fetch(f"{agency}/CPI/M.CH")
    assert by_name(reading) == {"M.CH": {None: {"2020-01": 1.5}}}
    assert reading.series["M.CH"].title == "A title, with a comma"


def test_half_years_are_refused_alone_and_left_out_of_many(server):
    server.publish("BIS/X", "FREQ.AREA", "S.CH", {"2020-03-01": {"2019-S1": 1.5}})
    with pytest.raises(SourceError, match=r"BIS/X/\.CH: S\.CH: .*'2019-S1', and only years"):
        fetch("BIS/X/.CH")
    server.publish("BIS/X", "FREQ.AREA", "A.CH", {"2020-03-01": {"2019": 1.5}})
    reading = fetch("BIS/X/.CH")
    assert list(by_name(reading)) == ["A"]
    assert "1 series left out" in next(iter(reading.warnings))


@pytest.mark.parametrize(("key", "names"), [("M.CH", ["M.CH"]), ("M.", ["CH"]), ("all", ["M.CH"])])
def test_attributes_never_name_a_series(server, key, names):
    for unit, note in [("368", "Target"), ("369", "From 2019: the policy rate, not the target")]:
        attributes = {"UNIT_MEASURE": unit, "COMPILATION": note, "TITLE": "Rate"}
        row = {"FREQ": "M", "AREA": "CH", "TIME_PERIOD": "2020-01", "OBS_VALUE": "1.5"}
        server.serve_table("BIS/WS_CBPOL", "FREQ.AREA", [row | attributes])
        reading = fetch(f"BIS/WS_CBPOL/{key}")
        assert (list(reading.series), list(by_name(reading))) == (["M.CH"], names)
        assert reading.series["M.CH"].title == "Rate"


def test_an_attribute_of_any_name_is_found_in_structure_specific_xml(server):
    series = '<Series AREA="CH" {}FREQ="M"><Obs TIME_PERIOD="2020-01" OBS_VALUE="1"/></Series>'
    whole, bare = (
        Answer(200, f"<StructureSpecificData><DataSet>{each}</DataSet></StructureSpecificData>")
        for each in (series.format('ACCESS="OPEN" '), series.format(""))
    )
    server.script.extend([whole, bare])
    assert list(fetch("IMF/X/CH.M").series) == ["CH.M"]
    server.script.extend([whole, *[Answer(503)] * 5])  # and no other name while that fails
    with pytest.raises(SourceError, match="HTTP 503"):
        fetch("IMF/X/CH.M")


@pytest.mark.parametrize("lists_codes", [True, False])
def test_the_shipped_key_for_production_keeps_within_eurostats_limit(
    server, monkeypatch, lists_codes
):
    example = Path(__file__).parents[4] / "deployments/examples/euro_area.toml"
    key = tomllib.loads(example.read_text("utf-8"))["series"][-1]["sdmx"]
    countries, expected = ["DE", "ES", "FR", "IT"], {}
    for day, country in enumerate(countries, 10):
        old, new = {f"2024-02-{day}": {"2023-12": 95.0}}, {f"2024-03-{day}": {"2023-12": 92.0}}
        expected[country] = old | new
        for unit, vintages in [("I15", old), ("I21", new), ("RT1", old), ("RT12", old)]:
            dimensions = "freq.revdate.s_adj.nace_r2.unit.geo"
            server.publish(
                "ESTAT/ei_is_m_vtg", dimensions, f"M..SCA.B-D.{unit}.{country}", vintages
            )
    server.most_cells, server.lists_codes = 40, lists_codes  # the key has 8 × 4 × 4
    monkeypatch.setitem(BUILT_IN, "ESTAT", replace(BUILT_IN["ESTAT"], most_cells=40))
    assert by_name(fetch(key)) == expected
    asked = [r.path.split("B-D.")[1] for r in server.requests if r.path.startswith("data/")]
    if lists_codes:  # no request is refused
        assert asked == ["I15+I21.DE+ES", "I15+I21.FR+IT"]
    else:
        assert {".DE", ".ES", ".FR", ".IT"} < set(asked)


def test_a_half_of_a_split_key_may_have_no_data(server):
    publish(server, "OECD", revised(1), "DE")
    server.script.append(Answer(413))
    assert by_name(fetch(address("OECD", "XX+DE"))) == {"DE": revised(1)}
