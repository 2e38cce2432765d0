"""What a monitor's runs cost as it grows, in turns with an earlier commit.

python -m benchmarks.monitor COMMIT [--sizes 20 200 2000] [--rounds N] [--keep FOLDER]

Each series has an entry and a file of its own, and the default tests with few draws. Times are
CPU seconds of the command and its children, the embedded Prefect server among them.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
RELEASES, QUARTERS, IDLE_RUNS = 3, 80, 10
GLOBBER = """
import sys, time
from pathlib import Path
from rootwatch.ingest.file_feed import FileFeed

feed, began = FileFeed(Path.cwd()), time.process_time()
for number in range(int(sys.argv[1])):
    assert len(feed.paths(f"s{number}_*.csv")) == 1
print(time.process_time() - began)
"""


def write_series(folder, number, releases):
    y = np.random.default_rng(number).standard_normal(QUARTERS + releases).cumsum().round(4)
    periods = pd.period_range("2000Q1", periods=y.size, freq="Q").astype(str)
    rows = (
        f"2021-{release + 1:02}-15,{period},{value}\n"
        for release in range(releases)
        for period, value in zip(periods, y[: QUARTERS + release], strict=False)
    )
    (folder / f"data/s{number}.csv").write_text("vintage,period,value\n" + "".join(rows))


class Side:
    def __init__(self, code, folder):
        self.folder = folder
        own = {"PYTHONPATH": str(code), "PREFECT_HOME": str(folder / "prefect")}
        self.environment = os.environ | own | {"OPENBLAS_NUM_THREADS": "1"}

    def python(self, folder, *arguments):
        """Its CPU seconds, and what it printed."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-P", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=folder, env=self.environment, capture_output=True, text=True, check=True
        )
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2]), done.stdout

    def run(self, folder):
        return self.python(folder, "-m", "cli", "run")

    def built(self, size):
        folder = self.folder / str(size)
        (folder / "data").mkdir(parents=True, exist_ok=True)
        entries = ""
        for number in range(size):
            write_series(folder, number, RELEASES)
            entries += f'[[series]]\nid = "s{number}"\nfile = "data/s{number}.csv"\n'
            entries += "overdue_days = 0\n"
        (folder / "rootwatch.toml").write_text(f"[battery]\nreps = 19\nvintages = 1\n{entries}")
        self.run(folder)
        return folder

    def copy_of(self, size):
        shutil.rmtree(self.folder / "copy", ignore_errors=True)
        return shutil.copytree(self.folder / str(size), self.folder / "copy")

    def one_new_vintage(self, size):
        write_series(folder := self.copy_of(size), 0, RELEASES + 1)
        seconds, printed = self.run(folder)
        assert "\n1 new vintage(s) stored" in printed
        return seconds

    def idle_runs(self, size):
        """The CPU seconds of one, and the kB that it adds to the published file's used blocks."""
        folder = self.copy_of(size)
        for _ in range(2):  # the first finds that the folder has moved
            self.run(folder)
        before = used_bytes(folder)
        seconds = np.median([self.run(folder)[0] for _ in range(IDLE_RUNS)])
        return seconds, (used_bytes(folder) - before) / IDLE_RUNS / 1e3

    def globs(self, size):
        with tempfile.TemporaryDirectory() as folder:
            for number in range(size):
                Path(folder, f"s{number}_2021-01-15.csv").touch()
            return float(self.python(folder, "-c", GLOBBER, size)[1])


def used_bytes(folder):
    with duckdb.connect(str(folder / "rootwatch.duckdb"), read_only=True) as connection:
        query = "SELECT block_size * used_blocks FROM pragma_database_size()"
        return connection.execute(query).fetchall()[0][0]


def show(label, then, now, unit):
    print(f"{label:<48}{then:9.2f}{now:9.2f} {unit}", flush=True)


def in_turns(label, work, sides, sizes, rounds):
    found = np.array([[[work(side, n) for side in sides] for n in sizes] for _ in range(rounds)])
    for size, seconds in zip(sizes, np.median(found, axis=0), strict=True):
        show(f"{label} {size:,} series", *seconds, "s")
    show("  the last over the first", *np.median(found[:, -1] / found[:, 0], axis=0), "times")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--sizes", type=int, nargs="+", default=[20, 200, 2000])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--keep", type=Path, help="a folder that keeps the warehouses for next time"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        home = (given.keep or Path(scratch)).resolve()
        archive, earlier = Path(scratch, "earlier.tar"), home / given.commit
        subprocess.run(["git", "archive", "-o", archive, given.commit], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(earlier / "code", filter="data")
        sides = Side(earlier / "code", earlier), Side(ROOT, home / "now")
        for side in sides:
            for size in given.sizes:
                side.built(size)
        print(f"{'':<48}{given.commit:>9}{'now':>9}")
        in_turns("one new vintage among", Side.one_new_vintage, sides, given.sizes, given.rounds)
        in_turns("a glob for each of", Side.globs, sides, given.sizes, given.rounds)
        seconds, added = zip(*(side.idle_runs(given.sizes[-1]) for side in sides), strict=True)
        show(f"an idle run at {given.sizes[-1]:,} series", *seconds, "s")
        show("  adds to the warehouse", *added, "kB")


if __name__ == "__main__":
    main()
