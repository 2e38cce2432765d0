"""Sharing work among parallel tasks, on threads or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from prefect import Task
from prefect.futures import PrefectFuture
from prefect.settings import get_current_settings
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from rootwatch.bootstrap.engine import count_workers
from rootwatch.errors import ConfigError, RootwatchError
from tasks import environment

_Item = TypeVar("_Item")

# A task costs Prefect about 30 ms, and its server chokes on a few thousand of them.
_MOST_TASKS = 200
_SHORTEST, _USUAL, _LONGEST = 0.25, 3.0, 60.0  # seconds


@dataclass(frozen=True)
class Pool:
    runner: TaskRunner[Any]
    workers: int
    shortest: float = _SHORTEST

    def submit(self, task: Task[..., Any], name: str, **parameters: Any) -> PrefectFuture[Any]:
        # Unquoted, Prefect walks through every argument in search of futures.
        quoted = {name: quote(value) for name, value in parameters.items()}
        future: PrefectFuture[Any] = self.runner.submit(named(task, name), quoted)
        return future

    def task_seconds(self, total: float) -> float:
        """How much of a run's work one task should take on."""
        to_share = max(self.shortest, min(_USUAL, total / (4 * self.workers)))
        return min(_LONGEST, max(to_share, total / _MOST_TASKS))


def named(task: Task[..., Any], name: str) -> Task[..., Any]:
    """Its runs get this name. Prefect would take braces in a series' id for a template."""
    return task.with_options(task_run_name=name.replace("{", "{{").replace("}", "}}"))


@contextmanager
def open_pool(workers: int | None, cluster: str | None) -> Iterator[Pool]:
    if cluster:
        from tasks.pool import open_cluster

        with open_cluster(cluster) as (remote, threads):
            yield Pool(remote, threads, shortest=_USUAL)  # a task costs ten times as much there
        return
    count = count_workers(workers)
    with ThreadPoolTaskRunner[Any](max_workers=count) as runner:
        yield Pool(runner, count)


def pack(
    items: Sequence[_Item], cost: Callable[[_Item], float], budget: float
) -> list[list[_Item]]:
    """Consecutive items in groups that each cost about `budget`."""
    groups: list[list[_Item]] = []
    spent = budget
    for item in items:
        if spent >= budget:
            groups.append([])
            spent = 0.0
        groups[-1].append(item)
        spent += cost(item)
    return groups


@contextmanager
def open_cluster(address: str) -> Iterator[tuple[TaskRunner[Any], int]]:
    """The runner, and the number of threads that its workers have."""
    if not get_current_settings().api.url or environment.on_embedded_server.get():
        raise ConfigError(
            "a cluster needs a Prefect server that its workers can reach, and the embedded one "
            "is for one machine. Start one with `prefect server start`, and set PREFECT_API_URL."
        )
    try:
        from tasks.cluster_runner import ClusterRunner
    except ModuleNotFoundError as error:
        raise ConfigError(
            f"a cluster needs rootwatch installed with its extra [cluster]: {error.name} is missing"
        ) from None
    with ClusterRunner(address) as runner:
        threads = runner.connect()
        try:
            with runner.watched():
                yield runner, threads
        finally:  # the cause, in place of whatever error it led to
            if runner.trouble:
                raise RootwatchError(f"{runner.trouble}; the next run keeps the finished work")
