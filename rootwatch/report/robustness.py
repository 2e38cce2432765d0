"""What a batch's specifications say of one series: their verdicts, and which choice matters."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import combinations
from statistics import fmean

from rootwatch.report.words import VERDICTS, counted, listed


@dataclass(frozen=True)
class SpecificationRow:
    """Fields are named as the columns of the view `specifications` are."""

    number: int
    vintage: date
    choices: Mapping[str, str]
    verdict: str | None
    borderline: bool | None
    root: float | None
    root_low: float | None
    root_high: float | None
    caveats: Sequence[str] | None
    reason: str | None
    alpha: float
    pvalues: Mapping[str, tuple[float | None, str | None]]  # by test, each with its bound
    band: str = ""  # what is left of a shock after five years

    @property
    def notes(self) -> list[str]:
        return [*(self.caveats or ()), *([f"No verdict: {self.reason}."] if self.reason else ())]


@dataclass(frozen=True)
class Influence:
    """Of one key, over the pairs of specifications that differ in it alone."""

    key: str
    pairs: int
    changes: int  # of verdict
    root_shift: float | None  # the mean distance between the two roots


@dataclass(frozen=True)
class Robustness:
    series_id: str
    title: str
    rows: Sequence[SpecificationRow]  # in the grid's order

    @cached_property
    def varied(self) -> dict[str, list[str]]:
        """The values of each key that has more than one."""
        values = {
            key: list(dict.fromkeys(row.choices[key] for row in self.rows))
            for key in self.rows[0].choices
        }
        return {key: own for key, own in values.items() if len(own) > 1}

    @property
    def fixed(self) -> dict[str, str]:
        return {k: value for k, value in self.rows[0].choices.items() if k not in self.varied}

    @property
    def tests(self) -> list[str]:
        return list(dict.fromkeys(test for row in self.rows for test in row.pvalues))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(text for row in self.rows for text in row.notes))

    @property
    def tally(self) -> list[tuple[str | None, int]]:
        return Counter(row.verdict for row in self.rows).most_common()

    @cached_property
    def influences(self) -> list[Influence]:
        """Ranked by how often they change the verdict, and then by how far they move the root."""
        found = [one for key in self.varied if (one := self._influence(key)).pairs]
        return sorted(found, key=lambda one: (-one.changes / one.pairs, -(one.root_shift or 0)))

    def _influence(self, key: str) -> Influence:
        groups = defaultdict(list)
        for row in self.rows:
            if row.verdict:
                groups[tuple(row.choices[k] for k in self.varied if k != key)].append(row)
        pairs = [pair for group in groups.values() for pair in combinations(group, 2)]
        shifts = [
            abs(a.root - b.root) for a, b in pairs if a.root is not None and b.root is not None
        ]
        changes = sum(a.verdict != b.verdict for a, b in pairs)
        return Influence(key, len(pairs), changes, fmean(shifts) if shifts else None)

    @property
    def agreement(self) -> str:
        total, (leading, count) = len(self.rows), self.tally[0]
        if count == total and not leading:
            return "No specification gives a verdict."
        if count == total:
            few = {1: "The one specification gives", 2: "Both specifications give"}
            subject = few.get(total, f"All {total} specifications give")
            return f"{subject} the verdict {VERDICTS[leading]}."
        shares = (f"{VERDICTS[name]} in {n} ({n / total:.0%})" for name, n in self.tally)
        return f"Of {counted(total, 'specification')}: {listed(shares)}."

    @property
    def what_matters(self) -> str:
        if not self.influences:
            return ""
        first = self.influences[0]
        if not first.changes:
            moved = (
                f" The root moves most with {first.key}, by {first.root_shift or 0:.3f} on average."
            )
            return "No single choice changes the verdict." + moved * bool(first.root_shift)
        tied = [
            i.key for i in self.influences if i.changes * first.pairs == first.changes * i.pairs
        ]
        if len(tied) > 1:
            return (
                f"The choices of {listed(tied)} matter equally: changing one alone changes the "
                f"verdict in {first.changes / first.pairs:.0%} of cases."
            )
        return (
            f"The choice of {first.key} matters most: changing it alone changes the verdict in "
            f"{first.changes} of {counted(first.pairs, 'case')}."
        )


@dataclass(frozen=True)
class BatchReport:
    name: str
    series: Sequence[Robustness]

    @property
    def totals(self) -> list[tuple[int, str]]:
        """How many series have each verdict throughout, and each kind of caveat."""
        verdicts = Counter(
            VERDICTS[one.tally[0][0]] if len(one.tally) == 1 else "a verdict that varies"
            for one in self.series
        )
        # Caveats of one kind differ only in their dates and numbers.
        kinds = Counter(
            kind
            for one in self.series
            for kind in dict.fromkeys(
                re.sub(r"\d[\w%-]*", "…", re.split(r"\. ", t)[0]).rstrip(".") for t in one.notes
            )
        )
        return [(count, what) for tally in (verdicts, kinds) for what, count in tally.most_common()]
