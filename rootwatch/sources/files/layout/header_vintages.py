"""The vintage of each column, from the rows above it, and what then remains to name its series."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

import numpy as np

from rootwatch.data.periods import Spelling
from rootwatch.errors import SourceError
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.numeric_periods import decode
from rootwatch.sources.files.dates.split_periods import from_parts
from rootwatch.sources.files.dates.vintage_labels import (
    VintageLabel,
    are_stages,
    is_exact,
    is_summary,
    vintage_label,
)
from rootwatch.sources.files.grid import Floats, Ints
from rootwatch.sources.files.headings import TIME_ROLES, Role, date_part, is_unit
from rootwatch.sources.files.keys import choose_keys, combine, count, groups, numbered
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.header_rows import HeaderRow, joined
from rootwatch.sources.files.likeness import are_releases

_NAMING_ROLES = (Role.ID, Role.KEY, Role.TITLE, *TIME_ROLES)


@dataclass(frozen=True)
class ColumnVintages:
    """One entry for each column. A column with no date is a series of its own."""

    dates: list[Spelling | None]
    names: list[str]
    rows: list[int]  # that were used
    sure: bool  # whatever periods the columns hold
    loose: bool  # the dates stand amid other words
    trial: ReadContext  # what to record if they are taken


@dataclass(frozen=True)
class DateRow:
    rows: tuple[HeaderRow, ...]  # one, or the year's, the month's and the day's
    labels: list[VintageLabel | None]

    @property
    def dates(self) -> list[Spelling | None]:
        return [label and label.date for label in self.labels]

    @property
    def distinct(self) -> set[Spelling]:
        return set(filter(None, self.dates))

    @property
    def headed(self) -> bool:
        return self.rows[0].role is Role.VINTAGE


def find_vintages(
    block: Block,
    usable: list[HeaderRow],
    naming: list[HeaderRow],
    values: Floats,
    context: ReadContext,
) -> ColumnVintages | None:
    """`usable` are the rows that could name the columns, the best first; `naming` those that do."""
    asked = block.grid.named.vintages
    candidates = [] if asked == () else _date_rows(block, usable, context)
    if not candidates:
        return None
    best = max(
        candidates,
        key=lambda each: (
            each.rows[0].asked_for,
            each.headed and len(each.distinct) > 1,
            len(each.distinct),
            is_exact(each.distinct),
        ),
    )
    taken = [row for each in candidates for row in each.rows]
    candidates += _days_of_some(row for row in usable if row not in taken)
    dates, used = _most_exact(best, candidates)
    dated = np.flatnonzero([date is not None for date in dates])
    ids = numbered([dates[at] for at in dated])
    others = [row for row in usable if not any(row in each.rows for each in candidates)]
    beside_dates = ([x.rest if x else "" for x in each.labels] for each in (best, *candidates))
    rests = next(filter(any, beside_dates), [""] * len(dates))
    beside = replace(best.rows[0], label="", codes=numbered(rests), texts=rests, dated=False)
    trial = context.trial()
    unused = [each for each in candidates if each.rows[0] not in used and len(each.distinct) > 1]
    for each in [] if is_exact(filter(None, dates)) else unused:
        if is_exact(each.distinct):
            trial.lose(block.grid.place(each.rows[0].position), "days that fit no vintage's label")
    if block.grid.turned and block.grid.named.keys is not None:
        kept = [row for row in naming if row in others]
    else:
        kept = _naming_rows([beside, *others], dated, ids, values, trial)
    names = joined(kept, len(dates)) if kept else [_common_name(beside, others, dated)] * len(dates)
    repeated = len({names[at] for at in dated}) < len(dated)
    in_names = any(row in naming for each in candidates for row in each.rows)
    if not (asked or in_names or (repeated and count(ids) > 1)):
        return None  # such as the day of each series' last release
    _name_undated(block, best, dates, names, joined(naming, len(dates)), trial)
    loose = any(label.loose for label in best.labels if label)
    suffixed = repeated and any(rests) and not loose
    rows = [row.position for row in (*used, *kept)]
    return ColumnVintages(dates, names, rows, bool(asked) or best.headed or suffixed, loose, trial)


def _date_rows(block: Block, rows: list[HeaderRow], context: ReadContext) -> list[DateRow]:
    grid, pattern = block.grid, context.options.vintage_format
    if grid.turned and grid.named.vintages:
        asked = [r for at in grid.positions(grid.named.vintages) for r in rows if r.position == at]
        found = _composed(block, asked) if len(asked) > 1 else asked and _single(asked[0], pattern)
        if not found:
            raise SourceError(
                "the option `vintage_column` names no column of dates; "
                "say how they are written with the option `vintage_format`"
            )
        return [found]
    if grid.turned:
        rows = [row for row in rows if row.position not in grid.positions(grid.named.keys)]
    split = _split_date(block, rows)
    singles = (_single(row, pattern) for row in rows if not (split and row in split.rows))
    return [each for each in (split, *singles) if each]


def _single(row: HeaderRow, pattern: str | None) -> DateRow | None:
    sample = row.texts[:: len(row.texts) // 20 + 1]
    if row.numeric and row.role is Role.VINTAGE and all(text.isdigit() for text in row.texts):
        days = decode(np.array(row.texts, float), row.texts, Role.VINTAGE)
        return DateRow((row,), [day and VintageLabel(day) for day in days]) if days else None
    if not any(vintage_label(text, pattern) for text in sample):
        return None
    known = {text: vintage_label(text, pattern) for text in set(row.texts)}
    found = DateRow((row,), [known[text] for text in row.texts])
    undated = [text for text in row.texts if not known[text]]
    if undated and all(date.form == "A" for date in found.distinct) and not found.headed:
        return None
    strays = sum(not is_summary(text) for text in undated)
    most = len(found.distinct) > 1 and 2 * strays < len(row.texts)
    return found if most or not undated else None


def _days_of_some(rows: Iterable[HeaderRow]) -> Iterator[DateRow]:
    """Rows that give the day of release over a few columns, and nothing over the others."""
    for row in rows:
        stated = set(filter(None, row.texts))
        if stated and not all(row.texts) and all(map(vintage_label, stated)):
            found = DateRow((row,), [vintage_label(text) for text in row.texts])
            if is_exact(found.distinct):
                yield found


def _split_date(block: Block, rows: list[HeaderRow]) -> DateRow | None:
    """A row of years with a row of their months or quarters, and perhaps one of days."""
    years = (r for r in rows if r.dated and all(len(t) == 4 and t.isdigit() for t in r.texts))
    for year in years:
        near = [row for row in rows if 0 < abs(row.position - year.position) <= 2]
        days = [row for row in near if date_part(row.label) is Role.DAY]
        for row in near:
            headed = date_part(row.label) in (Role.MONTH, Role.QUARTER)
            by_name = not row.numeric or (not row.label and count(year.codes) < len(year.codes))
            if (headed or by_name) and (found := _composed(block, [year, row, *days[:1]])):
                return found
    return None


def _composed(block: Block, rows: list[HeaderRow]) -> DateRow | None:
    role = date_part(rows[1].label)
    dates = from_parts(block.grid.cells, role, [row.codes for row in rows])
    if not all(date and date.form != "A" and date.part <= 12 for date in dates):
        return None
    if role is not Role.MONTH and {d.part for d in dates if d and d.form == "year-n"} == {
        1,
        2,
        3,
        4,
    }:
        dates = [date and date._replace(form="Q") for date in dates]
    return DateRow(tuple(rows), [date and VintageLabel(date) for date in dates])


def _most_exact(
    best: DateRow, candidates: list[DateRow]
) -> tuple[list[Spelling | None], tuple[HeaderRow, ...]]:
    """The day of release where a second row gives it, and the label of a period elsewhere."""
    if best.rows[0].asked_for and is_exact(best.distinct):
        return best.dates, best.rows
    for exact in sorted(candidates, key=lambda each: each is not best):
        if not is_exact(exact.distinct):
            continue
        for label in sorted(candidates, key=lambda each: each is not best):
            if best not in (exact, label) or is_exact(label.distinct) or len(label.distinct) < 2:
                continue
            stated = zip(label.dates, exact.dates, exact.rows[0].stated, strict=True)
            pairs = [(period, day) for period, day, code in stated if period and day and code]
            days = dict(pairs)
            soon = all((day.year - period.year) % 100 in (0, 1) for period, day in pairs)
            if soon and len(set(days.values())) == len(days) == len(set(pairs)) > 0:
                both = zip(label.dates, best.dates, strict=True)
                dates = [days.get(period, period) if period else own for period, own in both]
                return dates, (*label.rows, *exact.rows)
    return best.dates, best.rows


def _naming_rows(
    rows: list[HeaderRow], dated: Ints, vintages: Ints, values: Floats, context: ReadContext
) -> list[HeaderRow]:
    """The rows that tell series apart, and not those that only tell releases apart."""
    needed = choose_keys({at: row.codes[dated] for at, row in enumerate(rows)}, vintages)
    for at, row in enumerate(rows):
        texts = [row.texts[column] for column in dated]
        could_name = row.role in _NAMING_ROLES or not row.label
        if at in needed or not could_name or row.numeric or row.dated or all(map(is_unit, texts)):
            continue
        series = combine(np.zeros_like(dated), *(rows[other].codes[dated] for other in needed))
        if count(series, row.codes[dated]) == count(series) or are_stages(texts):
            continue
        pairs = (
            (values[:, dated[one]], values[:, dated[other]])
            for columns in groups(series)
            for one, other in pairwise(columns)
            if texts[one] != texts[other]
        )
        if not are_releases(pairs):
            needed.append(at)
        elif at == 0 or row.role in _NAMING_ROLES:
            first, second = list(dict.fromkeys(texts))[:2]
            context.note(
                f"{first!r}, {second!r} and so on have different dates and much the same values, "
                "and were read as releases of one series (option `vintage_column`)"
            )
    return sorted((rows[at] for at in needed), key=lambda row: row.position)


def _common_name(beside: HeaderRow, others: list[HeaderRow], dated: Ints) -> str:
    """Of the one series that all the vintages are of."""
    if len(rests := {beside.texts[at] for at in dated}) == 1 and (name := rests.pop()):
        return str(name)
    named = [row for row in others if row.role in (Role.ID, *TIME_ROLES) and not row.dated]
    for row in sorted([*named, beside], key=lambda row: not row.constant):
        texts = [row.texts[at] for at in dated]
        shared = "".join(
            c[0] for c in takewhile(lambda c: len(set(c)) == 1, zip(*texts, strict=False))
        )
        if len(set(texts)) > 1:
            shared = "" if len(shared) < 2 else shared.rstrip("0123456789").strip(" _.-:")
        if shared and not are_stages([shared]):
            return shared
    return ""


def _name_undated(
    block: Block,
    best: DateRow,
    dates: list[Spelling | None],
    names: list[str],
    plain_names: list[str],
    context: ReadContext,
) -> None:
    taken = {name for name, date in zip(names, dates, strict=True) if date}
    for at in (at for at, date in enumerate(dates) if date is None):
        text = best.rows[0].texts[at]
        name = plain_names[at] if text in plain_names[at] else f"{plain_names[at]}.{text}"
        names[at] = f"{name} (undated)" if name in taken else name
        remark = (
            f"{block.grid.place(best.rows[0].position)}: {text[:60]!r} is no date of a vintage, "
            "and was read as a series of its own (option `vintage_format`)"
        )
        mistyped = sum(map(str.isdigit, text)) > 1 and not is_summary(text)
        (context.warn if mistyped else context.note)(remark)
