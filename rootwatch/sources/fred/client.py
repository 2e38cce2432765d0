"""Fetching a series' history from FRED."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from rootwatch import limits
from rootwatch.data.series import Days, Frequency, History, Snapshot
from rootwatch.errors import SourceError
from rootwatch.sources.fred import archive
from rootwatch.sources.fred.access import Key, requests_a_second, root_url
from rootwatch.sources.fred.api import Api, ChangedError
from rootwatch.sources.remote.service import Patience, Service
from rootwatch.sources.remote.snapshots import DAY, Snapshots, Spans
from rootwatch.sources.remote.throttle import Limit

_FREQUENCIES: dict[str, Frequency] = {"A": "A", "Q": "Q", "M": "M", "W": "W", "D": "D"}

_SERIES_ID = re.compile(r"[\w.-]+", re.ASCII)
_READINGS = 3


@dataclass(frozen=True)
class Description:
    title: str
    frequency: Frequency
    dated_by_week_end: bool
    last_updated: str

    def first_days(self, dates: Days) -> Days:
        """The first day of each date's period. FRED dates fiscal years and weeks by their last."""
        if self.frequency == "A":
            return dates.astype("M8[Y]").astype("M8[D]")
        if self.frequency in ("Q", "M"):
            months = dates.astype("M8[M]").astype(int)
            months -= months % (3 if self.frequency == "Q" else 1)
            return months.astype("M8[M]").astype("M8[D]")
        return dates - 6 * DAY if self.dated_by_week_end else dates


def describe(info: Mapping[str, str]) -> Description:
    """From the attributes of FRED's <series> element."""
    label = info.get("frequency", "")
    frequency = _FREQUENCIES.get(info.get("frequency_short", ""))
    if frequency is None:
        raise SourceError(
            f"its frequency is {label!r}, and only annual, quarterly, monthly, weekly and daily "
            "series can be stored"
        )
    return Description(
        title=info.get("title", ""),
        frequency=frequency,
        dated_by_week_end=frequency == "W" and "ending" in label.lower(),
        last_updated=info.get("last_updated", ""),
    )


@dataclass(frozen=True)
class Fetched:
    history: History
    archived: bool  # False with no ALFRED history: then there is one snapshot, with no vintage


class Fred:
    """A client for FRED and ALFRED that threads can share.

    `api_key` defaults to FRED_API_KEY, and `url` to FRED_API_URL, then to FRED's own address.
    A request gets `timeout` seconds and `attempts` tries, the second after `backoff` seconds and
    each later one after twice as long. `per_second` counts the requests of the whole process,
    and defaults to FRED_REQUESTS_PER_SECOND, then to 2.
    A pickle leaves the key out, and reads FRED_API_KEY where it is loaded.
    """

    def __init__(
        self,
        api_key: str | None = None,
        url: str | None = None,
        *,
        timeout: float = 90.0,
        attempts: int = 6,
        backoff: float = 2.0,
        per_second: int | None = None,
    ) -> None:
        key = Key(api_key)
        del api_key  # some tracebacks show local variables
        key.check()
        patience, limit = Patience(timeout, attempts, backoff), requests_a_second(per_second)
        self._api = Api(key, Service("FRED", root_url(url), patience, Limit(limit, 1.0)))

    def address(self, series_id: str) -> str:
        """Where a series comes from, without the key."""
        return f"{self._api.root_url}/series/observations?series_id={series_id}"

    def fetch(self, series_id: str, after: date | None = None) -> Fetched:
        """Full snapshots for every vintage date later than `after`, or for all of them.

        FRED can update a series twice on one date. To see that, pass the day before the newest
        vintage that you hold, and compare.
        """
        try:
            return self._fetch_settled(series_id, after)
        except ValueError as error:  # fredapi's own errors, as well as ours
            message = self._api.key.scrub(f"FRED series {series_id!r}: {error}")
        # Raised out here, it has no context and no frames that hold what the server sent.
        raise SourceError(message)

    def _fetch_settled(self, series_id: str, after: date | None) -> Fetched:
        if not _SERIES_ID.fullmatch(series_id):
            raise SourceError("that is not a series id, which looks like GDPC1 and has no spaces")
        for _ in range(_READINGS):
            with suppress(ChangedError):
                return self._fetch_once(series_id, after)
        raise SourceError(f"it was updated during each of {_READINGS} readings; try again later")

    def _fetch_once(self, series_id: str, after: date | None) -> Fetched:
        about = self._describe(series_id)
        vintages = archive.new_vintages(self._api, series_id, after)
        snapshots: Sequence[Snapshot] = ()
        if vintages is None:
            snapshots = (self._latest(series_id, about),)
        elif vintages:
            rows = archive.read_spans(self._api, series_id, vintages)
            rows = _by_period(rows, about)
            snapshots = Snapshots(rows, archive.vintage_days(rows, vintages))
        # An update on the newest vintage's own day can change pages and keep their count.
        if snapshots and self._describe(series_id) != about:
            raise ChangedError
        history = History(series_id, about.frequency, snapshots, self._api.key.scrub(about.title))
        return Fetched(history, archived=vintages is not None)

    def _describe(self, series_id: str) -> Description:
        return describe(self._api.get_series_info(series_id).to_dict())

    def _latest(self, series_id: str, about: Description) -> Snapshot:
        rows = archive.parse(self._api.pages("series/observations", series_id=series_id))
        # Pages read across FRED's midnight carry different days, yet make one snapshot.
        rows["start"] = rows["end"] = np.datetime64(date.min)
        rows = _by_period(rows, about)
        if not len(rows):
            raise SourceError("FRED has no values for it")
        return Snapshot(None, rows["period"].copy(), rows["value"].copy())


def _by_period(rows: Spans, about: Description) -> Spans:
    rows["period"] = about.first_days(rows["period"])
    merged = archive.merge(rows)
    length = len(np.unique(merged["period"]))
    if length > limits.SERIES_LENGTH:
        raise SourceError(f"it has {length:,} periods, and the limit is {limits.SERIES_LENGTH:,}")
    return merged
