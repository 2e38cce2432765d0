"""The one plan for a verdict. Python, the flows and simulations differ in how they compute it.

It has two rounds: the `computations` on the sample, and then the retest that they may call for.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from rootwatch.bootstrap.caveats import Caveat
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.computation import Computation, Outcome
from rootwatch.config.battery import VERDICT_NULLS, Battery
from rootwatch.estimates.diagnosis import Diagnoser, Diagnosis
from rootwatch.estimates.persistence import Persistence, Remaining
from rootwatch.models import cycle_models
from rootwatch.sample import Sample
from rootwatch.sample.breaks import searched, standardize
from rootwatch.verdicts.rule import Verdict, decide

_RETEST_DRAWS = 499


@dataclass(frozen=True)
class Draft:
    """A verdict that may still wait for its retest."""

    verdict: Verdict
    alpha: float
    retest: tuple[Sample, TestSpec] | None = None

    def settle(self, outcome_of: Callable[[Sample, TestSpec], Outcome]) -> Verdict:
        if self.retest is None:
            return self.verdict
        pvalue = outcome_of(*self.retest).pvalue
        stands = pvalue is None or pvalue <= self.alpha
        return self.verdict if stands else self.verdict.with_caveat(_overturned(self.retest[0]))


@dataclass(frozen=True)
class VerdictPlan:
    """Outcomes come by the name of their computation."""

    stationarity: TestSpec
    unit_root: TestSpec
    alpha: float

    @classmethod
    def of(cls, battery: Battery) -> Self | None:
        """None for a battery that lacks a test of either null."""
        specs, deciders = battery.specs(escalate=True), battery.deciders()
        if len(deciders) < len(VERDICT_NULLS):
            return None
        return cls(specs[deciders["stationary"]], specs[deciders["unit_root"]], battery.alpha)

    @property
    def tests(self) -> dict[str, Computation]:
        return {spec.name: spec for spec in (self.stationarity, self.unit_root)}

    @cached_property
    def diagnoser(self) -> Diagnoser:
        spec = self.stationarity
        trend = getattr(spec.method, "trend", "c")
        return Diagnoser(test=spec.name, trend=trend, alpha=spec.resampling.alpha)

    @property
    def computations(self) -> dict[str, Computation]:
        return self.tests | {Diagnoser.name: self.diagnoser}

    def decide(self, outcomes: Mapping[str, Outcome]) -> Verdict | None:
        """From the two tests alone. None where either has no p-value."""
        return decide(outcomes[self.stationarity.name], outcomes[self.unit_root.name], self.alpha)

    def draft(self, sample: Sample, outcomes: Mapping[str, Outcome]) -> Draft | None:
        if (verdict := self.decide(outcomes)) is None:
            return None
        if outcomes[Diagnoser.name].status == "ok":
            verdict = replace(verdict, diagnosis=Diagnosis.of(outcomes[Diagnoser.name]))
        if (band := outcomes.get(Persistence.name)) and band.status == "ok":
            verdict = replace(verdict, remaining=Remaining.of(band))
        doubtful = verdict.name == "unit_root" and verdict.diagnosis and not verdict.is_void
        if verdict.diagnosis and any(
            c.kind in ("jump", "shift") for c in verdict.diagnosis.caveats
        ):
            doubtful = False  # the break has been named
        retest = _with_one_break(sample, self.stationarity) if doubtful else None
        return Draft(verdict, self.alpha, retest)


def _with_one_break(sample: Sample, deciding: TestSpec) -> tuple[Sample, TestSpec] | None:
    """The retest of a `unit_root` verdict, with the one kink or level shift that fits best.

    Where no trend was allowed and a straight one fits better still, it is the retest instead.
    """
    if (
        sample.regimes
        or sample.search
        or (sample.x is not None and deciding.method.covariates != "none")
    ):
        return None
    trend = getattr(deciding.method, "trend", "c")
    rivals = [
        searched(sample, s) for s in (("kink", "trend_shift") if trend == "ct" else ("shift",))
    ]

    def misfit(rival: Sample) -> float:
        rest = Sample(standardize(sample.y[None], rival)[0])
        return cycle_models.cycle_data(rest, trend).unit

    quick = {
        "reps": min(deciding.resampling.reps, _RETEST_DRAWS),
        "max_reps": None,
        "early_stop": True,
    }
    best, resampling = min(rivals, key=misfit), deciding.resampling.model_copy(update=quick)
    if trend == "c" and cycle_models.cycle_data(sample, "ct").unit < misfit(best):
        return sample, TestSpec(deciding.method.model_copy(update={"trend": "ct"}), resampling)
    return best, TestSpec(deciding.method, resampling)


def _overturned(retested: Sample) -> Caveat:
    if not retested.search:
        return Caveat("trend", 'About a trend, stationarity is not rejected. Try trend="ct".')
    (start,) = retested.regimes.mean or retested.regimes.level
    what = "change in trend growth" if retested.search == "kink" else "shift in level"
    text = (
        f"One {what}, near {retested.when(start)}, would overturn this: with it, stationarity "
        "is not rejected."
    )
    return Caveat("one_break", text)
