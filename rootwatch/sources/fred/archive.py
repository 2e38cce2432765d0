"""ALFRED, FRED's archive: which vintages a series has, and the values in them."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cache
from http import HTTPStatus
from xml.etree.ElementTree import Element

import numpy as np

from rootwatch import limits
from rootwatch.data.series import Days
from rootwatch.errors import SourceError
from rootwatch.sources.fred.api import NOT_IN_ALFRED, Api, parse_day
from rootwatch.sources.remote.snapshots import DAY, SPAN, Spans
from rootwatch.sources.remote.transport import RequestError

_EPOCH = date(1970, 1, 1)

# FRED refuses over 2,000 vintage dates in a request, and is reported to time out from about 600.
WINDOW_VINTAGES = 500
_RECENT_VINTAGES = 100
_NOT_ARCHIVED = (NOT_IN_ALFRED, "no vintage dates exist")
_TOO_WIDE = "exceeds the maximum number of vintage dates"


def parse(pages: Iterable[Element]) -> Spans:
    """The rows of <observations> replies, with NaN where FRED writes a dot."""
    return np.concatenate([_parse_page(page) for page in pages])


def _parse_page(page: Element) -> Spans:
    day_number = cache(lambda text: (parse_day(text) - _EPOCH).days)
    spans = np.empty(len(page), SPAN)
    for field, name in [("period", "date"), ("start", "realtime_start"), ("end", "realtime_end")]:
        spans[field] = np.array([day_number(row.get(name)) for row in page], np.int64)
    spans["value"] = [_value(row) for row in page]
    return spans


def _value(row: Element) -> float:
    text = row.get("value", "")
    if text == ".":
        return math.nan
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise SourceError(f"FRED sent {text!r} as the value for {row.get('date')}")


def merge(spans: Spans) -> Spans:
    """Spans that have a value, in order, with those that a window's edge cut made whole again."""
    spans = spans[~np.isnan(spans["value"])]
    spans = spans[np.lexsort((spans["start"], spans["period"]))]
    earlier, later = spans[:-1], spans[1:]
    same_period = earlier["period"] == later["period"]
    clashes = later[same_period & (later["start"] <= earlier["end"])]
    if len(clashes):
        period, day = clashes[0]["period"], clashes[0]["start"]
        raise SourceError(f"FRED gives two values for the period from {period}, as known on {day}")
    touching = same_period & (later["start"] == earlier["end"] + DAY)
    opens = np.ones(len(spans), bool)
    opens[1:] = ~(touching & (earlier["value"] == later["value"]))
    merged: Spans = spans[opens]
    merged["end"] = spans["end"][np.roll(opens, -1)]
    return merged


def vintage_days(spans: Spans, listed: Sequence[date]) -> Days:
    """The listed dates, and any day between them on which a value came or went unlisted."""
    days = np.array(listed, "M8[D]")
    changes = np.concatenate([spans["start"], spans["end"] + DAY])
    return np.union1d(days, changes[(days[0] < changes) & (changes < days[-1])])


def new_vintages(api: Api, series_id: str, after: date | None) -> list[date] | None:
    """Vintage dates later than `after`, oldest first. None for a series that has none at all."""
    try:
        dates = _dates_back_to(api, series_id, after)
    except RequestError as error:
        said = str(error).lower()
        if error.status == HTTPStatus.BAD_REQUEST and any(s in said for s in _NOT_ARCHIVED):
            return None
        raise
    if len(dates) > limits.VINTAGES:
        raise SourceError(f"it has {len(dates):,} vintages, and the limit is {limits.VINTAGES:,}")
    return sorted({day for day in dates if after is None or day > after}) if dates else None


def _dates_back_to(api: Api, series_id: str, after: date | None) -> list[date]:
    # `after` is never sent. FRED refuses a date past its own today, and its answer to a window
    # with no vintage can be the same as to a series with no archive.
    if after is not None:
        page = api.get(
            "series/vintagedates", series_id=series_id, sort_order="desc", limit=_RECENT_VINTAGES
        )
        recent = [parse_day(row.text) for row in page]
        if recent and min(recent) <= after:
            return recent
    dates: list[date] = api.get_series_vintage_dates(series_id)
    return dates


def read_spans(api: Api, series_id: str, vintages: Sequence[date]) -> Spans:
    """Every row in force from the first of `vintages` to the last, clipped to the windows read.

    The last window ends on the last vintage, so that a later one cannot shift its pages.
    """
    return _read_windows(api, series_id, vintages, vintages[-1], WINDOW_VINTAGES)


def _read_windows(
    api: Api, series_id: str, vintages: Sequence[date], end: date, width: int
) -> Spans:
    windows = [vintages[i : i + width] for i in range(0, len(vintages), width)]
    ends = [window[0] - timedelta(days=1) for window in windows[1:]] + [end]
    return np.concatenate(
        [_read_window(api, series_id, *pair) for pair in zip(windows, ends, strict=True)]
    )


def _read_window(api: Api, series_id: str, vintages: Sequence[date], end: date) -> Spans:
    start = vintages[0]
    pages = api.pages(
        "series/observations", series_id=series_id, realtime_start=start, realtime_end=end
    )
    try:
        rows = parse(pages)
    except RequestError as error:
        too_wide = _TOO_WIDE in str(error) or error.status == HTTPStatus.GATEWAY_TIMEOUT
        if not too_wide or len(vintages) == 1:
            raise
        if error.status == HTTPStatus.GATEWAY_TIMEOUT:
            api.get("series", series_id=series_id)  # fails too if FRED is down, and not just slow
        return _read_windows(api, series_id, vintages, end, (len(vintages) + 1) // 2)
    if not len(rows):
        raise SourceError(f"FRED lists vintages from {start} to {end} but sent no rows for them")
    return rows
