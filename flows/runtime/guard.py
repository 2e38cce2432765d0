"""Child processes that cannot outlive their parent, `kill -9` included.

Each gets a guard: this file, run as a script. The guard waits until its input closes, which
happens however the parent ends, and then ends the child.
"""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psutil

PYTHON = (sys.executable, "-P")  # which imports nothing from the user's folder


def module(name: str) -> list[str]:
    """Python's arguments to run one of our modules, whatever PYTHONPATH holds."""
    first = "import runpy, rootwatch.shadowing as s; s.use_ours_alone()"
    return ["-c", f"{first}; runpy.run_module({name!r}, run_name='__main__')"]


def guard(pid: int, grace_seconds: float) -> subprocess.Popen[bytes]:
    """Process `pid` lives until this one ends, or calls the guard's `communicate`."""
    return subprocess.Popen(
        [*PYTHON, __file__, str(pid), str(grace_seconds)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


@contextmanager
def child(
    arguments: Sequence[str], grace_seconds: float, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """A Python process that ends with the block. Ctrl-C reaches the parent alone."""
    command = [*PYTHON, *arguments]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **options)
    keeper = guard(process.pid, grace_seconds)
    try:
        yield process
    finally:
        keeper.communicate()
        process.kill()  # in case the guard itself was killed
        process.wait()


def _keep(pid: int, grace_seconds: float) -> None:
    with suppress(psutil.NoSuchProcess):
        ward = psutil.Process(pid)  # from here on, a new process with the same id is safe
        sys.stdin.read()
        if grace_seconds:
            ward.terminate()
        deadline = time.monotonic() + grace_seconds
        while time.monotonic() < deadline and ward.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.05)
        ward.kill()


if __name__ == "__main__":
    _keep(int(sys.argv[1]), float(sys.argv[2]))
