"""From one block of a sheet to the series it lists."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from rootwatch import limits
from rootwatch.data.series import Days, Frequency
from rootwatch.errors import SourceError
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.parse_labels import distinct, frequency_of, period_starts
from rootwatch.sources.files.dates.year_parts import is_whole_year
from rootwatch.sources.files.grid import Floats, Ints, Mask
from rootwatch.sources.files.headings import TIME_ROLES, Role, role_of
from rootwatch.sources.files.keys import combine, count, groups
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.columns import Purposes, assign_columns
from rootwatch.sources.files.layout.header import Header, read_header
from rootwatch.sources.files.layout.left_out import SUMMARY
from rootwatch.sources.files.series.assign_dates import Dating, date_block
from rootwatch.sources.files.series.intraday import by_day, last_release_of_day
from rootwatch.sources.files.series.listing import UNDATED, UNNAMED, Listing, Undated, in_order
from rootwatch.sources.files.series.numbers import read_values


@dataclass(frozen=True)
class Group:
    """Rows, or columns, that belong to one series."""

    positions: Ints
    name: str
    title: str = ""
    bare_names: tuple[str, ...] = ()  # the parts of the name that no heading explains


def read_block(block: Block, context: ReadContext) -> Iterator[Listing | Undated]:
    grid, rows = block.grid, block.rows
    if grid.codes.shape[1] > limits.SERIES and not grid.named.values:  # before each is examined
        filled = np.flatnonzero(grid.numeric[rows].any(axis=0))
        limits.enforce(np.setdiff1d(filled, block.axis.columns).size, limits.SERIES, "series")
    purposes = assign_columns(block, context)
    columns = _headed(block, purposes.values, context)
    if not len(columns):
        return
    values = read_values(grid, rows, columns, context)
    if grid.turned and grid.named.values:
        values[~np.isin(grid.row_numbers[rows], grid.named.values)] = np.nan
    header = read_header(block, columns, values, context)
    dating = date_block(block, purposes, header, columns, values, context)
    values[dating.withdrawn] = np.nan
    row_groups = _row_groups(block, purposes, dating)
    column_groups = _column_groups(block, columns, header, values, dating, context)
    limits.enforce(len(row_groups) * len(column_groups), limits.SERIES, "series")
    read = [at for group in column_groups for at in columns[group.positions]]
    context.use(grid, rows, [*block.axis.columns, *purposes.labelling, *read])
    if block.axis.carried:  # a year may have a row to itself
        context.use(grid, np.arange(max(rows[0] - 3, 0), rows[-1]), [block.axis.columns[0]])
    row_names = len({group.name for group in row_groups})
    cells = rows[:, None] * grid.codes.shape[1] + columns

    def place(cell: int) -> str:
        return grid.place(*divmod(cell, grid.codes.shape[1]))

    for down in row_groups:
        for across in column_groups:
            # Column by column, which in a vintage matrix is already the order wanted.
            part = down.positions, across.positions[:, None]
            listing = Listing(
                name=_name(down, across, row_names, len(column_groups)),
                frequency="D",
                periods=dating.days[part].ravel(),
                vintages=dating.vintages[part].ravel(),
                values=values[part].ravel(),
                cells=cells[part].ravel(),
                place=place,
                ends=None if dating.ends is None else dating.ends[part].ravel(),
                matrix=dating.by_column,
                title=", ".join(filter(None, (down.title, across.title))),
                transform_code=header.transform_codes[across.positions[0]],
                sheet=grid.sheet,
                caption=block.captions[0],
                bare_names=down.bare_names + across.bare_names,
            )
            entries = np.tile(down.positions, len(across.positions))
            # Beside other values, a blank is no statement that a value was withdrawn.
            if len(columns) > 1 and listing.dated:
                silent = np.isnan(listing.values) & ~dating.withdrawn[entries]
                listing = replace(listing, silent=silent)
            yield from _settled(listing, dating, entries, dating.forms[part].ravel(), context)


def _settled(
    listing: Listing, dating: Dating, rows: Ints, forms: NDArray[np.str_], context: ReadContext
) -> Iterator[Listing | Undated]:
    """`rows` gives each entry's row of the block."""
    if dating.released is not None:
        kept = last_release_of_day(listing, dating.released[rows])
        listing, rows, forms = listing.take(kept), rows[kept], forms[kept]
    if dating.observed is not None:
        daily = by_day(listing, dating.observed[rows], context)
        if isinstance(daily, Undated):
            yield daily
            return
        listing, forms = daily, forms if daily is listing else np.full(len(daily.values), "D")
    for series in _by_frequency(listing, forms, context):
        yield series if series.silent is None else series.take(~series.silent)


def _headed(block: Block, columns: Ints, context: ReadContext) -> Ints:
    """Numbers past the last heading are a cell that was split in two, or someone's scratch work."""
    grid = block.grid
    headed = grid.codes[block.header][:, columns].any(axis=0)
    if not headed.any() or headed.all() or (grid.named.values and not grid.turned):
        return columns
    for column in columns[~headed]:
        if grid.separator and not grid.turned and column > columns[headed].max():
            row = block.rows[grid.numeric[block.rows, column].argmax()]
            raise SourceError(
                f"{grid.place(row)} has more fields than the header; "
                f"a number that holds a {grid.separator!r} must stand in quotes. If it is "
                "none, set the option `value_columns` or `skip_rows`"
            )
        full = 2 * grid.numeric[block.rows, column].sum() >= len(block.rows)
        record = context.lose if full else context.skip
        record(grid.place(column=column), "numbers with no heading")
    return columns[headed]


def _row_groups(block: Block, purposes: Purposes, dating: Dating) -> list[Group]:
    text, size = block.grid.cells.text, len(dating.days)
    ids = combine(np.zeros(size, np.intp), *(key.codes for key in purposes.keys))
    entries = combine(ids, block.axis.index[block.rows], dating.vintages[:, 0].astype(np.int64))
    captions, sections = _sections(block, entries)
    ids = combine(ids, sections)
    limits.enforce(int(ids.max()) + 1, limits.SERIES, "series")
    titled = (c for c in purposes.descriptions if c.role is Role.TITLE)
    titles = [c for c in titled if count(ids, c.codes) == ids.max() + 1][:2]
    found = []
    for positions in groups(ids):
        first = positions[0]
        words = [text(key.codes[first]) for key in purposes.keys if key.role is not Role.FREQUENCY]
        words.append(captions[sections[first]])
        title = ", ".join(filter(None, (text(column.codes[first]) for column in titles)))
        bare = tuple(text(key.codes[first]) for key in purposes.keys if _is_bare(key.heading))
        found.append(Group(positions, ".".join(filter(None, words)), title, bare))
    return (
        found if any(group.name for group in found) else _named_by_constant(found, block, purposes)
    )


def _is_bare(heading: str) -> bool:
    """After "region" or "years:" a number is a name. After "date", or nothing, it may not be."""
    return not heading or (role_of(heading) in TIME_ROLES and not heading.endswith(":"))


def _sections(block: Block, entries: Ints) -> tuple[list[str], Ints]:
    """Captions such as "Forecasts" or a country's name, if they begin a series of their own."""
    under_header = block.header and block.captions[0] == block.grid.row_text(block.header[-1])
    captions = [block.captions[0] if under_header else "", *block.captions[1:]]
    latest = np.maximum.accumulate([at * bool(caption) for at, caption in enumerate(captions)])
    sections = np.repeat(latest, [len(run) for run in block.runs])
    repeats = len(entries) - count(entries)
    shorter = min(np.count_nonzero(sections), np.count_nonzero(sections == 0))
    if block.set_apart or 2 * repeats >= shorter > 0:
        return captions, sections
    return [""], np.zeros_like(entries)


def _named_by_constant(found: list[Group], block: Block, purposes: Purposes) -> list[Group]:
    """A long table of one series repeats its name on every row."""
    for role in (Role.ID, Role.TITLE, Role.KEY):
        for column in purposes.descriptions:
            if column.role is role and count(column.codes) == 1:
                name = block.grid.cells.text(column.codes[0])
                return [replace(group, name=name) for group in found]
    return found


def _column_groups(
    block: Block,
    columns: Ints,
    header: Header,
    values: Floats,
    dating: Dating,
    context: ReadContext,
) -> list[Group]:
    names = header.vintages.names if dating.by_column and header.vintages else header.names
    members: dict[str, list[int]] = {}
    undated = (dating.vintages[0] == UNDATED) | (not dating.by_column)
    copies = set() if header.parts else _copies(names, values, undated)
    repeated = Counter(name for at, name in enumerate(names) if at not in copies)
    for at, name in enumerate(names):
        if at in copies:
            context.skip(block.grid.place(column=columns[at]), f"{name!r} again, with its values")
            continue
        if header.parts and header.part_labels and header.parts[at] is None:
            label = header.part_labels[at]
            record = context.skip if is_whole_year(label) or SUMMARY.search(label) else context.lose
            record(block.grid.place(column=columns[at]), f"neither a month nor a quarter: {label}")
            continue
        if repeated[name] > 1 and undated[at] and not header.parts:
            where = block.grid.place(column=columns[at]).rpartition(", ")[2]
            name = f"{name} ({where})" if name else where
        members.setdefault(name, []).append(at)
    bare = [] if dating.by_column else [row for row in header.naming if _is_bare(row.label)]
    return [
        Group(np.array(at), name, header.titles[at[0]], tuple(row.texts[at[0]] for row in bare))
        for name, at in members.items()
    ]


def _copies(names: list[str], values: Floats, undated: Mask) -> set[int]:
    """National accounts list an item again under each total that it is part of."""
    repeated = {name for name, times in Counter(names).items() if name and times > 1}
    first: dict[tuple[str, bytes], int] = {}
    return {
        at
        for at, name in enumerate(names)
        if name in repeated and undated[at]
        if first.setdefault((name, values[:, at].tobytes()), at) != at
    }


def _name(down: Group, across: Group, rows: int, columns: int) -> str:
    """From whichever of the keys and the headings tell the series apart."""
    if columns == 1 and (rows > 1 or not across.name or role_of(across.name) is Role.VALUE):
        return down.name or across.name or UNNAMED
    return ".".join(filter(None, (down.name if rows > 1 else "", across.name))) or UNNAMED


def _by_frequency(
    listing: Listing, forms: NDArray[np.str_], context: ReadContext
) -> Iterator[Listing]:
    """Years, quarters and months in one column are three series."""
    if np.isnan(listing.values).all():
        context.skip(listing.place(int(listing.cells[0])), f"{listing.name!r} has no values")
        return
    mixed = (forms != forms[0]).any()
    for form in dict.fromkeys(forms.tolist()) if mixed else [str(forms[0])]:
        part = listing.take(forms == form) if mixed else listing
        if np.isnan(part.values).all():
            continue
        frequency = _frequency(part.periods, part.values, form)
        if frequency is None:
            record = context.skip if mixed else context.lose
            record(part.place(int(part.cells[0])), f"{part.name!r} by half-years is not read")
            continue
        if form == "M" and frequency != "M":
            context.note("months that lie whole quarters or years apart stand for those periods")
        undated = part.vintages == UNDATED
        if undated.any() and not undated.all():
            raise SourceError(
                f"{part.place(int(part.cells[undated.argmax()]))} has no vintage; leave it out "
                "with the option `skip_rows`, or name another `vintage_column`"
            )
        periods = period_starts(part.periods, frequency)
        ordered = in_order(replace(part, frequency=frequency, periods=periods))
        if len(ordered.values) < len(part.values):
            context.note("a period that is listed again with the same value, or none, counts once")
        yield ordered


def _frequency(days: Days, values: Floats, form: str) -> Frequency | None:
    """From the dates that have values: a quarterly series may stand beside a monthly one."""
    if form not in ("D", "M"):
        return None if form == "H" else cast("Frequency", form)
    present = distinct(days[~np.isnan(values)])
    return frequency_of(present if len(present) > 2 else days, form)
