"""This checkout against an earlier commit, in turns, so that both meet the same machine.

python -m benchmarks.against_release COMMIT JOB... [--gdp routputMvQd.xlsx] [--rounds N]
"""

import argparse
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.jobs import Job, configure, measure, synthetic

ROOT = Path(__file__).resolve().parents[1]
# Each test with its options, and as many draws as take a fraction of a second.
DRAWS = [
    ("uc_lr", {}, 768),
    ("uc_lr", {"lags": 4}, 128),
    ("uc_lr", {"lags": 6}, 64),
    ("adf", {"max_lags": 15}, 20_480),
    ("union", {}, 2048),
]
# It answers each line with the CPU seconds of one draw, by public names alone.
DRAWER = """
import json, sys, time
import numpy as np
from scipy.signal import lfilter
import rootwatch as rw

def seconds(test, y, **options):
    began = time.process_time()
    getattr(rw, test)(y, workers=1, **options)
    return time.process_time() - began

for line in sys.stdin:
    test, options, reps, seed = json.loads(line)
    y = lfilter([1], [1, -1.37, 0.38], np.random.default_rng(seed).standard_normal(760))[500:]
    options |= {} if test == "union" else {"trend": "ct"}
    few, many = (seconds(test, y, reps=count, **options) for count in (1, 1 + reps))
    print((many - few) / reps, flush=True)
"""


class Side:
    def __init__(self, code, scratch):
        self.scratch = scratch
        self.environment = os.environ | {"PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"}
        self.forget_caches()

    def folder(self):
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def forget_caches(self):
        self.environment |= {key: str(self.folder()) for key in ("NUMBA_CACHE_DIR", "PREFECT_HOME")}

    def command(self, folder, *arguments):
        return measure(*arguments, folder=folder, environment=self.environment)


def show(label, found):
    """`found` holds seconds and megabytes, by round and side."""
    found = np.array(found)
    then, now = np.median(found[:, :, 0], axis=0)
    gains, memory = found[:, 0, 0] / found[:, 1, 0], found[:, 1, 1].max()
    figures = f"{then:8.1f} s{now:8.1f} s{np.median(gains):7.2f}{memory:7.0f} MB"
    print(f"{label:<34}{figures}   {gains.min():.2f} to {gains.max():.2f}", flush=True)


def compare(label, sides, work, rounds):
    show(label, [[work(side) for side in sides] for _ in range(rounds)])


def _tell(job, order):
    for member in job.family():
        with suppress(psutil.NoSuchProcess):
            order(member)


def in_slices(starters):
    """Run long jobs by turns of two seconds, since the machine's speed drifts within either."""
    jobs = []
    for start in starters:
        jobs.append(start())
        _tell(jobs[-1], psutil.Process.suspend)
    waiting = list(jobs)
    try:
        while waiting:
            _tell(job := waiting.pop(0), psutil.Process.resume)
            if not job.run_for(2):
                _tell(job, psutil.Process.suspend)
                waiting.append(job)
    finally:
        for job in waiting:
            _tell(job, psutil.Process.kill)
    return [(job.seconds, job.megabytes) for job in jobs]


def draws(sides, given):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    start = partial(subprocess.Popen, [sys.executable, "-P", "-c", DRAWER], **pipes)

    def ask(drawer, *question):
        print(json.dumps(question), file=drawer.stdin, flush=True)
        return 1e6 * float(drawer.stdout.readline())

    with start(env=sides[0].environment) as old, start(env=sides[1].environment) as new:
        for case in DRAWS:
            rows = [[ask(one, *case, seed) for one in (old, new)] for seed in range(21)]
            then, now = np.mean(rows[1:], axis=0)  # the first may compile
            label = f"a draw of {case[0]} {case[1] or ''}"
            print(f"{label:<34}{then:7.1f} µs{now:7.1f} µs{then / now:7.2f}", flush=True)


def _first_and_later(label, sides, work, rounds):
    def first(side):
        side.forget_caches()
        return work(side)

    compare(f"{label}, the first", sides, first, rounds)
    compare(f"{label}, later", sides, work, rounds)


def test(sides, given):
    folder = synthetic(sides[0].scratch, 1, 1)
    arguments = "test", "data.csv", "--trend", "ct"
    _first_and_later("test", sides, lambda side: side.command(folder, *arguments), given.rounds)


def demo(sides, given):
    _first_and_later("demo", sides, lambda side: side.command(side.folder(), "demo"), given.rounds)


def _filled(sides):
    """A small warehouse for each side. Writing it also compiles the kernels."""
    folders = {side: synthetic(side.scratch, 4, 1) for side in sides}
    for side, folder in folders.items():
        side.command(folder, "run")
    return folders


def idle(sides, given):
    folders = _filled(sides)
    compare("run, nothing new", sides, lambda side: side.command(folders[side], "run"), 3)


def gdp(sides, given):
    entry = f"id = 'gdp'\nfile = '{Path(given.gdp).resolve()}'\ntransform = 'log100'"
    _filled(sides)

    def starter(side):
        folder = configure(side.folder(), entry)
        return partial(Job, "run", folder=folder, environment=side.environment)

    show("every vintage of US GDP", [in_slices(map(starter, sides)) for _ in range(given.rounds)])


JOBS = {job.__name__: job for job in (draws, test, demo, idle, gdp)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("jobs", nargs="+", choices=JOBS)
    parser.add_argument("--gdp", help="the Philadelphia Fed's routputMvQd.xlsx")
    parser.add_argument("--rounds", type=int, default=1)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        archive, earlier = Path(scratch, "earlier.tar"), Path(scratch, "earlier")
        subprocess.run(["git", "archive", "-o", archive, given.commit], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(earlier, filter="data")
        sides = Side(earlier, scratch), Side(ROOT, scratch)
        print(f"{'':<34}{given.commit:>10}{'now':>10}{'gain':>7}{'memory':>10}   range of gains")
        for job in given.jobs:
            JOBS[job](sides, given)


if __name__ == "__main__":
    main()
