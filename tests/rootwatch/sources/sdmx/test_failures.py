"""The agencies' limits and errors, and addresses that are wrong."""

import pytest

from rootwatch.errors import ConfigError, SourceError
from rootwatch.sources.sdmx import AgencySettings, Request, Sdmx, find_agency, parse_address
from tests.rootwatch.sources.sdmx.fetching import address, fetch, only, publish, revised
from tests.sdmx_server import Answer, envelope, fault

VINTAGES = revised(0, 2)
FIREWALL = "<!DOCTYPE html><html><head><title>Access blocked</title></head><body>x<br></body>"


@pytest.mark.parametrize(
    ("agency", "country", "said"),
    [
        ("ECB", "XX", "no data for it. A key of RTD has 3 parts, FREQ.REF_AREA.CONCEPT. To list"),
        ("ECB", "DE.X", "HTTP 400: Too many parts in the key. A key .* and this one has 4"),
        ("BBK", "XX", "no data for it"),
        ("ESTAT", "XX", "HTTP 400: INVALID_QUERY XX. .* freq.revdate.unit.geo.*databrowser"),
        ("OECD", "XX", "no data for it.*`rootwatch inspect`.*data-explorer"),
    ],
)
def test_a_wrong_key_says_how_to_find_the_right_one(server, agency, country, said):
    publish(server, agency, VINTAGES)
    with pytest.raises(SourceError, match=said) as caught:
        fetch(address(agency, country))
    assert str(caught.value).startswith(address(agency, country))
    assert not server.clock.sleeps


@pytest.mark.parametrize(
    "answer",
    [
        Answer(200, ""),
        Answer(200, "DATAFLOW,FREQ,TIME_PERIOD,OBS_VALUE\n"),
        Answer(200, "NoRecordsFound"),
        Answer(200, '<Error><ErrorMessage code="100">No Results Found</ErrorMessage></Error>'),
        Answer(200, fault(100, "NO_RESULTS")),
    ],
)
def test_other_ways_to_say_no_data(server, answer):
    server.script.append(answer)
    with pytest.raises(SourceError, match=r"no data for it\. To list"):
        fetch("ABS/CPI/M.X")


@pytest.mark.parametrize(
    "answer",
    [
        Answer(503),
        Answer(504, "<html><body>Gateway Time-out</body></html>"),
        Answer(200, FIREWALL),
        Answer(200, "DATAFLOW,FREQ,TIME_PERIOD,OBS_VALUE\nX,Q,2019-"),
        Answer(200, '<GenericData><DataSet><Series FREQ="Q">'),
        Answer(200, "DATAFLOW,FREQ,TIME_PERIOD,OBS_VALUE\nX,Q,2019-Q1,1", {"Content-Length": 99}),
        Answer(200, b"\x1f\x8b\x08\x00"),
        Answer(413, "being prepared"),
        Answer(200, fault(500, "Internal error")),
        Answer(429),
    ],
)
def test_passing_faults_are_tried_again(server, answer):
    server.script.extend([answer] * 2)
    assert only(fetch(publish(server, "BBK", VINTAGES))) == VINTAGES
    assert server.clock.sleeps == [2, 4]


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (Answer(413, envelope("<f>EXTRACTION_TOO_BIG</f>")), r"TOO_BIG\)\. Fill in more parts"),
        (Answer(403, FIREWALL), r"web page \('Access blocked'\) .* firewall .* A key of"),
        (Answer(404, FIREWALL), "its address is wrong"),
        (Answer(301, "", {"Location": "/moved?a=b"}), r"redirects to /moved; .* \[sdmx.ESTAT\]"),
        (Answer(200, '{"dataSets": []}'), "SDMX-JSON is not read. Use a service"),
        (Answer(200, fault(150, "INVALID_DIMENSION")), "an error: INVALID_DIMENSION. A key of"),
        (Answer(200, envelope(fault(413, "TOO_BIG"))), "too large: TOO_BIG. Fill in more parts"),
        (Answer(200, fault(100, "Dataset is gone")), r"no data for it \(Dataset is gone\)"),
        (Answer(404, "No such dataflow: X"), r"no data for it \(No such dataflow: X\)"),
        (Answer(200, "<Structure/>"), "not SDMX data"),
        (Answer(200, "F,TIME_PERIOD,OBS_VALUE\nQ,2019-Q1,1e999\n"), "line 2: .* not a number"),
        (Answer(200, "F,TIME_PERIOD,OBS_VALUE\nQ,2019-Q5,1\n"), "'2019-Q5' is not a period"),
        (Answer(400, "\x1b[2Jbad\r\n" * 999), r"HTTP 400: \[2Jbad"),
    ],
)
def test_lasting_faults_are_named_at_once(server, answer, said):
    server.script.append(answer)
    with pytest.raises(SourceError, match=said) as caught:
        fetch(publish(server, "ESTAT", VINTAGES))
    assert not server.clock.sleeps
    assert len(str(caught.value)) < 900
    assert str(caught.value).isprintable()


def test_the_ecb_is_asked_for_the_same_copy_after_a_timeout_and_another_after_a_bad_one(server):
    server.script.extend([Answer(504), Answer(504), Answer(200, "KEY,TIME_PERIOD,OBS_VA")])
    assert only(fetch(publish(server, "ECB", VINTAGES))) == VINTAGES
    first, second, third, fourth = (request.accept for request in server.requests[:4])
    assert first == second == third != fourth


def test_the_bundesbank_has_five_minutes_to_prepare_a_reply(server):
    server.script.extend([Answer(413, "being prepared")] * 9)
    assert only(fetch(publish(server, "BBK", VINTAGES))) == VINTAGES
    assert sum(server.clock.sleeps) >= 300
    server.script.extend([Answer(413, "being prepared")] * 10)
    with pytest.raises(SourceError, match=r"too large.* at attempt 10"):
        fetch(address("BBK", "DE+FR"))


def test_a_pause_that_is_asked_for_is_kept(server):
    server.script.append(Answer(429, "", {"Retry-After": 120}))
    assert only(fetch(publish(server, "OECD", VINTAGES))) == VINTAGES
    assert server.clock.sleeps == [120]


def test_the_oecd_is_asked_sixty_times_an_hour_at_most(server):
    key = publish(server, "OECD", VINTAGES)
    for _ in range(60):
        fetch(key)
    with pytest.raises(SourceError, match=r"OECD/DSD.* allows 60 requests in 60 minutes.* \+"):
        fetch(key)
    assert len(server.requests) == 60
    server.clock.now += 3500
    assert only(fetch(key)) == VINTAGES
    assert server.clock.now >= 3600


def test_one_agency_down_is_given_up_and_spares_the_others(server):
    client, down = Sdmx(), Request(parse_address(publish(server, "ECB", VINTAGES)))
    server.script.extend([Answer(503)] * 7)
    for number in range(10):
        with pytest.raises(SourceError, match="gave up" if number < 3 else "ECB is down"):
            client.fetch(down)
    assert len(server.requests) == 7
    assert only(client.fetch(Request(parse_address(publish(server, "BBK", VINTAGES))))) == VINTAGES


@pytest.mark.parametrize(
    "statuses", [["SUBMITTED", "PROCESSING", "AVAILABLE"], ["PROCESSING", "EXPIRED", "AVAILABLE"]]
)
def test_eurostats_queue_is_waited_for(server, statuses):
    server.queue.extend(statuses)
    assert only(fetch(publish(server, "ESTAT", VINTAGES))) == VINTAGES
    assert server.requests[-1].path == "1.0/async/data/9-a"


@pytest.mark.parametrize(
    ("status", "said"),
    [("PROCESSING", "still queued after 15 minutes"), ("EXPIRED", "twice"), ("ERROR", "as ERROR")],
)
def test_a_queue_that_never_delivers(server, status, said):
    server.queue.extend([status] * 100)
    with pytest.raises(SourceError, match=said):
        fetch(publish(server, "ESTAT", VINTAGES))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (" ecb/EXR/EXR.M.USD+GBP..SP00.A ", "ECB/EXR/M.USD+GBP..SP00.A"),
        ("OECD/OECD.SDD,DSD@DF,4.0/DEU.Q.", "OECD/OECD.SDD,DSD@DF,4.0/DEU.Q."),
        ("ECB/EXR/M.USD/all", "ECB/EXR/M.USD"),
        ("https://a.invalid/data/F/M.USD/all?format=jsondata", "https://a.invalid/data/F/M.USD"),
        ("BIS/WS/*?format=csv&startPeriod=1999-Q1", "BIS/WS/all?startPeriod=1999-Q1"),
        ("https://a.invalid/rest/data/D%40F/M.A%2BB", "https://a.invalid/rest/data/D@F/M.A+B"),
    ],
)
def test_spellings_of_an_address(text, meant):
    assert str(parse_address(text)) == meant
    assert parse_address(meant) == parse_address(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ECB/RTD", "AGENCY/flow/key"),
        ("ECB/RTD/Q. S0", "no spaces"),
        ("ECB/../x", "AGENCY/flow/key"),
        ("ECB/RTD/Q?lastNObservations=1", "not 'lastNObservations'"),
        ("ECB/RTD/Q?includeHistory=no", "true or false"),
        ("https://me:s3cret@a.invalid/data/F/K", "no user name"),
        (
            "https://stats.bis.org/api/v2/data/dataflow/BIS/WS_CBPOL/1.0/M.CH?format=csv",
            "SDMX 3.0.* Write BIS/BIS,WS_CBPOL,1.0/M.CH$",
        ),
        (
            "https://ec.europa.eu/eurostat/sdmx/3.0/data/dataflow/ESTAT/une_rt_m/1.0?c[geo]=DE",
            "Write ESTAT/une_rt_m/all, with the codes of each c",
        ),
        (
            "https://me:s3cret@a.invalid/v2/data/dataflow/X/D%40F/+/M.*",
            r"Write AGENCY/X,D@F,latest/M.\*, and give .* \[sdmx.AGENCY\]",
        ),
        ("https://a.invalid/gdp.csv", "Download any other file"),
    ],
)
def test_bad_addresses(text, said):
    with pytest.raises(SourceError, match=said) as caught:
        parse_address(text)
    assert "s3cret" not in str(caught.value)


def test_any_other_agency_by_its_address(server, monkeypatch):
    server.publish("INSEE/X", "FREQ.AREA", "A.FR", {"2020-03-01": {"2019": 1.5}})
    settings = {"Insee": AgencySettings(url=f"{server.url('INSEE')}/data/")}
    expected = {None: {"2019": 1.5}}
    assert only(fetch("insee/X/A.FR", settings=settings)) == expected
    assert only(fetch(f"{server.url('INSEE')}/data/X/A.FR")) == expected
    with pytest.raises(ConfigError, match=r"unknown SDMX agency 'INSEE'.* \[sdmx.INSEE\]"):
        fetch("INSEE/X/A.FR")
    monkeypatch.setenv("SDMX_URL_INSEE", server.url("INSEE"))
    assert only(fetch("INSEE/X/A.FR")) == expected


def test_the_configuration_overrides_the_environment_under_any_name(server):
    settings = {"Eurostat": AgencySettings(url=server.url("mirror"), requests_per_hour=7)}
    agency = find_agency("ESTAT", settings)
    assert (agency.url, agency.limit.requests) == (server.url("mirror"), 7)
    assert find_agency("norges_bank", settings).url == server.url("NB")
