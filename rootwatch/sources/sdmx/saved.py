"""SDMX replies that were saved as files, where they are more than a table."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.sdmx import editions
from rootwatch.sources.sdmx.replies import KeyRows, is_json, is_markup, parse_reply
from rootwatch.sources.sdmx.series import Reading, read_series, whole_key

_HEAD_BYTES = 8192
_DAMAGE = (OSError, EOFError, BadZipFile, zlib.error, RuntimeError)
_SDMX_ML = re.compile(rb"sdmx\.org/resources|<(\w+:)?(queued>|Fault\b)", re.IGNORECASE)
_SDMX_JSON = re.compile(rb'"dataSets"\s*:|sdmx-json|urn:sdmx:', re.IGNORECASE)
_OBSERVATIONS = {b"TIME_PERIOD", b"OBS_VALUE"}


class SavedReply:
    """A file that may be one. An ordinary SDMX-CSV or TSV is left to the reader of tables."""

    def __init__(self, path: Path) -> None:
        self._path, self._head = path.expanduser(), b""
        with suppress(*_DAMAGE):  # the reader of tables says what is wrong
            if self._path.is_file():
                with self._open() as file:
                    self._head = file.read(_HEAD_BYTES)
        self._columns = set(re.findall(rb"\w+", self._head.partition(b"\n")[0]))

    @property
    def has_editions(self) -> bool:
        return self._columns >= {*_OBSERVATIONS, editions.EDITION.encode()}

    def read(self, encoding: str | None = None) -> Reading | None:
        columns = self._columns
        if is_markup(self._head):
            return self._series(self._reply(None)) if _SDMX_ML.search(self._head) else None
        if is_json(self._head) and _SDMX_JSON.search(self._head):
            raise SourceError("it is SDMX-JSON, which is not read: download it as CSV or SDMX-ML")
        if columns >= {*_OBSERVATIONS, b"ACTION", b"VALID_FROM"}:
            return self._series(self._reply(encoding))
        if columns >= {*_OBSERVATIONS, b"BBK_RTD_REL_YEAR"}:
            return self._series(self._reply(encoding))
        if re.match(rb"(\xef\xbb\xbf)?[\w,]*\brevdate\b[\w,]*\\(TIME_PERIOD|time)\t", self._head):
            return self._series(self._reply(encoding))
        if columns >= {*_OBSERVATIONS, b"revdate", b"unit"}:
            with suppress(SourceError):
                reply = self._reply(encoding)
                units = {rows.codes.get("UNIT", "") for rows in reply}
                if len(set(map(editions.any_base, units))) < len(units):
                    return self._series(reply)
        return None

    def _series(self, reply: list[KeyRows]) -> Reading:
        reading = read_series(reply, lambda rows: rows.stated_key or whole_key(rows))
        if reading.errors or not reading.series:
            raise SourceError(next(iter(reading.errors), "it is an SDMX reply with no values"))
        return reading

    def _reply(self, encoding: str | None) -> list[KeyRows]:
        try:
            with self._open() as file:
                body = file.read(limits.FILE_BYTES + 1)
        except _DAMAGE as error:
            raise SourceError(f"a damaged or unfinished file: {error}") from None
        limits.enforce(len(body), limits.FILE_BYTES, "bytes")
        return parse_reply(body, encoding)

    @contextmanager
    def _open(self) -> Iterator[IO[bytes] | gzip.GzipFile]:
        with self._path.open("rb") as file:
            signature = file.peek(4)[:4]
            if signature.startswith(b"\x1f\x8b"):
                yield gzip.GzipFile(fileobj=file)
            elif signature == b"PK\x03\x04":
                archive = ZipFile(file)
                names = archive.namelist()
                yield archive.open(names[0]) if len(names) == 1 else io.BytesIO()
            else:
                yield file
