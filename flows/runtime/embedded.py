"""A Prefect API for a command: the configured server, or else one of its own while it runs."""

import os
import secrets
import ssl
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import IO, Any

from flows.runtime.guard import child, module
from rootwatch.errors import RootwatchError
from tasks import environment

LOOPBACK = "127.0.0.1"
SERVER_GRACE_SECONDS = 10

_CA_FILES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_DRAIN_SECONDS = 5
_REFUSED = (401, 403)


class NoPrefectError(RootwatchError):
    """Prefect's server cannot be used, and so neither can its notification blocks."""


@dataclass(frozen=True)
class _Embedded:
    process: subprocess.Popen[bytes]
    port: int
    password: str
    log: IO[bytes]


@contextmanager
def quiet_prefect(
    meanwhile: Iterable[Callable[[], object]] = (), blocks: bool = True
) -> Iterator[None]:
    """A working Prefect API and no log lines. Enter it before anything imports Prefect.

    Until an embedded server answers, the steps of `meanwhile` are taken one by one. With `blocks`,
    that server gets a copy of the user's Prefect blocks.
    """
    prepare_environment()
    with ExitStack() as stack:
        # Asking Prefect whether it has a server takes seconds, in which ours can be starting.
        server = None if environment.names_server() else stack.enter_context(_started(blocks))
        if not configured_server():
            server = server or stack.enter_context(_started(blocks))
            stack.enter_context(_as_client_of(server))
            _wait_for(server, iter(meanwhile))
        yield


def prepare_environment() -> None:
    """A quiet console, and the machine's certificates. Call it before anything imports Prefect.

    Log lines still reach the server. A user who sets PREFECT_LOGGING_LEVEL sees them here too.
    """
    console = [] if "PREFECT_LOGGING_LEVEL" in os.environ else ["LOGGING_HANDLERS_CONSOLE"]
    for name in (*console, "LOGGING_ROOT", "LOGGING_INTERNAL", "SERVER_LOGGING"):
        os.environ.setdefault(f"PREFECT_{name}_LEVEL", "CRITICAL")
    # Prefect's client reads the first, and its blocks the second. Both would trust certifi alone.
    named = [*map(os.environ.get, _CA_FILES), ssl.get_default_verify_paths().cafile]
    for bundle in [name for name in named if name and Path(name).is_file()][:1]:
        for name in _CA_FILES[:2]:
            os.environ.setdefault(name, bundle)


def configured_server() -> str | None:
    """The address of the server that the user has set, without a password. It must let us in."""
    from prefect.settings import get_current_settings

    if not (url := get_current_settings().api.url):
        return None
    address = url.rpartition("@")[2]
    check_access(
        f"the Prefect server that PREFECT_API_URL or your Prefect profile names ({address})"
    )
    return address


def check_access(server: str) -> None:
    """`server` names, for the error, the one that Prefect's settings point to."""
    from httpx import HTTPStatusError
    from prefect.client.orchestration import get_client

    from rootwatch.sources.remote import certificate_problem

    try:
        client = get_client(sync_client=True)
    except OSError:
        raise NoPrefectError("SSL_CERT_FILE names no readable file of certificates") from None
    except ValueError:  # its text may hold the proxy's password
        raise NoPrefectError(
            "HTTPS_PROXY, HTTP_PROXY and ALL_PROXY must begin with http://, https:// or socks5://"
        ) from None
    with client:
        if not (error := client.api_healthcheck()):
            try:
                client.request("POST", "/flows/count", json={})  # health is open to anyone
                return
            except HTTPStatusError as refusal:
                error = refusal
    if isinstance(error, HTTPStatusError) and error.response.status_code in _REFUSED:
        raise NoPrefectError(
            f"{server} refused us (HTTP {error.response.status_code}). Set PREFECT_API_AUTH_STRING "
            "to its name:password, or PREFECT_API_KEY for Prefect Cloud."
        )
    if problem := certificate_problem(error, ours=False):
        raise NoPrefectError(f"{server}: {problem}")
    raise NoPrefectError(f"{server} does not answer. Start it, or remove the setting.")


@contextmanager
def _started(blocks: bool) -> Iterator[_Embedded]:
    """Other users of the machine can reach its port, so it has a password of its own."""
    password = f"rootwatch:{secrets.token_hex()}"
    variables = os.environ | {"PREFECT_SERVER_API_AUTH_STRING": password}
    arguments = [*module("flows.runtime.embedded_server"), *["--blocks"] * blocks]
    with (
        tempfile.TemporaryFile() as log,
        child(
            arguments, SERVER_GRACE_SECONDS, env=variables, stdout=subprocess.PIPE, stderr=log
        ) as process,
    ):
        assert process.stdout
        with process.stdout:
            yield _Embedded(process, int(process.stdout.readline() or 0), password, log)


@contextmanager
def _as_client_of(server: _Embedded) -> Iterator[None]:
    from prefect import settings

    changes: dict[Any, Any] = {
        settings.PREFECT_LOGGING_TO_API_ENABLED: environment.names_database(),  # or they are lost
        settings.PREFECT_API_URL: f"http://{LOOPBACK}:{server.port}/api",
        settings.PREFECT_API_AUTH_STRING: server.password,
    }
    with settings.temporary_settings(changes):
        token = environment.on_embedded_server.set(True)
        try:
            yield
        finally:
            environment.on_embedded_server.reset(token)
            _drain_events()


def _drain_events() -> None:
    """Left for the interpreter's exit, they would wait for a server that has gone."""
    with suppress(ImportError, AttributeError, TypeError):  # the worker is Prefect's own affair
        from prefect.events.worker import EventsWorker

        EventsWorker.drain_all(timeout=_DRAIN_SECONDS)


def _wait_for(server: _Embedded, steps: Iterator[Callable[[], object]]) -> None:
    from prefect.settings import get_current_settings

    patience = get_current_settings().server.ephemeral.startup_timeout_seconds
    deadline = time.monotonic() + patience
    while not _answers(server.port):
        if server.process.poll() is not None:
            server.log.seek(0)
            lines = server.log.read().decode(errors="replace").strip().splitlines()
            causes = [line for line in lines if "Error" in line.partition(":")[0]] or lines or [""]
            raise NoPrefectError(f"Prefect's embedded server could not start. {causes[-1]}")
        if time.monotonic() > deadline:
            raise NoPrefectError(f"Prefect's embedded server did not answer in {patience} s")
        if step := next(steps, None):
            step()  # which may have kept the server from the processor
            deadline = time.monotonic() + patience
        time.sleep(0.05)
    check_access("Prefect's embedded server")


def _answers(port: int) -> bool:
    connection = HTTPConnection(LOOPBACK, port, timeout=0.2)
    with suppress(OSError, HTTPException), closing(connection):
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    return False
