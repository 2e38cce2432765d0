"""Running tests to their results. Python, the command line and the flows all come through here."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypedDict, get_args

import numpy as np

from kernels.jit import Floats
from rootwatch.bootstrap.fitted_test import DrawExecutor, FittedTest, TestSpec, draw, evaluate
from rootwatch.bootstrap.method import Method
from rootwatch.computation import Computation, Outcome
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.options import Bootstrap, Gaps, Resampling, unknown
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.sample.breaks import BreaksOption, with_breaks
from rootwatch.sample.bridges import with_bridges
from rootwatch.sample.exclusion import Exclude, with_exclusions
from rootwatch.sample.inputs import Data, as_sample
from rootwatch.sample.seasons import with_seasons

Seed = int | np.random.Generator | None

_WORTH_A_THREAD_SECONDS = 0.01


class DrawingOptions(TypedDict, total=False):
    """The keywords whose defaults are the same for one test and for a battery."""

    reps: int
    bootstrap: Bootstrap | None
    seed: Seed
    alpha: float
    early_stop: bool
    max_reps: int | None
    breaks: BreaksOption
    seasonal: bool | int
    workers: int | None


class BootstrapOptions(DrawingOptions, total=False):
    """The keywords that every test takes; `rootwatch.methods.help_pages` explains them."""

    exclude: Exclude
    gaps: Gaps


def run_test(
    kind: type[Method], y: Data, x: Data | None, common: BootstrapOptions, /, **options: Any
) -> Result:
    """The body of every public test function."""
    for key in common.keys() - BootstrapOptions.__optional_keys__:
        known = [*kind.model_fields, *BootstrapOptions.__annotations__]
        raise ConfigError(f"{kind.name}: {unknown('keyword', key, known)}")
    given: Mapping[str, Any] = {**common, "seed": whole_seed(common.get("seed", 0))}
    resampling = {key: given[key] for key in given.keys() & Resampling.model_fields.keys()}
    spec = TestSpec(kind.parse(options, kind.name), Resampling.parse(resampling, kind.name))
    sample = treated_sample(y, x, common, table=kind.covariates == "required")
    (outcome,) = evaluate(sample, [spec], threaded(common.get("workers")))
    if isinstance(outcome, UntestableError):
        raise outcome
    return outcome


def treated_sample(
    y: Data, x: Data | None, common: BootstrapOptions, table: bool = False
) -> Sample:
    """A user's data with its gaps, seasons, episodes and breaks dealt with, in that order."""
    if (gaps := common.get("gaps", "refuse")) not in get_args(Gaps):
        raise ConfigError(f'gaps should be "refuse" or "bridge", not {gaps!r}')
    sample = with_seasons(as_sample(y, x, table, gaps), common.get("seasonal", False))
    sample = with_exclusions(with_bridges(sample), common.get("exclude"))
    return with_breaks(sample, common.get("breaks"))


def whole_seed(seed: Seed) -> int:
    """A number that a result can record: fresh for None, and drawn from a Generator."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    return seed


def compute(
    sample: Sample, computations: Mapping[str, Computation], executor: DrawExecutor = draw
) -> dict[str, Outcome]:
    """As if each were run alone, but the tests share their draws, and `executor` makes them."""
    tests = {key: one for key, one in computations.items() if isinstance(one, TestSpec)}
    found = dict(zip(tests, evaluate(sample, list(tests.values()), executor), strict=True))
    return {
        key: Outcome.of(found[key]) if key in found else one.run(sample)
        for key, one in computations.items()
    }


def count_workers(workers: int | None) -> int:
    """The number asked for, or else the cores that this process may use."""
    if workers is None:
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        return len(cores) or os.cpu_count() or 1
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise ConfigError(f"workers should be a whole number from 1, not {workers!r}")
    return int(workers)


def draw_seconds(fitted_tests: Sequence[FittedTest], draws: int) -> float:
    return draws * sum(
        fitted.spec.method.draw_seconds(fitted.sample.nobs) for fitted in fitted_tests
    )


def split_draws(start: int, stop: int, parts: int) -> list[tuple[int, int]]:
    edges = np.unique(np.linspace(start, stop, max(1, parts) + 1).astype(int))
    return list(pairwise(edges.tolist()))


def join_draws(pieces: Sequence[list[Floats]]) -> list[Floats]:
    return [np.concatenate(parts) for parts in zip(*pieces, strict=True)]


def threaded(workers: int | None) -> DrawExecutor:
    count = count_workers(workers)

    def executor(fitted_tests: Sequence[FittedTest], start: int, stop: int) -> list[Floats]:
        seconds = draw_seconds(fitted_tests, stop - start)
        if count == 1 or seconds < _WORTH_A_THREAD_SECONDS:
            return draw(fitted_tests, start, stop)
        # Pieces of about a second, so that an interrupt does not wait for the whole job.
        spans = split_draws(start, stop, count * (1 + int(seconds / count)))
        with ThreadPoolExecutor(count) as pool:
            return join_draws(list(pool.map(lambda span: draw(fitted_tests, *span), spans)))

    return executor
