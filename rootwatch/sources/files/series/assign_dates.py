"""The period and the vintage of every value in a block."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rootwatch import limits
from rootwatch.data.periods import NO_YEAR, Spelling
from rootwatch.data.series import Days
from rootwatch.errors import SourceError
from rootwatch.sources.files.bulk import take
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.clock import seconds
from rootwatch.sources.files.dates.fiscal_years import (
    Wording,
    in_calendar_years,
    is_span,
    names_months,
    says_fiscal,
)
from rootwatch.sources.files.dates.numeric_periods import decode
from rootwatch.sources.files.dates.parse_labels import (
    distinct,
    frequency_of,
    period_starts,
    resolve,
    resolve_vintages,
)
from rootwatch.sources.files.grid import Codes, Floats, Ints, Mask
from rootwatch.sources.files.headings import Role
from rootwatch.sources.files.keys import count
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.column import Column
from rootwatch.sources.files.layout.columns import Purposes
from rootwatch.sources.files.layout.header import Header
from rootwatch.sources.files.layout.header_vintages import ColumnVintages
from rootwatch.sources.files.series.listing import OPEN_END, UNDATED

_LATE_UTC = re.compile(r"[ T]2[0-3]:00(:00(\.0+)?)? ?(Z|UTC|\+00:?0?0?)$")


@dataclass(frozen=True)
class Dating:
    """The first arrays have the shape of the block's values."""

    days: Days
    forms: NDArray[np.str_]
    vintages: Days
    ends: Days | None
    by_column: bool  # a vintage matrix
    # These have one entry for each row.
    withdrawn: Mask
    released: Floats | None  # the time of day of the vintage, in seconds
    observed: Floats | None  # and that of the period


def date_block(
    block: Block,
    purposes: Purposes,
    header: Header,
    columns: Ints,
    values: Floats,
    context: ReadContext,
) -> Dating:
    days, forms = _periods(block, header, context)
    vintages, ends, matrix = np.array(UNDATED), None, None
    withdrawn, released = np.zeros(len(values), bool), None
    if purposes.vintage:
        starts = _column_dates(block, purposes.vintage, UNDATED, context)
        guessed = purposes.vintage.role is not Role.VINTAGE and not block.grid.named.vintages
        if guessed and np.mean(days <= starts[:, None]) < 0.8:
            raise SourceError(
                f"both {block.axis.heading!r} and {purposes.vintage.heading!r} hold dates; name "
                "them in the options `period_column` and `vintage_column`, or `key_columns`"
            )
        withdrawn, stamps = _deletions(block, purposes), purposes.vintage.codes
        if purposes.vintage_end:
            last_days = _column_dates(block, purposes.vintage_end, OPEN_END, context)
            # A change log dates a deletion by its end alone.
            ended = (starts == UNDATED) & (last_days != OPEN_END)
            ended &= withdrawn | np.isnan(values).all(axis=1)
            starts, last_days = (
                np.where(ended, last_days, starts),
                np.where(ended, OPEN_END, last_days),
            )
            withdrawn, stamps = (
                withdrawn | ended,
                np.where(ended, purposes.vintage_end.codes, stamps),
            )
            ends = np.broadcast_to(last_days[:, None], values.shape)
        vintages, released = starts[:, None], seconds(block.grid.cells, stamps)
    elif header.vintages:
        observed = np.where(np.isnan(values), UNDATED, days)
        matrix = _header_vintages(block, header, header.vintages, columns, observed, context)
    if matrix is None and block.grid.named.vintages is None:
        _doubt_spare_dates(block, purposes, days[:, 0], context)
    return Dating(
        np.broadcast_to(days, values.shape),
        np.broadcast_to(forms, values.shape),
        np.broadcast_to(vintages if matrix is None else matrix, values.shape),
        ends,
        matrix is not None,
        withdrawn,
        released if released is not None and released.any() else None,
        _times_of_day(block, purposes, context),
    )


def _doubt_spare_dates(block: Block, purposes: Purposes, days: Days, context: ReadContext) -> None:
    """Dates that move with the periods and lie outside them are releases, or the real periods."""
    for column in purposes.spare_dates:
        if column.role is Role.REMARK or 2 * count(column.codes) < max(len(distinct(days)), 6):
            continue
        try:
            others = _column_dates(block, column, UNDATED, context.trial())
        except SourceError:
            continue
        frequency = frequency_of(days) or "A"
        own, other = (period_starts(each[others != UNDATED], frequency) for each in (days, others))
        apart = np.abs((own - other).astype(np.int64)) > (6 if frequency == "W" else 0)
        if apart.any() and apart.mean() > 0.5:
            context.warn(
                f"{block.grid.place(column=column.position)} holds other dates than the periods, "
                "and was left out; name it in the option `vintage_column` or `period_column`, or "
                "set `vintage_column` to none"
            )


def _deletions(block: Block, purposes: Purposes) -> Mask:
    if purposes.action is None:
        return np.zeros(len(block.rows), bool)
    codes = np.unique(purposes.action.codes)
    deletes = [c for c in codes if block.grid.cells.text(c).lower() in ("d", "delete", "deleted")]
    return np.isin(purposes.action.codes, deletes)


def _times_of_day(block: Block, purposes: Purposes, context: ReadContext) -> Floats | None:
    cells = block.grid.cells
    if purposes.clock:
        hours = cells.point[purposes.clock.codes]
        return np.where(np.isnan(hours), seconds(cells, purposes.clock.codes), 3600 * hours)
    codes = block.grid.codes[block.rows, block.axis.columns[0]]
    labels = block.axis.index[block.rows]
    days = block.axis.labels[labels[0]].form in ("D", "n-n-year")
    if days and (context.options.intraday or count(labels) < count(codes)):
        return seconds(cells, codes)
    return None


def _in_file_order(codes: Codes) -> tuple[Ints, Ints]:
    """Where each distinct code first stands, and which of them each entry is."""
    _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[inverse]


def _periods(block: Block, header: Header, context: ReadContext) -> tuple[Days, NDArray[np.str_]]:
    grid, axis, rows = block.grid, block.axis, block.rows
    first, inverse = _in_file_order(axis.index[rows])
    short = axis.labels[axis.index[rows[0]]].year < 100
    if short and len({label.year for label in axis.labels if label.year < 100}) == 100:
        first = inverse = np.arange(len(rows))  # Jan-13 may be both 1913 and 2013
    if axis.heading.lower() == "sasdate" and not context.options.date_order:  # FRED-MD and FRED-QD
        context = replace(context, options=context.options.model_copy(update={"date_order": "mdy"}))
    labels = take(axis.labels, axis.index[rows[first]])
    width = 1
    if header.parts:
        context.note("each year is spread over a grid of months or quarters")
        spare = next(part for part in header.parts if part)  # for columns that will be left out
        width = len(header.parts)
        limits.enforce(len(labels) * width, limits.ROWS, "periods in a grid")
        labels = [
            (part or spare)._replace(year=year.year) for year in labels for part in header.parts
        ]

    def describe(position: int) -> str:
        row = rows[first[position // width]]
        return f"{grid.place(row)}: {axis.text(grid, row)!r}"

    days, forms = resolve(labels, describe, context, context.options.century)
    days = in_calendar_years(days, forms, _wording(block, header, rows[first]), context)
    if days.min() < np.datetime64("1000-01-01"):
        context.warn(f"{describe(int(days.argmin()))} was read as a year (option `skip_rows`)")
    if all(_LATE_UTC.search(axis.text(grid, row)) for row in rows[first]):
        days = _local_midnights(days, context)
    days, forms = days.reshape(-1, width)[inverse], forms.reshape(-1, width)[inverse]
    if axis.carried:
        _check_carried_years(block, days[:, 0], forms[:, 0])
    return days, forms


def _wording(block: Block, header: Header, rows: Ints) -> Wording:
    grid, axis = block.grid, block.axis
    sample = rows[:: len(rows) // 30 + 1]
    years = [
        text
        for row in rows[:60]
        if (text := grid.text(row, axis.columns[0])) and re.search(r"\d{4}", text)
    ]
    if not years:  # each stands on a row of its own
        years = [grid.text(row, axis.columns[0]) for row in range(max(rows[0] - 1, 0), rows[0])]
    parts = header.part_labels or [grid.text(row, axis.columns[-1]) for row in sample]
    kinds = {axis.labels[label].form for label in axis.index[sample]}
    split = bool(header.parts) or len(axis.columns) == 2 or axis.carried
    # 2011-12 by itself may be a month.
    spans = bool(years) and all(map(is_span, years)) and kinds <= {"A", "M", "Q", "year-n"}
    spans &= split or kinds == {"A"} or any(re.search(r"[^\W\d]", text) for text in years)
    named = any(map(names_months, parts))
    fiscal = says_fiscal(axis.heading) or any(map(says_fiscal, years))
    where = f"{grid.place(rows[0])}: the year of {axis.text(grid, rows[0])!r}"
    return Wording(spans, fiscal, split, named, where)


def _local_midnights(days: Days, context: ReadContext) -> Days:
    """East of Greenwich a month begins on the last evening of the month before, in UTC."""
    later: Days = days + np.timedelta64(1, "D")
    if (later == later.astype("datetime64[M]")).all():
        context.note(
            "late evenings in UTC were read as local midnight, the start of the next month"
        )
        return later
    context.warn("late evenings in UTC were kept on their day; if local midnights, they are early")
    return days


def _check_carried_years(block: Block, days: Days, forms: NDArray[np.str_]) -> None:
    """A year that stands beside the middle or the last of its months would be carried wrongly."""
    for form in np.unique(forms[forms != "A"]):
        rows, found = block.rows[forms == form], days[forms == form]
        steps = np.sign(np.diff(found).astype(np.int64))
        same_year = np.diff(found.astype("datetime64[Y]")).astype(np.int64) == 0
        against = same_year & (steps * np.sign(steps.sum()) < 0)
        if against.any() and len(np.unique(found)) > 0.75 * len(found):
            row = rows[against.argmax() + 1]
            raise SourceError(
                f"{block.grid.place(row)}: the year of {block.axis.text(block.grid, row)!r} "
                "is not clear; write each year beside its first month or quarter, or leave out "
                "the periods with the options `period_column` = none and `first_period`"
            )


def _column_dates(block: Block, column: Column, blank: np.datetime64, context: ReadContext) -> Days:
    cells = block.grid.cells
    first, inverse = _in_file_order(column.codes)
    limits.enforce(len(first), limits.ROWS // 50, "vintages")
    codes = column.codes[first]
    texts = [cells.text(code) for code in codes]
    never = np.array(["9999" in text or text == "2958465" for text in texts])  # Excel's 9999-12-31
    stated = np.flatnonzero((cells.kinds[codes] > CellKind.MISSING) & ~never)
    labels = [cells.spelling(code) for code in codes[stated].tolist()]
    if len(stated) and (cells.kinds[codes[stated]] == CellKind.NUMBER).all():
        labels = (
            decode(cells.point[codes[stated]], [texts[at] for at in stated], Role.VINTAGE) or labels
        )

    def describe(position: int) -> str:
        at = stated[position]
        return f"{block.grid.place(block.rows[first[at]], column.position)}: {texts[at][:60]!r}"

    known: list[Spelling] = []
    for label in labels:
        if label is None or label.year == NO_YEAR:
            raise SourceError(
                f"{describe(len(known))} is not the date of a vintage; say how "
                "vintages are written with the option `vintage_format`, or set `vintage_column` "
                "or `skip_rows`"
            )
        known.append(label)
    days = np.full(len(first), blank)
    if known:
        days[stated] = resolve_vintages(known, describe, context)
    return days[inverse]


def _header_vintages(
    block: Block,
    header: Header,
    found: ColumnVintages,
    columns: Ints,
    observed: Days,
    context: ReadContext,
) -> Days | None:
    """Dates in the headings are vintages if no column holds a period later than its own."""
    dated = np.flatnonzero([date is not None for date in found.dates])
    dates = [date for date in found.dates if date]

    def describe(position: int) -> str:
        at = dated[position]
        return f"{block.grid.place(column=columns[at])}: {header.names[at]!r}"

    limits.enforce(len(set(dates)), limits.VINTAGES, "vintages")
    try:
        days = resolve_vintages(dates, describe, found.trial)
    except SourceError:
        if found.loose and not found.sure:
            return None
        raise
    published_after = np.mean(observed.max(axis=0)[dated] <= days) >= 0.8
    options = context.options
    if (
        published_after
        or found.sure
        or options.vintage_format
        or (options.periods and not found.loose)
    ):
        context.adopt(found.trial)
        context.note("the dates in the headings were read as vintages")
        vintages = np.full(len(columns), UNDATED)
        vintages[dated] = days
        return vintages
    if len(dates) > 2 and len({found.names[at] for at in dated}) < len(dates) and not found.loose:
        raise SourceError(
            f"{describe(0)} and the other headings are dates, as are the rows, and neither looks "
            "like the vintages of the other; set the option `periods` to 'down' or 'across', "
            "or `vintage_column` to none"
        )
    return None
