"""The computations that a run needs, less those already stored."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rootwatch.sample import Sample
from rootwatch.study.jobs import Job, Row, key_of, request_key, sample_key
from rootwatch.trial import Request


@dataclass(frozen=True)
class Outcome:
    """What verdicts need of a computation."""

    status: str
    reason: str | None = None
    pvalue: float | None = None
    pvalue_se: float | None = None


class Agenda:
    def __init__(self, stored: Mapping[str, Outcome]) -> None:
        self.outcomes = dict(stored)
        self._jobs: dict[str, Job] = {}
        self._request_keys: dict[int, tuple[Request, str]] = {}

    def ask(self, sample: Sample | str, requests: Mapping[str, Request]) -> dict[str, str]:
        """The key of each request's computation. Text in place of a sample is why there is none."""
        content = key_of(sample) if isinstance(sample, str) else sample_key(sample)
        keys = {name: content + self._key(request) for name, request in requests.items()}
        for name, key in keys.items():
            if key not in self.outcomes:
                job = self._jobs.setdefault(content, Job(content, sample, {}))
                job.requests[key] = requests[name]
        return keys

    def take_jobs(self) -> list[Job]:
        jobs, self._jobs = list(self._jobs.values()), {}
        return jobs

    def record(self, rows: Iterable[Row]) -> None:
        for row in rows:
            values = (row.get(name) for name in ("reason", "pvalue", "pvalue_se"))
            self.outcomes[row["computation_key"]] = Outcome(row["status"], *values)

    def _key(self, request: Request) -> str:
        # Options can hold lists, so a request does not hash; holding it keeps its id taken.
        if id(request) not in self._request_keys:
            self._request_keys[id(request)] = request, request_key(request)
        return self._request_keys[id(request)][1]
