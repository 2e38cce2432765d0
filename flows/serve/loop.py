"""Serving the monitor: the Prefect server keeps the schedule, and runs go one after another."""

import math
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import NoReturn
from uuid import UUID

from filelock import FileLock, Timeout
from httpx import HTTPError
from prefect.client.orchestration import get_client
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import PrefectException
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

from flows.runtime import failures
from flows.runtime.guard import child, module
from flows.runtime.progress import say
from flows.serve.deployment import FLOW, Deployment, checked, local_time, name_for, next_time
from flows.serve.server import Server, open_server
from rootwatch.config.file import locate
from rootwatch.config.operations import Alerts
from rootwatch.config.settings import Config, load
from rootwatch.errors import ConfigError, RootwatchError
from warehouse.errors import storing

_POLL_SECONDS = 3
_SERVER_TROUBLE = (HTTPError, PrefectException)
_HISTORY = timedelta(days=30)  # that our own server keeps; the warehouse keeps all
_OUTAGE_SECONDS = 600  # a shorter one is no news


@dataclass
class _Reporter:
    """It remembers where alerts go, in case the configuration can no longer say."""

    path: Path
    last_good: Alerts

    def reload(self) -> None:
        with suppress(ConfigError):
            self.last_good = load(self.path).alerts

    def failed(self, error: str, prefect_works: bool = True) -> None:
        failures.report(self.path, error, self.last_good, prefect_works)


def serve(config_file: Path, config: Config, port: int | None, now: bool) -> NoReturn:
    """Until interrupted."""
    cron = checked(config.schedule, config_file)
    path = config_file.absolute().parent.resolve() / config_file.name
    with (
        _only_server_of(locate(path, config.warehouse)) as folder,
        open_server(port, folder / "prefect-server.log") as server,
        get_client(sync_client=True) as client,
    ):
        try:
            deployment = Deployment.register(client, path, cron)
            deployment.skip_missed()
            if now:
                deployment.request_run()
        except _SERVER_TROUBLE as error:
            raise RootwatchError(
                f"the Prefect server at {server.address} refused the deployment ({_cause(error)})"
            ) from None
        # With Prefect's usual five retries, a dead server would go unnoticed for a minute.
        with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 1}):
            try:
                print(f"Prefect server: {server.address}\nDeployment: {FLOW}/{name_for(path)}")
                print(f"Serving {config_file}, next at {next_time(cron):%F %R %Z}.", flush=True)
                _follow(deployment, server, path, cron, _Reporter(path, config.alerts))
            except RootwatchError as error:
                failures.report(path, f"`rootwatch serve` has stopped: {error}", None, False)
                raise
            finally:
                with suppress(*_SERVER_TROUBLE):
                    deployment.close_unfinished()
                    deployment.pause()


@contextmanager
def _only_server_of(warehouse: Path) -> Iterator[Path]:
    """The system frees this lock however the process ends. Yields the warehouse's own folder."""
    folder = warehouse.with_name(f"{warehouse.name}.store")
    lock = FileLock(folder / "serve.lock")
    with storing(warehouse):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise ConfigError(f"another `rootwatch serve` already serves {warehouse}") from None
    try:
        yield folder
    finally:
        lock.release()


def _follow(
    deployment: Deployment, server: Server, path: Path, cron: CronSchedule, reporter: _Reporter
) -> NoReturn:
    lost, report_at = False, math.inf
    while True:
        server.check()
        try:
            if lost:  # it may have come back with an empty database
                deployment, lost = Deployment.register(deployment.client, path, cron), False
                say("The Prefect server answers again.")
            deployment.close_unfinished()
            if run_id := deployment.claim_next():
                reporter.reload()
                ending = _run(deployment, run_id, server, cron)
                # The run has reported itself if it could, and nobody is told twice.
                if ending.startswith(("failed: ", "crashed")):
                    reporter.failed(ending.removeprefix("failed: "))
                if server.process:
                    deployment.forget_older_than(_HISTORY)
                continue
        except _SERVER_TROUBLE as error:
            server.check()
            if not lost:
                say(f"No answer from {server.address} ({_cause(error)}); trying until there is.")
                report_at = time.monotonic() + _OUTAGE_SECONDS
            elif time.monotonic() > report_at:
                reporter.failed(f"the Prefect server {server.address} does not answer", False)
                report_at = time.monotonic() + _OUTAGE_SECONDS
            lost = True
        time.sleep(_POLL_SECONDS)


def _run(deployment: Deployment, run_id: UUID, server: Server, cron: CronSchedule) -> str:
    def report(text: str) -> None:
        print(f"{local_time(cron):%F %T %Z} run {run_id} {' '.join(text.split())}", flush=True)

    settings = server.environment | {"TTY_COMPATIBLE": "0"}  # a killed bar would hide the cursor
    ending = "stopped; the next run keeps its finished work"
    try:
        report("started")
        # No grace: the warehouse is made to survive a kill, and a kernel cannot be interrupted.
        arguments = [*module("flows.serve.run"), str(run_id)]
        with child(arguments, 0, env=settings, stdout=subprocess.PIPE) as process:
            ending = _wait(process, deployment, run_id)
    finally:
        report(ending)
    return ending


def _wait(process: subprocess.Popen[bytes], deployment: Deployment, run_id: UUID) -> str:
    while True:
        with suppress(subprocess.TimeoutExpired):
            said = process.communicate(timeout=_POLL_SECONDS)[0].decode(errors="replace")
            return said or f"crashed with exit code {process.returncode}"
        with suppress(*_SERVER_TROUBLE):
            if deployment.is_cancelled(run_id):
                return "cancelled"


def _cause(error: Exception) -> str:
    """Not the error's text, which may hold an address with a password."""
    response = getattr(error, "response", None)
    return type(error).__name__ if response is None else f"HTTP {response.status_code}"
