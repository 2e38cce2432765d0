"""Workbooks: xlsx, xls and ods."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from zipfile import ZipFile

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.files.grid import Grid, check_size, from_rows
from rootwatch.sources.files.log import Log

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]{0,200}>""")
_CHUNK = 2**22


def check_extent(archive: ZipFile) -> None:
    """Refuse a small xlsx whose far-flung cells would unfold into a giant rectangle."""
    for member in archive.infolist():
        if "sheet" not in member.filename.lower():
            continue
        rows, columns, tail = 0, 0, b""
        with archive.open(member) as stream:
            while chunk := stream.read(_CHUNK):
                found = _FILLED_CELL.findall(tail + chunk)
                rows = max([rows, *map(int, {row for _, row in found})])
                columns = max([columns, *map(_column_number, {name for name, _ in found})])
                check_size(rows, columns)
                tail = chunk[-256:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def load_workbook(data: bytes, log: Log) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    wanted = log.options.sheet
    if wanted is not None and wanted not in names:
        raise SourceError(f"no sheet is named {wanted!r}; there are {', '.join(names)}")
    cells = 0
    for name in names if wanted is None else [wanted]:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.enforce(cells, limits.CELLS, "cells")
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        yield replace(from_rows(rows, log.options.missing), sheet=name)
