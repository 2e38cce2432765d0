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
# A test of the earlier commit, the test that is set beside it, and their number of draws.
DRAWS = [("uc_lr", "uc_lr", 768), ("lmc", "lmc", 768), ("uc_lr", "walk_lr", 768)]
# It answers each line with CPU seconds, on a series like US GDP.
DRAWER = """
import json, sys, time
import numpy as np
from scipy.signal import lfilter
import rootwatch as rw
from rootwatch.bootstrap.engine import evaluate, treated_sample
from rootwatch.config.battery import Battery

def seconds(work, *arguments, **options):
    began = time.process_time()
    work(*arguments, **options)
    return time.process_time() - began

for line in sys.stdin:
    tests, reps, seed = json.loads(line)
    y = lfilter([1], [1, -1.37, 0.38], np.random.default_rng(seed).standard_normal(760))[500:]
    if isinstance(tests, str):
        few, many = (
            seconds(getattr(rw, tests), y, trend="ct", reps=count, workers=1)
            for count in (128, 128 + reps)
        )
        print((many - few) / reps, flush=True)
    else:
        specs = Battery(tests=tests, trend="ct", reps=reps).specs(escalate=False)
        print(seconds(evaluate, treated_sample(y, None, {}), list(specs.values())), flush=True)
"""
FIVE = ["adf", "dfgls", "kpss", "lmc", "uc_lr"]
UNITS = {"ms": 1e3, "µs": 1e6}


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
        return float(drawer.stdout.readline())

    with start(env=sides[0].environment) as old, start(env=sides[1].environment) as new:
        cases = [(f"a draw of {b}, beside {a}", (a, b), reps, "µs") for a, b, reps in DRAWS]
        for label, tests, reps, unit in [*cases, ("five tests at once", (FIVE, FIVE), 999, "ms")]:
            pairs = list(zip((old, new), tests, strict=True))
            rows = [[ask(*pair, reps, seed) for pair in pairs] for seed in range(21)]
            then, now = np.mean(rows[1:], axis=0) * UNITS[unit]  # the first may compile
            print(f"{label:<34}{then:7.1f} {unit}{now:7.1f} {unit}{then / now:7.2f}", flush=True)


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


def _large(label, sides, make_folder, rounds):
    """A whole run, and then its report."""
    _filled(sides)
    found = []
    for _ in range(rounds):
        folders = {side: make_folder(side) for side in sides}
        jobs = (partial(Job, "run", folder=folders[s], environment=s.environment) for s in sides)
        found.append(in_slices(jobs))
    show(label, found)
    compare("  its report", sides, lambda side: side.command(folders[side], "report"), 3)
    then, now = ((folders[side] / "report.html").stat().st_size / 1e6 for side in sides)
    print(f"{'  the size of that':<34}{then:7.2f} MB{now:7.2f} MB{then / now:7.2f}", flush=True)


def gdp(sides, given):
    entry = f"id = 'gdp'\nfile = '{Path(given.gdp).resolve()}'\ntransform = 'log100'"
    _large("every vintage of US GDP", sides, lambda s: configure(s.folder(), entry), given.rounds)


def monthly(sides, given):
    _large("500 series of 800", sides, lambda s: synthetic(s.scratch, 500, 1, 800), given.rounds)


JOBS = {job.__name__: job for job in (draws, test, demo, idle, gdp, monthly)}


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
