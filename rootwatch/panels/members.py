"""The series of a panel, laid on one calendar."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from kernels.jit import Ints
from rootwatch.errors import UntestableError
from rootwatch.sample import Sample
from rootwatch.sample.inputs import Data, is_list_of_series, labelled

FEWEST = 2

Members = Mapping[Any, Sample]  # by the label of their column


def as_members(frame: Data, prepare: Callable[[Data], Sample]) -> dict[Any, Sample]:
    """A sample for each column. `prepare` treats one as a test of a single series would."""
    frame = labelled(dict(enumerate(frame)) if is_list_of_series(frame) else frame)
    try:
        table = pd.DataFrame(frame)
    except (TypeError, ValueError) as error:
        raise UntestableError(f"a panel needs a column for each series: {error}") from None
    if isinstance(table.index, pd.MultiIndex):
        raise UntestableError(
            "a panel needs one row for each date and one column for each series, and these rows "
            "have several labels: use unstack or pivot"
        )
    for repeated in (name for name, count in Counter(table.columns).items() if count > 1):
        raise UntestableError(f"two columns have the name {repeated!r}")
    _refuse_long(table)
    members = {}
    for name, column in table.items():
        try:
            members[name] = replace(prepare(column), name=str(name))
        except UntestableError as error:
            raise UntestableError(f"column {name!r}: {error}") from None
    return members


def _refuse_long(table: pd.DataFrame) -> None:
    """Two columns that label the rows, as a country and a year do, would pass for series."""
    if not table.index.is_unique:
        table = table.reset_index(allow_duplicates=True)
    elif table.index.dtype.kind not in "iu" or _names_time(table.index.name):
        return  # each date has its row
    repeating = {
        name: codes
        for name, codes in ((name, pd.factorize(column)[0]) for name, column in table.items())
        if codes.size and codes.min() >= 0 and codes.max() < 0.75 * codes.size
    }
    likeliest = sorted(repeating, key=lambda name: (not _names_time(name), -repeating[name].max()))
    for time, unit in permutations(likeliest, 2):
        dates, units = repeating[time], repeating[unit]
        cells = (dates.max() + 1) * (units.max() + 1)
        # Rounded data repeats too, but it neither fills a grid nor comes in blocks.
        in_blocks = any((np.diff(codes) >= 0).all() for codes in (dates, units))
        filled = len(table) >= (0.5 if in_blocks else 0.9) * cells
        if (filled or _names_time(time)) and np.unique(dates * cells + units).size > 0.9 * len(
            table
        ):
            values = [name for name in table if name not in (time, unit)] or ["value"]
            raise UntestableError(
                f"this is a long table, with a row for each {unit!r} and {time!r}, and a panel "
                "needs a column for each series: pass frame.reset_index()"
                f".pivot(index={time!r}, columns={unit!r}, values={values[-1]!r})"
            )


def _names_time(name: object) -> bool:
    return str(name).casefold() in ("year", "quarter", "month", "date", "period", "time")


def check_count(count: int, left_out: Mapping[Any, str]) -> None:
    if count < FEWEST:
        example = "".join(f" ({name}: {reason})" for name, reason in list(left_out.items())[:1])
        raise UntestableError(
            f"a panel needs at least {FEWEST} series that can be tested, "
            f"and this has {count}{example}"
        )


def calendar_rows(samples: Sequence[Sample]) -> list[Ints]:
    """Where each sample's observations lie among the dates that any of the samples has."""
    named = {sample.frequency: sample.name for sample in reversed(samples)}
    if len(named) > 1:
        kinds = " and ".join(f"{name} has {frequency}" for frequency, name in named.items())
        raise UntestableError(f"the series differ in frequency ({kinds}): convert them to one")
    dates = [_dates(sample) for sample in samples]
    calendar = np.unique(np.concatenate(dates))
    return [np.searchsorted(calendar, own) for own in dates]


def _dates(sample: Sample) -> Ints:
    if sample.periods is None:
        return np.arange(sample.nobs) + sample.offset
    days = sample.periods.astype("datetime64[D]").astype(np.int64)
    # Sources name a week by different days of it. Day 0 is a Thursday.
    return (days + 3) // 7 if sample.frequency == "W" else days
