"""The header row that spreads each year over its months or quarters, if there is one."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rootwatch.data.periods import NO_YEAR, Spelling
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.year_parts import (
    YearParts,
    in_order,
    is_annual,
    may_hold_parts,
    year_parts,
)
from rootwatch.sources.files.grid import Floats
from rootwatch.sources.files.headings import TIME_ROLES, Role
from rootwatch.sources.files.keys import count
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.header_rows import HeaderRow
from rootwatch.sources.files.likeness import runs_on


class MonthRow(NamedTuple):
    row: HeaderRow
    found: YearParts


def find_month_row(
    block: Block, rows: list[HeaderRow], values: Floats, context: ReadContext
) -> MonthRow | None:
    labels, named = block.axis.labels, block.grid.named
    if any(labels[label].form != "A" for label in block.axis.index[block.rows]):
        return None
    keys = block.grid.positions(named.keys) if block.grid.turned else []
    rows = [row for row in rows[::-1] if row.position not in keys]
    candidates = [MonthRow(row, found) for row in rows if (found := year_parts(row.texts))]
    for candidate in sorted(
        candidates, key=lambda each: (each.found.parts.count(None), each.found.bare)
    ):
        if named.parts in ("M", "Q") or _is_evident(block, candidate, rows, values, context):
            return candidate
    for row in rows:
        headed = {Role.MONTH: "M", Role.QUARTER: "Q"}.get(row.role)
        form = named.parts or (block.grid.turned and headed)
        if form in ("M", "Q") and (found := in_order(row.texts, "M" if form == "M" else "Q")):
            if not named.parts:
                context.warn(
                    f"{block.grid.place(row.position)}: its labels are not known as months or "
                    f"quarters, and were numbered in their order, {row.texts[0]!r} first"
                )
            return MonthRow(row, found)
    return None


def with_whole_years(
    months: MonthRow, names: list[str], values: Floats, context: ReadContext
) -> list[Spelling | None]:
    """The parts, and the column for the whole year where a frequency must be chosen anyway."""
    parts, labels = list(months.found.parts), months.row.texts
    wanted, mixed = context.options.frequency, len({part.form for part in parts if part}) > 1
    annual = [at for at, part in enumerate(parts) if not part and is_annual(labels[at])]
    times = Counter(names[at] for at in annual)
    for at in (at for at in annual if times[names[at]] == 1):
        own = [c for c, part in enumerate(months.found.parts) if part and names[c] == names[at]]
        if mixed or wanted == "A":
            parts[at] = Spelling("A", NO_YEAR)
        elif not wanted and own and not _sums_up(values[:, at], values[:, own]):
            context.warn(
                f"{labels[at]!r} is neither the mean nor the sum of the year's other values, and "
                "was left out; set the option `frequency` to A to read it, or to M or Q to agree"
            )
    return parts


@np.errstate(over="ignore", invalid="ignore")
def _sums_up(annual: Floats, parts: Floats) -> bool:
    """Give or take rounding and the months' lengths. Then nothing is lost with it."""
    known = ~np.isnan(annual + parts.sum(axis=1))
    made = parts[known].mean(axis=1), parts[known].sum(axis=1)
    return any(np.allclose(annual[known], each, rtol=0.005, atol=0.1) for each in made)


def _is_evident(
    block: Block, candidate: MonthRow, rows: list[HeaderRow], values: Floats, context: ReadContext
) -> bool:
    """1 to 12 may as well number the lines of a table, and I to IV its sections."""
    row, found = candidate
    if row.role in (Role.MONTH, Role.QUARTER):
        return True
    if not may_hold_parts(row.label, found.bare):
        return False
    if not found.bare:
        return True
    if block.grid.named.parts == "A":
        return False
    first = {part.part: at for at, part in reversed(list(enumerate(found.parts))) if part}
    years = [block.axis.labels[label].year for label in block.axis.index[block.rows]]
    table = values[np.unique(years, return_index=True)[1]][:, [first[n] for n in sorted(first)]]
    if runs_on(table):
        return True
    others = (other for other in rows if other is not row and not other.numeric)
    names_each = any(count(other.codes) == len(other.codes) for other in others)
    if found.far_fetched or names_each or (row.label and row.role not in TIME_ROLES):
        return False
    if context.options.frequency is None:
        unit, code = ("months", "M") if len(first) == 12 else ("quarters", "Q")
        context.warn(
            f"{block.grid.place(row.position)}: the numbers 1 to {len(first)} were read as {unit}; "
            f"set the option `frequency` to {code} if they are, or to A if they name series"
        )
    return True
