"""Giving each delivered snapshot its date, and telling news from what is stored."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial

from rootwatch import limits
from rootwatch.data.series import Snapshot
from rootwatch.data.spans import digest
from rootwatch.errors import SourceError
from rootwatch.ingest.new_vintages import (
    STAND_IN_DATES,
    FetchedHistory,
    HeldVintage,
    NewVintage,
    Provenance,
)
from rootwatch.ingest.stored_series import StoredSeries


@dataclass
class Past:
    """What the warehouse remembers of a series beside its values. A vintage is (date, digest)."""

    provenance: dict[date, Provenance] = field(default_factory=dict)  # where it was recorded
    replaced: set[tuple[date, str]] = field(default_factory=set)
    retracted: set[tuple[date, str]] = field(default_factory=set)
    held_on: dict[str, date] = field(default_factory=dict)  # by digest
    accepted: set[date] = field(default_factory=set)  # stored by a person
    overruled: set[tuple[date, str]] = field(default_factory=set)  # displaced by those


class Matching:
    """One series' deliveries, oldest first, against its stored vintages."""

    def __init__(self, stored: StoredSeries, past: Past, present: Collection[str]) -> None:
        """`present` names the files that the entry has now."""
        self.news: dict[date, NewVintage] = {}
        self.rivals: list[HeldVintage] = []  # which only a person can choose
        self.overruled: list[date] = []  # where the source differs from what a person accepted
        self.traced: dict[date, Provenance] = {}  # stored vintages whose file was unknown or moved
        self._stored, self._past, self._present = stored, past, present
        self._digests = dict(stored.digests)

    def add(self, deliveries: Sequence[FetchedHistory]) -> None:
        offered = []
        for fetched in deliveries:
            if fetched.history.frequency != self._stored.frequency:
                raise SourceError(
                    f"{self._stored.series_id} has frequency {self._stored.frequency}, but its "
                    f"source now gives {fetched.history.frequency}: give the new series another id"
                )
            snapshots = fetched.history.snapshots
            file = Provenance(fetched.origin, fetched.file_digest)
            for index, snapshot in enumerate(snapshots):
                build: Callable[[], Snapshot] = partial(snapshots.__getitem__, index)
                dated_by = "source" if snapshot.vintage else fetched.dated_by
                vintage = NewVintage(build, digest(snapshot), dated_by, file, fetched.history)
                offered.append((snapshot.vintage or fetched.day, vintage, fetched))
        for day, vintage, _ in offered:
            self._trace(day, vintage)
        for day, vintage, fetched in offered:
            if vintage.dated_by in STAND_IN_DATES:
                self._add_undated(day, vintage, fetched)
            else:
                self._add_dated(day, vintage)
        if len(self._digests) > limits.VINTAGES:
            raise SourceError(
                f"{self._stored.series_id} would pass the limit of {limits.VINTAGES:,} vintages"
            )

    def _trace(self, day: date, vintage: NewVintage) -> None:
        days = [day]
        if vintage.dated_by in STAND_IN_DATES:
            days = [on for on in self._stored.undated if on not in self._past.provenance]
        for on in days:
            if self._stored.digests.get(on) == vintage.digest and vintage.provenance.origin:
                moved = self._present and not self._owner(on)
                if on not in self._past.provenance or moved:
                    self.traced.setdefault(on, vintage.provenance)

    def _owner(self, day: date) -> str | None:
        """The file that gave this date's vintage, if it is still there."""
        known = self.traced.get(day) or self._past.provenance.get(day)
        if day in self.news:
            known = self.news[day].provenance
        return known.origin if known and known.origin in self._present else None

    def _add_dated(self, day: date, vintage: NewVintage) -> None:
        if self._digests.get(day) == vintage.digest:
            return
        if (day, vintage.digest) in self._past.retracted:
            return
        if (owner := self._owner(day)) in (None, vintage.provenance.origin):
            if (day, vintage.digest) in self._past.overruled:
                self.overruled.append(day)
            else:
                self._take(day, vintage)
        elif (day, vintage.digest) not in self._past.replaced:
            reason = f"{owner} has other values for the same date"
            self.rivals.append(HeldVintage(day, vintage, reason))

    def _add_undated(self, day: date, vintage: NewVintage, fetched: FetchedHistory) -> None:
        """New content is a new vintage, unless it is the reader that changed and not the file."""
        content, past = vintage.digest, self._past
        held_on, newest = past.held_on.get(content), max(self._digests, default=date.min)
        retracted = max((on for on, each in past.retracted if each == content), default=None)
        # A series with nothing stored may have been forgotten, and then no file is known to it.
        unchanged = fetched.unchanged and bool(self._stored.digests)
        first_reading = fetched.first_reading or fetched.unchanged != unchanged
        if retracted and not held_on:
            still_there = fetched.unchanged or (fetched.first_reading and day <= retracted)
            if still_there or newest <= retracted:
                return
        if (unchanged or (first_reading and newest in past.accepted)) and not held_on:
            known = unchanged or vintage.provenance in past.provenance.values()
            if known and content in self._digests.values():
                return
            if any(content == each for _, each in past.overruled):
                return
        if unchanged and not retracted and (read := self._read_from(vintage.provenance, day)):
            self._take(read, vintage)
            return
        day = held_on or day  # it keeps the date under which it was announced
        since = min(day, newest) if first_reading else newest
        if any(content == stored for on, stored in self._digests.items() if on >= since):
            return
        if day <= newest:  # a day holds one vintage, and the stored one is not to be lost
            day = newest + timedelta(days=1)
            vintage = replace(vintage, dated_by="next_free_day")
        if retracted:  # the source had moved on, so this time it may mean them
            reason = f"it has the values of the vintage of {retracted}, which was retracted"
            self.rivals.append(HeldVintage(day, vintage, reason))
        else:
            self._take(day, vintage)

    def _read_from(self, file: Provenance, saved_on: date) -> date | None:
        """The stored vintage that came from this very file. Early releases did not record it."""
        days = [day for day, known in self._past.provenance.items() if known == file]
        unknown = self._stored.undated - self._past.provenance.keys() - self.traced.keys()
        return max(days, default=saved_on if saved_on in unknown else None)

    def _take(self, day: date, vintage: NewVintage) -> None:
        self._digests[day] = vintage.digest
        self.news[day] = vintage
        if vintage.digest == self._stored.digests.get(day):
            del self.news[day]
