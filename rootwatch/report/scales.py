"""Where the marks go that set series side by side. The templates draw them, with no script."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from statistics import median
from typing import Self

from rootwatch.estimates.persistence import Band
from rootwatch.report.facts import SeriesReport, Step

_LOWEST, _HIGHEST = -1.0, 5.0  # or one wild band would flatten all the others
_MOST_TICKS, _MOST_DATES = 6, 8


class Shares:
    """One scale for shares of a shock. Places are in percent of its length."""

    def __init__(self, bands: Sequence[Band]) -> None:
        low = max(min([0, *(band.low for band in bands)]), _LOWEST)
        high = min(max([1, *(band.high for band in bands)]), _HIGHEST)
        step = next(size for size in (0.25, 0.5, 1.0) if (high - low) / size <= _MOST_TICKS)
        margin = 0.04 * (high - low)
        self._low, self._high = low - margin, high + margin
        steps = range(math.ceil(low / step), math.floor(high / step) + 1)
        self.ticks = [(self.place(step * n), f"{step * n:.0%}".replace("-", "−")) for n in steps]

    @classmethod
    def of_responses(cls, responses: Sequence[Mapping[float, Band]]) -> Self:
        return cls([band for response in responses for band in response.values()])

    @property
    def landmarks(self) -> list[tuple[float, str]]:
        """Few enough ticks for a small chart."""
        return list(dict([(self.place(0), "0%"), (self.place(1), "100%"), self.ticks[-1]]).items())

    def place(self, share: float) -> float:
        """Below 0 or above 100 for a share that is off the scale."""
        return round(100 * (share - self._low) / (self._high - self._low), 1)

    def bar(self, band: Band) -> "Bar":
        point, left, right = map(self.place, band)
        start, end = (min(max(at, 0), 100) for at in (left, right))
        shown = point if 0 <= point <= 100 else None
        return Bar(start, round(end - start, 1), shown, left < 0, right > 100)

    def outline(self, response: Mapping[float, Band], furthest: float) -> tuple[str, str]:
        """The points of a response and of its band, in a square of side 100 that clips them."""
        path = [(0.0, Band(1, 1, 1)), *response.items()]
        share, low, high = (
            [f"{100 * h / furthest:.3g},{100 - self.place(band[end]):.1f}" for h, band in path]
            for end in range(3)
        )
        return " ".join(share), " ".join(high + low[:0:-1])


@dataclass(frozen=True)
class Bar:
    left: float
    width: float
    point: float | None  # None where it is off the scale
    runs_below: bool
    runs_above: bool


def ranked(dossiers: Sequence[SeriesReport]) -> list[SeriesReport]:
    """Those with a response, the least persistent first. A caveat takes one out of the ranking."""

    def rank(dossier: SeriesReport) -> tuple[bool, float]:
        band = dossier.now.band or dossier.now.response[max(dossier.now.response)]
        return bool(dossier.latest.caveats), band.share

    return sorted((dossier for dossier in dossiers if dossier.now.response), key=rank)


@dataclass(frozen=True)
class Stretch:
    """Vintages in a row with one verdict, which stands until the next one."""

    first: Step
    last: Step
    left: float
    width: float


class Timeline:
    """Days, in percent of the way from the first vintage to a little after the last."""

    def __init__(self, dossiers: Sequence[SeriesReport]) -> None:
        days = sorted({step.vintage.toordinal() for d in dossiers for step in d.history})
        usual = median(later - day for day, later in pairwise(days))
        self._first, self._last = days[0], days[-1]
        self._end = days[-1] + min(max(usual, (days[-1] - days[0]) / 50), (days[-1] - days[0]) / 2)

    def place(self, day: date) -> float:
        return min(round(100 * (day.toordinal() - self._first) / (self._end - self._first), 2), 100)

    def stretches(self, dossier: SeriesReport, stopped: bool) -> list[Stretch]:
        by_verdict = groupby(dossier.history, lambda step: (step.verdict, step.borderline))
        runs = [list(run) for _, run in by_verdict]
        edges = [self.place(run[0].vintage) for run in runs]
        edges.append(self.place(dossier.due_by) if stopped else 100)
        return [
            Stretch(run[0], run[-1], at, round(to - at, 2))
            for run, (at, to) in zip(runs, pairwise(edges), strict=True)
        ]

    def ticks(self) -> list[tuple[float, str]]:
        """At round years or months, or at both ends of a short time."""
        first, last = date.fromordinal(self._first), date.fromordinal(self._last)
        start, end = 12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month
        steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 24000)
        step = next(months for months in steps if end - start <= _MOST_DATES * months)
        days = [date(n // 12, n % 12 + 1, 1) for n in range(start, end) if n % step == 0]
        if len(days) < 2:
            return [(self.place(day), str(day)) for day in (first, last)]
        return [(self.place(day), str(day)[: 7 if step < 12 else 4]) for day in days]
