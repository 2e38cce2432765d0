"""Which of a series' new vintages are held, and the checks that hold them."""

from bisect import bisect_left, insort
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from rootwatch.config.series import SeriesConfig
from rootwatch.data.periods import label
from rootwatch.data.series import Frequency, History, Snapshot
from rootwatch.data.spans import Archive
from rootwatch.ingest.new_vintages import HeldVintage, NewVintage, horizon
from rootwatch.ingest.stored_series import StoredSeries

_MOST_REWRITES = 3

_SHORTEST = 12  # periods: less is too little to judge by
_PERIODS_A_YEAR: dict[Frequency, int] = {"A": 1, "Q": 4, "M": 12, "W": 52, "D": 260}
# A source may take back its last few estimates.
_MAY_WITHDRAW: dict[Frequency, int] = {"A": 2, "Q": 2, "M": 3, "W": 4, "D": 10}
# Rank correlations of yearly changes. Real successive vintages score 0.89 or more, and US GDP
# against US consumption 0.68 to 0.86. The higher bar is for a series whose level or name changed.
_RELATED, _THE_SAME = 0.5, 0.87
_CHANGES_FOR_THE_HIGHER_BAR = 30


def screen(
    news: Mapping[date, NewVintage], stored: StoredSeries, archive: Archive, entry: SeriesConfig
) -> tuple[dict[date, NewVintage], list[HeldVintage]]:
    """Oldest first, each against the last one that was let in."""
    if not entry.hold:
        return dict(news), []
    gate, held = _Gate(news, stored, archive, entry), []
    for day, vintage in sorted(news.items()):
        if reason := gate.objection(day, vintage):
            held.append(HeldVintage(day, vintage, reason))
        else:
            gate.admit(day, vintage)
    return gate.admitted, held


class _Gate:
    def __init__(
        self,
        news: Mapping[date, NewVintage],
        stored: StoredSeries,
        archive: Archive,
        entry: SeriesConfig,
    ) -> None:
        self.admitted: dict[date, NewVintage] = {}
        self._news, self._stored, self._archive, self._entry = news, stored, archive, entry
        self._days = list(archive.vintages)
        self._rewrites = [news[day].provenance.origin for day in archive.vintages if day in news]

    def admit(self, day: date, vintage: NewVintage) -> None:
        self.admitted[day] = vintage
        if day not in self._stored.digests:
            insort(self._days, day)

    def objection(self, day: date, vintage: NewVintage) -> str | None:
        if day > horizon():
            return "it is dated in the future"
        if len(self._rewrites) > _MOST_REWRITES and vintage.provenance.origin in self._rewrites:
            return f"its source rewrites {len(self._rewrites)} stored vintages"
        new, frequency = vintage.snapshot(), self._stored.frequency
        if day in self._stored.digests and (
            reason := ends_early(new, self._archive.snapshot(day), frequency)
        ):
            return reason
        place = bisect_left(self._days, day)
        # A correction may be like the vintage before it, or like the one that it corrects.
        earlier = self._days[max(place - 1, 0) : place + (day in self._stored.digests)]
        reasons = [self._against(on, day, new) for on in earlier]
        if reasons:
            return reasons[0] if all(reasons) else None
        if reason := suspicion(new, None, frequency):
            return reason
        for later in self._days[:1]:  # a late arrival may end long before it
            after = self._snapshot(later)
            if new.periods.size and after.periods.size and new.periods[-1] >= after.periods[0]:
                return unlike(new, after, frequency, self._renamed(vintage, later))
        return None

    def _against(self, on: date, day: date, new: Snapshot) -> str | None:
        before, frequency = self._snapshot(on), self._stored.frequency
        if reason := ends_early(new, before, frequency) or cut_number(new, before, frequency):
            return reason
        vintage = self._news[day]
        renamed = self._renamed(vintage, on)
        # An address names its series, so another level there is a new base and no mix-up.
        reason = unlike(new, before, frequency, renamed, rebasing=self._entry.is_remote)
        if not reason or renamed or not self._continues(vintage.history, on):
            return reason
        # The next release confirms it by resembling it closely.
        later = (one for at, one in sorted(self._news.items()) if at > day)
        following = next((one for one in later if one.digest != vintage.digest), None)
        if following is None or following.history is not vintage.history:
            return reason
        return reason if unlike(following.snapshot(), new, frequency, renamed=True) else None

    def _continues(self, history: History | None, on: date) -> bool:
        """Whether it is the archive that gave the vintage of that day, and so the same series."""
        if history is None or self._entry.is_remote:
            return history is not None
        if on in self._news:
            return on in self.admitted and self.admitted[on].history is history
        return any(snapshot.vintage == on for snapshot in history.snapshots)

    def _snapshot(self, day: date) -> Snapshot:
        if day in self.admitted:
            return replace(self.admitted[day].snapshot(), vintage=day)
        return self._archive.snapshot(day)

    def _renamed(self, vintage: NewVintage, since: date) -> bool:
        earlier = self._name(self.admitted[since]) if since in self.admitted else None
        return self._name(vintage) != (earlier or self._stored.origin)

    def _name(self, vintage: NewVintage) -> str:
        assert vintage.history is not None
        return self._entry.origin(vintage.history.name, self._stored.frequency)


def suspicion(
    new: Snapshot, before: Snapshot | None, frequency: Frequency, renamed: bool = False
) -> str | None:
    """`before` is the vintage to compare with; `renamed`, that the source's name has changed."""
    if before is None:
        return cut_number(new, None, frequency)
    return (
        ends_early(new, before, frequency)
        or cut_number(new, before, frequency)
        or unlike(new, before, frequency, renamed)
    )


def ends_early(new: Snapshot, before: Snapshot, frequency: Frequency) -> str | None:
    if before.periods.size < _SHORTEST:
        return None
    theirs = f"the vintage of {before.vintage} runs to {label(before.periods[-1], frequency)}"
    if not new.periods.size:
        return f"it has no values, while {theirs}"
    if np.count_nonzero(before.periods > new.periods[-1]) > _MAY_WITHDRAW[frequency]:
        return f"it ends at {label(new.periods[-1], frequency)}, while {theirs}"
    return None


def cut_number(new: Snapshot, before: Snapshot | None, frequency: Frequency) -> str | None:
    """A copy that stops inside a number leaves a whole number with too few digits.

    That is the first period if the file lists the newest first.
    """
    if new.values.size < _SHORTEST:
        return None
    for end, values in ((-1, new.values[::-1]), (0, new.values)):
        value, neighbour = values[:2]
        if value % 1 or abs(neighbour) < max(10, 5 * abs(value)):
            continue
        if abs(neighbour - value) <= 2 * np.abs(np.diff(values[1:])).max():
            continue
        period = new.periods[end]
        if before is None or value not in before.values[before.periods == period]:
            return (
                f"its value for {label(period, frequency)} is {value:.10g} beside "
                f"{neighbour:.10g}, as if the file were cut short"
            )
    return None


def unlike(
    new: Snapshot, other: Snapshot, frequency: Frequency, renamed: bool, rebasing: bool = False
) -> str | None:
    """Yearly changes survive a rebasing and a new seasonal adjustment; ranks survive 2020."""
    days, other_days = new.periods.astype(np.int64), other.periods.astype(np.int64)
    _, ours, theirs = np.intersect1d(days, other_days, assume_unique=True, return_indices=True)
    if not ours.size and other.periods.size >= _SHORTEST:
        return f"it has no period in common with the vintage of {other.vintage}"
    y, x = new.values[ours], other.values[theirs]
    if y.size < _SHORTEST or np.mean(y == x) > 0.75:
        return None
    moved = False
    if min(y.min(), x.min()) > 0:
        y, x = np.log(y), np.log(x)
        moved = not rebasing and bool(abs(np.median(y - x)) > 0.1)
    if np.std(y - x) <= 0.01 * np.std(x):  # a smooth trend has no changes to compare
        return None
    lag = min(_PERIODS_A_YEAR[frequency], y.size // 4)
    likeness = _rank_correlation(y[lag:] - y[:-lag], x[lag:] - x[:-lag])
    strict = (moved or renamed) and y.size - lag >= _CHANGES_FOR_THE_HIGHER_BAR
    if likeness >= (_THE_SAME if strict else _RELATED):
        return None
    return (
        f"it hardly resembles the vintage of {other.vintage}: "
        f"the correlation of their changes is {likeness:.2f}"
    )


def _rank_correlation(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
    ranks_a, ranks_b = _centred_ranks(a), _centred_ranks(b)
    if scale := np.sqrt((ranks_a @ ranks_a) * (ranks_b @ ranks_b)):
        return float(ranks_a @ ranks_b / scale)
    return float(ranks_a.any() == ranks_b.any())  # two straight lines are alike


def _centred_ranks(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Ties share their mean rank. Importing scipy.stats for this would add a second to a run."""
    ordered = np.sort(values)
    twice = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return np.asarray((twice - values.size) / 2)
