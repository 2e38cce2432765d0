"""What each column of a block is for: values, the key of a series, a vintage, or a remark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.clock import CLOCK
from rootwatch.sources.files.dates.numeric_periods import decode
from rootwatch.sources.files.dates.vintage_labels import are_stages
from rootwatch.sources.files.grid import Ints, fill_forward, item_starts
from rootwatch.sources.files.headings import (
    TIME_ROLES,
    VINTAGE_ROLES,
    Role,
    is_notes,
    is_place,
    is_prose,
)
from rootwatch.sources.files.keys import (
    choose_keys,
    combine,
    count,
    looks_like_code,
    numbered,
    with_no_blank_name,
)
from rootwatch.sources.files.layout import long_vintages
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.column import Column, describe
from rootwatch.sources.files.layout.odd_keys import with_changed_item, without_slips

_KEY_ROLES = (Role.ID, Role.KEY, Role.FREQUENCY, Role.UNIT, Role.TITLE)
_ROW_COUNTER = re.compile(r"(?i)|index|obs|id|t|n|no\.?|nr\.?|row|#|x|_*index_level_0_*|unnamed: 0")
_HOUR = re.compile(r"(?i)hour(.?(ending|of.?day))?|hr|hh|stunde|heure|hora")
_MOST_KEYS = 80


@dataclass(frozen=True)
class Purposes:
    values: Ints
    keys: list[Column]
    descriptions: list[Column]  # text that tells no series apart, the best name first
    vintage: Column | None = None
    vintage_end: Column | None = None
    action: Column | None = None  # of a change log: Replace or Delete
    clock: Column | None = None  # the time of day
    labelling: Sequence[int] = ()  # the positions of all the columns that date or name a row
    spare_dates: Sequence[Column] = ()


def assign_columns(block: Block, context: ReadContext) -> Purposes:
    grid, rows = block.grid, block.rows
    if grid.turned:
        return _rows_of_values(block, context)
    used = np.flatnonzero(grid.codes[rows].any(axis=0)).tolist()
    columns = [describe(block, rows, at) for at in used if at not in block.axis.columns]
    again = [column for column in columns if _repeats_periods(block, column)]
    for column in again:
        context.skip(grid.place(column=column.position), "the periods again, in another spelling")
    return _assign(block, [column for column in columns if column not in again], context)


def _repeats_periods(block: Block, column: Column) -> bool:
    """201901 beside 2019-01-31, or a code for each quarter beside its name."""
    grid, axis, rows = block.grid, block.axis, block.rows
    if column.position in grid.positions(grid.named.others) or column.role in VINTAGE_ROLES:
        return False
    if column.numeric and column.whole and column.role is not Role.VALUE:
        step = len(rows) // 50 + 1
        codes, periods = column.codes[::step], axis.index[rows[::step]]
        labels = decode(grid.cells.point[codes], list(map(grid.cells.text, codes)), Role.OTHER)
        years = [axis.labels[period].year for period in periods] if labels else None
        if [label and label.year for label in labels or ()] == years:
            return count(periods, codes) == count(periods) == count(codes)
    if column.role not in _KEY_ROLES or axis.labels[0].form in ("D", "W", "n-n-year"):
        return False
    if not 3 <= len(np.unique(column.codes[:5000])) <= 17:
        return False
    parts = numbered([(label.form, label.part) for label in axis.labels])[axis.index[rows]]
    return count(parts, column.codes) == count(parts) == count(column.codes)


def _rows_of_values(block: Block, context: ReadContext) -> Purposes:
    """Where periods run across, each row of the file under them is one series."""
    grid, rows = block.grid, block.rows
    numeric = grid.numeric[rows].sum(axis=0)
    words = (grid.kinds[rows] >= CellKind.PERIOD).sum(axis=0)
    below = np.arange(len(numeric)) > max(block.axis.columns)
    values = below & (numeric > 0) & (numeric >= words)
    worded = (describe(block, rows, at) for at in np.flatnonzero(words == len(rows))[:5].tolist())
    possible = (c for c in worded if _may_be_key(c, crowded=True))
    keys = with_changed_item(block, [], possible, np.flatnonzero(values), context)
    labelling = [key.position for key in keys]
    for row in np.flatnonzero(~values & grid.codes.any(axis=0)).tolist():
        if row not in (*block.axis.columns, *labelling):
            record = context.lose if numeric[row] > 2 and below[row] else context.skip
            record(grid.place(column=row), f"no values: {grid.turn().row_text(row)}")
    return Purposes(np.flatnonzero(values), keys, [], labelling=labelling)


def _assign(block: Block, columns: list[Column], context: ReadContext) -> Purposes:
    grid, periods = block.grid, block.axis.index[block.rows]
    repeats = count(periods) <= 0.75 * len(periods)
    spoken_for = grid.positions((*(grid.named.keys or ()), *(grid.named.values or ())))
    free = [column for column in columns if column.position not in spoken_for]
    clock = next((column for column in free if repeats and _is_clock(block, column)), None)
    dating = long_vintages.headed_vintage(block, free, context)
    end = next((c for c in free if dating and c.role is Role.VINTAGE_END), None)
    action = next((c for c in free if dating and c.heading.lower() == "action"), None)
    taken = [c.position for c in (*dating, clock, end, action) if c]
    columns = [column for column in columns if column.position not in taken]
    given = combine(periods, clock.codes) if clock else periods
    if not dating:
        keys = _keys(block, columns, given)
        if repeats and grid.named.vintages is None:
            dating = _unheaded_vintage(block, columns, keys, given, context)
            columns = [c for c in columns if c.position not in [each.position for each in dating]]
    vintage = None
    if dating:
        vintage, beside = long_vintages.as_dates(block, dating, context)
        columns += [beside] * bool(beside.codes.any())
        keys = _keys_beside_vintage(block, columns, given, vintage, context)
        given = combine(given, vintage.codes)
    elif grid.named.keys is None:
        worded = (c for c in columns if not c.numeric and _may_be_key(c, crowded=True))
        numeric = [c.position for c in columns if _holds_values(c, is_long=False)]
        keys = with_changed_item(block, keys, worded, np.array(numeric, np.intp), context)
    if grid.named.keys is None:
        keys = without_slips(block, keys, given, context)
    others = [c for c in columns if c.position not in [key.position for key in keys]]
    is_long = any(c.role is Role.VALUE for c in columns) and (
        repeats or any(c.role in _KEY_ROLES for c in columns)
    )
    words = [c for c in others if not c.numeric and not c.dated]
    descriptions = sorted(words, key=lambda c: _preference(block, c))
    values = _values(block, others, is_long, context)
    labelling = [*taken, *(column.position for column in (*dating, *keys))]
    dates = [c for c in others if c.dated and c.position not in values and not vintage]
    return Purposes(values, keys, descriptions, vintage, end, action, clock, labelling, dates)


def _values(block: Block, columns: list[Column], is_long: bool, context: ReadContext) -> Ints:
    grid, values = block.grid, []
    asked = None if grid.named.values is None else grid.positions(grid.named.values)
    for column in columns:
        if _holds_values(column, is_long) if asked is None else column.position in asked:
            values.append(column.position)
            continue
        # A column of numbers with as many words among them is a series that was not understood.
        numbers = int(np.count_nonzero(grid.cells.kinds[column.codes] == CellKind.NUMBER))
        spoilt = not column.numeric and not column.whole and 4 * numbers > len(column.codes)
        spoilt &= column.role in (Role.OTHER, Role.VALUE)
        # And "latest" or "scale" may head a series after all.
        varied = column.role is Role.REMARK and column.numeric and not column.calendar_like
        lost = asked is None and (
            spoilt or (varied and 2 * count(column.codes) > len(column.codes))
        )
        reason = f"no series, and not needed to name one: {column.heading or '(no heading)'}"
        (context.lose if lost else context.skip)(grid.place(column=column.position), reason)
    return np.array(values, np.intp)


def _is_clock(block: Block, column: Column) -> bool:
    cells = block.grid.cells
    if _HOUR.fullmatch(column.heading) and np.isin(cells.point[column.codes], range(25)).all():
        return True
    sample = column.codes[:: len(column.codes) // 20 + 1]
    return all(CLOCK.match(cells.text(code)) for code in sample) and count(column.codes) > 1


def _keys(block: Block, columns: list[Column], given: Ints) -> list[Column]:
    grid = block.grid
    if grid.named.keys is not None:
        asked = grid.positions(grid.named.keys)
        return [_filled_in(block, c) for at in asked for c in columns if c.position == at]
    crowded, values = count(given) <= 0.75 * len(given), grid.positions(grid.named.values)
    possible = (c for c in columns if c.position not in values and _may_be_key(c, crowded))
    candidates = sorted(
        (_filled_in(block, c) for c in possible), key=lambda c: _preference(block, c)
    )[:_MOST_KEYS]
    chosen = choose_keys(
        {c.position: c.codes for c in candidates},
        given,
        trusted={c.position for c in candidates if _is_trusted(block, c)},
        gain=2,
    )
    chosen = with_no_blank_name(
        chosen, {c.position: c.codes for c in candidates if not c.numeric or c.position in chosen}
    )
    return sorted((c for c in candidates if c.position in chosen), key=lambda c: c.position)


def _is_trusted(block: Block, column: Column) -> bool:
    """The names that stand beside the dates of vintages are blank where there is none."""
    from_labels = not np.array_equal(column.codes, block.grid.codes[block.rows, column.position])
    filled = column.codes.all() or (from_labels and column.role is Role.ID)
    return column.role in _KEY_ROLES and bool(filled)


def _keys_beside_vintage(
    block: Block, columns: list[Column], periods: Ints, vintage: Column, context: ReadContext
) -> list[Column]:
    """An id or a title that changes with each release tells no series apart."""
    given = combine(periods, vintage.codes)
    keys = _keys(block, columns, given)
    if not keys or block.grid.named.keys is not None or count(vintage.codes) == 1:
        return keys

    is_stage = partial(_is_stage, block)

    def passes(column: Column) -> bool:
        if column.role not in _KEY_ROLES or is_place(column.heading) or count(column.codes) == 1:
            return False
        return count(column.codes, vintage.codes) == count(column.codes) or is_stage(column)

    passing = [key for key in keys if passes(key)]
    if not passing or (vintage.codes == 0).any():
        return keys
    fewer = _keys(block, [column for column in columns if not passes(column)], given)
    series = combine(np.zeros_like(given), *(key.codes for key in fewer))
    if count(given, series) < count(given, *(key.codes for key in keys)):
        return keys
    if all(map(is_stage, passing)):
        return fewer
    if not _marks_releases(block, columns, series, passing[0]):
        return keys
    context.warn(
        f"{passing[0].heading!r} changes with each vintage while the values stay much the same, "
        "so it was not taken to tell series apart (option `key_columns`)"
    )
    return fewer


def _is_stage(block: Block, column: Column) -> bool:
    return are_stages(map(block.grid.cells.text, np.unique(column.codes)[:50]))


def _marks_releases(block: Block, columns: list[Column], series: Ints, marks: Column) -> bool:
    numeric = [c for c in columns if c.numeric and c.position != marks.position]
    likely = sorted(numeric, key=lambda c: (c.role is not Role.VALUE, -count(c.codes)))
    return bool(likely) and long_vintages.marks_releases(
        block,
        series,
        marks.codes,
        block.grid.values(block.rows, likely[0].position),
        block.axis.index[block.rows],
    )


def _unheaded_vintage(
    block: Block, columns: list[Column], keys: list[Column], periods: Ints, context: ReadContext
) -> list[Column]:
    asked = block.grid.positions(block.grid.named.others)
    free = [column for column in columns if column.position not in asked]
    entries = combine(periods, *(key.codes for key in keys if not _is_stage(block, key)))
    found = long_vintages.unheaded_vintage(free, entries)
    for key in () if found or block.grid.named.keys is not None else keys:
        if long_vintages.holds_dated_names(block, key, context):
            beside = long_vintages.as_dates(block, [key], context)[1]
            series = combine(beside.codes, *(other.codes for other in keys if other is not key))
            found = found or [key] * _marks_releases(block, columns, series, key)
    if found:
        headings = " with ".join(repr(column.heading) for column in found)
        context.warn(
            f"the column {headings} was taken to date the vintages (option `vintage_column`)"
        )
    return found


def _may_be_key(column: Column, crowded: bool) -> bool:
    """Unless most periods come several times, only a heading makes a key: a remark on a period
    that is there twice must not turn it into two series."""
    if column.role in TIME_ROLES | VINTAGE_ROLES | {Role.REMARK, Role.VALUE}:
        return False
    if column.dated and column.role not in _KEY_ROLES:
        return False
    if column.numeric:
        return crowded and column.whole and count(column.codes) <= len(column.codes) / 2
    return crowded or (column.role in _KEY_ROLES and count(column.codes) < len(column.codes))


def _filled_in(block: Block, column: Column) -> Column:
    """A key that stands only on the first row of its series holds for the rows under it."""
    present = column.codes != 0
    own = np.array_equal(column.codes, block.grid.codes[block.rows, column.position])
    if not own or present.mean() > 0.5 or column.position > block.axis.columns[0]:
        return column
    for level in block.grid.codes[block.rows, : column.position].T:
        if 2 * np.count_nonzero(level) <= len(level):
            present |= item_starts(level)
    return replace(column, codes=fill_forward(column.codes, present)) if present[0] else column


def _preference(block: Block, column: Column) -> tuple[bool, ...]:
    sample = [block.grid.cells.text(c) for c in column.codes[:: len(column.codes) // 50 + 1]]
    return (
        is_notes(column.heading),
        column.role is not Role.FREQUENCY,
        column.role is not Role.ID,
        column.numeric and column.role not in _KEY_ROLES,
        column.role is Role.UNIT,
        column.role is not Role.TITLE and is_prose(sample),
        not looks_like_code(sample),
    )


def _holds_values(column: Column, is_long: bool) -> bool:
    if not column.numeric or column.role is Role.VALUE:
        return column.numeric
    if column.whole and column.role in (Role.ID, Role.REMARK, Role.VINTAGE_END):
        return False
    if column.whole and column.role in TIME_ROLES and column.calendar_like:
        return False
    describes = is_long or (column.whole and column.role not in (Role.OTHER, Role.TITLE))
    if describes and count(column.codes) <= len(column.codes) / 2:
        return False
    return not (column.counts_rows and _ROW_COUNTER.fullmatch(column.heading))
