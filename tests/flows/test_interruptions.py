"""Runs that are killed, starved of disk or doubled, each as a real process."""

import itertools
import os
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

from tests.processes import noise, quarterly, walk
from tests.projects import Project
from tests.services import hear_ctrl_c

BATTERY = '[battery]\ntests = ["adf", "kpss"]\nreps = 4999\nvintages = "all"'


def make(folder):
    project = Project(folder)
    for seed in range(3):
        y = walk(seed, 160) + 4 * noise(seed + 9, 160)
        vintages = {
            f"{2000 + k}-01-15": quarterly(y[: 60 + 5 * k] + noise(k, 60 + 5 * k))
            for k in range(20)
        }
        project.write(f"{seed}.csv", vintages)
    entries = (f'[[series]]\nid = "s{n}"\nfile = "{n}.csv"\noverdue_days = 0\n' for n in range(3))
    return project.configure("".join(entries), BATTERY)


def start(project, **options):
    """`rootwatch run`, once it has reached its sources."""
    command = [sys.executable, "-m", "cli", "run", project.config]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )
    assert process.stderr.readline().startswith("Reading")
    return process


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, prefect_server):
    project = make(tmp_path_factory.mktemp("undisturbed"))
    n_computed = project.run().n_computed
    return project.contents(), n_computed


def check_store(project, expected):
    """The private file opens, holds each vintage whole or not at all, and nothing twice."""
    private = Project(project.folder)
    private.warehouse = project.folder / "rootwatch.duckdb.store/writer.duckdb"
    found = private.contents()
    for view, rows in found.items():
        assert all(row in expected[view] for row in rows)
        assert len(set(map(str, rows))) == len(rows)
    for name in {row[0] for row in found["vintages"]}:
        stored, whole = (
            [row for row in c["observations"] if row[0] == name] for c in (found, expected)
        )
        assert stored == whole
    ((count, distinct),) = private.rows(
        "SELECT count(*), count(DISTINCT computation_key) FROM _rootwatch.computations"
    )
    assert count == distinct
    if project.warehouse.exists():
        assert project.contents() == expected
    return count


def kill_and_resume(project, undisturbed, seconds):
    expected, total = undisturbed
    with start(project) as process:
        time.sleep(seconds)
        process.kill()
    kept = check_store(project, expected)
    assert project.run().n_computed == total - kept
    assert project.contents() == expected
    return kept


def test_a_killed_run_is_resumed(tmp_path, undisturbed):
    project = make(tmp_path)
    kill_and_resume(project, undisturbed, seconds=1)
    assert project.column("SELECT status FROM runs ORDER BY started_at")[-1] == "ok"


@pytest.mark.study
def test_twenty_kills_at_random_moments(tmp_path, undisturbed):
    with start(make(tmp_path / "timed")) as process:
        began = time.monotonic()
        while not (tmp_path / "timed/rootwatch.duckdb").exists():
            time.sleep(0.01)
        length = time.monotonic() - began
    moments = random.Random(0)
    kept = [
        kill_and_resume(make(tmp_path / str(k)), undisturbed, length * (k + moments.random()) / 19)
        for k in range(20)
    ]
    print("computations kept:", kept, "of", undisturbed[1])
    assert process.returncode == 0
    assert any(0 < count < undisturbed[1] for count in kept)


@pytest.mark.study
@pytest.mark.parametrize("step", ["shutil.copyfileobj", "os.fsync", "os.replace"])
def test_a_kill_inside_publishing(tmp_path, undisturbed, step):
    project = make(tmp_path)
    project.run()
    script = f"""
import os, shutil, sys
from warehouse import runs
from warehouse.writer import writing
from pathlib import Path
with writing(Path(sys.argv[1])) as writer:
    runs.begin(writer, "killed", "test", "{{}}")
    {step} = lambda *_: os.kill(os.getpid(), 9)
    writer.publish()
"""
    killed = subprocess.run([sys.executable, "-c", script, project.warehouse])
    assert killed.returncode == -signal.SIGKILL
    assert check_store(project, undisturbed[0]) == undisturbed[1]
    assert project.run().n_computed == 0


@pytest.mark.parametrize(
    "kilobytes",
    [400, *(pytest.param(size, marks=pytest.mark.study) for size in (1, 60, 900, 2000))],
)
def test_a_full_disk_ends_cleanly_and_loses_nothing(tmp_path, undisturbed, kilobytes):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000 * kilobytes,) * 2)

    project = make(tmp_path)
    done = project.command("run", preexec_fn=fill_disk)
    assert done.returncode == 1
    assert "cannot write the warehouse" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    project.run()
    assert project.contents() == undisturbed[0]


def test_two_runs_at_once_share_the_work(tmp_path, undisturbed):
    project = make(tmp_path)
    with start(project) as first:
        second = project.run()
        assert (first.wait(), second.n_computed) == (0, 0)
    assert project.contents() == undisturbed[0]
    times = project.rows("SELECT started_at, finished_at FROM runs ORDER BY 1")
    assert list(itertools.chain(*times)) == sorted(itertools.chain(*times))


@pytest.mark.study
def test_ctrl_c_ends_a_run_on_the_embedded_server_at_once(tmp_path):
    project = make(tmp_path)
    project.config.write_text(project.config.read_text().replace("4999", "99999"))
    environment = os.environ | {"PREFECT_HOME": str(tmp_path / "prefect")}
    del environment["PREFECT_API_URL"]
    with start(project, env=environment, start_new_session=True, preexec_fn=hear_ctrl_c) as process:
        while not process.stderr.readline().startswith("Testing"):
            assert process.poll() is None
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        _, rest = process.communicate(timeout=120)
    assert (process.returncode, rest) == (130, "rootwatch: interrupted\n")
