"""Long-running processes that a test starts, watches and ends."""

import os
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from socketserver import ThreadingTCPServer

import psutil

DEPLOYMENTS = Path(__file__).resolve().parents[1] / "deployments"
PATIENCE = 400  # seconds; Prefect starts slowly on a busy machine


def wait_until(condition, explain=lambda: "timed out", seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)
    return found


def environment(**changes):
    """This process's, with its own commands first on the path. None removes a variable."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    merged = {**os.environ, "PATH": path, **changes}
    return {name: str(value) for name, value in merged.items() if value is not None}


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def hear_ctrl_c():
    """A suite that runs in the background would pass on its deafness to its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Service:
    """A command in its own process group, with both its outputs in `log`."""

    def __init__(self, command, log, **variables):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                list(map(str, command)),
                cwd=log.parent,
                env=environment(**variables),
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=hear_ctrl_c,
            )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    @property
    def output(self):
        return self.log.read_text()

    def family(self):
        if self.process.poll() is not None:
            return []
        head = psutil.Process(self.process.pid)
        return [head, *head.children(recursive=True)]

    def wait_for(self, text, times=1):
        def said():
            running = self.process.poll() is None
            found = self.output.count(text) >= times
            assert found or running, self.output
            return found

        wait_until(said, lambda: self.output)


@contextmanager
def relay(port):
    """A second port to a server on loopback, and the switch that cuts it off."""
    cut = threading.Event()

    def forward(near, *_):
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
            while not cut.is_set():
                for end in select.select([near, far], [], [], 0.1)[0]:
                    if not (data := end.recv(65536)):
                        return
                    (far if end is near else near).sendall(data)

    with ThreadingTCPServer(("127.0.0.1", 0), forward) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_address[1], cut
        finally:
            cut.set()
            server.shutdown()
