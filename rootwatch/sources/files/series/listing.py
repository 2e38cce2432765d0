"""One series as a file lists it: entries of period, vintage and value, each with its place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rootwatch.data.periods import label, parse_period
from rootwatch.data.series import Days, Frequency
from rootwatch.errors import SourceError
from rootwatch.sources.files.grid import Floats, Ints, Mask

UNNAMED = "value"
UNDATED = np.datetime64("0001-01-01")  # the vintage of entries that have none
OPEN_END = np.datetime64("9999-12-31")


@dataclass(frozen=True, eq=False)
class Listing:
    name: str
    frequency: Frequency
    periods: Days
    vintages: Days
    values: Floats  # NaN where the file shows that there is none
    cells: Ints  # for `place`
    place: Callable[[int], str]
    ends: Days | None = None  # the last day of each entry's real-time span
    matrix: bool = False  # each vintage has a column or a sheet of its own
    title: str = ""
    transform_code: int | None = None
    sheet: str = ""
    caption: str = ""  # the text over its block
    silent: Mask | None = None  # blanks that withdraw nothing
    bare_names: tuple[str, ...] = ()  # the parts of the name that no heading explains

    @property
    def dated(self) -> bool:
        return bool(self.vintages[0] != UNDATED)

    @property
    def entries(self) -> NDArray[np.int64]:
        """One number for each pair of vintage and period, in their order."""
        return self.vintages.astype(np.int64) * 2**23 + self.periods.astype(np.int64)

    def take(self, entries: Ints | Mask) -> "Listing":
        return replace(
            self,
            periods=self.periods[entries],
            vintages=self.vintages[entries],
            values=self.values[entries],
            cells=self.cells[entries],
            ends=None if self.ends is None else self.ends[entries],
            silent=None if self.silent is None else self.silent[entries],
        )

    def clash(self, first: int, second: int) -> SourceError:
        """The refusal of two entries that give one period different values."""
        period = label(self.periods[first], self.frequency)
        when = f" in the vintage of {self.vintages[second]}" if self.dated else ""
        one, other = (
            f"{self.values[entry]:.15g} ({self.place(int(self.cells[entry]))})"
            for entry in (first, second)
        )
        return SourceError(
            f"{self.name!r} has two values for {period}{when}: {one} and {other}. Name "
            "what tells them apart in the option `key_columns` or `vintage_column`, or leave one "
            "out with `skip_rows` or `skip_columns`"
        )


@dataclass(frozen=True, eq=False)
class Undated:
    """Numbers in their order, NaN where one is missing."""

    name: str
    values: Floats
    sheet: str = ""
    times: NDArray[np.datetime64] | None = None  # if they lie less than a day apart


def from_first_period(column: Undated, first_period: str, weekly: bool) -> Listing:
    """One value for each period from the first on."""
    first, frequency = parse_period(first_period)
    frequency = "W" if weekly and frequency == "D" else frequency
    step = {"A": 12, "Q": 3, "W": 7}.get(frequency, 1)
    start = np.datetime64(first).astype("datetime64[D]" if frequency in "WD" else "datetime64[M]")
    positions = np.arange(len(column.values))
    periods = (start + step * positions).astype("datetime64[D]")
    if periods[-1] > OPEN_END:
        raise SourceError(
            f"{len(periods):,} periods from `first_period` on end after the year 9999"
        )
    vintages = np.full(len(periods), UNDATED)
    return Listing(column.name, frequency, periods, vintages, column.values, positions, str)


def in_order(listing: Listing) -> Listing:
    """Sorted by vintage and period, each pair once. Refuses a pair with two different values."""
    keys = listing.entries
    if (np.diff(keys) > 0).all():
        return listing
    order = np.lexsort((np.isnan(listing.values), keys))
    listing = listing.take(order)
    again = np.diff(keys[order]) == 0
    later = listing.values[1:]
    clashes = again & (later != listing.values[:-1]) & ~np.isnan(later)
    if clashes.any():
        raise listing.clash(int(clashes.argmax()), int(clashes.argmax()) + 1)
    return listing.take(np.append(True, ~again))


def concatenate(listings: Sequence[Listing]) -> Listing:
    """The pieces of one series. Either all have real-time spans or none has."""
    places, total = [piece.place for piece in listings], len(listings)
    ends = [piece.ends for piece in listings if piece.ends is not None]
    return replace(
        listings[0],
        periods=np.concatenate([piece.periods for piece in listings]),
        vintages=np.concatenate([piece.vintages for piece in listings]),
        values=np.concatenate([piece.values for piece in listings]),
        cells=np.concatenate([piece.cells * total + at for at, piece in enumerate(listings)]),
        place=lambda cell: places[cell % total](cell // total),
        ends=np.concatenate(ends) if ends else None,
        silent=None,
    )
