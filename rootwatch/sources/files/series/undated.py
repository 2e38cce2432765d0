"""Columns of numbers with no dates."""

import numpy as np

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.grid import Floats, Grid, Ints
from rootwatch.sources.files.headings import TIME_ROLES, is_unit, role_of
from rootwatch.sources.files.series.listing import UNNAMED, Undated
from rootwatch.sources.files.series.numbers import read_values


def read_undated(grid: Grid, context: ReadContext) -> list[Undated]:
    """Unless the options ask for it, nothing is read beside a column that may hold dates or keys
    which were not understood."""
    asked = grid.named.periods == () or bool(context.options.first_period or grid.named.values)
    if grid.numeric.any(axis=1).sum() == 1 and grid.numeric.sum() >= 8 and not grid.named.values:
        grid = grid.turn()
    if grid.numeric.any(axis=1).sum() < 2:
        return []
    header, rows = _extent(grid)
    if not len(rows):
        return []
    filled = np.flatnonzero(grid.codes[rows].any(axis=0))
    headings = {c: grid.text(header, c) if header is not None else "" for c in filled.tolist()}
    counters = [c for c in headings if _counts_rows(grid, rows, c) and len(headings) > 1]
    labels = [
        column
        for column, heading in headings.items()
        if (grid.kinds[rows, column] >= CellKind.PERIOD).sum() > grid.numeric[rows, column].sum()
        or (role_of(heading) in TIME_ROLES and len(headings) > 1 and column not in counters)
    ]
    wanted = grid.positions(grid.named.values) or [
        c for c in headings if c not in counters + labels
    ]
    if (labels and not asked) or not wanted:
        return []
    _doubt_order(grid, rows, labels, context)
    columns, names = np.array(wanted), [headings.get(column, "") for column in wanted]
    if grid.separator == "," and names[0] and not names[-1] and not grid.named.values:
        raise SourceError(
            f"{grid.place(rows[0])} has more fields than the header; "
            "if its comma is a decimal mark, set the option `separator` to none"
        )
    values = read_values(grid, rows, columns, context)
    _doubt_first_row(grid, rows, values, header, context)
    whole = len(names) == 2 and not (np.nan_to_num(values) % 1).any()
    if whole and grid.separator == "," and header is None and not context.options.separator:
        context.warn("commas were read as parting two columns; if decimal, set `separator` to none")
    if context.options.first_period and np.isnan(values[0]).all():
        context.warn(
            f"the `first_period` was given to {grid.place(rows[0])}, which has no value; "
            "if it is no period's row, leave it out with the option `skip_rows`"
        )
    limits.enforce(len(rows), limits.SERIES_LENGTH, "values in a column")
    context.note("the numbers have no dates and were read in the file's order")
    for column in set(headings) - set(wanted):
        context.skip(grid.place(column=column), f"no series: {headings[column] or '(no heading)'}")
    for at, column in enumerate(columns):
        if not names[at] or names.count(names[at]) > 1:
            where = grid.place(column=column).rpartition(", ")[2]
            names[at] = f"{names[at]} ({where})" if names[at] else where
    if header is None and len(names) == 1:
        names = [UNNAMED]
    return [
        Undated(name, column, grid.sheet)
        for name, column in zip(names, values.T, strict=True)
        if not np.isnan(column).all()
    ]


def _extent(grid: Grid) -> tuple[int | None, Ints]:
    """The row of headings, and the rows from there to the last number."""
    numbered = np.flatnonzero(grid.numeric.any(axis=1))
    first, last = int(numbered[0]), int(numbered[-1])
    if grid.named.header and not grid.turned:
        first = int(numbered[numbered > 0][0])
        return 0, np.arange(
            max([0, *(r for r in range(first) if _has_words(grid, r))]) + 1, last + 1
        )
    above = [row for row in range(first) if _has_words(grid, row)]
    texts = [grid.text(first, column) for column in range(grid.codes.shape[1])]
    if len(texts) > 1 and list(filter(None, texts)) == list(map(str, range(sum(map(bool, texts))))):
        above.append(first)  # pandas numbers the columns that have no names
    start = above[-1] + 1 if above else int(grid.codes.any(axis=1).argmax())
    rows = np.arange(start, last + 1)
    filled = rows[grid.codes[rows].any(axis=1)]
    if len(filled) > 3 and (np.diff(filled) == 2).all():  # double line spacing
        rows = filled
    named = [row for row in above if not is_unit(grid.row_text(row))] or above
    return named[-1] if named else None, rows


def _has_words(grid: Grid, row: int) -> bool:
    """Over the numbers, x is a name and no mark for a missing value."""
    texts = grid.row_text(row).split()
    letters = bool(texts) and all(len(text) == 1 and text.isalpha() for text in texts)
    return letters or bool((grid.kinds[row] >= CellKind.PERIOD).any())


def _counts_rows(grid: Grid, rows: Ints, column: int) -> bool:
    numbers = grid.cells.point[grid.codes[rows, column]]
    return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def _doubt_order(grid: Grid, rows: Ints, labels: list[int], context: ReadContext) -> None:
    for column in labels:
        first, last = (grid.cells.spelling(int(grid.codes[row, column])) for row in rows[[0, -1]])
        if first and last and first.form == last.form != "n-n-year" and first[1:] > last[1:]:
            context.warn(
                f"{grid.place(column=column)} runs backwards in time, and the rows were read in "
                "their order all the same; sort the file"
            )


def _doubt_first_row(
    grid: Grid, rows: Ints, values: Floats, header: int | None, context: ReadContext
) -> None:
    first, rest = values[0, 0], values[1:, 0][~np.isnan(values[1:, 0])]
    if header is None and len(rest) > 3 and abs(first - rest[0]) > 10 * np.ptp(rest) / 3:
        context.warn(
            f"{grid.place(rows[0])}: {first:g} lies far from the other numbers and was read as "
            "the first; if it is a heading, set the option `header_row`"
        )
