"""Cut a sheet into blocks, each with header rows above and periods running down.

A sheet whose periods run across is turned first, so that nothing after this knows the difference.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from rootwatch.data.series import Days
from rootwatch.errors import SourceError
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.parse_labels import resolve
from rootwatch.sources.files.dates.vintage_labels import is_exact
from rootwatch.sources.files.dates.year_parts import are_months_of_one_year
from rootwatch.sources.files.grid import Grid, Ints, Mask, Named
from rootwatch.sources.files.headings import TIME_ROLES, Role, role_of
from rootwatch.sources.files.layout.axis import Axis, Rank, best_axis, candidate_axes
from rootwatch.sources.files.layout.left_out import SUMMARY, leave_out_rows

_CONTINUED = re.compile(r"(?i)\b(continued|cont\.|cont'd|fortsetzung|suite)")


@dataclass
class Block:
    grid: Grid
    axis: Axis
    header: list[int]  # the rows between the previous block and the first period
    runs: list[range] = field(default_factory=list)  # of rows with periods
    captions: list[str] = field(default_factory=list)  # the text just above each run
    set_apart: bool = False  # some run follows an empty row and a caption of its own

    @property
    def rows(self) -> Ints:
        return np.concatenate([np.arange(run.start, run.stop) for run in self.runs])

    @cached_property
    def heading_rows(self) -> list[int]:
        """Those that head the periods. A line of a title may stand over them by chance: it is
        shorter than the last row of the header, or an empty row parts the two."""
        grid, header, heading = self.grid, self.header, self.axis.heading
        filled = np.count_nonzero(grid.codes[header], axis=1)
        rows = [0] if grid.named.header and header[:1] == [0] else []
        for at, row in enumerate(header):
            in_header = filled[at] >= filled[-1] and header[-1] - row < len(header) - at
            if in_header or role_of(heading) in TIME_ROLES:
                rows += [row] * (grid.text(row, self.axis.columns[0]) == heading)
        return rows


def find_blocks(grid: Grid, context: ReadContext) -> Iterator[Block]:
    if not grid.numeric.any():
        return
    grid, candidates = _orient(grid, context)
    if grid.turned and candidates:
        context.note("periods run across the columns (option `periods`)")
    if grid.named.periods:
        yield from _named_blocks(grid, candidates, context)
        return
    edges = _panel_edges(grid, candidates)
    for start, stop in pairwise(edges):
        panel = grid.columns(start, stop) if len(edges) > 2 else grid
        if axis := best_axis(candidates if panel is grid else candidate_axes(panel)):
            yield from _stacked_blocks(panel, axis, context)


def _named_blocks(grid: Grid, candidates: list[Axis], context: ReadContext) -> list[Block]:
    """Of tables side by side, only the one whose periods the option `period_column` names."""
    if candidates and grid.named.values is None:
        edges = _panel_edges(grid, candidate_axes(replace(grid, named=Named(grid.named.header))))
        columns = candidates[0].columns
        start = max(edge for edge in edges if edge <= min(columns))
        stop = min(edge for edge in edges if edge > max(columns))
        if stop - start < grid.codes.shape[1]:
            context.note("only the table with the `period_column` was read, of those side by side")
            grid = grid.columns(start, stop)
            candidates = candidate_axes(grid)
    return _stacked_blocks(grid, candidates[0], context) if candidates else []


def _orient(grid: Grid, context: ReadContext) -> tuple[Grid, list[Axis]]:
    if grid.named.periods:
        return grid, candidate_axes(grid)
    turned = grid.turn()
    down = candidate_axes(grid) if context.options.periods != "across" else []
    across = candidate_axes(turned) if context.options.periods != "down" else []
    across = [axis for axis in across if context.options.periods or not _is_title(turned, axis)]
    rows, columns = best_axis(down), max(across, key=lambda axis: axis.length, default=None)
    if rows is None or columns is None:
        return (grid, down) if rows else (turned, across)
    above, left = columns.columns[0] < rows.live.argmax(), rows.columns[0] < columns.live.argmax()
    if above and left and min(rows.length, columns.length) > 1:
        turn = _vintages_run_down(grid, rows, columns, context)
    elif rows.rank <= Rank.POSSIBLE:
        turn = bool(above) and columns.length > 1
    else:
        turn = columns.length > rows.length * (3 if rows.rank is Rank.DECLARED else 1)
    return (turned, across) if turn else (grid, down)


def _is_title(turned: Grid, axis: Axis) -> bool:
    """A lone date heads neither the first column nor one with its own heading further down."""
    if axis.length > 1:
        return False
    line, column = axis.columns[0], axis.live.argmax()
    under = turned.kinds[column, line + 1 :]
    under = under[np.cumsum(under == CellKind.NUMBER) == 0]
    apart = (under == CellKind.EMPTY).any() or np.count_nonzero(turned.codes[:, line]) == 1
    return bool((apart and (under == CellKind.TEXT).any()) or not turned.codes[:column].any())


def _vintages_run_down(grid: Grid, rows: Axis, columns: Axis, context: ReadContext) -> bool:
    """With dates on both edges, the vintages are those that come after the periods they hold."""
    if rows.rank is Rank.DECLARED and columns.length < min(rows.length, 5):
        return False  # a few base years
    if role_of(rows.heading) is Role.YEAR and are_months_of_one_year(columns.labels):
        return False
    numbers = grid.numeric[np.ix_(rows.live, columns.live)]
    try:
        down, across = (
            resolve(axis.labels, str, ReadContext(context.options))[0][axis.index[axis.live]]
            for axis in (rows, columns)
        )
    except SourceError:
        return rows.rank is Rank.VINTAGES or columns.length > rows.length
    if rows.rank is Rank.VINTAGES:
        return not _corner_heads_the_row(numbers, down, across, columns)
    if not numbers.any() or columns.length < 0.5 * grid.columns_with_numbers(rows.live).sum():
        return False
    header = grid.kinds[: rows.live.argmax(), columns.live]
    if (header == CellKind.TEXT).all(axis=1).any() and rows.length > columns.length:
        return False  # named columns, with a row such as "Series start" among their metadata
    published_after = float(np.mean((down[:, None] >= across)[numbers]))
    return published_after > 0.9 or (published_after > 0.1 and columns.length > rows.length)


def _corner_heads_the_row(numbers: Mask, down: Days, across: Days, columns: Axis) -> bool:
    """ "Release date" in the corner may head the dates to its right. Then those come after the
    periods, and all hold the first; forecasts by release date come after too, but move on."""
    if not numbers.any() or np.mean((down[:, None] > across)[numbers]) > 0.1:
        return False
    step_down, step_across = (
        np.ptp(d.astype(int)) / max(len(np.unique(d)) - 1, 1) for d in (down, across)
    )
    like_releases = is_exact(columns.labels) or step_across <= step_down + 3 or not numbers.all()
    return bool(like_releases and numbers[down.argmin()].mean() >= 0.8)


def _panel_edges(grid: Grid, candidates: list[Axis]) -> list[int]:
    """Tables side by side each begin with periods of their own."""
    values = grid.numeric.sum(axis=0) > 0
    for axis in candidates:
        values[list(axis.columns)] = False
    edges, seen = [0], np.cumsum(values)
    for before, axis in pairwise(candidates):
        column = min(axis.columns)
        alike = axis.heading in ("", candidates[0].heading) or role_of(axis.heading) in TIME_ROLES
        alike |= axis.rank >= Rank.EVIDENT and not grid.codes[:, column - 1].any()
        distinct = axis.length > max(0.9 * axis.live.sum(), 1)
        between_values = seen[before.columns[0]] < seen[column] < seen[-1]
        if (alike or grid.turned) and distinct and between_values and column > edges[-1]:
            edges.append(column)
    return [*edges, len(values)]


def _stacked_blocks(grid: Grid, axis: Axis, context: ReadContext) -> list[Block]:
    values = grid.columns_with_numbers(axis.live)
    values[list(axis.columns)] = False
    if grid.named.values and not grid.turned:
        values &= np.isin(grid.column_numbers, grid.named.values)
    if axis.guess:
        context.warn(axis.guess)
    runs = _runs(axis)
    blocks: list[Block] = []
    seen: set[int] = set()
    for previous, run in pairwise([range(0), *runs]):
        filled = [row for row in range(previous.stop, run.start) if grid.codes[row].any()]
        unbroken = len(filled) == run.start - previous.stop
        captions = [grid.row_text(row) for row in filled if not grid.codes[row, values].any()]
        caption = captions[-1] if captions and not _CONTINUED.search(captions[-1]) else ""
        before, label = axis.index[[previous.stop - 1, run.start]].tolist()
        same_form = axis.labels[before].form == axis.labels[label].form
        continues = unbroken and same_form and label not in seen
        if not blocks and not (grid.named.header and filled[-1:] == [0] and not grid.turned):
            _refuse_broken_periods(grid, axis, filled[-1:], run.start, values)
        if not blocks or any(_is_header(grid, axis, row, values, continues) for row in filled):
            blocks.append(Block(grid, axis, [row for row in filled if axis.index[row] < 0]))
            seen = set()
        else:
            _refuse_undated_values(grid, axis, filled, values, inside=unbroken)
            columns = np.flatnonzero(values)
            leave_out_rows(grid, axis, filled, columns, run.start, "no period", context)
            blocks[-1].set_apart |= bool(caption) and not unbroken
        blocks[-1].captions.append(caption)
        blocks[-1].runs.append(run)
        seen.update(axis.index[run.start : run.stop].tolist())
    _read_footer(blocks, values, context)
    return blocks


def _read_footer(blocks: list[Block], values: Mask, context: ReadContext) -> None:
    grid, axis, end = blocks[-1].grid, blocks[-1].axis, blocks[-1].runs[-1].stop
    footer = (end + np.flatnonzero(grid.codes[end:].any(axis=1))).tolist()
    _refuse_broken_periods(grid, axis, footer, end - 1, values)
    if grid.turned:  # the names may stand to the right of the values
        asked = grid.positions((*(grid.named.keys or ()), *(grid.named.vintages or ())))
        moved = [row for row in footer if row in asked or not blocks[0].header]
        blocks[0].header += moved
        footer = [row for row in footer if row not in moved]
    leave_out_rows(grid, axis, footer, np.flatnonzero(values), end - 1, "after the data", context)


def _runs(axis: Axis) -> list[range]:
    """Unbroken stretches of rows with periods. A date with no number near it is a remark."""
    edges = np.flatnonzero(np.diff(axis.index >= 0, prepend=False, append=False)).tolist()
    runs = map(range, edges[::2], edges[1::2])
    return [run for run in runs if axis.live[run.start : run.stop].any()]


def _is_header(grid: Grid, axis: Axis, row: int, values: Mask, continues: bool) -> bool:
    if axis.index[row] >= 0 or not grid.codes[row, values].any():
        return False
    words = (grid.kinds[row, values] >= CellKind.PERIOD).sum() > grid.numeric[row, values].sum()
    corner = grid.text(row, axis.columns[0])
    if corner and corner == axis.heading:
        return True
    return bool(words) and (not continues or role_of(corner) in TIME_ROLES)


def _refuse_undated_values(
    grid: Grid, axis: Axis, rows: list[int], values: Mask, *, inside: bool
) -> None:
    """Numbers in the midst of the data belong to some period, unless they sum it up."""
    for row in rows:
        text = axis.text(grid, row)
        suspect = inside or any(letter.isdigit() for letter in text)
        summary = SUMMARY.search(text or grid.row_text(row))
        if suspect and not summary and grid.numeric[row, values].any():
            raise _not_a_period(grid, axis, row)


def _refuse_broken_periods(
    grid: Grid, axis: Axis, rows: list[int], neighbour: int, values: Mask
) -> None:
    """At either end of the data, a label much like its neighbour's was meant as a period."""
    digits = sum(map(str.isdigit, axis.text(grid, neighbour)))
    for row in rows:
        text = axis.text(grid, row)
        alike = abs(len(text) - len(axis.text(grid, neighbour))) <= 2
        alike &= sum(map(str.isdigit, text)) >= max(digits - 1, 2)
        spilled = not text and row == neighbour + 1 and grid.turned and grid.separator
        if (alike or spilled) and not SUMMARY.search(text) and grid.numeric[row, values].any():
            raise _not_a_period(grid, axis, row)


def _not_a_period(grid: Grid, axis: Axis, row: int) -> SourceError:
    text = axis.text(grid, row)[:60]
    cause = f"{text!r} is not a period" if text else "the period is missing"
    skip = "skip_columns" if grid.turned else "skip_rows"
    return SourceError(
        f"{grid.place(row)} has values, but {cause}; say how periods are written with the option "
        f"`date_format`, or leave it out with `{skip}`"
    )
