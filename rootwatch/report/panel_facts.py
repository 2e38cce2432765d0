"""What the report says of a panel. Fields are named as the warehouse's columns are."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from rootwatch.data.formats import format_pvalue
from rootwatch.report.words import counted, listed, percent


@dataclass(frozen=True)
class PanelRow:
    pvalue: float | None
    pvalue_bound: str | None
    statistic: float | None
    n_series: int | None
    stationary: Sequence[str] | None
    sample_start: str | None
    sample_end: str | None
    reps: int | None
    reason: str | None
    options: Mapping[str, Any]

    @property
    def rejects(self) -> bool:
        return self.pvalue is not None and self.pvalue <= self.options["alpha"]

    def found(self, titles: Mapping[str, str]) -> list[str]:
        return [titles.get(name, name) for name in self.stationary or ()]

    @property
    def shown(self) -> str:
        return "–" if self.pvalue is None else format_pvalue(self.pvalue, self.pvalue_bound)


@dataclass(frozen=True)
class MemberRow:
    series_id: str
    series_vintage: date
    statistic: float | None
    pvalue: float | None
    stationary: bool | None
    nobs: int | None
    warnings: Sequence[str] | None
    reason: str | None


@dataclass(frozen=True)
class PanelReport:
    title: str
    history: Mapping[date, Mapping[str, PanelRow]]  # newest first, and then by test
    members: Sequence[MemberRow]  # in the newest test `panel`, the lowest statistic first

    @property
    def vintage(self) -> date:
        return next(iter(self.history))

    @property
    def latest(self) -> Mapping[str, PanelRow]:
        return self.history[self.vintage]

    def is_undated(self, undated: Collection[tuple[str, date]]) -> bool:
        """Whether its date is only the day on which an undated member arrived."""
        newest = [m for m in self.members if m.series_vintage == self.vintage]
        return bool(newest) and all((m.series_id, self.vintage) in undated for m in newest)

    def finding(self, titles: Mapping[str, str]) -> str:
        row = self.latest["panel"]
        if row.pvalue is None or row.n_series is None:
            return f"The panel could not be tested: {row.reason}."
        outcome = "rejected" if row.rejects else "not rejected"
        names = row.found(titles)
        few = f": {listed(names)}" if 0 < len(names) <= 8 else ""
        found = f"{counted(len(names), 'series is', 'series are')} found stationary{few}"
        apart = " The p-value judges the group's mean, which a few series move little."
        return (
            f"A unit root in all {row.n_series} series is {outcome} ({_p(row)}). "
            f"At a false discovery rate of {percent(row.options['fdr'])}, "
            f"{found if names else 'no single series is found stationary'}."
            f"{apart if names and not row.rejects else ''}"
        )

    @property
    def beside_the_mean(self) -> str:
        if (row := self.latest.get("cips")) is None:
            return ""
        if row.pvalue is None:
            return f"CIPS could not be computed: {row.reason}."
        opening = "CIPS first takes out what the series have in common."
        if row.rejects:
            return (
                f"{opening} It rejects ({_p(row)}): some series are stationary, or keep close to "
                "the mean of all."
            )
        return f"{opening} It does not reject a unit root in what is left of each ({_p(row)})."


def _p(row: PanelRow) -> str:
    return f"p {row.pvalue_bound or '='} {format_pvalue(row.pvalue)}"
