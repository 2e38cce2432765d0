"""The series-by-vintage map: one column for each date on which some series was tested."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from rootwatch.report.facts import Step


@dataclass(frozen=True)
class Stretch:
    """Vintages in a row with one verdict, which stands until the next one."""

    verdict: str | None
    borderline: bool
    first: date
    last: date
    left: float  # in percent of the map's width
    width: float


class VerdictMap:
    def __init__(self, histories: Sequence[Sequence[Step]]) -> None:
        self.dates = sorted({step.vintage for history in histories for step in history})
        self._lefts = {day: 100 * at / len(self.dates) for at, day in enumerate(self.dates)}

    def stretches(self, history: Sequence[Step]) -> list[Stretch]:
        runs = [list(run) for _, run in groupby(history, lambda s: (s.verdict, s.borderline))]
        edges = [*(self._lefts[run[0].vintage] for run in runs), 100]
        return [
            Stretch(run[0].verdict, run[0].borderline, run[0].vintage, run[-1].vintage, at, to - at)
            for run, at, to in zip(runs, edges, edges[1:], strict=False)
        ]

    def ticks(self) -> list[tuple[date, float]]:
        """Up to five dates, evenly spaced from first to last, each at its column's middle."""
        count = len(self.dates)
        places = sorted({round(quarter * (count - 1) / 4) for quarter in range(5)})
        return [(self.dates[at], 100 * (at + 0.5) / count) for at in places]
