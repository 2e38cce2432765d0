"""What no series takes: remarks and sums are passed over, and data is missed aloud."""

import re
from collections.abc import Sequence

import numpy as np

from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.grid import Grid, Ints
from rootwatch.sources.files.headings import TIME_ROLES, Role, role_of
from rootwatch.sources.files.layout.axis import Axis

SUMMARY = re.compile(
    r"(?i)total|sum|aver|avg|mean|annual|year|jahr|moyenne|media|change|growth|%"
    r"|\d{4} ?(-|–|to) ?\d{4}"
)
_DESCRIBES = re.compile(
    r"(?i)weight|gewicht|poids|base|multipl|code|\b(id|no|nr|min|max|std|count|obs|rank|level)\b"
)


def leave_out_rows(
    grid: Grid,
    axis: Axis,
    rows: Sequence[int],
    columns: Ints,
    neighbour: int,
    reason: str,
    context: ReadContext,
) -> None:
    """`neighbour` is the nearest row of data, and `columns` hold its values."""
    for row in rows:
        lost = _is_data(grid, axis, row, columns, neighbour)
        (context.lose if lost else context.skip)(grid.place(row), f"{reason}: {grid.row_text(row)}")


def report_unused(grid: Grid, context: ReadContext) -> None:
    """Whatever the layout, each number and date is used or listed. `context` is this sheet's."""
    left = grid.numeric | (grid.kinds == CellKind.PERIOD)
    down, across = _positions(grid.row_numbers), _positions(grid.column_numbers)
    for rows, columns in context.used:
        left[np.ix_(down[rows], across[columns])] = False
    if not left.any():
        return
    listed, turned = {each.place for each in context.skipped}, grid.turn()
    for side, cells in ((turned, left.T), (grid, left)):
        cells[[at for at in np.flatnonzero(cells.any(axis=1)) if side.place(at) in listed]] = False
    chosen = grid.named.values is not None or context.options.period_column is not None
    lost = not chosen and np.count_nonzero(left & (grid.kinds == CellKind.NUMBER)) > 3
    tall = left.any(axis=1).sum() > max(left.any(axis=0).sum(), 2)
    side, cells = (turned, left.T) if tall else (grid, left)
    for at in np.flatnonzero(cells.any(axis=1)):
        text = " ".join(side.text(at, cell) for cell in np.flatnonzero(cells[at])[:4])[:60]
        numbers = lost and (side.kinds[at, cells[at]] == CellKind.NUMBER).any()
        (context.lose if numbers else context.skip)(side.place(at), f"in no series: {text}")


def _positions(numbers: Ints) -> Ints:
    positions = np.zeros(numbers.max() + 1, np.intp)
    positions[numbers] = np.arange(len(numbers))
    return positions


def _is_data(grid: Grid, axis: Axis, row: int, columns: Ints, neighbour: int) -> bool:
    numeric = grid.numeric[row, columns]
    if not numeric.any() or 2 * numeric.sum() < np.count_nonzero(grid.codes[row, columns]):
        return False
    stated = (grid.kinds[row, axis.columns] > CellKind.MISSING).any()  # and no #NAME?
    label = axis.text(grid, row) * bool(stated)
    label = label or ("" if grid.numeric[row, columns[0]] else grid.row_text(row))
    if SUMMARY.search(label or grid.row_text(row)) or _DESCRIBES.search(label):
        return False
    if role_of(label) is not Role.OTHER and not (role_of(label) in TIME_ROLES and _digits(label)):
        return False
    if 2 * numeric.sum() < grid.numeric[neighbour, columns].sum():
        return False
    own, near = (grid.values(at, columns[numeric]) for at in (row, neighbour))
    alike = (np.abs(own - near) <= 0.5 * np.abs(near)).mean() >= 0.5
    return bool(alike or (own % 1 > 0).any() or _digits(label))


def _digits(label: str) -> bool:
    return any(map(str.isdigit, label))
