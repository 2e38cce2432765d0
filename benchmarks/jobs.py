"""Wall time and peak memory of whole runs: `python benchmarks/jobs.py JOB...`.

Each job is a real `rootwatch` command on the embedded Prefect server. Use an idle machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy.signal import lfilter

COMMAND = [sys.executable, "-m", "cli"]


class Job:
    """A command, with its seconds so far and the peak resident MB of it and its children."""

    def __init__(self, *arguments, folder, environment=None):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.name, self.seconds, self.megabytes = f"{' '.join(arguments)} in {folder}", 0.0, 0.0
        self.process = psutil.Popen([*COMMAND, *arguments], cwd=folder, env=environment, **quiet)

    def family(self):
        return [self.process, *self.process.children(recursive=True)]

    def run_for(self, seconds):
        """Whether it has ended by then."""
        began, code = time.monotonic(), None
        while code is None and time.monotonic() - began < seconds:
            with suppress(psutil.Error):
                resident = sum(member.memory_info().rss for member in self.family())
                self.megabytes = max(self.megabytes, resident / 1e6)
            with suppress(psutil.TimeoutExpired):
                code = self.process.wait(0.25)
        self.seconds += time.monotonic() - began
        if code:
            raise RuntimeError(f"rootwatch {self.name} failed")
        return code is not None


def measure(*arguments, folder, environment=None):
    job = Job(*arguments, folder=folder, environment=environment)
    job.run_for(np.inf)
    return job.seconds, job.megabytes


def show(label, seconds, megabytes):
    print(f"{label:<42}{seconds:8.1f} s{megabytes:7.0f} MB", flush=True)


def synthetic(root, series=4, releases=4, length=260, reps=999):
    """Monthly random walks with a cycle; each release adds a month and revises the last year."""
    folder, generator = Path(tempfile.mkdtemp(dir=root)), np.random.default_rng(0)
    months = pd.period_range("1700-01", periods=length, freq="M")
    with (folder / "data.csv").open("w") as file:
        file.write("series,vintage,period,value\n")
        for number in range(series):
            shocks = generator.standard_normal((2, length))
            y = shocks[0].cumsum() + lfilter([1], [1, -1.3, 0.5], shocks[1])
            for release in range(releases):
                stop = length - releases + 1 + release
                y[stop - 12 : stop] += generator.normal(0, 0.1, 12)
                day = np.datetime64("2020-01-01") + np.timedelta64(release, "D")
                rows = zip(months[:stop].astype(str), y, strict=False)
                file.writelines(f"s{number},{day},{month},{value}\n" for month, value in rows)
    entry = 'file = "data.csv"\nmatch = "*"'
    return configure(folder, entry, f"reps = {reps}")


def configure(folder, entry, battery=""):
    (folder / "rootwatch.toml").write_text(
        f'workers = 2\n[battery]\nvintages = "all"\ntrend = "ct"\n{battery}\n'
        f"[[series]]\n{entry}\noverdue_days = 0\n"
    )
    return folder


def scaling(root):
    base = {"series": 4, "releases": 4, "length": 260, "reps": 999}
    show(str(tuple(base.values())), *measure("run", folder=synthetic(root, **base)))
    for key, value in base.items():
        grown = measure("run", folder=synthetic(root, **base | {key: 10 * value}))
        show(f"ten times the {key}", *grown)


def study(root):
    show("Morley et al.'s Table 2", *measure("simulate", "morley-2", folder=root))


JOBS = {job.__name__: job for job in (scaling, study)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+", choices=JOBS)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREFECT_HOME"] = f"{scratch}/prefect"
        measure("run", folder=synthetic(scratch, 1, 1))  # compiles, and sets Prefect's home up
        for job in given.jobs:
            JOBS[job](scratch)
