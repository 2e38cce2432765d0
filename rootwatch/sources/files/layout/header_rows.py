"""The rows above the values, and which of them name the columns best."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rootwatch.data.periods import spell
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.grid import Codes, Ints, fill_forward, item_starts
from rootwatch.sources.files.headings import TIME_ROLES, Role, is_notes, is_prose, is_unit, role_of
from rootwatch.sources.files.keys import combine, count, looks_like_code
from rootwatch.sources.files.layout.blocks import Block

_MOST_ROWS = 60


@dataclass(frozen=True, eq=False)
class HeaderRow:
    position: int
    label: str  # what it says over the periods
    codes: Codes  # with merged cells filled in
    texts: list[str]
    stated: Codes  # as the file has them
    dated: bool
    numeric: bool
    attached: bool  # no empty row lies between it and the data
    asked_for: bool = False  # by the option `header_row`
    spans: tuple[int, ...] = ()  # the rows that it was joined from

    @property
    def role(self) -> Role:
        return role_of(self.label)

    @property
    def constant(self) -> bool:
        return bool((self.codes == self.codes[0]).all())


def header_rows(block: Block, columns: Ints) -> list[HeaderRow]:
    grid, rows = block.grid, []
    positions = [row for row in block.header if grid.codes[row, columns].any()][-_MOST_ROWS:]
    starts = np.zeros(len(columns), bool)  # of the items on the levels above
    for position in positions:
        codes = stated = grid.codes[position, columns]
        corner = [c for c in block.axis.columns if grid.kinds[position, c] > CellKind.MISSING]
        label = grid.text(position, corner[-1]) if corner else ""
        if not codes.all() and position != positions[-1] and not is_notes(label):
            # Merged over a lower heading, and so far as the heading above it reaches.
            codes = fill_forward(codes, (codes != 0) | starts).astype(np.int32)
            starts |= item_starts(stated)
        kinds = grid.cells.kinds[codes]
        texts = [grid.cells.text(code) for code in codes.tolist()]
        dated = all(_is_date(text, kind) for text, kind in zip(texts, kinds.tolist(), strict=True))
        numeric = (
            not dated
            and bool((kinds <= CellKind.YEAR).all())
            and bool((kinds >= CellKind.NUMBER).any())
        )
        attached = bool(grid.codes[position : positions[-1]].any(axis=1).all())
        asked_for = grid.named.header and position == 0 and not grid.turned
        rows.append(
            HeaderRow(position, label, codes, texts, stated, dated, numeric, attached, asked_for)
        )
    return rows


def _is_date(text: str, kind: int) -> bool:
    if kind == CellKind.NUMBER and text.isdigit() and text[:2] in ("19", "20"):
        found = spell(text)
        return found is not None and 1 <= found.part <= 12
    return kind in (CellKind.YEAR, CellKind.PERIOD)


def with_wrapped_joined(block: Block, rows: list[HeaderRow]) -> list[HeaderRow]:
    """Real, Hourly and Wage, one under another, are one heading and not three levels of one."""
    plain = (Role.OTHER, *TIME_ROLES)
    lines = [r for r in rows if r.attached and r.role in plain and not (r.dated or r.numeric)]
    lines = [r for r in lines if not all(is_unit(text) for text in filter(None, r.texts[:200]))]
    if block.grid.turned or len(lines) < 2 or any(row.asked_for for row in rows):
        return rows
    codes, width = combine(*(row.stated for row in lines)), len(lines[0].stated)
    if count(codes) < width or count(lines[-1].stated) == width:
        return rows
    # A row of merged cells says each thing once, and a row that repeats itself has none.
    words = [row.stated[row.stated != 0] for row in lines[:-1] if not row.stated.all()]
    if not any(count(each) < len(each) for each in words) and (len(lines) < 3 or not words):
        return rows
    if len(lines) >= 3 and all(count(each) == len(each) for each in words) and _nested(lines):
        return rows
    text = block.grid.cells.text
    texts = [" ".join(text(row.stated[at]) for row in lines).strip() for at in range(width)]
    spans = tuple(row.position for row in lines)
    joined = replace(lines[-1], codes=codes, texts=texts, spans=spans)
    return [*(row for row in rows if row not in lines), joined]


def _nested(lines: list[HeaderRow]) -> bool:
    """Levels of merged cells: each begins over the first column, and splits the one above."""
    starts = [row.stated != 0 for row in lines]
    return bool(starts[0][0]) and all((lower | ~upper).all() for upper, lower in pairwise(starts))


def preference(row: HeaderRow, *, detail: bool) -> tuple[int, ...]:
    """Ids first, then the row that heads the periods too, and units and other metadata last."""
    sample = row.texts[:200]
    heads_periods = row.role in TIME_ROLES and row.attached
    figures = (row.dated or row.numeric) and not heads_periods and (bool(row.label) or row.numeric)
    units = all(is_unit(text) for text in sample)
    coded = looks_like_code(sample)
    return (
        not row.asked_for,
        is_notes(row.label),
        not (row.role is Role.ID and row.attached),
        not (heads_periods and any(sample) and role_of(sample[0]) is not Role.VALUE),
        row.role is not Role.ID,
        not heads_periods,
        figures,
        row.role in (Role.UNIT, Role.FREQUENCY),
        sum(map(bool, sample)) < 0.9 * len(sample),
        units,
        detail,
        row.role is not Role.TITLE and is_prose(sample),
        not coded,
        coded and bool(row.label) and row.role is Role.OTHER,
        -row.position,
    )


def joined(rows: list[HeaderRow], width: int) -> list[str]:
    return [".".join(filter(None, (row.texts[at] for row in rows))) for at in range(width)]


def transform_code(text: str) -> int | None:
    return int(text[0]) if re.fullmatch(r"[1-7](\.0*)?", text) else None
