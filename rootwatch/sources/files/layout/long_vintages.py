"""The column of a long table that dates each row's vintage."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rootwatch.errors import SourceError
from rootwatch.sources.files.cells import CellKind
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
from rootwatch.sources.files.grid import Codes, Floats, Ints
from rootwatch.sources.files.headings import Role, date_part
from rootwatch.sources.files.keys import combine, count, groups, numbered
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.column import Column
from rootwatch.sources.files.likeness import are_releases

_SAMPLE = 50


def headed_vintage(block: Block, columns: list[Column], context: ReadContext) -> list[Column]:
    """The columns that the options or their headings give for it: one, or the parts of a date."""
    if block.grid.named.vintages is not None:
        asked = block.grid.positions(block.grid.named.vintages)
        return [column for at in asked for column in columns if column.position == at]
    headed = [c for c in columns if c.role is Role.VINTAGE and _is_filled(block, c)]
    whole = [c for c in headed if _mostly_dates(block, c, context) and not date_part(c.heading)]
    parts = _date_parts(headed)
    if parts and not any(_gives_days(block, column, context) for column in whole):
        return parts
    dated = whole or [c for c in headed if _mostly_dates(block, c, context)]
    # A column headed "release" may as well hold the name of one.
    plainly = [c for c in headed if re.search("(?i)vintage|real.?time", c.heading)]
    found = dated or [c for c in plainly if not are_stages(_sample(block, c))]
    return [_best(block, found, context)] if found else []


def unheaded_vintage(columns: list[Column], entries: Ints) -> list[Column]:
    """A second column of dates, or a second year and month, that tells repeats apart."""
    if count(entries) > 0.75 * len(entries):
        return []
    for found in [*([column] for column in columns if column.dated), _date_parts(columns)]:
        if found and count(entries, *(column.codes for column in found)) == len(entries):
            return found
    return []


def as_dates(block: Block, found: list[Column], context: ReadContext) -> tuple[Column, Column]:
    """A column of the dates alone, and one of the names that stand beside them."""
    cells, first = block.grid.cells, found[0]
    _, rows, inverse = np.unique(
        combine(*(column.codes for column in found)), return_index=True, return_inverse=True
    )
    texts = [" ".join(cells.text(column.codes[row]) for column in found) for row in rows]
    codes, rests = first.codes[rows].astype(np.intp), [""] * len(rows)
    if len(found) > 1:
        dates = from_parts(cells, date_part(found[1].heading), [c.codes[rows] for c in found])
        codes = np.where(codes == 0, 0, cells.add(texts, dates))
    else:
        pattern = context.options.vintage_format
        worded = np.flatnonzero(
            cells.kinds[codes] >= (CellKind.NUMBER if pattern else CellKind.PERIOD)
        )
        labels = [vintage_label(texts[at], pattern) for at in worded]
        codes[worded] = cells.add([texts[at] for at in worded], [x and x.date for x in labels])
        for at, label in zip(worded, labels, strict=True):
            rests[at] = label.rest if label else ""
            if not label and is_summary(texts[at]) and any(labels):
                codes[at], rests[at] = 0, texts[at]
        if remarks := _remarks(block, inverse, dict(zip(worded.tolist(), labels, strict=True))):
            # A name comes before its date, and a remark after it.
            sure = block.grid.named.vintages or all(x.loose for x in labels if x and x.rest)
            (context.note if sure else context.warn)(
                f"words beside some dates of vintages, such as {rests[remarks[0]]!r}, were taken "
                "for remarks and not for names (option `vintage_column`)"
            )
            for remark in remarks:
                rests[remark] = ""
    names = list(dict.fromkeys(filter(None, rests)))
    coded = dict(zip(names, cells.add(names, [None] * len(names)).tolist(), strict=True))
    beside = np.array([coded.get(rest, 0) for rest in rests])[inverse]
    words = replace(first, codes=beside, role=Role.ID, numeric=False, dated=False)
    return replace(first, codes=codes[inverse], dated=True), words


def _remarks(block: Block, rows: Ints, labels: dict[int, VintageLabel | None]) -> list[int]:
    """Words beside some of the dates only are no names, unless they tell two rows apart."""
    dated = {at: label for at, label in labels.items() if label}
    worded = [at for at, label in dated.items() if label.rest]
    if not 0 < len(worded) < len(dated):
        return []
    dates = numbered([dated[at].date if at in dated else at for at in range(rows.max() + 1)])
    periods = block.axis.index[block.rows]
    return worded if count(periods, dates[rows]) == count(periods, rows) else []


def holds_dated_names(block: Block, column: Column, context: ReadContext) -> bool:
    """GDP_2018_08, GDP_2018_11 and so on."""
    pattern = context.options.vintage_format
    labels = [vintage_label(text, pattern) for text in _sample(block, column)]
    return all(label and label.date.form != "A" for label in labels) and len(set(labels)) > 1


def marks_releases(block: Block, series: Ints, marks: Codes, values: Floats, periods: Ints) -> bool:
    """Whether rows of one series with different `marks` give much the same values."""

    def by_period(rows: Ints) -> Floats:
        found = np.full(len(block.axis.labels), np.nan)
        found[periods[rows]] = values[rows]
        return found

    def pairs() -> Iterator[tuple[Floats, Floats]]:
        for rows in groups(series):
            yield from pairwise(by_period(rows[part]) for part in groups(combine(marks[rows])))

    return are_releases(pairs())


def _best(block: Block, columns: list[Column], context: ReadContext) -> Column:
    """The day of release says more than a label such as 2018Q3."""
    exact = [column for column in columns if _gives_days(block, column, context)]
    plain = [column for column in exact or columns if "vintage" in column.heading.lower()]
    best, *others = plain or exact or columns
    if any(count(best.codes, other.codes) > count(best.codes) for other in others):
        raise SourceError(
            f"both {best.heading!r} and {others[0].heading!r} could date the vintages; "
            "name one in the option `vintage_column`"
        )
    stated = block.grid.cells.kinds[best.codes] > CellKind.MISSING
    for label in (c for c in columns if c not in exact and c is not best):
        if stated.any() and count(best.codes[stated], label.codes[stated]) > count(
            best.codes[stated]
        ):
            return label  # one day for several vintages is that of the download
        return replace(best, codes=np.where(stated, best.codes, label.codes))
    return best


def _date_parts(columns: list[Column]) -> list[Column]:
    by_part = {date_part(column.heading): column for column in columns[::-1]}
    within = by_part.get(Role.MONTH) or by_part.get(Role.QUARTER)
    if Role.YEAR not in by_part or within is None or within.dated:
        return []
    return [by_part[Role.YEAR], within, *([by_part[Role.DAY]] if Role.DAY in by_part else [])]


def _is_filled(block: Block, column: Column) -> bool:
    return bool((block.grid.cells.kinds[column.codes] > CellKind.MISSING).any())


def _sample(block: Block, column: Column) -> list[str]:
    codes = np.unique(column.codes)
    codes = codes[block.grid.cells.kinds[codes] > CellKind.MISSING]
    return [block.grid.cells.text(code) for code in codes[:: len(codes) // _SAMPLE + 1]]


def _mostly_dates(block: Block, column: Column, context: ReadContext) -> bool:
    texts = [
        text
        for text in _sample(block, column)
        if not is_summary(text) or any(map(str.isdigit, text))
    ]
    if column.numeric and all(text.isdecimal() and len(text) == 5 for text in texts):
        return decode(np.array(texts, float), texts, Role.VINTAGE) is not None  # Excel's day counts
    dates = sum(vintage_label(text, context.options.vintage_format) is not None for text in texts)
    return column.dated or 0 < dates >= len(texts) / 2


def _gives_days(block: Block, column: Column, context: ReadContext) -> bool:
    pattern = context.options.vintage_format
    labels = (vintage_label(text, pattern) for text in _sample(block, column))
    return is_exact(label.date for label in labels if label)
