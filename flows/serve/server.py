"""The Prefect server that `rootwatch serve` starts on loopback when none is configured."""

import os
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from flows.runtime.embedded import LOOPBACK, SERVER_GRACE_SECONDS, check_access, configured_server
from flows.runtime.guard import child
from flows.runtime.progress import say
from rootwatch.errors import ConfigError, RootwatchError
from tasks import environment

_USUAL_PORT = 4200


def _environment() -> dict[str, str]:
    """What a child process needs to have this one's Prefect settings."""
    return {**os.environ, **get_current_settings().to_environment_variables(exclude_unset=True)}


@dataclass(frozen=True)
class Server:
    address: str
    log: Path
    process: subprocess.Popen[bytes] | None = None  # None: somebody else runs it
    environment: dict[str, str] = field(default_factory=_environment, repr=False)

    def check(self) -> None:
        if self.process and self.process.poll() is not None:
            raise RootwatchError(f"the local Prefect server has stopped; its log is {self.log}")


@contextmanager
def open_server(port: int | None, log: Path) -> Iterator[Server]:
    """Inside the block, this process and its children are clients of the server."""
    if address := configured_server():
        if port is not None:
            raise ConfigError(f"--port is for a local server, but one is configured: {address}")
        yield Server(address, log)
        return
    port = _free(_USUAL_PORT if port is None else port)
    url = f"http://{LOOPBACK}:{port}/api"
    arguments = ["-m", "uvicorn", "--factory", "prefect.server.api.server:create_app"]
    arguments += ["--host", LOOPBACK, "--port", str(port), "--log-level", "error"]
    arguments += ["--timeout-graceful-shutdown", "2"]
    say("Starting a local Prefect server")
    if environment.uses_spare_database():
        say(f"A newer Prefect wrote {environment.home_database()}: using another file beside it.")
    with log.open("wb") as output, temporary_settings({PREFECT_API_URL: url}):
        settings = {"PREFECT_SERVER_UI_ENABLED": "false"} | _environment()
        with child(
            arguments, SERVER_GRACE_SECONDS, env=settings, stdout=output, stderr=output
        ) as p:
            server = Server(url, log, p)
            _wait_for(server)
            check_access(f"the local Prefect server ({url})")
            yield server


def _free(port: int) -> int:
    try:
        with socket.create_server((LOOPBACK, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise ConfigError(
            f"cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another with "
            "--port. If a Prefect server has it, such as that of another `rootwatch serve`, "
            f"you can share it: set PREFECT_API_URL=http://{LOOPBACK}:{port}/api"
        ) from None


def _wait_for(server: Server) -> None:
    patience = get_current_settings().server.ephemeral.startup_timeout_seconds
    deadline = time.monotonic() + patience
    with get_client(sync_client=True) as client:
        while client.api_healthcheck():
            server.check()
            if time.monotonic() > deadline:
                raise RootwatchError(
                    f"the local Prefect server did not answer in {patience} s; "
                    f"its log is {server.log}"
                )
            time.sleep(0.3)
