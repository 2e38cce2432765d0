"""Read a file: load its sheets, find their blocks, and gather the series."""

from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from rootwatch import limits
from rootwatch.data.series import History
from rootwatch.errors import SourceError
from rootwatch.sources.files.cells import CellKind
from rootwatch.sources.files.contents import FileContents
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.parse_labels import period_starts
from rootwatch.sources.files.grid import Grid
from rootwatch.sources.files.headings import is_documentation
from rootwatch.sources.files.layout.blocks import find_blocks
from rootwatch.sources.files.layout.choices import apply_choices
from rootwatch.sources.files.layout.left_out import report_unused
from rootwatch.sources.files.layout.stated_once import with_periods_on_every_row
from rootwatch.sources.files.load.formats import load
from rootwatch.sources.files.options import ReadOptions, is_none
from rootwatch.sources.files.series.doubts import warn_of_doubts
from rootwatch.sources.files.series.listing import Listing, Undated, from_first_period
from rootwatch.sources.files.series.merging import merge
from rootwatch.sources.files.series.read_block import read_block
from rootwatch.sources.files.series.undated import read_undated
from rootwatch.sources.files.series.vintages import histories

Found = tuple[list[Listing], list[Undated]]  # one of the two is empty
_SHEETS_TRIED = 10


def read_file(path: str | PathLike[str], options: ReadOptions | None = None) -> FileContents:
    """Every series of a file with all its vintages. Raises SourceError, naming place and cause."""
    return read_listings(Path(path), options or ReadOptions())[0]


def read_listings(path: Path, options: ReadOptions) -> tuple[FileContents, Found]:
    context, grids = ReadContext(options), []
    try:
        grids = apply_choices(load(path.expanduser(), context), context)
        series, (listings, undated) = _read(grids, context)
    except SourceError as error:
        raise SourceError(f"{path}: {error}{_other_sheet(grids, context)}") from error.__cause__
    warn_of_doubts(listings, context)
    context.warn_of_lost()
    if len({column.name for column in undated}) < len(undated):
        undated = [replace(each, name=f"{each.sheet}.{each.name}") for each in undated]
    notes, warnings = list(context.notes), list(context.warnings)
    columns = {each.name: each.values for each in undated}
    contents = FileContents(path, series, context.skipped_in_order(), notes, warnings, columns)
    return contents, (listings, undated)


def _read(grids: list[Grid], context: ReadContext) -> tuple[list[History], Found]:
    listings, undated = _read_grids(sorted(grids, key=_is_aside), context)
    listings = _at_frequency(merge(listings, context), context.options) if listings else []
    return histories(listings, context), (listings, undated)


def _is_aside(grid: Grid) -> bool:
    """Notes and hidden sheets are read last, and beside other data only if they hold a series."""
    return grid.hidden or is_documentation(grid.sheet)


def _other_sheet(grids: list[Grid], context: ReadContext) -> str:
    """The way round one sheet that cannot be read: another that was tried, and can."""
    for grid in sorted(grids, key=_is_aside)[:_SHEETS_TRIED] if len(grids) > 1 else ():
        with suppress(SourceError):
            _read([grid], context.trial())
            return f". Or read one sheet alone with the option `sheet`, such as {grid.sheet!r}"
    return ""


def _read_grids(grids: list[Grid], context: ReadContext) -> Found:
    """The series that have dates or, if there are none, the plain columns of numbers."""
    options, trial = context.options, context.trial()
    if not (options.first_period or is_none(options.period_column)):
        found, trial = _dated(grids, context)
        if found:
            context.adopt(trial)
            undated = [each for each in found if isinstance(each, Undated)]
            return [each for each in found if isinstance(each, Listing) and not undated], undated
    undated = []
    for grid in () if any(grid.named.periods for grid in grids) else grids:
        columns = [] if grid.hidden and undated else read_undated(grid, context)
        if grid.sheet and not columns:
            _leave_out_sheet(grid, "no plain columns of numbers", context)
        undated += columns
    if not undated:
        raise _nothing_found(grids, trial)
    if options.first_period:
        if len({column.name for column in undated}) < len(undated):
            undated = [replace(each, name=f"{each.sheet}.{each.name}") for each in undated]
        weekly = options.frequency == "W"
        return [from_first_period(each, options.first_period, weekly) for each in undated], []
    return [], undated


def _dated(grids: list[Grid], context: ReadContext) -> tuple[list[Listing | Undated], ReadContext]:
    """If months or quarters are asked for and only years are found, years are split into them."""
    wanted, trial = context.options.frequency, context.trial()
    found = _sheets(grids, trial)
    frequencies = {each.frequency for each in found if isinstance(each, Listing)}
    if wanted in ("M", "Q") and wanted not in frequencies and "A" in frequencies:
        trial = context.trial()
        found = _sheets([replace(g, named=replace(g.named, parts=wanted)) for g in grids], trial)
    return found, trial


def _nothing_found(grids: list[Grid], trial: ReadContext) -> SourceError:
    no_dates = "set `period_column` to none to read the numbers without dates"
    if not any(grid.numeric.any() for grid in grids):
        return SourceError("no series found: the file has no numbers (option `separator`)")
    if halves := [each.reason for each in trial.skipped if "half-years" in each.reason]:
        return SourceError(f"{halves[0]}; {no_dates}")
    for grid in grids:
        if columns := grid.positions(grid.named.periods):
            row = np.flatnonzero(grid.numeric.any(axis=1))[-1:]
            text = " ".join(grid.text(at, column) for at in row for column in columns)[:60]
            return SourceError(
                f"no series found: {grid.place(column=columns[0])} has no periods with numbers "
                f"beside them, but labels such as {text!r}; set the option `date_format`"
            )
    return SourceError(
        "no series found: a table needs numbers, and a column or a row of periods such as 1947, "
        "1947Q1, 1947-01 or 1947-01-31. Point to them with the options `header_row`, "
        f"`period_column` and `date_format`, or {no_dates}"
    )


def _sheets(grids: list[Grid], context: ReadContext) -> list[Listing | Undated]:
    found: list[Listing | Undated] = []
    for grid in grids:
        beside_data = bool(found) and _is_aside(grid)
        new = [] if beside_data and not _holds_data(grid, context) else _read_sheet(grid, context)
        if grid.sheet and not new:
            _leave_out_sheet(grid, "no table of periods and values", context)
        elif grid.hidden and beside_data:
            context.note(f"the hidden {grid.place()} holds series, and was read (option `sheet`)")
        found += new
        limits.enforce(len(found), limits.SERIES, "series")
    return found


def _leave_out_sheet(grid: Grid, reason: str, context: ReadContext) -> None:
    full = not _is_aside(grid) and (grid.kinds == CellKind.NUMBER).sum() >= 24
    (context.lose if full else context.skip)(grid.place(), "hidden, and " * grid.hidden + reason)


def _read_sheet(grid: Grid, context: ReadContext) -> list[Listing | Undated]:
    """As it stands or, where that is better, with each period carried to the rows under it."""
    trial, failure = context.trial(), None
    try:
        found = _read_blocks(grid, trial)
    except SourceError as error:
        found, failure = [], error
    if long := with_periods_on_every_row(grid):
        second = context.trial()
        with suppress(SourceError):
            carried = _read_blocks(long, second)
            if carried and (not found or all(map(_released_afterwards, carried))):
                second.note("a period that is stated once holds for the rows under it")
                found, trial = carried, second
    if failure and not found:
        raise failure
    context.adopt(trial)
    return found


def _released_afterwards(series: Listing | Undated) -> bool:
    """Days under the caption 2018Q4 are its releases if they come after it, and else its days."""
    if isinstance(series, Undated) or not series.dated or series.frequency in ("W", "D"):
        return False
    return bool(np.mean(period_starts(series.vintages, series.frequency) > series.periods) > 0.8)


def _read_blocks(grid: Grid, context: ReadContext) -> list[Listing | Undated]:
    found = [each for block in find_blocks(grid, context) for each in read_block(block, context)]
    if found:
        report_unused(grid, context)
    return found


def _holds_data(grid: Grid, context: ReadContext) -> bool:
    """A sheet named Index may list the contents, with a few dates and numbers, or hold an index."""
    try:
        return any(len(each.values) >= 8 for each in _read_sheet(grid, context.trial()))
    except SourceError:
        return False


def _at_frequency(listings: list[Listing], options: ReadOptions) -> list[Listing]:
    kept = [listing for listing in listings if options.frequency in (None, listing.frequency)]
    if not kept:
        present = ", ".join(dict.fromkeys(listing.frequency for listing in listings))
        raise SourceError(
            f"no series has frequency {options.frequency}, only {present} (option `frequency`)"
        )
    return kept
