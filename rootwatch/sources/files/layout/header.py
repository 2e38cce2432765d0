"""What the rows above the values say of each column: its name, and its vintage or its month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rootwatch.data.periods import Spelling
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.grid import Floats, Ints
from rootwatch.sources.files.headings import Role, is_unit
from rootwatch.sources.files.keys import choose_keys, numbered, with_no_blank_name
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.header_months import find_month_row, with_whole_years
from rootwatch.sources.files.layout.header_rows import (
    HeaderRow,
    header_rows,
    joined,
    preference,
    transform_code,
    with_wrapped_joined,
)
from rootwatch.sources.files.layout.header_vintages import ColumnVintages, find_vintages
from rootwatch.sources.files.layout.left_out import leave_out_rows

_CODE_AFTER_TITLE = re.compile(r"\s\s([A-Z][A-Z0-9]{3,})$|\s\((\w+(?:\.\w+){3,})\)$")


@dataclass
class Header:
    """One entry for each column of values."""

    names: list[str]
    titles: list[str]
    transform_codes: list[int | None]
    parts: list[Spelling | None] | None = None  # in a grid of years by months or quarters
    part_labels: list[str] | None = None
    vintages: ColumnVintages | None = None  # if the dates in the headings turn out to be such
    naming: Sequence[HeaderRow] = ()  # the rows that `names` come from


def read_header(block: Block, columns: Ints, values: Floats, context: ReadContext) -> Header:
    grid, width = block.grid, len(columns)
    rows = [row for row in header_rows(block, columns) if not _holds_values(block, row, values)]
    transform = next((row for row in rows if row.role is Role.TRANSFORM), None)
    months = find_month_row(block, rows, values, context)
    asked = grid.positions(grid.named.others) if grid.turned else []
    usable = [
        row
        for row in (rows if months else with_wrapped_joined(block, rows))
        if row.role not in (Role.REMARK, Role.TRANSFORM) or row.asked_for or row.position in asked
    ]
    details = _details(usable)
    usable.sort(key=lambda row: preference(row, detail=row in details))
    given = np.zeros(width, np.intp)
    if months:
        # What stands over some months only is a title that happens to hold a separator.
        usable = [r for r in usable if r is not months.row and (r.role is Role.ID or all(r.texts))]
        stems = months.found.stems
        usable += [replace(months.row, codes=numbered(stems), texts=stems)] * any(stems)
        given = numbered(months.found.parts)
    naming = _naming_rows(block, usable, given, in_grid=months is not None)
    title_row = _title_row([row for row in usable if row not in naming])
    header = Header(
        joined(naming, width),
        title_row.texts if title_row else [""] * width,
        [transform_code(text) for text in transform.texts] if transform else [None] * width,
    )
    used = {
        at for row in (*naming, title_row, transform) if row for at in (row.position, *row.spans)
    }
    if months:
        header.parts = with_whole_years(months, header.names, values, context)
        header.part_labels = months.row.texts
        used.add(months.row.position)
        if len(set(header.titles)) > len(set(header.names)):  # "Year", "Quarters" and so on
            header.titles = [""] * width
    elif vintages := find_vintages(block, usable, naming, values, context):
        header.vintages = vintages
        used.update(vintages.rows)
        if title_row and not title_row.constant and len(set(vintages.names)) == 1:
            header.titles = [""] * width
    if not (months or header.vintages):
        _doubt_name(block, usable, naming, context)
    _split_off_codes(header, block)
    header.naming = naming
    context.use(grid, sorted(used), [*block.axis.columns, *columns])
    unused = sorted(set(block.header) - used)
    leave_out_rows(grid, block.axis, unused, columns, block.rows[0], "before the data", context)
    return header


@np.errstate(over="ignore", invalid="ignore")
def _holds_values(block: Block, row: HeaderRow, values: Floats) -> bool:
    """Numbers that lead on to those under them are an observation that has lost its period."""
    if row.asked_for or row.role is not Role.OTHER or len(values) < 3:
        return False
    cells = block.grid.cells
    if (cells.kinds[row.stated] > CellKind.YEAR).any():
        return False
    point, comma, first = cells.point[row.stated], cells.comma[row.stated], values[:50]
    own = np.where(np.isnan(point), comma, point)
    stated = ~np.isnan(own) & ~np.isnan(first[0])
    counts = not (own % 1 > 0).any() and ((first % 1 > 0).mean() > 0.95 or (own <= 31).all())
    even = len(own) > 2 and np.ptp(np.diff(own)) == 0
    if not stated.any() or even or (counts and len(own) > 1):
        return False  # maturities, months or lines
    reach = 3 * np.nan_to_num(np.abs(np.diff(first, axis=0))).max(axis=0)
    return bool((np.abs(own - first[0]) <= reach)[stated].mean() >= 0.8)


def _properties(rows: list[HeaderRow]) -> list[HeaderRow]:
    """Rows that each have a label of unknown meaning, if there are enough to make a list."""
    listed = [row for row in rows if row.label and row.role in (Role.OTHER, Role.UNIT)]
    return listed if len(listed) > 3 else []


def _details(rows: list[HeaderRow]) -> list[HeaderRow]:
    """A list of properties says what a series is before it gives the unit and further details."""
    listed = _properties(rows)
    units = (at for at, row in enumerate(listed) if row.role is Role.UNIT or is_unit(row.texts[0]))
    return listed[next(filter(None, units), len(listed)) :]


def _doubt_name(
    block: Block, usable: list[HeaderRow], naming: list[HeaderRow], context: ReadContext
) -> None:
    last = max(_properties(usable), key=lambda row: row.position, default=None)
    if last and naming == [last] and last.constant and not (last.asked_for or block.grid.turned):
        context.warn(
            f"{block.grid.place(last.position)}: {last.texts[0][:60]!r} was taken as the name, "
            "being the last of several labelled rows; name the right one in the option `header_row`"
        )


def _naming_rows(
    block: Block, usable: list[HeaderRow], given: Ints, *, in_grid: bool
) -> list[HeaderRow]:
    grid = block.grid
    if grid.turned and grid.named.keys is not None:
        return [r for at in grid.positions(grid.named.keys) for r in usable if r.position == at]
    keys = choose_keys({at: row.codes for at, row in enumerate(usable)}, given)
    if keys and not all(joined([usable[at] for at in keys], len(given))):
        keys = with_no_blank_name(keys, {at: row.codes for at, row in enumerate(usable)})
    if keys:
        return sorted((usable[at] for at in keys), key=lambda row: row.position)
    # In a grid, a second row of months in another language names nothing.
    return [row for row in usable if row.constant or not in_grid or _names_parts(row)][:1]


def _names_parts(row: HeaderRow) -> bool:
    """One name over the months, and another or none over their average."""
    return row.texts.count(row.texts[0]) > len(row.texts) / 2


def _title_row(rows: list[HeaderRow]) -> HeaderRow | None:
    titled = [row for row in rows if row.role is Role.TITLE]
    plain = [row for row in rows if not (row.label or row.dated or row.numeric) and all(row.texts)]
    return max(titled or plain, key=lambda row: (len(set(row.texts)), -row.position), default=None)


def _split_off_codes(header: Header, block: Block) -> None:
    """A heading that ends in the publisher's code gives the code as name and itself as title."""
    header.titles = list(header.titles)
    for at, name in enumerate(header.names):
        plain = " ".join(name.split())
        if found := _CODE_AFTER_TITLE.search(name[-120:]):
            header.names[at], header.titles[at] = found[1] or found[2], plain
        else:
            header.names[at] = plain
            header.titles[at] = block.grid.titles.get(name, header.titles[at])
