"""The address, and a key that shows nowhere."""

import logging
import pickle
import traceback

import pytest

from rootwatch.errors import SourceError
from rootwatch.sources.fred import Fred
from rootwatch.sources.fred.access import root_url
from tests.fred_server import KEY, Fault

HOW = r"Get a free key at https://\S+ then set FRED_API_KEY"


def everything_in(error):
    """The error's text, chain, pickle, and the local variables of its frames below the test."""
    frames = error.__traceback__.tb_next
    report = traceback.TracebackException(type(error), error, frames, capture_locals=True)
    assert error.__context__ is None
    assert error.__cause__ is None
    return f"{''.join(report.format())}{pickle.dumps(error)}".lower()


@pytest.mark.parametrize("ending", ["", "/", "/fred", "/fred/"])
def test_forms_of_the_address(server, ending):
    assert Fred(url=server.url.removesuffix("/fred") + ending).fetch("GDP").archived


def test_a_given_path_is_kept(server):
    gateway = server.url.replace("/fred", "/gateway")
    assert root_url(gateway + "/") == gateway


@pytest.mark.parametrize(
    "url",
    [
        "127.0.0.1",
        "file:///fred",
        "http://127.0.0.1:port",
        "http://a:pw@127.0.0.1",
        "{}?api_key=pw",
    ],
)
def test_bad_addresses_are_refused_and_not_quoted(server, url):
    with pytest.raises(SourceError, match="FRED_API_URL") as caught:
        Fred(KEY, url.format(server.url))
    assert "pw" not in str(caught.value)
    assert KEY not in everything_in(caught.value)


def test_a_missing_key(server, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    with pytest.raises(SourceError, match=f"needs an API key. {HOW}"):
        Fred()


@pytest.mark.parametrize("key", [KEY[::-1], KEY[:20], f'"{KEY}"', f"{KEY} {KEY}"])
def test_a_bad_key(server, key):
    with pytest.raises(SourceError, match=HOW) as caught:
        Fred(key).fetch("GDP")
    assert key.strip('"')[:12] not in everything_in(caught.value)


def test_a_key_read_with_its_newline(server):
    assert Fred(f"{KEY}\n").fetch("GDP").archived


@pytest.mark.parametrize("series_id", ["GDP C1", "GDP&limit=1", "GDP\n", "", "PIB€"])
def test_bad_ids_are_never_sent(server, fred, series_id):
    with pytest.raises(SourceError, match="not a series id") as caught:
        fred.fetch(series_id)
    assert KEY not in everything_in(caught.value)
    assert not server.requests


@pytest.mark.parametrize(
    "fault",
    [
        Fault(400, '<error code="400" message="Bad {url}"/>'),
        Fault(500, '<error code="500" message="Bad {url}"/>'),
        Fault(500, f'<error message="{"x" * 385}{KEY.upper()}"/>'),
        Fault(403, "<html>Blocked: {url}</html>"),
        Fault(body='<seriess><series frequency="{url}"/></seriess>'),
        Fault(
            body='<vintage_dates count="1"><vintage_date>{url}</vintage_date></vintage_dates>',
            endpoint="series/vintagedates",
        ),
        Fault(body="<seriess/>"),
        Fault(hang_up=True),
    ],
)
def test_an_echoed_key_reaches_no_error_or_log(server, fred, caplog, fault):
    caplog.set_level(logging.DEBUG)
    server.fail(fault, fault, fault)
    with pytest.raises(SourceError, match="FRED series 'GDP'") as caught:
        fred.fetch("GDP")
    assert KEY[:12] not in everything_in(caught.value) + caplog.text.lower()


def test_an_echoed_key_reaches_no_result(server, fred):
    server.set_series("X", {"2020-02-01": {"2020-01-01": 1.0}}, title=f"For {KEY}")
    assert KEY.encode() not in pickle.dumps(fred.fetch("X"))


def test_reprs_and_pickles_hold_no_key(server, fred, monkeypatch):
    pickled = pickle.dumps(fred)
    assert KEY not in f"{fred!r}{vars(fred._api)}{pickled}"
    assert pickle.loads(pickled).fetch("GDP").archived
    monkeypatch.delenv("FRED_API_KEY")
    with pytest.raises(SourceError, match=HOW):
        pickle.loads(pickled).fetch("GDP")
