"""Prefect's embedded server, for a command that has no other."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rootwatch.errors import RootwatchError

# Waits until its input closes, which happens however this process ends, `kill -9` included.
_GUARD = "import os, sys; sys.stdin.read() or os.kill(int(sys.argv[1]), 15)"


@contextmanager
def guarded(pid: int) -> Iterator[None]:
    """End process `pid` if this process dies inside the block."""
    command = [sys.executable, "-ISc", _GUARD, str(pid)]
    guard = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield
    finally:
        guard.communicate(b"stand down")


@contextmanager
def quiet_prefect() -> Iterator[None]:
    """A working Prefect API and no log lines. Enter it before anything imports Prefect."""
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_SERVER_LOGGING_LEVEL", "CRITICAL")
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if address := get_current_settings().api.url:
        with get_client(sync_client=True) as client:
            if client.api_healthcheck():
                raise RootwatchError(
                    f"the Prefect server that PREFECT_API_URL or your Prefect profile names does "
                    f"not answer ({address.rpartition('@')[2]}). Start it, or remove the setting."
                )
        yield
        return
    from prefect.server.api.server import SubprocessASGIServer

    server = SubprocessASGIServer()
    server.start()
    assert server.server_process
    with guarded(server.server_process.pid):
        yield
