"""Work named by its content, so that the same data and options are computed once."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from rootwatch.engine import Drawer, evaluate
from rootwatch.errors import UntestableError
from rootwatch.formats import plain
from rootwatch.pvalues import percentiles
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.trial import Request, draw

# Part of every key. Raise it when a change alters results, so that stored ones are computed anew.
REVISION = 1

Row = dict[str, Any]


def key_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(plain(parts), sort_keys=True).encode()).hexdigest()[:24]


def sample_key(sample: Sample) -> str:
    arrays = (
        array.tobytes() for array in (sample.y, sample.x, sample.periods) if array is not None
    )
    content = hashlib.sha256(b"|".join(arrays)).hexdigest()
    regimes = sample.regimes.mean, sample.regimes.variance
    return key_of(content, sample.frequency, regimes, sample.search, sample.seasons, sample.notes)


def options_of(request: Request) -> dict[str, Any]:
    """The keywords that compute it again from Python."""
    resampling = request.resampling.model_dump() | {"bootstrap": request.bootstrap}
    return request.method.model_dump() | resampling


def request_key(request: Request) -> str:
    return key_of(REVISION, request.method.name, options_of(request))


@dataclass(frozen=True)
class Job:
    """The tests still to run on one sample, or the reason that there is no sample."""

    key: str
    sample: Sample | str
    requests: dict[str, Request]  # by the key of their computation

    def seconds(self) -> float:
        if isinstance(self.sample, str):
            return 0.001
        return sum(request.seconds(self.sample.nobs) for request in self.requests.values())

    def run(self, drawer: Drawer = draw) -> list[Row]:
        """One row for each request. A fault in one test fails only its own row."""
        if isinstance(self.sample, str):
            return self.failed("untestable", self.sample)
        try:
            outcomes = evaluate(self.sample, list(self.requests.values()), drawer)
        except Exception as error:
            if len(self.requests) == 1:
                return self.failed("error", f"{type(error).__name__}: {error}")
            alone = (Job(self.key, self.sample, {k: r}) for k, r in self.requests.items())
            return [row for job in alone for row in job.run(drawer)]
        return [
            self._row(key, _columns(outcome))
            for key, outcome in zip(self.requests, outcomes, strict=True)
        ]

    def failed(self, status: str, reason: str) -> list[Row]:
        return [self._row(key, {"status": status, "reason": reason}) for key in self.requests]

    def _row(self, key: str, columns: Mapping[str, Any]) -> Row:
        request = self.requests[key]
        return {
            "computation_key": key,
            "sample_key": self.key,
            "test": request.method.name,
            "null_hypothesis": request.method.null,
            "options": _json(options_of(request) | self._adjustments()),
            "seed": request.resampling.seed,
            **columns,
        }

    def _adjustments(self) -> dict[str, Any]:
        if isinstance(sample := self.sample, str):
            return {}
        known = {
            kind: [sample.when(at) for at in starts]
            for kind, starts in asdict(sample.regimes).items()
            if starts
        }
        return {"breaks": sample.search or known or None, "seasonal": sample.seasons or False}


def _json(value: Any) -> str:
    return json.dumps(plain(value), ensure_ascii=False)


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
