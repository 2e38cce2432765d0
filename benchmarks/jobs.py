"""Wall time and peak memory of whole runs: `python benchmarks/jobs.py JOB... [--gdp WORKBOOK]`.

Each job is a real `rootwatch run` on the embedded Prefect server. Use an idle machine.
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

from rootwatch.study.agenda import Agenda
from rootwatch.study.config import load
from rootwatch.study.review import Review
from warehouse import vintages
from warehouse.writer import writing

COMMAND = [sys.executable, "-m", "cli"]


def measure(*arguments, folder, environment=None):
    """Seconds, and the peak of the resident memory of the process and its children, in MB."""
    began, peak = time.monotonic(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([*COMMAND, *arguments], cwd=folder, env=environment, **quiet)
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.25) != 0:
                raise RuntimeError(f"rootwatch {' '.join(arguments)} failed in {folder}")
            return time.monotonic() - began, peak / 1e6


def show(label, seconds, megabytes):
    print(f"{label:<42}{seconds:8.1f} s{megabytes:7.0f} MB", flush=True)
    return seconds


def synthetic(root, series=4, releases=4, length=260, reps=999, workers=2):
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
                day = np.datetime64("2020-01-01") + release
                rows = zip(months[:stop].astype(str), y, strict=False)
                file.writelines(f"s{number},{day},{month},{value}\n" for month, value in rows)
    entry = 'file = "data.csv"\nmatch = "*"'
    return configure(folder, entry, f"reps = {reps}", workers)


def configure(folder, entry, battery="", workers=2):
    (folder / "rootwatch.toml").write_text(
        f'workers = {workers}\n[battery]\nvintages = "all"\ntrend = "ct"\n{battery}\n'
        f"[[series]]\n{entry}\noverdue_days = 0\n"
    )
    return folder


def start_up(root, _):
    folder = synthetic(root, 1, 1)
    for label, arguments in (("--help", ["--help"]), ("test", ["test", "data.csv", "--reps", "0"])):
        times = []
        for _ in range(6):
            began = time.monotonic()
            subprocess.run([*COMMAND, *arguments], cwd=folder, check=True, capture_output=True)
            times.append(time.monotonic() - began)
        print(f"{label + ', median of 5':<42}{np.median(times[1:]):8.2f} s")
    measure("run", folder=folder)
    show("a run with nothing new", *measure("run", folder=folder))


def demo(root, _):
    caches = {"NUMBA_CACHE_DIR": f"{root}/numba", "PREFECT_HOME": f"{root}/cold-prefect"}
    for state in ("cold", "warm"):
        show(
            f"demo, {state}", *measure("demo", state, folder=root, environment=os.environ | caches)
        )


def gdp(root, workbook):
    entry = f"id = 'gdp'\nfile = '{Path(workbook).resolve()}'\ntransform = 'log100'"
    folder = configure(Path(tempfile.mkdtemp(dir=root)), entry)
    show("every vintage of US GDP", *measure("run", folder=folder))


def panel(root, _):
    show("500 series of 800 months", *measure("run", folder=synthetic(root, 500, 1, 800)))


def workers(root, _):
    """Also the pipeline's share of a run: one worker's time, less the same jobs run bare."""
    folders = [synthetic(root, 10, 16, workers=count) for count in (1, 2)]
    one, two = (show(f"{n} worker(s)", *measure("run", folder=f)) for n, f in enumerate(folders, 1))
    idle = show("the same run with nothing new", *measure("run", folder=folders[0]))
    bare = bare_seconds(folders[0])
    print(f"two workers against one: {one / two:.2f}, or {(one - idle) / (two - idle):.2f} net")
    print(f"the jobs alone: {bare:.1f} s; the pipeline's share: {1 - bare / (one - idle):.1%}")


def bare_seconds(folder):
    config, agenda = load(folder / "rootwatch.toml"), Agenda({})
    with writing(folder / config.warehouse) as writer:
        held = vintages.holdings(writer)
        archives = vintages.archives(writer, held.values())
    (entry,) = config.series
    reviews = [Review(config.battery_for(entry), [(holding, entry)]) for holding in held.values()]
    began = time.monotonic()
    for step in (lambda r: r.plan(r.select((), None), archives, agenda), lambda r: r.probe(agenda)):
        for review in reviews:
            step(review)
        for job in agenda.take_jobs():
            agenda.record(job.run())
    return time.monotonic() - began


def scaling(root, _):
    base = {"series": 4, "releases": 4, "length": 260, "reps": 999}
    folder = synthetic(root, **base)
    seconds = show(str(tuple(base.values())), *measure("run", folder=folder))
    idle = show("with nothing new", *measure("run", folder=folder))
    for key, value in base.items():
        grown = measure("run", folder=synthetic(root, **base | {key: 10 * value}))
        show(f"ten times the {key}: x{(grown[0] - idle) / (seconds - idle):.1f} net", *grown)


JOBS = {job.__name__: job for job in (start_up, demo, gdp, panel, workers, scaling)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+", choices=JOBS)
    parser.add_argument("--gdp", help="the Philadelphia Fed's routputMvQd.xlsx")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREFECT_HOME"] = f"{scratch}/prefect"
        measure("run", folder=synthetic(scratch, 1, 1))  # compiles, and sets Prefect's home up
        for job in given.jobs:
            JOBS[job](scratch, given.gdp)
