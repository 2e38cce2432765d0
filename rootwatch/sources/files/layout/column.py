"""What one column of a block holds."""

from dataclasses import dataclass

import numpy as np

from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.grid import Codes, Floats, Ints
from rootwatch.sources.files.headings import Role, role_of
from rootwatch.sources.files.layout.blocks import Block


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    heading: str
    role: Role
    codes: Codes
    numeric: bool  # more numbers than words
    whole: bool  # and none with a fraction
    dated: bool
    calendar_like: bool  # in order, or small enough to count weeks
    counts_rows: bool  # 0, 1, 2 or 1, 2, 3 ahead of the periods


def describe(block: Block, rows: Ints, position: int) -> Column:
    grid = block.grid
    codes = grid.codes[rows, position]
    tally = np.bincount(grid.cells.kinds[codes], minlength=len(CellKind))
    numbers, words = tally[CellKind.NUMBER] + tally[CellKind.YEAR], tally[CellKind.PERIOD :].sum()
    texts = [text for row in block.header[:-60:-1] if (text := grid.text(row, position))]
    named = [grid.text(row, position) for row in block.heading_rows]
    heading = next(filter(None, named + texts), "")
    point, comma = grid.cells.point[codes], grid.cells.comma[codes]
    whole = not (np.fmin(np.abs(point), np.abs(comma)) % 1 > 0).any()
    numeric = bool(numbers > 0 and (numbers >= words or role_of(heading) is Role.VALUE))
    dated = bool(tally[CellKind.PERIOD] > numbers + tally[CellKind.TEXT])
    if numeric and whole and _are_days(point, heading):
        numeric, dated = False, True
    steps_of_one = (np.abs(np.diff(point)) == 1).all() and point.min() <= 1
    counts = position < block.axis.columns[0] and bool(steps_of_one)
    steps = np.diff(point)
    calendar = not ((steps > 0).any() and (steps < 0).any() and (point > 53).any())
    return Column(
        position, heading, role_of(heading), codes, numeric, whole, dated, calendar, counts
    )


def _are_days(numbers: Floats, heading: str) -> bool:
    """20160121 and its like. Few amounts would all fall into the calendar."""
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers) or not ((numbers > 19e6) & (numbers < 21e6)).all():
        return False
    month, day = numbers // 100 % 100, numbers % 100
    in_calendar = ((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all()
    years_differ = len(np.unique(numbers // 10_000)) > 1 and len(np.unique(numbers)) >= 6
    return bool(in_calendar and (years_differ or "dat" in heading.lower()))
