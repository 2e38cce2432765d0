"""What reports are made from. Fields are named as the warehouse's columns are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from kernels.jit import Floats
from rootwatch.data.series import Days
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
    dated_by: str | None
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

    def decider(self, null: str) -> ResultRow | None:
        found = (f for f in self.findings.values() if f.deciding and f.null_hypothesis == null)
        return next(found, None)


@dataclass(frozen=True)
class Step:
    """A tested vintage in a series' history."""

    vintage: date
    verdict: str | None
    borderline: bool
    pvalues: Mapping[str, tuple[float | None, str | None]]  # by test, each with its bound
    half_life: HalfLife | None = None


@dataclass(frozen=True)
class Change:
    vintage: date
    previous_vintage: date
    previous: str
    verdict: str
    cause: str | None
    borderline: bool


@dataclass(frozen=True)
class Release:
    """A vintage's published values, beside earlier values of the same periods (NaN for none)."""

    periods: Days
    values: Floats
    earlier: Mapping[date, Floats]  # in the vintage before, and then in an old one
    n_new: int
    n_revised: int


@dataclass(frozen=True)
class SeriesReport:
    """All that the page shows of one series."""

    latest: VintageReport
    history: Sequence[Step]  # oldest first
    changes: Sequence[Change]
    release: Release | None
    cycles: Mapping[str, Sequence[Any]] | None = None  # periods, real_time and latest
    rolling: Mapping[str, Sequence[Any]] | None = None  # periods, share, low and high


@dataclass(frozen=True)
class Overview:
    name: str  # of the warehouse
    known_on: date | None
    updated_at: datetime | None
    dossiers: Sequence[SeriesReport]
    untested: Sequence[str]
    failures: Sequence[str]
