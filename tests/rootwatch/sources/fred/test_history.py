"""Every vintage fetched equals the one published."""

import pickle
from datetime import date, timedelta

import fredapi
import numpy as np
import pandas as pd
import pytest

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.fred import archive
from tests.fred_server import NOT_IN_ALFRED, Fault, error_xml

OBSERVATIONS = "series/observations"


def contents(fetched):
    return {
        str(s.vintage): dict(zip(map(str, s.periods.tolist()), s.values.tolist(), strict=True))
        for s in fetched.history.snapshots
    }


def days(first, count):
    return (np.datetime64(first) + np.arange(count).astype("m8[D]")).astype(str).tolist()


def asked(server, endpoint):
    return [request.query for request in server.requests if request.endpoint == endpoint]


def test_philadelphia_fed_vintages(shared, server, fred):
    sheet = pd.read_excel(shared / "data/vintages/routputMvQd.xlsx", engine="calamine", index_col=0)
    sheet.index = [f"{label[:4]}-{3 * int(label[-1]) - 2:02}-01" for label in sheet.index]
    published = pd.date_range("1965-11-01", periods=712, freq="MS") + pd.Timedelta(days=14)
    source = {
        str(day.date()): sheet[column].dropna().to_dict()
        for day, column in zip(published, sheet, strict=True)
    }
    server.set_series("ROUTPUT", source)
    assert contents(fred.fetch("ROUTPUT")) == source
    newer = {day: values for day, values in source.items() if day > "2012-09-15"}
    assert contents(fred.fetch("ROUTPUT", date(2012, 9, 15))) == newer


def test_over_100_000_rows(server, fred):
    periods, vintages = days("1990-01-01", 1005), days("2000-01-01", 100)
    values = np.arange(100_500.0).reshape(100, 1005)
    server.set_series("BIG", {}, "Daily")
    for vintage, row in zip(vintages, values.tolist(), strict=True):
        server.publish("BIG", vintage, dict(zip(periods, row, strict=True)))
    snapshots = fred.fetch("BIG").history.snapshots
    assert np.array_equal([s.values for s in snapshots], values)
    assert [query.get("offset") for query in asked(server, OBSERVATIONS)] == [None, "100000"]


def test_daily_series_with_over_10_000_vintages(server, fred):
    """Each day adds a first estimate, and makes the day before final."""
    count = 10_050
    calendar = days("1990-01-01", count)
    server.set_series("DAILY", {calendar[0]: {calendar[0]: 0.5}}, "Daily")
    for n in range(1, count):
        server.publish("DAILY", calendar[n], {calendar[n - 1]: n - 1, calendar[n]: n + 0.5})
    stock = fredapi.Fred(server.key)
    stock.root_url = server.url
    with pytest.raises(ValueError, match="exceeds the maximum number of vintage dates"):
        stock.get_series_all_releases("DAILY")

    snapshots = fred.fetch("DAILY").history.snapshots
    assert len(snapshots) == count
    periods, final = np.array(calendar, "M8[D]"), np.arange(float(count))
    for n, snapshot in enumerate(snapshots):
        assert str(snapshot.vintage) == calendar[n]
        assert np.array_equal(snapshot.periods, periods[: n + 1])
        assert np.array_equal(snapshot.values[:-1], final[:n])
        assert snapshot.values[-1] == n + 0.5
    # 32 bytes hold a span. Unmerged, there would be over five times as many as these.
    assert len(pickle.dumps(snapshots)) < 32 * 2 * count


@pytest.mark.parametrize("seed", range(5))
def test_random_histories_whatever_the_pages_and_windows(server, fred, seed):
    rng = np.random.default_rng(seed)
    source = {
        str(date(2001, 1, 1) + timedelta(int(offset))): {
            period: float(rng.choice([0.0, 0.1, 0.1, -1e300, np.nan]))
            for period in days("2000-01-01", 8)
            if rng.random() < 0.8
        }
        for offset in np.cumsum(rng.integers(1, 4, 20))
    }
    server.set_series("X", source, "Daily")
    server.max_rows, server.max_dates = int(rng.integers(9, 30)), 7
    server.max_window_vintages = int(rng.integers(3, 12))
    present = {day: {p: v for p, v in row.items() if v == v} for day, row in source.items()}
    assert contents(fred.fetch("X")) == present


def test_title_frequency_and_indexing(fred):
    fetched = fred.fetch("GDP")
    history, snapshots = fetched.history, fetched.history.snapshots
    assert fetched.archived
    assert (history.name, history.frequency, history.title) == ("GDP", "Q", "Output & <income>, €")
    assert snapshots[-1].vintage == date(2020, 4, 29)
    assert snapshots[-1].periods.dtype == "M8[D]"
    assert [s.vintage.month for s in snapshots[::-2]] == [4, 1]
    with pytest.raises(IndexError):
        snapshots[3]


def test_the_server_takes_a_history(server, fred):
    fetched = fred.fetch("GDP")
    server.set_series("COPY", fetched.history)
    assert contents(fred.fetch("COPY")) == contents(fetched)


@pytest.mark.parametrize("after", [date(2020, 4, 29), date(2020, 5, 5), date.max])
def test_nothing_new_costs_two_small_requests(server, fred, after):
    fetched = fred.fetch("GDP", after)
    assert fetched.archived
    assert len(fetched.history.snapshots) == 0
    assert [request.endpoint for request in server.requests] == ["series", "series/vintagedates"]


def test_new_vintages_come_whole(server, fred):
    server.publish("GDP", "2020-05-28", {"2019-07-01": None})
    assert contents(fred.fetch("GDP", date(2020, 4, 29))) == {
        "2020-05-28": {"2019-10-01": 2.5, "2020-01-01": 3.0}
    }
    assert len(fred.fetch("GDP", date.min).history.snapshots) == 4


def test_a_second_update_in_a_day_shows_from_the_day_before(server, fred):
    server.publish("GDP", "2020-04-29", {"2020-01-01": 3.5})
    assert contents(fred.fetch("GDP", date(2020, 4, 29))) == {}
    assert contents(fred.fetch("GDP", date(2020, 4, 28)))["2020-04-29"]["2020-01-01"] == 3.5


@pytest.mark.parametrize("vintage", ["2020-04-29", "2020-05-28"])
@pytest.mark.parametrize("moment", range(2, 9))
@pytest.mark.parametrize("revised", ["2019-07-01", "2020-01-01"])
def test_an_update_during_a_fetch_is_never_half_seen(server, fred, vintage, moment, revised):
    def update(request):
        if len(server.requests) == moment:
            server.publish("GDP", vintage, {revised: 7.0})

    server.max_rows, server.max_dates, server.before_reply = 1, 2, update
    during = contents(fred.fetch("GDP"))
    assert during[vintage][revised] == 7.0
    assert during == contents(fred.fetch("GDP"))


def test_a_series_that_never_settles(server, fred):
    def update(request):
        server.publish("GDP", "2020-04-29", {"2020-01-01": len(server.requests)})

    server.before_reply = update
    with pytest.raises(SourceError, match="updated during each of 3 readings"):
        fred.fetch("GDP")


def test_a_change_on_an_unlisted_day_is_a_vintage(server, fred, monkeypatch):
    whole = contents(fred.fetch("GDP"))
    listed = "<vintage_date>2020-01-30</vintage_date><vintage_date>2020-04-29</vintage_date>"
    body = f'<vintage_dates count="2">{listed}</vintage_dates>'
    server.fail(Fault(body=body, endpoint="series/vintagedates"))
    monkeypatch.setattr(archive, "WINDOW_VINTAGES", 1)
    assert contents(fred.fetch("GDP")) == whole


def test_spans_with_an_open_end(server, fred):
    row = 'realtime_start="2020-01-30" realtime_end="9999-12-31" date="2019-07-01" value="4"'
    body = f'<observations count="1"><observation {row}/></observations>'
    server.fail(Fault(body=body, endpoint=OBSERVATIONS))
    assert list(contents(fred.fetch("GDP")).values()) == [{"2019-07-01": 4.0}] * 3


def test_a_window_that_times_out_at_the_gateway_is_halved(server, fred):
    whole = contents(fred.fetch("GDP"))
    server.fail(*[Fault(504, "<html>Gateway Time-out", endpoint=OBSERVATIONS)] * 3)
    assert contents(fred.fetch("GDP")) == whole


@pytest.mark.parametrize("after", [None, date(2021, 1, 1)])
def test_a_series_outside_alfred_is_one_undated_snapshot(server, fred, after):
    values = {"2020-01-01": np.nan, "2020-01-02": 5.0, "2020-01-03": 6.0}
    server.set_series("SP500", {"2020-01-04": values}, "Daily", archived=False)
    server.max_rows = 2
    fetched = fred.fetch("SP500", after)
    assert not fetched.archived
    assert contents(fetched) == {"None": {"2020-01-02": 5.0, "2020-01-03": 6.0}}


def test_latest_data_never_stands_in_for_listed_vintages(server, fred):
    server.fail(Fault(400, error_xml(400, NOT_IN_ALFRED), endpoint=OBSERVATIONS))
    with pytest.raises(SourceError, match="does not exist in ALFRED"):
        fred.fetch("GDP")
    server.fail(*[Fault(500, endpoint="series/vintagedates")] * 3)
    with pytest.raises(SourceError, match="HTTP 500"):
        fred.fetch("GDP")


@pytest.mark.parametrize(
    ("label", "dated", "frequency", "first_day"),
    [
        ("Annual, Fiscal Year", "1965-06-30", "A", "1965-01-01"),
        ("Quarterly, End of Period", "1965-06-30", "Q", "1965-04-01"),
        ("Monthly", "1965-06-01", "M", "1965-06-01"),
        ("Weekly, Ending Saturday", "2020-01-04", "W", "2019-12-29"),
        ("Weekly, As of Wednesday", "2020-01-01", "W", "2020-01-01"),
        ("Daily, 7-Day", "2020-01-04", "D", "2020-01-04"),
    ],
)
def test_a_period_is_its_first_day(server, fred, label, dated, frequency, first_day):
    server.set_series("X", {"2020-02-01": {dated: 1.0}}, label)
    fetched = fred.fetch("X")
    assert fetched.history.frequency == frequency
    assert contents(fetched) == {"2020-02-01": {first_day: 1.0}}


@pytest.mark.parametrize("archived", [True, False])
@pytest.mark.parametrize(
    ("label", "values", "message"),
    [
        ("Semiannual", {"2019-01-01": 1}, "frequency is 'Semiannual'"),
        ("Biweekly, Ending Wednesday", {"2019-01-02": 1}, "frequency is 'Biweekly"),
        ("Annual", {"2019-01-01": 1, "2019-07-01": 2}, "two values for the period from 2019-01"),
        ("Annual", {"2019-01-01": "n/a"}, "'n/a' as the value for 2019-01-01"),
        ("Annual", {"2019-01-01": "inf"}, "'inf' as the value"),
        ("Annual", {"2019-13-01": 1}, "'2019-13-01' where a date belongs"),
        ("Annual", {}, "no rows|no values"),
    ],
)
def test_what_cannot_be_stored_is_refused(server, fred, archived, label, values, message):
    server.set_series("X", {"2020-02-01": values}, label, archived=archived)
    with pytest.raises(SourceError, match=f"FRED series 'X': .*({message})"):
        fred.fetch("X")


@pytest.mark.parametrize("limit", ["VINTAGES", "SERIES_LENGTH", "FILE_BYTES"])
def test_input_limits(fred, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(SourceError, match=r"the limit is 2|larger than 2 bytes"):
        fred.fetch("GDP")
