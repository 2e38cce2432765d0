"""What a source delivered, and the vintages that come of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from rootwatch.data.series import History, Snapshot

STAND_IN_DATES = {
    "file_time": "when the file was saved",
    "fetch": "when it was fetched",
    "next_free_day": "the first day after the stored ones",
}


@dataclass(frozen=True)
class FetchedHistory:
    """A history from one file or one fetch. `day` dates a snapshot that has no vintage."""

    series_id: str
    history: History
    day: date
    dated_by: str  # where `day` came from: "file_name", "file_time" or "fetch"
    first_reading: bool = False  # of this file by this entry, which an edited entry repeats
    origin: str = ""  # its file, or its address without any key; empty for the entry's source
    file_digest: str | None = None
    unchanged: bool = False  # the file is read again, though its content is the same


@dataclass
class SourceBatch:
    """All that one entry of the configuration delivered."""

    fetched_histories: list[FetchedHistory] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # each file read: see `reading_mark`
    errors: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on how the last file was read
    present: set[str] | None = None  # every file that is there, read or not; None for an address

    def read_again(self, file: str) -> None:
        """Have the next run read it even if it is unchanged."""
        if file in self.files:
            self.files[file] = reading_mark(content_of(self.files[file]), "again")

    def failed_to_read(self, origin: str) -> bool:
        if self.present is None:
            return bool(self.errors)
        return origin in self.present and origin not in self.files


def reading_mark(content: str, reader: str) -> str:
    """What a file held and which code read it. While both stay the same, it is not read again."""
    return f"{content}:{reader}"


def content_of(mark: str) -> str:
    return mark.partition(":")[0]


class Provenance(NamedTuple):
    origin: str = ""  # a file or an address
    file_digest: str | None = None


class Release(NamedTuple):
    """What a retraction is of, whichever id reads it."""

    origin: str  # its file or address
    series_origin: str  # see SeriesConfig.origin
    digest: str
    day: date | None  # None where the date is only a stand-in

    @classmethod
    def of(cls, origin: str, series: str, digest: str, day: date, dated_by: str) -> "Release":
        return cls(origin, series, digest, None if dated_by in STAND_IN_DATES else day)


@dataclass(frozen=True)
class NewVintage:
    """A vintage that is new, or that differs from the stored one of its date."""

    snapshot: Callable[[], Snapshot]
    digest: str
    dated_by: str
    provenance: Provenance = field(default_factory=Provenance)
    history: History | None = None  # what it came in, unless it was derived or kept by us


@dataclass(frozen=True)
class HeldVintage:
    day: date
    vintage: NewVintage
    reason: str  # a clause, such as "it is dated in the future"


def horizon() -> date:
    """No real vintage is later. One labelled with its quarter can lie some weeks ahead."""
    return date.today() + timedelta(days=50)
