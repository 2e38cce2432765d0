"""A sheet of cells, in the one form that every format is loaded into."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from rootwatch import limits
from rootwatch.sources.files.cells import CellKind, Cells, CellValue
from rootwatch.sources.files.options import ReadOptions

Ints = NDArray[np.intp]
Codes = NDArray[np.integer]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]
Index = int | np.integer
Batch = tuple[Iterable[int], Iterable[int], Iterable[object]]  # rows' numbers, lengths and cells

_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_INVISIBLE = " \t\r\n\xa0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\x00\x1a"
_BATCH = 512  # cells that are looked at in one call


@dataclass(frozen=True)
class Named:
    """The numbers of the file's columns that the options name. None leaves it to the reader."""

    header: bool = False  # the file's first remaining row holds the headings
    periods: tuple[int, ...] | None = None
    vintages: tuple[int, ...] | None = None
    keys: tuple[int, ...] | None = None
    values: tuple[int, ...] | None = None
    parts: str | None = None  # M or Q insists that years are split into those, A that they are not

    @property
    def others(self) -> tuple[int, ...]:
        """Those that hold no periods."""
        return (*(self.vintages or ()), *(self.keys or ()), *(self.values or ()))


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as codes into `cells`, 0 being the empty one. Row and column numbers count from 1."""

    codes: NDArray[np.int32]
    cells: Cells
    row_numbers: Ints
    column_numbers: Ints
    sheet: str = ""
    separator: str = ""  # of a text file
    titles: Mapping[str, str] = field(default_factory=dict)  # Stata's labels, by column name
    turned: bool = False  # the rows here are the columns of the file
    named: Named = field(default_factory=Named)
    hidden: bool = False  # a sheet that the workbook does not show

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        return self.cells.kinds[self.codes]

    @cached_property
    def numeric(self) -> Mask:
        return np.asarray((self.kinds == CellKind.NUMBER) | (self.kinds == CellKind.YEAR))

    def text(self, row: Index, column: Index) -> str:
        return self.cells.text(self.codes[row, column])

    def values(self, rows: Index | Ints, columns: Index | Ints) -> Floats:
        """Good enough for comparing: the decimal mark is decided later."""
        codes = self.codes[rows, columns]
        point, comma = self.cells.point[codes], self.cells.comma[codes]
        return np.asarray(np.where(np.isnan(point), comma, point), float)

    def row_text(self, row: Index) -> str:
        """The beginning of what a row says."""
        filled = np.flatnonzero(self.codes[row])[:4]
        return " ".join(" ".join(self.text(row, column) for column in filled).split())[:60]

    def columns_with_numbers(self, rows: Mask) -> Mask:
        return np.asarray(self.numeric[rows].any(axis=0))

    def turn(self) -> "Grid":
        """The same sheet with rows and columns swapped."""
        return replace(
            self,
            codes=self.codes.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            turned=not self.turned,
        )

    def positions(self, numbers: Iterable[int] | None) -> list[int]:
        """Where these columns of the file lie: among the rows here, if it is turned."""
        if not numbers:
            return []
        present = (self.row_numbers if self.turned else self.column_numbers).tolist()
        at = {number: position for position, number in enumerate(present)}
        return [at[number] for number in numbers if number in at]

    def rows(self, kept: Mask | Ints) -> "Grid":
        return replace(self, codes=self.codes[kept], row_numbers=self.row_numbers[kept])

    def columns(self, start: int, stop: int) -> "Grid":
        return replace(
            self, codes=self.codes[:, start:stop], column_numbers=self.column_numbers[start:stop]
        )

    def place(self, row: Index | None = None, column: Index | None = None) -> str:
        """Where a row, a column or a cell of this grid lies in the file."""
        down = None if row is None else self.row_numbers[row]
        across = None if column is None else self.column_numbers[column]
        if self.turned:
            down, across = across, down
        parts = (
            self.sheet and f"sheet {self.sheet!r}",
            down and f"row {down}",
            across and f"column {_letters(int(across)) if self.sheet else across}",
        )
        return ", ".join(str(part) for part in parts if part)


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


class CodeBook(defaultdict[object, int]):
    """Gives each distinct cell a number as it is first met."""

    def __init__(self) -> None:
        super().__init__(count(1).__next__, {"": 0})

    def close(
        self, numbers: NDArray[np.int32], options: ReadOptions
    ) -> tuple[NDArray[np.int32], Cells]:
        """The codes for these numbers, with cells that differ only in padding made one."""
        raw: list[Any] = list(self)
        tidy = [
            cell for at in range(0, len(raw), _BATCH) for cell in _tidied(raw[at : at + _BATCH])
        ]
        if tidy != raw:
            book = CodeBook()
            numbers = np.array(list(map(book.__getitem__, tidy)), np.int32)[numbers]
            tidy = list(cast("Iterable[CellValue]", book))
        return numbers, Cells(tidy, options)


def _tidied(cells: list[Any]) -> Iterable[CellValue]:
    try:
        text = "".join(cells)
    except TypeError:
        return map(_tidy, cells)
    clean = text.isascii() and not any(mark in text for mark in " \t\r\n\x00\x1a'=")
    return cells if clean else map(_tidy, cells)


def _tidy(raw: object) -> CellValue:
    if isinstance(raw, int | float):
        return float(raw) if raw == raw and abs(raw) < 1e308 else "NaN"
    text = str(raw).strip(_INVISIBLE)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)
    # Spreadsheets keep text as text with ="..." or a leading apostrophe.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    if text.startswith("'"):
        return text.strip("'")
    return text.removesuffix(" 00:00:00")


def check_size(rows: int, columns: int) -> None:
    limits.enforce(rows, limits.ROWS, "rows")
    limits.enforce(rows * columns, limits.CELLS, "cells")


def from_rows(rows: Iterable[tuple[int, Sequence[object]]], options: ReadOptions) -> Grid:
    """A grid from numbered rows of any lengths."""
    return from_batches((([number], [len(row)], row) for number, row in rows), options)


def from_batches(batches: Iterable[Batch], options: ReadOptions) -> Grid:
    book = CodeBook()
    flat: list[int] = []
    lengths: list[int] = []
    numbers: list[int] = []
    for own_numbers, own_lengths, cells_of_rows in batches:
        flat += map(book.__getitem__, cells_of_rows)
        lengths += own_lengths
        numbers += own_numbers
    width = max(lengths, default=0)
    check_size(len(lengths), width)
    codes = np.zeros((len(lengths), width), np.int32)
    codes[np.arange(width) < np.array(lengths)[:, None]] = flat
    codes, cells = book.close(codes, options)
    return Grid(codes, cells, np.array(numbers, np.intp), np.arange(1, width + 1))


def item_starts(codes: Codes) -> Mask:
    """Where the items begin, if these cells name each once from the very first. No sub-item
    reaches past such a place. Words side by side with nothing after them are only a title."""
    stated = codes != 0
    is_level = stated[0] and (stated[1:] & ~stated[:-1]).any()
    return np.asarray(stated & is_level)


def fill_forward(values: Codes, present: Mask) -> Ints:
    """Each value that is not present replaced by the last one that was, as merged cells mean it."""
    source = np.maximum.accumulate(np.where(present, np.arange(len(values)), 0))
    return values[source].astype(np.intp)
