"""SDMX-CSV 1 and 2, with or without labels, and Eurostat's TSV."""

import csv
import io
import math
import re
from collections.abc import Iterator
from operator import itemgetter

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.sdmx.replies.rows import (
    PERIOD,
    TITLES,
    VALUE,
    CutShortError,
    KeyRows,
    number,
)

_NOT_DIMENSIONS = {
    "KEY", "DATAFLOW", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "SERIES_KEY",
    "OBS_KEY", "LAST UPDATE", "VALID_FROM", "VALID_TO", VALUE,
}  # fmt: skip
# SDMX-CSV begins with one of these, and has only dimensions before the period. The BIS's own CSV
# does not, and puts attributes between the two.
_FIRST_COLUMNS = {"DATAFLOW", "STRUCTURE", "KEY"}
_ATTRIBUTES = {
    "UNIT_MULT", "DECIMALS", "TIME_FORMAT", "COLLECTION", "COMPILATION", "COVERAGE", "BREAKS",
    "AVAILABILITY", "SOURCE_REF", "SUPP_INFO_BREAKS", "COMMENT_DSET", "COMMENT_TS", *TITLES,
}  # fmt: skip
_IDENTIFIER = re.compile(r"[A-Z][A-Z\d_-]*|[a-z][a-z\d_]*")  # as against a label's column
_TSV_CORNER = re.compile(r"[\w,]+\\(TIME_PERIOD|time)\t")
_DELETIONS = {"Delete", "D"}
_ACTIONS = {*_DELETIONS, "Replace", "R", "Append", "A", "Merge", "M", "Information", "I", ""}


def parse_delimited(body: bytes, encoding: str | None = None) -> list[KeyRows]:
    try:
        text = body.decode(encoding or "utf-8", "replace").removeprefix("\ufeff")
    except UnicodeError:
        raise SourceError(f"it is not text in the encoding {encoding}") from None
    limits.enforce(text.count("\n"), limits.ROWS, "rows")
    delimiter = "\t" if _TSV_CORNER.match(text) else max(",;\t", key=text.partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        header = next(lines, [])
        rows = _whole_rows(lines, len(header))
        return _by_row(header, rows) if _TSV_CORNER.match(text) else _long(header, rows, delimiter)
    except csv.Error as error:
        if "end of data" in str(error):
            raise CutShortError(f"it is cut short in line {lines.line_num}") from None
        raise SourceError(f"line {lines.line_num}: {error}") from None
    except SourceError as error:
        raise type(error)(f"line {lines.line_num}: {error}") from None


def _whole_rows(lines: Iterator[list[str]], width: int) -> Iterator[list[str]]:
    for row in lines:
        if len(row) == width:
            yield row
        elif 0 < len(row) < width:
            raise CutShortError(f"it is cut short, with {len(row)} of {width} fields")
        elif row:
            raise SourceError(f"it has {len(row)} fields, and the header has {width}")


def _long(header: list[str], rows: Iterator[list[str]], delimiter: str) -> list[KeyRows]:
    """A row for each observation. Codes may have labels, after a colon or in the next column."""
    names = [name.partition(":")[0].partition("[")[0].strip() for name in header]
    if PERIOD not in names or VALUE not in names:
        raise SourceError(f"it is not SDMX-CSV, which has the columns {PERIOD} and {VALUE}")
    column = {name: names.index(name) for name in names}
    period_at, value_at, action_at = column[PERIOD], column[VALUE], column.get("ACTION")
    dimensions = _dimensions(names)
    titles = [column[name] for name in (*TITLES, "STRUCTURE_NAME") if name in column]
    from_at, to_at = column.get("VALID_FROM"), column.get("VALID_TO")
    found: dict[object, KeyRows] = {}
    key_of = itemgetter(*dimensions) if dimensions else len
    for row in rows:
        key = key_of(row)
        if (series := found.get(key)) is None:
            codes = _codes([names[at] for at in dimensions], [row[at] for at in dimensions])
            series = found[key] = KeyRows(codes, only_dimensions=names[0] in _FIRST_COLUMNS)
            series.stated_key = row[column["KEY"]] if "KEY" in column else ""
        if titles and not series.title:
            series.title = next((row[at] for at in titles if row[at]), "")
        period, text = row[period_at].partition(": ")[0], row[value_at]
        action = "" if action_at is None else row[action_at]
        if action not in _ACTIONS:
            raise SourceError(f"{action[:40]!r} is not an action of SDMX")
        if action in _DELETIONS:
            value = math.nan
        else:
            value = number(text.replace(",", ".") if delimiter == ";" else text, period)
        if from_at is None:
            series.add(period, value)
        else:
            until = "" if to_at is None else row[to_at]
            _log(series, period, value, action in _DELETIONS, row[from_at], until)
    return list(found.values())


def _dimensions(names: list[str]) -> list[int]:
    ends = {PERIOD} if names[0] in _FIRST_COLUMNS else {PERIOD, *_ATTRIBUTES}
    end = next(at for at, name in enumerate(names) if name in ends)
    before = [at for at in range(end) if names[at] not in _NOT_DIMENSIONS]
    if "STRUCTURE_NAME" in names:
        return before[::2]
    coded = [at for at in before if _IDENTIFIER.fullmatch(names[at])]
    return coded or [at for at, name in enumerate(names) if name == "KEY"]


def _codes(dimensions: list[str], key: list[str]) -> dict[str, str]:
    pairs = zip(dimensions, key, strict=True)
    return {name.upper(): code.partition(":")[0].strip() for name, code in pairs}


def _log(series: KeyRows, period: str, value: float, deleted: bool, start: str, end: str) -> None:
    if deleted and not period:
        raise SourceError("it deletes a whole series at once, which cannot be read")
    series.add(period, value, (end or start) if deleted else start)
    if end and not deleted:
        series.add(period, math.nan, end)


def _by_row(header: list[str], rows: Iterator[list[str]]) -> list[KeyRows]:
    """Eurostat's TSV: a key and its periods in each row, a value followed by its flags."""
    dimensions = header[0].partition("\\")[0].split(",")
    periods = [period.strip() for period in header[1:]]
    found = []
    for key, *cells in rows:
        if key.count(",") != len(dimensions) - 1:
            raise SourceError(f"the key {key[:60]!r} does not have {len(dimensions)} parts")
        found.append(series := KeyRows(_codes(dimensions, key.split(","))))
        for period, cell in zip(periods, cells, strict=True):
            if not math.isnan(value := number(cell.strip().partition(" ")[0], period)):
                series.add(period, value)
    return found
