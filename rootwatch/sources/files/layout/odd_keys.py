"""What repeated periods cannot show of the keys: an item that changes, and a name mistyped."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.grid import Ints
from rootwatch.sources.files.headings import is_unit
from rootwatch.sources.files.keys import combine, count, plain_spelling
from rootwatch.sources.files.layout.blocks import Block
from rootwatch.sources.files.layout.column import Column

_COMPARED = 20  # columns of values
_LEAP = 4  # times the largest other step of its series


def with_changed_item(
    block: Block, keys: list[Column], worded: Iterable[Column], values: Ints, context: ReadContext
) -> list[Column]:
    """Words that change just where the values leap, or from one unit to another, are a key too."""
    grid, rows, keyed = block.grid, block.rows, [key.position for key in keys]
    worded = [c for c in worded if c.position not in keyed and c.codes.all() and np.ptp(c.codes)]
    if not worded or not len(values):
        return keys
    series = combine(np.zeros_like(rows), *(key.codes for key in keys))
    order = np.argsort(series, kind="stable")
    series, within = series[order][1:], np.diff(series[order]) == 0
    for column in worded:
        changes = within & (np.diff(column.codes[order]) != 0)
        if not 0 < 6 * changes.sum() <= within.sum():
            continue
        table = grid.values(rows[order, None], values[:_COMPARED])
        steps = np.nan_to_num(np.abs(np.diff(table / 2, axis=0)))  # halves cannot overflow
        largest = np.zeros((series.max() + 1, steps.shape[1]))
        np.maximum.at(largest, series, steps * (within & ~changes)[:, None])
        usual = largest[series[changes]]
        leaps = ((steps[changes] / _LEAP > usual) & (usual > 0)).mean() >= 0.5
        at = order[changes.argmax() : changes.argmax() + 2]
        before, after = (grid.cells.text(code)[:60] for code in column.codes[at])
        if leaps or all(is_unit(words.strip("()[]")) for words in (before, after)):
            way_out = (
                "if it is none, leave out that row with the option `skip_rows`"
                if grid.turned
                else "add that column to the option `key_columns` if it is one, and else set the "
                "option without it, or to none"
            )
            context.warn(
                f"{grid.place(rows[at[1]], column.position)}: {after!r} follows {before!r}, and "
                f"was read as another series; {way_out}"
            )
            return sorted([*keys, column], key=lambda key: key.position)
    return keys


def without_slips(
    block: Block, keys: list[Column], entries: Ints, context: ReadContext
) -> list[Column]:
    """SPAIN or "Spain." now and then among rows of Spain, and in their place, is Spain."""
    keys, text = list(keys), block.grid.cells.text
    for at, key in enumerate(keys):
        codes, times = np.unique(key.codes, return_counts=True)
        usual: dict[str, int] = {}
        slips = {}
        for each in np.argsort(-times, kind="stable").tolist():
            first = usual.setdefault(plain_spelling(text(codes[each])), each)
            if 3 * times[each] <= times[first] and codes[each] and codes[first]:
                slips[int(codes[each])] = int(codes[first])
        if not slips:
            continue
        mended = np.array([slips.get(code, code) for code in codes.tolist()])
        mended = mended[np.searchsorted(codes, key.codes)]
        others = combine(entries, *(other.codes for other in keys if other is not key))
        if count(others, mended) == count(others, key.codes):
            row = int(np.argmax(mended != key.codes))
            context.warn(
                f"{block.grid.place(block.rows[row], key.position)}: {text(key.codes[row])!r} was "
                f"read as {text(mended[row])!r}; correct the file, or keep the spellings apart "
                "with the option `key_columns`"
            )
            keys[at] = replace(key, codes=mended)
    return keys
