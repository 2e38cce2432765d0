"""A Prefect API for a command: the configured server, or else Prefect's embedded one."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flows.guard import guard
from rootwatch.errors import RootwatchError

LOOPBACK = "127.0.0.1"
SERVER_GRACE_SECONDS = 10


@contextmanager
def quiet_prefect() -> Iterator[None]:
    """A working Prefect API and no log lines. Enter it before anything imports Prefect."""
    prepare_environment()
    if not configured_server():
        _start_embedded()
    yield


def prepare_environment() -> None:
    """No log lines, and no proxy for loopback. Call it before anything imports Prefect."""
    for name in ("LOGGING", "LOGGING_ROOT", "LOGGING_INTERNAL", "SERVER_LOGGING"):
        os.environ.setdefault(f"PREFECT_{name}_LEVEL", "CRITICAL")
    if any(name.lower() in ("http_proxy", "all_proxy") for name in os.environ):
        direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        if direct != "*":
            os.environ["no_proxy"] = f"{direct},{LOOPBACK}" if direct else LOOPBACK


def configured_server() -> str | None:
    """The address of the server that the user has set, without a password. It must answer."""
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if not (url := get_current_settings().api.url):
        return None
    address = url.rpartition("@")[2]
    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise RootwatchError(
                f"the Prefect server that PREFECT_API_URL or your Prefect profile names does "
                f"not answer ({address}). Start it, or remove the setting."
            )
    return address


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A child inherits the block. If Ctrl-C ended the server, the run would wait minutes for it."""
    block = getattr(signal, "pthread_sigmask", lambda *_: None)  # Windows has none
    before = block(getattr(signal, "SIG_BLOCK", 0), {signal.SIGINT})
    try:
        yield
    finally:
        block(getattr(signal, "SIG_SETMASK", 0), before)


def _start_embedded() -> None:
    """It runs until the interpreter exits, when Prefect sends its last events and stops it."""
    from prefect.server.api.server import SubprocessASGIServer

    class Guarded(SubprocessASGIServer):
        # `start` returns only after many seconds, and a kill in between would leave an orphan.
        def _run_uvicorn_command(self) -> subprocess.Popen[Any]:
            with _ctrl_c_blocked():
                process = super()._run_uvicorn_command()
            self.keeper = guard(process.pid, SERVER_GRACE_SECONDS)
            return process

    Guarded().start()  # Prefect keeps one instance, which its clients then find
