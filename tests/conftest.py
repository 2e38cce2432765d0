import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import pytest

from tests.sdmx_server import AGENCIES

SHARED = Path(__file__).resolve().parents[2] / "shared"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def pytest_configure(config):
    """Before Prefect is imported: no telemetry, and none of the user's own settings or keys."""
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "FRED_", "SDMX_"))]:
        del os.environ[name]
    home = tempfile.mkdtemp(prefix="rootwatch-prefect-")
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    os.environ.update(
        PREFECT_HOME=home,
        PREFECT_API_URL=f"http://127.0.0.1:{free_port()}/api",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        DO_NOT_TRACK="1",
        OPENBLAS_NUM_THREADS="1",
    )
    for agency in AGENCIES:  # a test that forgets its stand-in must not reach the real one
        os.environ[f"SDMX_URL_{agency}"] = f"http://127.0.0.1:{free_port()}"
    import tasks.environment  # noqa: F401


@pytest.fixture(scope="session")
def prefect_server():
    """A real Prefect server at PREFECT_API_URL, which this process and its children have set.

    A test of the embedded server must drop that variable, and set its own PREFECT_HOME.
    """
    url = os.environ["PREFECT_API_URL"]
    address = ["--host", "127.0.0.1", "--port", str(httpx.URL(url).port)]
    log = Path(os.environ["PREFECT_HOME"], "server.log")
    with log.open("w") as output:
        command = [sys.executable, "-m", "prefect", "server", "start", "--no-ui", *address]
        server = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 400
        while True:
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            try:
                httpx.get(f"{url}/health").raise_for_status()
                break
            except httpx.HTTPError:
                time.sleep(0.3)
        yield url
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        # Left for the interpreter's exit, these would wait for a server that has gone.
        APILogWorker.drain_all(timeout=20)
        EventsWorker.drain_all(timeout=20)
    finally:
        server.kill()
        server.wait()


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data beside the checkout."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail("../shared is missing, and tests must not skip in CI")
        pytest.skip("needs the reference data in ../shared, which is not part of the project")
    return SHARED


@pytest.fixture(scope="session")
def gdp(shared):
    """100 ln of US real GDP, 1947Q1 to 2011Q4, in the vintage that Morley et al. use."""
    import numpy as np
    import pandas as pd

    sheet = pd.read_excel(shared / "data/vintages/routputMvQd.xlsx", engine="calamine")
    values = 100 * np.log(sheet["ROUTPUT12M9"].to_numpy(float)[:260])
    return pd.Series(values, pd.period_range("1947Q1", periods=260, freq="Q"))


def pytest_make_parametrize_id(val, argname):
    """Bytes of an archive hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
