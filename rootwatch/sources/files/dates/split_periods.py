"""Periods given in parts: a year, with its month or quarter in another column or a later row."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rootwatch.data.periods import NO_YEAR, Form, Spelling
from rootwatch.sources.files.cells import CellKind, Cells
from rootwatch.sources.files.dates.numeric_periods import Labels
from rootwatch.sources.files.dates.year_parts import in_order, may_hold_parts, year_parts
from rootwatch.sources.files.grid import Codes, Grid, Ints, Mask, fill_forward
from rootwatch.sources.files.headings import TIME_ROLES, VINTAGE_ROLES, Role, role_of
from rootwatch.sources.files.keys import combine, count
from rootwatch.sources.files.likeness import runs_on

_PART_FORMS: dict[Role, Form] = {Role.QUARTER: "Q", Role.MONTH: "M", Role.WEEK: "W"}
# The Bureau of Labor Statistics numbers a year's average after its months or quarters.
_WHOLE_YEAR = ("", "annual", "year", "m13", "q05", "a01")
_MONTH_LENGTHS = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_NEARBY = (1, -1, 2, -2, 3, -3, 4, -4, *range(5, 24), *range(-5, -12, -1))


class Completed(NamedTuple):
    columns: tuple[int, ...]
    labels: Labels
    rows: Ints  # each row's position in `labels`
    carried: bool = False  # some years stand only on their first row
    guess: str = ""


class Parts(NamedTuple):
    """A column of months or quarters."""

    labels: dict[int, Spelling | None]  # of those cells that do not spell their own
    guess: str = ""


def heading_over(grid: Grid, column: int, rows: Mask) -> tuple[str, Role]:
    """The nearest word for time, or else the nearest text, above the first of these rows."""
    above = np.flatnonzero(grid.kinds[: rows.argmax(), column] == CellKind.TEXT)[::-1][:4]
    texts = [grid.text(row, column) for row in above]
    known = (text for text in texts if role_of(text) in TIME_ROLES)
    heading = next(known, texts[0] if texts else "")
    return heading, role_of(heading)


def complete(grid: Grid, column: int, labels: Labels, rows: Ints, beside_number: Mask) -> Completed:
    """A column's labels, joined to the parts that stand elsewhere."""
    if any(label and label.year == NO_YEAR for label in labels):  # Feb under 2020 Jan
        stated = _years(labels)[rows]
        pairs, index = _distinct_rows(fill_forward(stated, stated != NO_YEAR), rows)
        return Completed((column,), [_in_year(labels[at], year) for year, at in pairs], index, True)
    only_years = all(label.form == "A" for label in labels if label)
    joined = (
        _join_columns(grid, column, _years(labels)[rows], beside_number) if only_years else None
    )
    return joined or Completed((column,), labels, rows)


def from_parts(cells: Cells, role: Role | None, parts: Sequence[Codes]) -> Labels:
    """From the cells of years, of their months or quarters and, if given, of their days."""
    years = [_year_of(cells, code) for code in parts[0].tolist()]
    rest = zip(years, *(codes.tolist() for codes in parts[1:]), strict=True)
    return [_joined(cells, role or Role.OTHER, {}, *entry) for entry in rest]


def _year_of(cells: Cells, code: int) -> int:
    label = cells.spelling(code)
    return label.year if label and label.form == "A" else NO_YEAR


def _years(labels: Labels) -> Ints:
    return np.array([label.year if label else NO_YEAR for label in labels])


def _in_year(label: Spelling | None, year: int) -> Spelling | None:
    return label._replace(year=year) if label and year != NO_YEAR else None


def _distinct_rows(*columns: Codes) -> tuple[list[list[int]], Ints]:
    _, first, index = np.unique(combine(*columns), return_index=True, return_inverse=True)
    return np.column_stack([column[first] for column in columns]).tolist(), index


def _join_columns(grid: Grid, column: int, stated: Ints, beside_number: Mask) -> Completed | None:
    years = fill_forward(stated, grid.codes[:, column] != 0)
    rows = (years != NO_YEAR) & beside_number
    if not rows.any():
        return None
    years_repeat = bool(len(np.unique(years[rows])) < rows.sum())
    given = grid.positions(grid.named.periods)[1:]
    taken = [] if grid.turned else grid.positions(grid.named.others)
    nearby = [column + step for step in _NEARBY if 0 <= column + step < grid.codes.shape[1]]
    headings = {c: heading_over(grid, c, rows) for c in given or nearby if c not in taken}
    for other, (heading, role) in headings.items():
        found = _parts_in(grid, (column, other), rows, years[rows], heading, years_repeat)
        if found is not None:
            days = given[1:] or [c for c, (_, its) in headings.items() if its is Role.DAY]
            parts = _part_numbers(grid, other, role, found)
            # A note among the years ends none of them while the months run on beside it.
            runs_through = (np.abs(np.diff(parts, prepend=-9)) == 1) & (stated == NO_YEAR)
            years = fill_forward(stated, (grid.codes[:, column] != 0) & ~runs_through)
            years[(stated == NO_YEAR) & (grid.codes[:, other] == 0)] = NO_YEAR
            if not given and not days:
                beside = [c for c in (other - 1, other + 1) if c in headings]
                days = [c for c in beside if _are_days(grid, c, headings[c][0], rows, years, parts)]
            columns = (column, other, *[day for day in days if day != other][:1])
            distinct, index = _distinct_rows(years, *(grid.codes[:, c] for c in columns[1:]))
            labels = [_joined(grid.cells, role, found.labels, *row) for row in distinct]
            return Completed(
                columns, labels, index, bool((stated != years)[rows].any()), found.guess
            )
    return None


def _part_numbers(grid: Grid, column: int, role: Role, found: Parts) -> Ints:
    """Each row's month or quarter, and -9 where it has none."""
    codes, rows = np.unique(grid.codes[:, column], return_inverse=True)
    labels = (_joined(grid.cells, role, found.labels, 2000, code) for code in codes.tolist())
    return np.array([label.part if label and label.form != "A" else -9 for label in labels])[rows]


def _are_days(grid: Grid, column: int, heading: str, rows: Mask, years: Ints, months: Ints) -> bool:
    """Numbers beside the months that run in order within each, and keep within the calendar.
    Under a heading they may number regions, unless they go as far as the months do."""
    days, years, months = grid.cells.point[grid.codes[rows, column]], years[rows], months[rows]
    if role_of(heading) not in (Role.OTHER, *TIME_ROLES) or not np.isin(days, range(1, 32)).all():
        return False
    if months.min() < 1 or not 4 < months.max() <= 12 or days.max() < (29 if heading else 13):
        return False
    steps = np.sign(np.diff(days))[(np.diff(months) == 0) & (np.diff(years) == 0)]
    in_turn = abs(steps.sum()) > 0.9 * np.count_nonzero(steps) and steps.any()
    in_turn = in_turn and (not heading or len(np.unique(days)) >= 20)
    further = np.count_nonzero(grid.numeric[rows, column + 1 :].any(axis=0))
    return bool(in_turn and further and (days <= _MONTH_LENGTHS[months - 1]).all())


def _parts_in(
    grid: Grid, columns: tuple[int, int], rows: Mask, years: Ints, heading: str, years_repeat: bool
) -> Parts | None:
    """None unless the second of the columns holds the months or quarters of the first's years."""
    cells, codes, role = grid.cells, grid.codes[rows, columns[1]], role_of(heading)
    asked = columns[1] in grid.positions(grid.named.periods)
    if role in VINTAGE_ROLES and not asked:
        return None
    if _are_spelled(cells, codes, heading, asked):
        return Parts({})
    if not (years_repeat or asked):
        return None
    small = np.isin(cells.point[codes], range(1, 54)).sum() > 0.8 * np.count_nonzero(codes)
    if small and (asked or role in (*_PART_FORMS, Role.PERIOD)):
        return Parts({})
    distinct = list(dict.fromkeys(codes.tolist()))
    if not 4 <= len(distinct) <= 16:
        return None
    texts = [cells.text(code) for code in distinct]
    found = year_parts(texts, whole_year=True)
    insisted = asked or grid.named.parts in ("M", "Q")
    if found and not any(found.stems):
        labels = dict(zip(distinct, found.parts, strict=True))
        if insisted or role in TIME_ROLES:
            return Parts(labels)
        doubtful = found.bare and not _count_periods(grid, columns, rows, years, labels, heading)
        return Parts(labels) if may_hold_parts(heading, found.bare) and not doubtful else None
    if (
        not (insisted or role in (Role.MONTH, Role.QUARTER))
        or cells.kinds[codes].max() < CellKind.PERIOD
    ):
        return None
    return _numbered_in_order(grid, columns[1], codes, years, grid.named.parts)


def _are_spelled(cells: Cells, codes: Codes, heading: str, asked: bool) -> bool:
    """M1 to M3 may be kinds of money, MAR a country and IX an index."""
    spelled = codes[cells.kinds[codes] == CellKind.PART]
    if len(spelled) <= np.count_nonzero(codes) / 2:
        return False
    if asked or role_of(heading) in TIME_ROLES:
        return True
    parts = set(filter(None, cells.spellings(np.unique(spelled).tolist())))
    forms, last = {part.form for part in parts}, max(part.part for part in parts)
    if forms == {"year-n"} or not may_hold_parts(heading, bare=False):
        return not heading and len(parts) >= 4
    if forms == {"Q"}:
        return last <= 4 or "Q05" in map(cells.text, np.unique(spelled))
    by_name = not re.fullmatch(r"(?i)m ?\d", cells.text(spelled[0]))
    return len(parts) >= 3 if by_name else last > 4


def _count_periods(
    grid: Grid,
    columns: tuple[int, int],
    rows: Mask,
    years: Ints,
    labels: dict[int, Spelling | None],
    heading: str,
) -> bool:
    """Plain numbers need evidence: they turn with the years, or the values run on through them."""
    if grid.named.parts == "A":
        return False
    codes = grid.codes[rows, columns[1]].tolist()
    parts = np.array([label.part if (label := labels[code]) else 0 for code in codes])
    years, counted = years[parts > 0], parts[parts > 0]
    span = int(counted.max())
    words = np.flatnonzero((grid.kinds[rows] == CellKind.TEXT).all(axis=0))
    names_each = any(
        count(grid.codes[rows, other]) == count(grid.codes[rows, other], parts) == count(parts)
        for other in words[:20]
    )
    in_turn = np.mean(np.abs(np.diff(years * span + counted)) == 1) >= 0.8
    if in_turn and not heading and not names_each:
        return True
    numbers = grid.numeric[rows].sum(axis=0)
    numbers[list(columns)] = 0
    values = grid.values(np.flatnonzero(rows)[parts > 0], len(numbers) - 1 - numbers[::-1].argmax())
    row = np.unique(years, return_inverse=True)[1]
    table = np.full((row.max() + 1, span), np.nan)
    table[row, counted - 1] = values
    return runs_on(table)


def _numbered_in_order(
    grid: Grid, column: int, codes: Codes, years: Ints, form: str | None
) -> Parts | None:
    """Months or quarters in a language that is not known, by their order in the fullest year."""
    listed = (list(dict.fromkeys(codes[years == year].tolist())) for year in np.unique(years)[:500])
    fullest = max(listed, key=len)
    texts = [grid.cells.text(code) for code in fullest]
    months, quarters = in_order(texts, "M"), in_order(texts, "Q")
    found = months if form == "M" else quarters if form == "Q" else months or quarters
    if found is None:
        return None
    guess = (
        f"{grid.place(column=column)}: its labels are not known as months or quarters, "
        f"and were numbered in their order, {texts[0]!r} first"
    )
    return Parts(dict(zip(fullest, found.parts, strict=True)), "" if form else guess)


def _joined(
    cells: Cells,
    role: Role,
    known: dict[int, Spelling | None],
    year: int,
    part: int,
    day: int | None = None,
) -> Spelling | None:
    """The period of one row, from its year and the codes of its other cells."""
    if cells.text(part).lower() in _WHOLE_YEAR:
        return _in_year(Spelling("A", NO_YEAR), year)
    label, number = known.get(part) or cells.spelling(part), float(cells.point[part])
    if number.is_integer() and 0 <= number < 100:
        label = Spelling("year-n", NO_YEAR, int(number))
    if label is None or label.year != NO_YEAR:
        return None
    if day is not None:
        number = float(cells.point[day])
        label = label._replace(form="D", day=int(number)) if 1 <= number <= 31 else None
    elif label.form == "year-n":
        label = label._replace(form=_PART_FORMS.get(role, "year-n"))
    return _in_year(label, year)
