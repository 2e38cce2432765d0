"""All that a battery computes on a series. Series with the same battery share one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.computation import Computation
from rootwatch.config.battery import Battery
from rootwatch.verdicts.plan import VerdictPlan


@dataclass(frozen=True, eq=False)
class Suite:
    battery: Battery

    @cached_property
    def specs(self) -> Mapping[str, TestSpec]:
        return self.battery.specs(escalate=True)

    @cached_property
    def deciders(self) -> Mapping[str, str]:
        return self.battery.deciders()

    @cached_property
    def verdict_plan(self) -> VerdictPlan | None:
        return VerdictPlan.of(self.battery)

    @cached_property
    def computations(self) -> Mapping[str, Computation]:
        """On each vintage's sample."""
        for_verdict = self.verdict_plan.computations if self.verdict_plan else {}
        return {**self.specs, **for_verdict, **self.battery.estimators()}

    @cached_property
    def on_differences(self) -> TestSpec | None:
        return self.battery.spec_for_differences() if "unit_root" in self.deciders else None

    @cached_property
    def specification(self) -> Mapping[str, Any]:
        """Its part of a series' specification."""
        computed = filter(None, [*self.computations.values(), self.on_differences])
        return {
            "tests": {name: spec.options for name, spec in self.specs.items()},
            "deciding": self.deciders,
            "alpha": self.battery.alpha,
            "exclude": self.battery.exclude,
            "gaps": self.battery.gaps,
            "vintages": self.battery.vintages,
            "revisions": {one.name: one.revision for one in computed},
            "estimates": {name: one.options for name, one in self.battery.estimators().items()},
        }
