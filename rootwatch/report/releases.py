"""A series' releases after its transform, and how they differ."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from kernels.jit import Floats
from rootwatch.data.calendars import gaps
from rootwatch.data.series import Days, Frequency, Snapshot
from rootwatch.errors import UntestableError
from rootwatch.estimates.revisions import Triangle, revision_between
from rootwatch.sample import Sample
from rootwatch.sample.sample import Mask

_FEWEST_PAIRS = 6
_PERCENT_PER_UNIT = {"log": 100, "log100": 1}
_GROWTH_DECIMALS = 3  # finer revisions are the publisher's rounding


@dataclass(frozen=True)
class Release:
    """One vintage, cut to the configured window. Unlike a sample, it has no bridges."""

    vintage: date
    frequency: Frequency
    transform: str
    periods: Days
    values: Floats

    @property
    def logged(self) -> bool:
        return self.transform in _PERCENT_PER_UNIT

    @property
    def comparable(self) -> Snapshot:
        """What revisions are measured in: for logs, growth, which a change of base leaves alone."""
        if not self.logged:
            return Snapshot(self.vintage, self.periods, self.values)
        growth = _PERCENT_PER_UNIT[self.transform] * np.diff(self.values)
        broken = gaps(self.periods, self.frequency)
        return Snapshot(
            self.vintage, np.delete(self.periods[1:], broken), np.delete(growth, broken)
        )

    def left_out(self, sample: Sample | None) -> Mask:
        if sample is None or sample.periods is None:
            return np.zeros(self.periods.size, bool)
        return ~np.isin(self.periods, np.delete(sample.periods, sample.excluded))


@dataclass(frozen=True)
class Pairs:
    """An earlier and a later value of the same periods."""

    periods: Days
    early: Floats
    late: Floats
    logged: bool  # then the values are growth, in percent

    @cached_property
    def revisions(self) -> Floats:
        if self.logged or not self.periods.size:
            return np.round(self.late - self.early, _GROWTH_DECIMALS)
        return revision_between(self.early, self.late)


@dataclass(frozen=True)
class Comparison:
    before: Release
    after: Release

    @property
    def added(self) -> Days:
        return np.setdiff1d(self.after.periods, self.before.periods, assume_unique=True)

    @property
    def withdrawn(self) -> Days:
        return np.setdiff1d(self.before.periods, self.after.periods, assume_unique=True)

    @cached_property
    def pairs(self) -> Pairs:
        return _paired(self.before.comparable, self.after.comparable, self.after.logged)

    @property
    def n_revised(self) -> int:
        return int(np.count_nonzero(self.pairs.revisions))

    @property
    def rebased(self) -> bool:
        """Whether a series in logs moved as a whole, by more than 1%."""
        if not self.after.logged:
            return False
        moves = _paired(self.before, self.after, logged=False).revisions
        return bool(
            moves.size and np.abs(moves).min() * _PERCENT_PER_UNIT[self.after.transform] > 1
        )


def _paired(old: Snapshot | Release, new: Snapshot | Release, logged: bool) -> Pairs:
    periods, a, b = np.intersect1d(old.periods, new.periods, True, return_indices=True)
    return Pairs(periods, old.values[a], new.values[b], logged)


@dataclass(frozen=True)
class EarlyReleases(Pairs):
    """Each period's first release, beside its value some years later, or else the newest."""

    years: int | None


def early_releases(releases: Sequence[Release]) -> EarlyReleases | None:
    """None where the archive is too short, or too large to lay out."""
    if len(releases) < 3:
        return None
    with suppress(UntestableError):
        triangle = Triangle((one.comparable for one in releases), releases[0].frequency)
        for years in (2, None) if triangle.periods.size >= _FEWEST_PAIRS else ():
            early, late = triangle.pairs(triangle.column_of(1), triangle.column_after(years))
            if (kept := ~np.isnan(early)).sum() >= _FEWEST_PAIRS:
                found = triangle.periods[kept], early[kept], late[kept]
                return EarlyReleases(*found, releases[0].logged, years)
    return None
