"""Work named by its content, so that the same data and options are computed once."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np

from rootwatch.bootstrap.engine import DrawExecutor, evaluate
from rootwatch.bootstrap.fitted_test import TestSpec, draw
from rootwatch.bootstrap.pvalues import percentiles
from rootwatch.data.formats import plain
from rootwatch.data.hashing import key_of
from rootwatch.errors import UntestableError
from rootwatch.monitor.diagnosis import diagnose
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.sample.bridges import runs

# Part of every key. Raise it when a change alters results, so that stored ones are computed anew.
REVISION = 3

DIAGNOSIS = "diagnosis"  # stored among the computations, though it is no test

Row = dict[str, Any]


@dataclass(frozen=True)
class DiagnosisSpec:
    """Asks for the root and the caveats that go with this deciding test."""

    deciding: TestSpec

    def seconds(self, nobs: int) -> float:
        return 1e-4 * nobs


Spec = TestSpec | DiagnosisSpec


def sample_key(sample: Sample) -> str:
    arrays = (
        array.tobytes() for array in (sample.y, sample.x, sample.periods) if array is not None
    )
    content = hashlib.sha256(b"|".join(arrays)).hexdigest()
    regimes = astuple(sample.regimes), sample.search
    bridges = np.flatnonzero(~sample.observed).tolist(), sample.gaps, plain(sample.episodes)
    return key_of(content, sample.frequency, regimes, bridges, sample.seasons, sample.notes)


def options_of(spec: TestSpec) -> dict[str, Any]:
    """The keywords that compute it again from Python."""
    resampling = spec.resampling.model_dump() | {"bootstrap": spec.bootstrap}
    return spec.method.model_dump() | resampling


def spec_key(spec: Spec) -> str:
    if isinstance(spec, DiagnosisSpec):
        method = spec.deciding.method
        return key_of(REVISION, DIAGNOSIS, method.name, _diagnosis_options(spec))
    return key_of(REVISION, spec.method.name, options_of(spec))


def _diagnosis_options(spec: DiagnosisSpec) -> dict[str, Any]:
    trend = getattr(spec.deciding.method, "trend", "c")
    return {"trend": trend, "alpha": spec.deciding.resampling.alpha}


@dataclass(frozen=True)
class Job:
    """The tests still to run on one sample, or the reason that there is no sample."""

    key: str
    sample: Sample | UntestableError
    specs: dict[str, Spec]  # by the key of their computation

    def seconds(self) -> float:
        if isinstance(self.sample, UntestableError):
            return 0.001
        return sum(spec.seconds(self.sample.nobs) for spec in self.specs.values())

    def run(self, executor: DrawExecutor = draw) -> list[Row]:
        """One row for each test. A fault in one test fails only its own row."""
        if isinstance(self.sample, UntestableError):
            return self.failed("untestable", str(self.sample))
        tests = {key: spec for key, spec in self.specs.items() if isinstance(spec, TestSpec)}
        try:
            outcomes = evaluate(self.sample, list(tests.values()), executor)
            columns = dict(zip(tests, map(_columns, outcomes), strict=True))
            for key, spec in self.specs.items():
                if isinstance(spec, DiagnosisSpec):
                    columns[key] = _diagnosis_columns(self.sample, spec)
        except Exception as error:
            if len(self.specs) == 1:
                return self.failed("error", f"{type(error).__name__}: {error}")
            alone = (Job(self.key, self.sample, {k: r}) for k, r in self.specs.items())
            return [row for job in alone for row in job.run(executor)]
        return [self._row(key, columns[key]) for key in self.specs]

    def failed(self, status: str, reason: str) -> list[Row]:
        return [self._row(key, {"status": status, "reason": reason}) for key in self.specs]

    def _row(self, key: str, columns: Mapping[str, Any]) -> Row:
        spec = self.specs[key]
        if isinstance(spec, DiagnosisSpec):
            test, null, options, seed = DIAGNOSIS, "none", _diagnosis_options(spec), 0
        else:
            test, null, seed = spec.method.name, spec.method.null, spec.resampling.seed
            options = options_of(spec) | self._adjustments()
        named = {"computation_key": key, "sample_key": self.key, "test": test}
        return {
            **named,
            "null_hypothesis": null,
            "options": _json(options),
            "seed": seed,
            **columns,
        }

    def _adjustments(self) -> dict[str, Any]:
        if isinstance(sample := self.sample, UntestableError):
            return {}
        known = {
            kind: [sample.when(at) for at in starts]
            for kind, starts in asdict(sample.regimes).items()
            if starts
        }
        spans = [f"{sample.when(a)}:{sample.when(b)}" for a, b in runs(~sample.observed)]
        return {
            "breaks": sample.search or known or None,
            "seasonal": sample.seasons or False,
            "exclude": spans or "none",  # the stored sample has its gaps filled
        }


def _json(value: Any) -> str:
    return json.dumps(plain(value), ensure_ascii=False)


def _diagnosis_columns(sample: Sample, spec: DiagnosisSpec) -> Row:
    try:
        return {"status": "ok", "details": _json(diagnose(sample, spec.deciding).to_details())}
    except UntestableError as error:
        return _columns(error)


def _columns(outcome: Result | UntestableError) -> Row:
    if isinstance(outcome, UntestableError):
        return {"status": "untestable", "reason": str(outcome)}
    copied = (
        "statistic", "pvalue", "pvalue_bound", "pvalue_se", "pvalue_tabled", "pvalue_tabled_bound",
        "reps", "failed_draws", "lags", "nobs",
    )  # fmt: skip
    return {name: getattr(outcome, name) for name in copied} | {
        "status": "ok",
        "critical_values": _json(outcome.critical_values),
        "critical_values_tabled": _json(outcome.critical_values_tabled),
        "null_percentiles": percentiles(outcome.draws) or None,
        "warnings": list(outcome.warnings),
        "details": _json(outcome.details),
        "breaks": [str(when) for when in outcome.details.get("breaks", ())],
    }
