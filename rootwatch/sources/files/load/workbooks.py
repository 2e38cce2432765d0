"""Workbooks: xlsx, xls and ods."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from xml.parsers import expat
from zipfile import ZipFile

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.grid import Grid, check_size, from_rows

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]{0,200}>""")
# Past column CZZ or row 9999: a quick search that spares most sheets the exact count.
_FAR_CELL = re.compile(rb"""r=["'](?:[A-Z]*+\d{5}|[D-Z][A-Z]{2}|[A-Z]{4})""")
_CHUNK = 2**22


def check_extent(archive: ZipFile) -> None:
    """Refuse a small xlsx whose far-flung cells would unfold into a giant rectangle."""
    for name in archive.namelist():
        if "sheet" in name.lower() and any(map(_FAR_CELL.search, _chunks(archive, name))):
            rows, columns = 0, 0
            for found in map(_FILLED_CELL.findall, _chunks(archive, name)):
                rows = max([rows, *map(int, {row for _, row in found})])
                columns = max([columns, *map(_column_number, {letters for letters, _ in found})])
                check_size(rows, columns)


def check_repeats(archive: ZipFile) -> None:
    """The same for an ods, in which a row or a cell may say that it is repeated a million times."""
    row = column = rows = columns = earlier = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns, earlier
        if tag == "table:table":
            row, rows, columns, earlier = 0, 0, 0, earlier + rows * columns
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                rows, columns = row, max(columns, column)
                check_size(rows, columns)
                limits.enforce(earlier + rows * columns, limits.CELLS, "cells")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)


def _chunks(archive: ZipFile, name: str) -> Iterator[bytes]:
    """They overlap, so that no tag is seen only in halves."""
    tail = b""
    with archive.open(name) as stream:
        while chunk := stream.read(_CHUNK):
            yield tail + chunk
            tail = chunk[-256:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def load_workbook(data: bytes, context: ReadContext) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = {each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible}
    wanted = context.options.sheet
    if wanted is not None and wanted not in names:
        raise SourceError(f"no sheet is named {wanted!r}; there are {', '.join(names)}")
    cells = 0
    for name in names if wanted is None else [wanted]:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.enforce(cells, limits.CELLS, "cells")
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        yield replace(from_rows(rows, context.options), sheet=name, hidden=name not in shown)
