"""Work named by its content, so that the same data and options are computed once."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from rootwatch.bootstrap.engine import compute
from rootwatch.bootstrap.fitted_test import DrawExecutor, draw
from rootwatch.computation import Computation, Outcome, computation_key
from rootwatch.data.formats import plain
from rootwatch.data.hashing import key_of
from rootwatch.errors import UntestableError
from rootwatch.sample import Sample

Outcomes = Mapping[str, Outcome]  # by the key of their computation


def sample_key(sample: Sample) -> str:
    parts = sample.y, sample.x, sample.periods, sample.uncut.y if sample.uncut else None
    arrays = (array.tobytes() for array in parts if array is not None)
    content = hashlib.sha256(b"|".join(arrays)).hexdigest()
    regimes = astuple(sample.regimes), sample.search
    bridges = np.flatnonzero(~sample.observed).tolist(), sample.gaps, plain(sample.episodes)
    return key_of(content, sample.frequency, regimes, bridges, sample.seasons, sample.notes)


@dataclass(frozen=True)
class Job:
    """What is still to be computed on one sample, or the reason that there is no sample."""

    key: str
    sample: Sample | UntestableError
    computations: dict[str, Computation]  # by their keys

    def seconds(self) -> float:
        if isinstance(self.sample, UntestableError):
            return 0.001
        return sum(one.seconds(self.sample.nobs) for one in self.computations.values())

    def run(self, executor: DrawExecutor = draw) -> dict[str, Outcome]:
        """A fault in one computation fails that one alone."""
        if isinstance(self.sample, UntestableError):
            return self.failed(self.sample)
        try:
            return compute(self.sample, self.computations, executor)
        except Exception as error:
            if len(self.computations) == 1:
                return self.failed(error)
        alone = (replace(self, computations={k: one}) for k, one in self.computations.items())
        return {key: found for job in alone for key, found in job.run(executor).items()}

    def failed(self, error: Exception) -> dict[str, Outcome]:
        return dict.fromkeys(self.computations, Outcome.of(error))


class JobQueue:
    """The computations that a run needs, less those already stored."""

    def __init__(self, look_up: Callable[[list[str]], Outcomes]) -> None:
        """`look_up` gives those of some keys that are stored."""
        self._look_up = look_up
        self.outcomes: dict[str, Outcome] = {}
        self._jobs: dict[str, Job] = {}
        self._keys: dict[int, tuple[Computation, str]] = {}

    def ask(
        self, sample: Sample | UntestableError, computations: Mapping[str, Computation]
    ) -> dict[str, str]:
        """The key of each. An error in place of a sample is stored for each."""
        content = sample_key(sample) if isinstance(sample, Sample) else key_of(str(sample))
        keys = {name: content + self._key(one) for name, one in computations.items()}
        for name, key in keys.items():
            if key not in self.outcomes:
                job = self._jobs.setdefault(content, Job(content, sample, {}))
                job.computations[key] = computations[name]
        return keys

    def found(self, keys: Mapping[str, str]) -> dict[str, Outcome]:
        return {name: self.outcomes[key] for name, key in keys.items()}

    def take_jobs(self) -> list[Job]:
        """Once their outcomes are recorded, all that was asked for can be found."""
        jobs, self._jobs = list(self._jobs.values()), {}
        if jobs:
            self.outcomes |= self._look_up([key for job in jobs for key in job.computations])
        for job in jobs:
            for key in job.computations.keys() & self.outcomes.keys():
                del job.computations[key]
        return [job for job in jobs if job.computations]

    def record(self, outcomes: Outcomes) -> None:
        """Keeps what a later run would read back: no draws, and no value for each period."""
        for key, found in outcomes.items():
            undated = tuple(one for one in found.quantities if one.period is None)
            self.outcomes[key] = replace(found, result=None, quantities=undated)

    def _key(self, computation: Computation) -> str:
        # Options can hold lists, so it does not hash; holding it keeps its id taken.
        if id(computation) not in self._keys:
            self._keys[id(computation)] = computation, computation_key(computation)
        return self._keys[id(computation)][1]
