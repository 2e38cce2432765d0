"""prefect-dask's runner, with checks of the cluster before a run and a watch during it.

Functions that are sent to the cluster are nested, so that they travel whole and also run
where rootwatch is absent or differs.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from typing import Any
from weakref import WeakSet

from prefect import Task
from prefect.context import serialize_context
from prefect.utilities.annotations import quote
from prefect_dask.task_runners import DaskTaskRunner

from rootwatch import __version__
from rootwatch.errors import ConfigError, RootwatchError

CONNECT_SECONDS = 15
WORKERLESS_SECONDS = 60  # time for a worker to start, or to be restarted

_WATCH_SECONDS = 1


class ClusterRunner(DaskTaskRunner):
    def __init__(self, address: str) -> None:
        super().__init__(address=address, client_kwargs={"timeout": CONNECT_SECONDS})
        self.trouble: str | None = None
        self._scheduler = f"the Dask scheduler at {address}"
        self._pending: WeakSet[Any] = WeakSet()
        self._lock = threading.Lock()

    def connect(self) -> int:
        """Check that the cluster can do the work, and count its threads."""
        try:
            client: Any = self.client
        except ValueError as error:
            raise ConfigError(
                f'cluster = "{self.address}" is not an address such as "tcp://host:8786": {error}'
            ) from None
        except OSError:
            raise RootwatchError(
                f"{self._scheduler} did not answer in {CONNECT_SECONDS} s. "
                "Start it, or remove `cluster` from the configuration."
            ) from None
        _check_version(self._scheduler, client.run_on_scheduler(_version_probe()))
        try:
            client.wait_for_workers(1, timeout=WORKERLESS_SECONDS)
        except TimeoutError:
            raise RootwatchError(
                f"{self._scheduler} has no workers. Start one with `dask worker {self.address}`."
            ) from None
        for worker, version in client.run(_version_probe(), on_error="ignore").items():
            _check_version(f"the Dask worker at {worker}", version)
        for worker, reached in client.run(_server_probe(), on_error="ignore").items():
            if not reached:
                raise ConfigError(
                    f"the Dask worker at {worker} cannot reach this run's Prefect server. "
                    "PREFECT_API_URL must be an address that works on every machine."
                )
        return max(1, sum(client.nthreads().values()))

    def submit(self, task: Task[..., Any], parameters: dict[str, Any]) -> Any:  # type: ignore[override]
        with self._lock:
            if self.trouble:
                raise RootwatchError(self.trouble)
            future = super().submit(_sealed(task, parameters), {})
            self._pending.add(future.wrapped_future)
        return future

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Dask would wait for ever for workers that have all gone, with the warehouse held."""
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(done,), daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
            client: Any = self.client
            if client.status != "running":  # the tasks were cancelled before the watcher looked
                self.trouble = f"{self._scheduler} stopped answering"

    def _watch(self, done: threading.Event) -> None:
        client: Any = self.client
        staffed = time.monotonic()
        while not done.wait(_WATCH_SECONDS):
            try:
                if client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WORKERLESS_SECONDS:
                    return self._give_up(f"{self._scheduler} has lost all its workers")
            except Exception:  # Dask has several errors for a lost connection
                return self._give_up(f"{self._scheduler} stopped answering")
        return None

    def _give_up(self, trouble: str) -> None:
        client: Any = self.client
        with self._lock:
            self.trouble = trouble
            with suppress(Exception):  # without a scheduler, Dask has cancelled them itself
                client.cancel(list(self._pending), msg=trouble)


def _check_version(who: str, version: str | None) -> None:
    if version != __version__:
        has = f"rootwatch {version}" if version else "no rootwatch"
        raise ConfigError(
            f"{who} has {has}, and this run has {__version__}. "
            "Install the same version on every machine, and restart Dask there."
        )


def _version_probe() -> Callable[[], str | None]:
    def probe() -> str | None:
        try:
            import rootwatch
        except ImportError:
            return None
        return rootwatch.__version__

    return probe


def _server_probe() -> Callable[[], bool]:
    """Tasks take the flow's Prefect settings with them, so this does too."""
    settings = {"settings_context": serialize_context()["settings_context"]}

    def probe() -> bool:
        import tasks.environment  # noqa: F401, I001  (before Prefect, whose telemetry it turns off)
        from prefect.client.orchestration import get_client
        from prefect.context import hydrated_context

        with hydrated_context(settings), get_client(sync_client=True) as client:
            return client.api_healthcheck() is None

    return probe


def _sealed(task: Task[..., Any], parameters: dict[str, Any]) -> Task[..., Any]:
    """The task with its arguments inside, as Dask would search them and undo Prefect's quotes."""
    function, expected = task.fn, __version__
    arguments = {k: v.unquote() if isinstance(v, quote) else v for k, v in parameters.items()}

    def call() -> Any:
        from rootwatch import __version__ as found

        if found != expected:  # a worker may join after the checks
            raise RuntimeError(f"a Dask worker has rootwatch {found}, and this run has {expected}")
        return function(**arguments)

    sealed = copy(task)
    sealed.fn = call
    return sealed
