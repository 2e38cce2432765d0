"""Running jobs as parallel tasks: small ones several to a task, large ones split by draws."""

import math
from collections.abc import Iterator, Sequence

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed

from kernels.jit import Floats
from rootwatch.bootstrap.engine import draw_seconds, join_draws, split_draws
from rootwatch.bootstrap.fitted_test import DrawExecutor, FittedTest, draw
from rootwatch.computation import Outcome
from rootwatch.data.formats import some_of
from rootwatch.jobs.panel_run import PanelJob, PanelRows
from rootwatch.jobs.queue import Job
from rootwatch.sample import Sample
from tasks.pool import Pool, pack


@task(cache_policy=NO_CACHE, persist_result=False)
def run_jobs(jobs: Sequence[Job]) -> dict[str, Outcome]:
    return {key: found for job in jobs for key, found in job.run().items()}


@task(cache_policy=NO_CACHE, persist_result=False)
def draw_span(fitted_tests: Sequence[FittedTest], start: int, stop: int) -> list[Floats]:
    return draw(fitted_tests, start, stop)


def dispatch(
    jobs: Sequence[Job], pool: Pool, stage: str
) -> Iterator[tuple[list[Job], dict[str, Outcome]]]:
    """Jobs with their outcomes, as they finish."""
    budget = pool.task_seconds(sum(job.seconds() for job in jobs))
    small = [job for job in jobs if job.seconds() <= 2 * budget]
    groups = {
        pool.submit(run_jobs, _name(stage, group), jobs=group): group
        for group in pack(small, Job.seconds, budget)
    }
    for future in as_completed(list(groups)):
        group = groups.pop(future)
        try:
            found = future.result()
        except Exception as error:  # such as a task that took its workers down
            found = {key: one for job in group for key, one in job.failed(error).items()}
        yield group, found
        found.clear()  # the future keeps them until the last task has finished
    for job in jobs:
        if job.seconds() > 2 * budget:
            yield [job], job.run(_spread(pool, budget, _name(stage, [job])))


def _name(stage: str, jobs: Sequence[Job]) -> str:
    names = (job.sample.name for job in jobs if isinstance(job.sample, Sample))
    return f"{stage} {some_of(filter(None, names)) or 'untestable vintages'}"


def _spread(pool: Pool, budget: float, name: str) -> DrawExecutor:
    def executor(fitted_tests: Sequence[FittedTest], start: int, stop: int) -> list[Floats]:
        rounds = math.ceil(draw_seconds(fitted_tests, stop - start) / (budget * pool.workers))
        futures = [
            pool.submit(
                draw_span,
                f"{name}, draws {low + 1} to {high}",
                fitted_tests=fitted_tests,
                start=low,
                stop=high,
            )
            for low, high in split_draws(start, stop, rounds * pool.workers)
        ]
        return join_draws([future.result() for future in futures])

    return executor


@task(cache_policy=NO_CACHE, persist_result=False)
def run_panel_jobs(jobs: Sequence[PanelJob], threads: int) -> list[PanelRows]:
    return [rows for job in jobs for rows in job.run(threads)]


def dispatch_panels(
    jobs: Sequence[PanelJob], pool: Pool, panel: str, local: bool
) -> Iterator[tuple[int, list[PanelRows]]]:
    """How many jobs finished, and their rows. `local` cores that are spare share the draws."""
    groups = pack(jobs, PanelJob.seconds, pool.task_seconds(sum(job.seconds() for job in jobs)))
    threads = max(1, pool.workers // len(groups)) if local else 1
    futures = {
        pool.submit(run_panel_jobs, f"test the panel {panel}", jobs=group, threads=threads): group
        for group in groups
    }
    for future in as_completed(list(futures)):
        group = futures.pop(future)
        try:
            found = future.result()
        except Exception as error:  # such as a task that took its workers down
            found = [rows for job in group for rows in job.failed(error)]
        yield len(group), found
