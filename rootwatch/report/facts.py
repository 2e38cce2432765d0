"""What reports are made from. Fields are named as the warehouse's columns are."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from rootwatch.alerts.messages import OVERDUE_DAYS
from rootwatch.bootstrap.fitted_test import MODELS_DISAGREE
from rootwatch.estimates.persistence import HEADLINE_YEARS, Band
from rootwatch.report.releases import Comparison, EarlyReleases, Release
from rootwatch.sample import Sample


@dataclass(frozen=True)
class ResultRow:
    """One test's result, or the `reason` that it has none."""

    test: str
    null_hypothesis: str
    reason: str | None = None
    statistic: float | None = None
    pvalue: float | None = None
    pvalue_bound: str | None = None
    pvalue_se: float | None = None
    pvalue_tabled: float | None = None
    pvalue_tabled_bound: str | None = None
    critical_values: Mapping[str, float] = field(default_factory=dict)
    critical_values_tabled: Mapping[str, float] = field(default_factory=dict)
    null_percentiles: Sequence[float] = ()
    reps: int = 0
    lags: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    deciding: bool = False
    run_id: str | None = None
    version: str | None = None

    @property
    def model(self) -> str | None:
        """The one that the bootstrap drew from, if it chose one."""
        return self.details.get("bootstrap_model")

    @property
    def rival_models(self) -> list[str]:
        """Its warnings that another model would give another p-value."""
        return [text for text in self.warnings if text.startswith(MODELS_DISAGREE)]


@dataclass(frozen=True)
class HalfLife:
    root: float
    root_low: float
    root_high: float
    half_life_years: float
    half_life_low: float
    half_life_high: float


@dataclass(frozen=True)
class VintageReport:
    """A series at one vintage."""

    series_id: str
    title: str
    source: str
    specification: Mapping[str, Any]
    vintage: date
    verdict: str | None
    borderline: bool
    integration_order: int | None
    sample: Sample | None
    findings: Mapping[str, ResultRow]  # by test, in the battery's order
    half_life: HalfLife | None = None
    sentence: str | None = None
    caveats: Sequence[str] = ()
    band: tuple[float, float, float] | None = None  # the share left after five years, and its ends
    permanent_probability: float | None = None
    # The upper and the lower line of a table's column, by its heading, for each further estimate.
    estimates: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def alpha(self) -> float:
        return float(self.specification["alpha"])

    @property
    def level(self) -> float:
        """The probability that its bands hold."""
        options = self.specification.get("estimates", {}).get("persistence", {})
        return float(options.get("level", 0.9))

    def decider(self, null: str) -> ResultRow | None:
        found = (f for f in self.findings.values() if f.deciding and f.null_hypothesis == null)
        return next(found, None)


@dataclass(frozen=True)
class Step:
    """A tested vintage in a series' history."""

    vintage: date
    undated: bool  # then `vintage` is only the day on which it arrived
    verdict: str | None
    borderline: bool
    pvalues: Mapping[str, tuple[float | None, str | None]]  # by test, each with its bound
    half_life: HalfLife | None = None
    # What is left of a shock, by years. It is empty where a caveat voids the answer.
    response: Mapping[float, Band] = field(default_factory=dict)

    @property
    def band(self) -> Band | None:
        return self.response.get(HEADLINE_YEARS)


@dataclass(frozen=True)
class Side:
    """One of the two vintages of a change."""

    step: Step
    sample: Sample | None
    release: Release | None
    findings: Mapping[str, ResultRow]  # of the deciding tests


@dataclass(frozen=True)
class Change:
    before: Side
    after: Side
    cause: str | None
    borderline: bool

    @property
    def vintage(self) -> date:
        return self.after.step.vintage

    @cached_property
    def comparison(self) -> Comparison | None:
        old, new = self.before.release, self.after.release
        return Comparison(old, new) if old and new else None


@dataclass(frozen=True)
class SeriesReport:
    """All that the page shows of one series."""

    latest: VintageReport
    history: Sequence[Step]  # oldest first
    changes: Sequence[Change]
    release: Release | None  # the newest tested
    update: Comparison | None  # that one, beside the one tested before, or else stored before
    early: EarlyReleases | None
    last_stored: date
    cycles: Mapping[str, Any] | None = None  # periods, real_time and latest
    rolling: Mapping[str, Any] | None = None  # periods, horizon, share, low and high

    @property
    def now(self) -> Step:
        return self.history[-1]

    @property
    def due_by(self) -> date:
        """When its next release is overdue. A closed sample and a single download wait for none."""
        if not self.release or self.latest.specification["end"]:
            return date.max
        if self.now.undated and not self.update:
            return date.max
        allowed = timedelta(OVERDUE_DAYS[self.release.frequency])
        return min(self.last_stored, date.max - allowed) + allowed


@dataclass(frozen=True)
class Held:
    series_id: str
    vintage: date
    reason: str


@dataclass(frozen=True)
class Overview:
    name: str  # of the warehouse
    known_on: date | None
    updated_at: datetime | None
    dossiers: Sequence[SeriesReport]
    untested: Sequence[str]
    failures: Sequence[str]
    held: Sequence[Held]
    titles: Mapping[str, str]  # by id, of every stored series; empty where it has none
    undated: Collection[tuple[str, date]]  # by id and vintage

    @cached_property
    def updated(self) -> Sequence[SeriesReport]:
        """The series that the newest update touched. A series' first vintage is no update."""
        followed = [d for d in self.dossiers if d.update or len(d.history) > 1]
        day = max((d.latest.vintage for d in followed), default=None)
        return [d for d in followed if d.latest.vintage == day]

    @cached_property
    def holding(self) -> Collection[str]:
        """The series whose answer would rest on a later vintage, if that were not held."""
        newest = {dossier.latest.series_id: dossier.latest.vintage for dossier in self.dossiers}
        return {h.series_id for h in self.held if h.vintage >= newest.get(h.series_id, date.max)}

    def has_stopped(self, dossier: SeriesReport) -> bool:
        """Whether it has long been silent while others were updated."""
        return bool(self.updated) and dossier.due_by < self.updated[0].latest.vintage
