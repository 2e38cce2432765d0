"""Publication tables for spreadsheets: CSV and xlsx."""

import csv
import io
import re
from collections.abc import Sequence
from functools import cache
from math import isfinite
from typing import Any

import xlsxwriter

from rootwatch.data.formats import as_spreadsheet_text
from rootwatch.report.facts import VintageReport
from rootwatch.report.table import Cell, tabulate

_HEADER_ROWS = 3
_WIDEST = 50


def render_csv(assessments: Sequence[VintageReport], tests: Sequence[str]) -> bytes:
    table = tabulate(assessments, tests)
    rows = [
        [column.null for column in table.columns],
        [column.heading for column in table.columns],
        *([as_spreadsheet_text(str(cell)) for cell in cells] for cells in table.lines()),
        [f"Notes: {table.note}", *[""] * (len(table.columns) - 1)],
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads the minus signs


def render_xlsx(assessments: Sequence[VintageReport], tests: Sequence[str]) -> bytes:
    """Statistics and p-values stay numbers; their formats hold the stars and brackets."""
    table, file = tabulate(assessments, tests), io.BytesIO()
    plain_text = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, plain_text) as book:
        sheet = book.add_worksheet("Tests")

        @cache
        def style(**properties: Any) -> Any:
            return book.add_format(properties)

        sheet.write_string(0, 0, table.caption, style(bold=True))
        for null, first, last in table.groups():
            heading = style(top=2, bottom=int(bool(null)), align="center_across")
            sheet.write_row(1, first, [null, *[""] * (last - first)], heading)
        aligns = ["center" if column.null else "left" for column in table.columns]
        for at, column in enumerate(table.columns):
            sheet.write_string(2, at, column.heading, style(bottom=1, align=aligns[at]))
            longest = max(len(str(cell)) for pair in column.cells for cell in pair)
            sheet.set_column(at, at, min(_WIDEST, max(longest, len(column.heading), 10) + 3))
        lines = list(table.lines())
        for row, cells in enumerate(lines, _HEADER_ROWS):
            for at, cell in enumerate(cells):
                if cell.value is not None and isfinite(cell.value):
                    shown = style(align=aligns[at], num_format=_number_format(cell))
                    sheet.write_number(row, at, cell.value, shown)
                else:
                    sheet.write_string(row, at, str(cell), style(align=aligns[at]))
        end, note = _HEADER_ROWS + len(lines), style(top=2, text_wrap=True, valign="top")
        sheet.merge_range(end, 0, end, len(table.columns) - 1, f"Notes: {table.note}", note)
        sheet.set_row(end, 15 * (2 + len(table.note) // (14 * len(table.columns))))
        sheet.freeze_panes(_HEADER_ROWS, 1)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
    return file.getvalue()


def _number_format(cell: Cell) -> str:
    """A format that shows the value as the cell's text does."""
    parts = re.fullmatch(r"([\[<>]*)−?\d+\.?(\d*)(e[-−+]\d+)?(.*)", str(cell))
    assert parts
    before, decimals, exponent, after = parts.groups()
    digits = f"0.{'0' * len(decimals)}".rstrip(".") + ("E+00" if exponent else "")
    if after == "%":
        return "0%"
    return f'"{before}"{digits}"{after}"'.replace('""', "")
