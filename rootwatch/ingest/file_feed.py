"""An entry's files as a source: one file, a folder or a glob, each read once until it changes."""

import glob
import hashlib
import os
import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from pathlib import Path

import numpy as np

from rootwatch import __version__, limits
from rootwatch.config.series import SeriesConfig
from rootwatch.data.series import History
from rootwatch.errors import SourceError
from rootwatch.ingest.listing import Listings
from rootwatch.ingest.new_vintages import FetchedHistory, SourceBatch, content_of, reading_mark
from rootwatch.sources.files import (
    READER_REVISION,
    FileContents,
    ReadOptions,
    is_data_file,
    vintage_from_name,
)
from rootwatch.sources.reading import read_contents

_DAY_AND_MONTH = re.compile(r"(?<!\d)(0?[1-9]|1[0-2])[-_.](0?[1-9]|1[0-2])[-_.]([12]\d{3})(?!\d)")
_NAME_OF_A_COPY = re.compile(r"\(\d+\)$|\b(copy|kopie|copie|copia)\b", re.IGNORECASE)
_READER = f"{__version__}+{READER_REVISION}"


class FileFeed:
    """Entries that name the same file share one reading of it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read = lru_cache(None)(read_contents)
        self._digest = lru_cache(None)(content_digest)
        self._listings = Listings()

    def free_memory(self) -> None:
        """Forget what the files held. The folders are not listed again."""
        self._read.cache_clear()
        self._digest.cache_clear()

    def collect(self, entry: SeriesConfig, seen: Mapping[str, str]) -> SourceBatch:
        """`seen` holds the mark that each file got when the entry last read it."""
        try:
            paths = {self._name(path): path for path in self.paths(str(entry.file))}
        except SourceError as error:
            return SourceBatch(errors=[str(error)], present=set())
        batch = SourceBatch(present={name for name, path in paths.items() if path.exists()})
        for name, path in paths.items():
            try:
                if (mark := reading_mark(self._digest(path), _READER)) != seen.get(name):
                    batch.fetched_histories += self._fetched(entry, path, seen.get(name))
                    batch.files[name] = mark
                    batch.remarks = self._read(path, entry.read).remarks()
            except SourceError as error:
                batch.errors.append(str(error))
            except OSError as error:
                batch.errors.append(f"{path}: {error.strerror}")
        return batch

    def _name(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self._folder)).as_posix()
        except ValueError:  # on Windows, another drive or a share
            return path.as_posix()

    def paths(self, pattern: str) -> list[Path]:
        """Oldest first. The first file to give a date keeps it, so a stray copy comes last."""
        wanted = Path(pattern).expanduser()
        path = self._folder / wanted
        if path.is_file() or not (path.is_dir() or glob.has_magic(pattern)):
            return [path]
        if path.is_dir():
            found = list(path.iterdir())
        else:
            root = Path(wanted.anchor) if wanted.is_absolute() else self._folder
            found = self._listings.glob(root, wanted.relative_to(wanted.anchor))
        files = [file for file in found if file.is_file() and is_data_file(file)]
        if not files:
            raise SourceError(f"{path}: no data file is there")
        return sorted(files, key=_precedence)

    def _fetched(self, entry: SeriesConfig, path: Path, mark: str | None) -> list[FetchedHistory]:
        histories = _histories(self._read(path, entry.read), entry)
        return [
            FetchedHistory(
                entry.id.replace("{name}", history.name) if entry.match else entry.id,
                history,
                *_date_of(path, history, entry.read),
                first_reading=mark is None,
                origin=self._name(path),
                file_digest=self._digest(path),
                unchanged=content_of(mark or "") == self._digest(path),
            )
            for history in histories
        ]


def _precedence(file: Path) -> tuple[date, bool, float, Path]:
    named = vintage_from_name(file)
    stray = bool(named and _NAME_OF_A_COPY.search(file.stem))
    return named or _saved_on(file), stray, file.stat().st_mtime, file


def _histories(contents: FileContents, entry: SeriesConfig) -> list[History]:
    present = {history.frequency for history in contents.series}
    frequency = entry.frequency if entry.frequency in present else None
    if entry.match:
        return contents.matching(entry.match, frequency)
    named_by_id = any(history.name == entry.id for history in contents.series)
    try:
        return [contents.select(entry.series or (entry.id if named_by_id else None), frequency)]
    except SourceError as error:
        raise SourceError(f"{error}{'' if entry.series else ' (with the key `series`)'}") from None


def _date_of(path: Path, history: History, options: ReadOptions) -> tuple[date, str]:
    periods = history.snapshots[-1].periods
    named = vintage_from_name(path)
    if not named and history.snapshots[-1].vintage is None:
        named = _date_in_either_order(path, options)
    # A date before the last period is no release date: "since_1990Q1.csv".
    if named and not (periods > np.datetime64(named)).any():
        return named, "file_name"
    return _saved_on(path), "file_time"


def _date_in_either_order(path: Path, options: ReadOptions) -> date | None:
    if not (found := _DAY_AND_MONTH.search(path.stem)):
        return None
    first, second, year = map(int, found.groups())
    if options.date_order not in ("dmy", "mdy"):
        raise SourceError(
            f"{path}: {found[0]!r} in its name can be read day first or month first; rename it "
            'as year-month-day, or set read = { date_order = "dmy" } or "mdy"'
        )
    return date(year, second, first) if options.date_order == "dmy" else date(year, first, second)


def _saved_on(path: Path) -> date:
    return min(date.fromtimestamp(path.stat().st_mtime), date.today())


def content_digest(path: Path) -> str:
    with path.open("rb") as file:
        if not path.is_file() or path.stat().st_size > limits.FILE_BYTES:
            return "unreadable"  # the reader refuses it, and says why
        return hashlib.file_digest(file, "sha256").hexdigest()
