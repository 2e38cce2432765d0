"""A last look at what was read, for the shapes that a misread file leaves."""

import re
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from itertools import groupby

import numpy as np

from rootwatch.data.calendars import gaps
from rootwatch.sources.files.cells import CellKind, classify
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.parse_labels import DATED_AT_MIDDLE, distinct, period_starts
from rootwatch.sources.files.dates.vintage_labels import are_stages, vintage_label
from rootwatch.sources.files.dates.year_parts import is_whole_year, year_parts
from rootwatch.sources.files.grid import Floats
from rootwatch.sources.files.likeness import are_releases, runs_on
from rootwatch.sources.files.series.listing import Listing

_MOST_SERIES = 2000  # that are compared
_FIGURE = re.compile(r"^\W?\d|(19|20)\d\d|\W\d\d$")  # spares most names a closer look
_NUMBERS = (CellKind.NUMBER, CellKind.YEAR)


def warn_of_doubts(listings: list[Listing], context: ReadContext) -> None:
    options, listings = context.options, listings[:_MOST_SERIES]
    if options.key_columns is None:
        for _, alike in groupby(listings, lambda each: each.sheet):
            _doubt_scraps(list(alike), context)
        if not (options.header_row or options.vintage_column or options.frequency == "A"):
            _doubt_figures_as_names(listings, context)
    if options.frequency is None:
        _doubt_annual_series([each for each in listings if each.frequency == "A"], context)
        _doubt_four_months([each for each in listings if each.frequency == "M"], context)
    if options.vintage_column is None and options.key_columns is None:
        for _, alike in groupby(listings, lambda each: (each.frequency, each.dated)):
            _doubt_separate_series(list(alike), context)
    if DATED_AT_MIDDLE in context.notes and not (options.vintage_column or options.vintage_format):
        _doubt_early_vintages(listings, context)


def _doubt_scraps(listings: list[Listing], context: ReadContext) -> None:
    """Taking dates or values for keys leaves many short series, and a mistyped key leaves one."""
    scraps = [each for each in listings if _is_scrap(each)]
    sheet, whole = listings[0].sheet, [each for each in listings if not _is_scrap(each)]
    if len(scraps) >= max(5, len(whole)):
        context.warn(
            f"{f'sheet {sheet!r}' if sheet else 'the table'} fell apart into {len(scraps)} series "
            f"of one or two values, such as {scraps[0].name!r}; name the right columns in the "
            "options `period_column` and `key_columns`" + (", or another `sheet`" if sheet else "")
        )
    for scrap in scraps if len(scraps) <= 3 else ():
        if other := next((each for each in whole if _completes(scrap, each)), None):
            context.warn(
                f"{scrap.place(int(scrap.cells[0]))}: {scrap.name!r} has only what "
                f"{other.name!r} lacks, and may be a slip for it; correct the file, or confirm "
                "the names with the option `key_columns`"
            )


def _is_scrap(listing: Listing) -> bool:
    periods = listing.periods
    return len(periods) <= 2 or bool(periods[0] == periods[-1] and (periods == periods[0]).all())


def _completes(scrap: Listing, whole: Listing) -> bool:
    """It fills the other's only gaps, or has much the same name and none of its periods."""
    own = period_starts(scrap.periods, whole.frequency)
    periods = whole.periods[np.isin(whole.vintages, scrap.vintages)]
    if scrap.name == whole.name or len(periods) < 4 or np.isin(own, periods).any():
        return False
    before, after = (
        len(gaps(distinct(p), whole.frequency)) for p in (periods, np.append(periods, own))
    )
    alike = abs(len(scrap.name) - len(whole.name)) <= 2
    alike = alike and SequenceMatcher(None, scrap.name[-100:], whole.name[-100:]).ratio() >= 0.8
    return before > after == 0 or (alike and after <= before)


def _doubt_figures_as_names(listings: list[Listing], context: ReadContext) -> None:
    for each in listings:
        for text in filter(_FIGURE.search, each.bare_names):
            kind = classify(text)[0]
            if kind == CellKind.PERIOD or (kind in _NUMBERS and not re.search(r"[^\W\d]|%", text)):
                context.warn(
                    f"the series {each.name!r} is named by a "
                    f"{'number' if kind == CellKind.NUMBER else 'date'}, which may be data. Say "
                    "what names the series with the option `header_row` or `key_columns`, or what "
                    "dates them with `period_column` or `vintage_column`"
                )
                return


def _doubt_early_vintages(listings: list[Listing], context: ReadContext) -> None:
    """Some archives label a vintage with its last period, which ends before the release."""
    for each in (each for each in listings[:20] if each.dated and each.frequency in "AQM"):
        each = each.take(~np.isnan(each.values))
        last = np.append(np.diff(each.vintages).astype(np.int64) != 0, True)
        current = period_starts(each.vintages[last], each.frequency) == each.periods[last]
        if last.sum() > 1 and current.all():
            context.warn(
                f"each vintage of {each.name!r} holds the very period that it is labelled with, "
                "so it may be dated before it was published; add the days of release to the "
                "file, or confirm the labels with the option `vintage_column` or `vintage_format`"
            )
            return


def _doubt_annual_series(annual: list[Listing], context: ReadContext) -> None:
    """Twelve annual series may be the months of one, and four its quarters."""
    for found in _possible_years(annual):
        names = [each.name for each in found]
        numbers = [re.findall(r"\d+", name)[-1:] for name in names]
        counted = [int(n[0]) if n else 0 for n in numbers] == list(range(1, len(names) + 1))
        by_name = year_parts(names, whole_year=True)
        named = by_name is not None and not by_name.bare
        if named or runs_on(_table(found), 10 if counted and len(names) == 12 else 1):
            unit, code = ("months", "M") if len(names) == 12 else ("quarters", "Q")
            context.warn(
                f"the {len(names)} annual series {names[0]!r} to {names[-1]!r} look like the "
                f"{unit} of one; set the option `frequency` to {code} if they are, or to A if not"
            )
            return


def _possible_years(annual: list[Listing]) -> Iterator[list[Listing]]:
    """Each sheet's series, and those whose names begin or end alike."""
    keys: list[Callable[[Listing], str]] = [
        lambda each: each.sheet,
        lambda each: each.name.rpartition(".")[0],
        lambda each: each.name.partition(".")[2],
    ]
    for key in keys:
        sets: dict[str, list[Listing]] = {}
        for each in annual:
            sets.setdefault(key(each), []).append(each)
        for found in list(sets.values())[:20]:
            parts = [each for each in found if not is_whole_year(each.name)]
            if len(parts) in (4, 12):
                yield parts


def _doubt_four_months(monthly: list[Listing], context: ReadContext) -> None:
    for each in monthly[:20]:
        months = each.periods.astype("datetime64[M]").astype(np.int64)
        if set((months % 12).tolist()) == {0, 1, 2, 3} and len(np.unique(months // 12)) > 1:
            context.warn(
                f"{each.name!r} has only January to April in every year. If those are quarters, "
                "say so with the option `date_format`, such as %Y-%q; if not, set `frequency` to M"
            )
            return


def _doubt_separate_series(listings: list[Listing], context: ReadContext) -> None:
    """Releases of one series are much alike, and each is longer or later than the one before."""
    run = listings[:1]
    for listing in [*listings[1:], None]:
        if listing and _may_follow(run[-1], listing):
            run.append(listing)
            continue
        if _are_vintages(run):
            context.warn(
                f"the {len(run)} series {run[0].name!r} to {run[-1].name!r} look like vintages of "
                "one. If they are, give their dates with the option `vintage_column` or "
                "`vintage_format`, or name the `key_columns`; if not, set `vintage_column` to none"
            )
            return
        run = [listing] if listing else []


def _may_follow(one: Listing, other: Listing) -> bool:
    if one.dated:
        in_turn = one.vintages[-1] < other.vintages[0] or other.vintages[-1] < one.vintages[0]
    else:
        in_turn = _end(one) != _end(other) or _labels_release(other.name)
        in_turn = in_turn or _nearly_equal(one, other)
    return bool(in_turn) and _alike(one, other)


def _are_vintages(run: list[Listing]) -> bool:
    if len(run) < 2:
        return False
    if run[0].dated or all(_labels_release(each.name) for each in run):
        return True
    steps = np.diff([_end(each) for each in run])
    if len(run) == 2:
        return bool(steps.any()) and _nearly_equal(*run)
    return bool(((steps >= 0).all() or (steps <= 0).all()) and np.count_nonzero(steps) >= 2)


def _labels_release(name: str) -> bool:
    label = vintage_label(name)
    return are_stages([name.rpartition(".")[2]]) or (label is not None and label.date.form != "A")


def _end(listing: Listing) -> int:
    return int(listing.periods[~np.isnan(listing.values)][-1].astype(np.int64))


def _nearly_equal(one: Listing, other: Listing) -> bool:
    """Most values are the very same, though they move."""
    shorter = min(len(one.values), len(other.values))
    first, second = one.values[:shorter], other.values[:shorter]
    return shorter >= 8 and np.mean(first == second) > 0.5 and np.mean(np.diff(first) != 0) > 0.5


def _alike(one: Listing, other: Listing) -> bool:
    table = _table([one, other])
    enough = int(np.count_nonzero(~np.isnan(table).any(axis=1))) >= 6
    return enough and are_releases([(table[:, 0], table[:, 1])])


def _table(listings: list[Listing]) -> Floats:
    """Periods by series, each period with its newest value."""
    periods = np.unique(np.concatenate([each.periods for each in listings]).astype(np.int64))
    table = np.full((len(periods), len(listings)), np.nan)
    for at, each in enumerate(listings):
        table[np.searchsorted(periods, each.periods.astype(np.int64)), at] = each.values
    return table
