"""A study, ready to run: tables of cells, each one test under one process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from rootwatch import limits
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.computation import Outcome, computation_key
from rootwatch.data.hashing import key_of
from rootwatch.errors import ConfigError
from rootwatch.estimates.diagnosis import Diagnoser, Diagnosis
from rootwatch.estimates.persistence import UNDATED_YEAR, Persistence, Remaining
from rootwatch.options import Options, unknown
from rootwatch.sample import Sample
from rootwatch.simulation.process import Process
from rootwatch.verdicts.plan import VerdictPlan
from rootwatch.verdicts.rule import NAMES

_AS_PRINTED = 0.005  # a band is shown in whole percent
VERDICT = "verdict"  # stands in a design where a test's name would

PvalueSource = Literal["bootstrap", "tabled"]
PVALUE_SOURCES: tuple[PvalueSource, ...] = ("bootstrap", "tabled")

DEFAULT_SAMPLES, DEFAULT_REPS = 500, 199

Samples = Annotated[int, Field(ge=1, le=limits.DRAWS)]
Reps = Annotated[int, Field(ge=0, le=limits.DRAWS)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class VerdictEvent(Options):
    counts: Literal[
        "stationary", "unit_root", "inconclusive", "conflict",
        "unit_root_without_caveat", "interval_covers", "interval_above",
        "band_covers", "band_width", "brier_score", "seed_moves_probability",
    ]  # fmt: skip
    above: float = 0.9
    years: Literal[1, 2, 5, 10] = 5

    @property
    def needs_draws(self) -> bool:
        return self.counts in (*NAMES.values(), "unit_root_without_caveat")

    @property
    def largest(self) -> float | None:
        """Of an event that is a number, whose mean a study gives. None for the others."""
        return {"band_width": 8.0, "brier_score": 1.0}.get(self.counts)

    def of_band(self, sample: Sample, plan: VerdictPlan, process: Process) -> float:
        def estimate(seed: int) -> Remaining:
            estimator = Persistence(trend=plan.diagnoser.trend, seed=seed)
            return sample.once(estimator, lambda: Remaining.of(estimator.estimate(sample)))

        found = estimate(0)
        if self.counts == "brier_score":
            return (found.permanent_probability - (process.root == 1)) ** 2
        if self.counts == "seed_moves_probability":
            return abs(estimate(1).permanent_probability - found.permanent_probability) > self.above
        horizon = self.years * (1 if found.dated else UNDATED_YEAR)
        _, low, high = found.bands[horizon]
        if self.counts == "band_width":
            return high - low
        true = process.response(round(horizon * (sample.periods_a_year or 1)))
        return low - _AS_PRINTED <= true <= high + _AS_PRINTED

    def of_interval(self, sample: Sample, plan: VerdictPlan, true_root: float) -> bool:
        root = Diagnosis.of(sample.once("diagnosis", lambda: plan.diagnoser.estimate(sample))).root
        if self.counts == "interval_above":
            return root.low >= self.above
        return root.low <= true_root <= root.high

    def of_verdict(self, sample: Sample, plan: VerdictPlan, rejected: Sequence[bool]) -> bool:
        """`rejected` is for stationarity, then for the unit root: curtailed draws tell no more."""
        name = NAMES[rejected[0], rejected[1]]
        if self.counts != "unit_root_without_caveat" or name != "unit_root":
            return name == self.counts
        found = {t: Outcome(pvalue=1.0 - r) for t, r in zip(plan.tests, rejected, strict=True)}
        draft = plan.draft(sample, found | {Diagnoser.name: plan.diagnoser.run(sample)})
        return draft is not None and not draft.settle(lambda again, test: test.run(again)).caveats


class Overrides(Options):
    """What the caller puts in place of a design's or a battery's own settings."""

    samples: Samples | None = None
    reps: Reps | None = None
    seed: Seed | None = None
    tests: tuple[str, ...] = ()

    def keeps(self, label: str, test: str) -> bool:
        return not self.tests or label in self.tests or test in self.tests

    def check_tests(self, known: Sequence[str]) -> None:
        for name in self.tests:
            if name not in known:
                raise ConfigError(unknown("test", name, known))


@dataclass(frozen=True, eq=False)
class Experiment:
    """The request's seed seeds the samples, and through them their bootstraps."""

    process_name: str
    process: Process
    label: str
    spec: TestSpec
    levels: tuple[float, ...]
    samples: int
    printed: Mapping[tuple[PvalueSource, float], float] = field(
        default_factory=dict
    )  # by kind and level
    printed_samples: int | None = None
    # If set, the cell counts this in place of rejections; `spec` and `partner` decide the verdict.
    event: VerdictEvent | None = None
    partner: TestSpec | None = None

    @cached_property
    def key(self) -> str:
        """Cells with one key have the same outcome on each sample."""
        event: list[object] = []
        if self.event and self.partner:
            event = [
                self.event.model_dump(),
                computation_key(self.partner),
                Diagnoser.revision,
                Persistence.revision,
            ]
        return key_of(self.process.key, computation_key(self.spec), self.levels, *event)

    @property
    def seed(self) -> int:
        return self.spec.resampling.seed


@dataclass(frozen=True)
class ExperimentGroup:
    title: str
    cells: tuple[Experiment, ...]
    aim: tuple[float, float] | None = None  # where the rates should lie


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    tables: tuple[ExperimentGroup, ...]
    notes: tuple[str, ...] = ()

    @property
    def cells(self) -> list[Experiment]:
        return [cell for table in self.tables for cell in table.cells]
