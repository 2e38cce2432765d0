"""Find the column, or the columns together, that say which period each row belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from rootwatch import limits
from rootwatch.periods import NO_YEAR, Spelling
from rootwatch.sources.files.cells import Kind
from rootwatch.sources.files.coded import Labels, decode
from rootwatch.sources.files.grid import Codes, Grid, Ints, Mask, fill_forward
from rootwatch.sources.files.headings import TIME_ROLES, VINTAGE_ROLES, Role, role_of

_LEADING_COLUMNS = 12  # where periods written as numbers are looked for
_MOST_CANDIDATES = 2000
_SAMPLE = 30


class Rank(IntEnum):
    """How plainly a file marks a column as its periods."""

    VINTAGES = 0  # headed as something else
    POSSIBLE = 1
    LEADING = 2
    EVIDENT = 3
    DECLARED = 4


@dataclass(frozen=True, eq=False)
class Axis:
    columns: tuple[int, ...]  # a period, or a year followed by its month or quarter, and its day
    labels: list[Spelling]  # distinct
    index: Ints  # each row's label, or -1
    live: Mask  # the rows that have a period and a number
    heading: str
    rank: Rank
    carried: bool = False  # some years stand only on their first row

    @property
    def length(self) -> int:
        return len(np.unique(self.index[self.live]))

    def text(self, grid: Grid, row: int | np.integer) -> str:
        return " ".join(grid.text(row, column) for column in self.columns).strip()


def best_axis(candidates: list[Axis]) -> Axis | None:
    """Of a month's last day and its name side by side, the name says more."""
    return max(
        candidates,
        key=lambda axis: (axis.rank, axis.length, axis.labels[0].form not in ("D", "n-n-year")),
        default=None,
    )


def candidate_axes(grid: Grid) -> list[Axis]:
    """Every column that could hold the periods, from left to right."""
    dated = ((grid.kinds == Kind.PERIOD) | (grid.kinds == Kind.YEAR)).sum(axis=0)
    # Past the leading columns, a few dates are more likely a record of a turned long table.
    likely = dated > np.maximum((grid.kinds == Kind.NUMBER).sum(axis=0), 3)
    filled = np.flatnonzero(grid.codes.any(axis=0))
    likely[filled[:_LEADING_COLUMNS]] = True
    numbers_in_row = grid.numeric.sum(axis=1)
    found = (
        _axis_at(grid, column, numbers_in_row, leading=column == filled[0])
        for column in np.flatnonzero(likely)[:_MOST_CANDIDATES].tolist()
    )
    return [axis for axis in found if axis]


def heading_of(grid: Grid, column: int, rows: Mask) -> tuple[str, Role]:
    """The nearest known word, or else the nearest text, above the first of these rows."""
    above = np.flatnonzero(grid.kinds[: rows.argmax(), column] == Kind.TEXT)[::-1][:4]
    texts = [grid.text(row, column) for row in above]
    known = (text for text in texts if role_of(text) in TIME_ROLES)
    nearest = texts[0] if texts else ""
    # In "Release date, 2024-01-30" above the data, the word is the row's and not the column's.
    heading = next(known, nearest)
    return heading, role_of(heading)


def _axis_at(grid: Grid, column: int, numbers_in_row: Ints, *, leading: bool) -> Axis | None:
    kinds = grid.kinds[:, column]
    beside_number = numbers_in_row > grid.numeric[:, column]
    plausible = (kinds >= Kind.NUMBER) & (kinds <= Kind.PART) & beside_number
    if 3 * plausible.sum() <= np.count_nonzero((kinds == Kind.TEXT) & beside_number):
        return None  # MAR and AGO among country codes
    heading, role = heading_of(grid, column, plausible)
    if grid.turned and role not in TIME_ROLES:  # the corner heads the names under it
        role = Role.OTHER
    if role in (Role.ID, Role.KEY, *VINTAGE_ROLES) and not leading:
        return None
    named = role in TIME_ROLES
    # One period over values that look like years is a heading of theirs.
    spelled_out = np.count_nonzero(kinds[plausible] >= Kind.PERIOD)
    spelled = spelled_out > plausible.sum() / 2 or (spelled_out > 1 and (leading or named))
    sample = np.unique(grid.codes[plausible, column][:_SAMPLE])
    if not (spelled or named or _mostly_periods(grid, sample, _labels(grid, sample, Role.OTHER))):
        return None
    codes, inverse = np.unique(grid.codes[:, column], return_inverse=True)
    labels = stated = _labels(grid, codes, role if named else Role.OTHER)
    if not (spelled or _mostly_periods(grid, codes, labels)):
        return None
    columns: tuple[int, ...] = (column,)
    carried = False
    if any(label and label.year == NO_YEAR for label in labels):
        labels, inverse, carried = *_carry_years(labels, inverse), True
    elif all(label.form == "A" for label in labels if label):
        columns, labels, inverse, carried = _join_parts(
            grid, column, labels, inverse, beside_number
        )
    if not (
        spelled or role is Role.YEAR or len(columns) > 1 or carried or _follow_on(stated, named)
    ):
        return None
    distinct = {label: None for label in labels if label}
    position = {label: number for number, label in enumerate(distinct)}
    index = np.array([position[label] if label else -1 for label in labels])[inverse]
    live = (index >= 0) & (numbers_in_row > grid.numeric[:, columns].sum(axis=1))
    if not live.any():
        return None
    limits.enforce(len(distinct), 2 * limits.SERIES_LENGTH, "different periods")
    if role in VINTAGE_ROLES:
        rank = Rank.VINTAGES
    elif role is Role.PERIOD or len(columns) > 1:
        rank = Rank.DECLARED
    else:
        rank = Rank.EVIDENT if named or spelled else Rank.LEADING if leading else Rank.POSSIBLE
    return Axis(columns, list(distinct), index, live, heading, rank, carried)


def _labels(grid: Grid, codes: Codes, role: Role) -> Labels:
    cells = grid.cells
    kinds = cells.kinds[codes]
    labels = [
        cells.spelling(code) if kind not in (Kind.EMPTY, Kind.NUMBER, Kind.TEXT) else None
        for code, kind in zip(codes.tolist(), kinds.tolist(), strict=True)
    ]
    if (kinds == Kind.NUMBER).sum() > (kinds == Kind.PERIOD).sum():
        numeric = np.flatnonzero((kinds == Kind.NUMBER) | (kinds == Kind.YEAR))
        numbers = np.fmin(cells.point[codes[numeric]], cells.comma[codes[numeric]])
        decoded = decode(numbers, [cells.text(code) for code in codes[numeric]], role)
        for position, label in zip(numeric, decoded or [], strict=False):
            labels[position] = label
    return labels


def _mostly_periods(grid: Grid, codes: Codes, labels: Labels) -> bool:
    numbers = np.flatnonzero(np.isin(grid.cells.kinds[codes], (Kind.NUMBER, Kind.YEAR)))
    return sum(labels[at] is not None for at in numbers) >= 0.7 * len(numbers) > 0


def _follow_on(labels: Labels, named: bool) -> bool:
    """Values between 1200 and 2200 look like years too, but do not follow on one another."""
    found = [label for label in labels if label]
    gaps = np.diff(sorted({label.year for label in found}))
    if not len(gaps):
        return named or any(label.form != "A" for label in found)
    return bool(np.mean(gaps == (gaps.min() if named else 1)) >= (0.5 if named else 0.7))


def _carry_years(labels: Labels, inverse: Ints) -> tuple[Labels, Ints]:
    """Feb under 2020 Jan, or under a row that says 2020."""
    years = np.array([label.year if label else NO_YEAR for label in labels])[inverse]
    years = fill_forward(years, years != NO_YEAR)
    pairs, inverse = _distinct_rows(years, inverse)
    return [_in_year(labels[label], year) for year, label in pairs], inverse


def _in_year(label: Spelling | None, year: int) -> Spelling | None:
    return label._replace(year=year) if label and year != NO_YEAR else None


def _distinct_rows(*columns: Ints) -> tuple[list[list[int]], Ints]:
    combined = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        combined = combined * (int(column.max()) + 2) + column + 1
    _, first, inverse = np.unique(combined, return_index=True, return_inverse=True)
    return np.column_stack([column[first] for column in columns]).tolist(), inverse


def _join_parts(
    grid: Grid, column: int, labels: Labels, inverse: Ints, beside_number: Mask
) -> tuple[tuple[int, ...], Labels, Ints, bool]:
    """Join a column of years to one of months or quarters, and one of days, if there are any."""
    stated = np.array([label.year if label else NO_YEAR for label in labels])[inverse]
    years = fill_forward(stated, grid.codes[:, column] != 0)
    rows = (years != NO_YEAR) & beside_number
    nearby = sorted(
        range(max(column - 6, 0), min(column + 12, grid.codes.shape[1])),
        key=lambda c: abs(c - column - 0.25),
    )[1:]
    for other, role in _part_columns(grid, nearby, rows, years):
        days = next((c for c in nearby if heading_of(grid, c, rows)[1] is Role.DAY), None)
        columns = (column, other) if days is None or days == other else (column, other, days)
        years[(stated == NO_YEAR) & (grid.codes[:, other] == 0)] = NO_YEAR
        combinations, inverse = _distinct_rows(
            years, *(grid.codes[:, c].astype(np.intp) for c in columns[1:])
        )
        joined = [_joined(grid, role, *combination) for combination in combinations]
        return columns, joined, inverse, bool((stated != years)[rows].any())
    return (column,), labels, inverse, False


def _part_columns(
    grid: Grid, nearby: list[int], rows: Mask, years: Ints
) -> Iterator[tuple[int, Role]]:
    if not rows.any():
        return
    years_repeat = len(np.unique(years[rows])) < rows.sum()
    for column in nearby:
        codes = grid.codes[rows, column]
        kinds, numbers = grid.cells.kinds[codes], grid.cells.point[codes]
        heading, role = heading_of(grid, column, rows)
        filled = np.count_nonzero(codes)
        if (kinds == Kind.PART).sum() > filled / 2:
            parts = {
                grid.cells.spelling(code) for code in np.unique(codes[kinds == Kind.PART]).tolist()
            }
            # M1 to M3 may be kinds of money, MAR a country and IX an index.
            names = len(parts) > 2 and grid.cells.text(codes[kinds == Kind.PART][0])[:3].isalpha()
            quarters = all(part and part.form == "Q" for part in parts)
            if role in TIME_ROLES or len(parts) >= 4 or quarters or names:
                yield column, role
        elif years_repeat and np.isin(numbers, range(1, 14)).sum() > 0.8 * filled:
            cycles = set(numbers[numbers > 0].tolist()) in ({1, 2, 3, 4}, set(range(1, 13)))
            if role in (Role.QUARTER, Role.MONTH, Role.PERIOD) or (cycles and not heading):
                yield column, role


def _joined(
    grid: Grid, role: Role, year: int, part_code: int, day_code: int | None = None
) -> Spelling | None:
    if year == NO_YEAR:
        return None
    text = grid.cells.text(part_code)
    if text.lower() in ("", "annual", "year", "m13", "q05", "a01"):
        return Spelling("A", year)
    label = grid.cells.spelling(part_code)
    number = float(grid.cells.point[part_code])
    if number.is_integer() and 0 <= number < 100:
        label = Spelling("year-n", NO_YEAR, int(number))
    if label is None or label.year != NO_YEAR:
        return None
    if day_code is not None:
        day = grid.cells.point[day_code]
        return Spelling("D", year, label.part, int(day)) if 1 <= day <= 31 else None
    if label.form == "year-n" and role in (Role.QUARTER, Role.MONTH):
        return Spelling("Q" if role is Role.QUARTER else "M", year, label.part)
    return label._replace(year=year)
