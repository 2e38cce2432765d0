"""A Dask cluster as the task runner."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect.task_runners import TaskRunner

from rootwatch.errors import ConfigError


@contextmanager
def open_cluster(address: str) -> Iterator[tuple[TaskRunner[Any], int]]:
    """The runner, and the number of threads that its workers have."""
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ConfigError("a cluster needs rootwatch installed with its extra [cluster]") from None
    with DaskTaskRunner(address=address) as runner:
        yield runner, max(1, sum(runner.client.nthreads().values()))
