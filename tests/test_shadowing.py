import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import noise, quarterly
from tests.projects import Project


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("kernels.py", ["-c", "import rootwatch; rootwatch.adf"]),
        ("kernels/__init__.py", ["-c", "from rootwatch import read"]),
        ("tasks.py", ["-c", "from flows.monitor import monitor"]),
        ("warehouse.py", ["-c", "from flows.report import report"]),
        ("flows/ingest.py", ["-c", "import flows.ingest"]),
        ("tasks/pool.py", ["-c", "from flows.battery import battery"]),
    ],
)
def test_the_file_in_the_way_is_named_and_not_run(tmp_path, file, arguments):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('it ran')")
    done = python(tmp_path, *arguments)
    assert done.returncode != 0
    assert done.stdout == ""
    assert f"{tmp_path / file.removesuffix('/__init__.py')} h" in done.stderr.splitlines()[-1]
    assert "Rename it" in done.stderr


def test_a_file_that_is_not_in_the_way_does_no_harm(tmp_path):
    (tmp_path / "tasks.py").touch()
    (tmp_path / "kernels").mkdir()  # a folder of data is no package
    assert python(tmp_path, "-c", "import rootwatch; rootwatch.Breaks").returncode == 0


def test_a_folder_of_the_users_imports_beside_ours(tmp_path):
    for file, code in {
        "flows/etl.py": "from tasks.cleaning.prices import VALUE",
        "tasks/cleaning/prices.py": "VALUE = 7",
        "warehouse/loading.py": "VALUE = 8",
        "later/flows/added.py": "VALUE = 9",
    }.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(code)
    script = """
import os, sys, flows.etl, warehouse.loading
print("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS" in os.environ)
from flows.report import report
print("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS" in os.environ)
sys.path.append("later")
from flows import added
print(flows.etl.VALUE, warehouse.loading.VALUE, added.VALUE, report.name)
"""
    plain = {name: value for name, value in os.environ.items() if "EPHEMERAL" not in name}
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=plain)
    assert shown.decode().split() == ["False", "True", "7", "8", "9", "rootwatch-report"]


def test_the_command_works_among_files_of_the_same_names(tmp_path):
    project = Project(tmp_path / "study")
    project.configure('[[series]]\nid = "y"\nfile = "y.csv"\n', '[battery]\ntests = ["adf"]\n')
    project.write("y.csv", quarterly(noise(0, 40)))
    for file in ("cli.py", "flows/__init__.py", "tasks/pool.py", "warehouse.py", "kernels.py"):
        (project.folder / file).parent.mkdir(exist_ok=True)
        (project.folder / file).write_text("raise SystemExit('it ran')")
    environment = os.environ | {"PYTHONPATH": str(project.folder), "PREFECT_HOME": str(tmp_path)}
    del environment["PREFECT_API_URL"]  # so that a child process serves Prefect
    command = [Path(sys.executable).with_name("rootwatch"), "run"]
    done = subprocess.run(command, cwd=project.folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert project.column("SELECT status FROM results") == ["ok"]
