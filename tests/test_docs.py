"""The demo, and the manual's commands, queries, scripts and configurations as they stand."""

import os
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import rootwatch as rw
from cli.main import main
from rootwatch import catalogue
from rootwatch.config.series import SeriesConfig
from rootwatch.config.settings import Config
from tests.manual import PAGES, ROOT, blocks, comparable
from tests.processes import noise, walk
from tests.projects import Project

# Their commands start servers, which the tests of serve, deployments and the cluster do.
SERVER_PAGES = ("deployment.md",)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """As a new user runs it: on the embedded server, with no Prefect home yet."""
    project = Project(tmp_path_factory.mktemp("demo"))
    environment = os.environ | {"PREFECT_HOME": str(tmp_path_factory.mktemp("user") / "prefect")}
    del environment["PREFECT_API_URL"]
    project.warehouse = project.folder / "rootwatch-demo/demo.duckdb"
    return project, project.command("demo", env=environment), environment["PREFECT_HOME"]


def test_the_demo(demo):
    project, done, home = demo
    assert done.returncode == 0, done.stderr
    assert not re.search("Traceback|INFO|WARNING|ERROR|Warning", done.stderr), done.stderr
    assert "uk_gdp" in done.stdout
    assert project.column("SELECT count(*) FROM vintages WHERE series_id = 'uk_gdp'") == [90]
    assert project.column("SELECT DISTINCT status FROM results") == ["ok"]
    assert "uk_gdp" in (project.folder / done.stdout.split()[-1]).read_text("utf-8")
    (suggested,) = re.findall(r"rootwatch (sql .*)", done.stdout)
    assert "new_data" in project.command(*shlex.split(suggested)).stdout
    environments = (p.info["environ"] or {} for p in psutil.process_iter(["environ"]))
    assert home not in [environment.get("PREFECT_HOME") for environment in environments]


def run_commands(script):
    for line in re.split(r"\n(?=\S)", script.replace("\\\n", " ")):  # a query may span lines
        words = shlex.split(line, comments=True)
        if words[:1] == ["rootwatch"]:
            if words[1] == "simulate" and "--list" not in words:  # a taste is enough
                words = shlex.split(re.sub(r" --samples \d+", "", shlex.join(words)))
                words += ["--samples", "2"]
            assert main(words[1:]) == 0, line


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_examples(page, demo, tmp_path, monkeypatch, prefect_server, capsys):
    source = demo[0].folder / "rootwatch-demo"
    shutil.copytree(source, tmp_path / "rootwatch-demo")
    shutil.copytree(source, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    found = blocks(page)
    for code in (code for language, code in found if language == "toml"):
        settings = tomllib.loads(code)
        if "processes" in settings or "tests" in settings:
            Path("my-design.toml").write_text(code)
            continue
        Config.parse(settings).check()
        if "warehouse" in settings:
            Path("rootwatch.toml").write_text(code)
    for language, code in found if page.name not in SERVER_PAGES else ():
        if language == "sh":
            run_commands(code)
        elif language == "sql":
            assert main(["sql", code]) == 0, code
        elif language == "python":
            exec(code, {"rw": rw, "pd": pd, "y": walk(0)})
        elif language == "text" and page.name != "alerts.md":  # which test_transcripts.py checks
            assert comparable(code) in comparable(capsys.readouterr().out)


@pytest.mark.filterwarnings("ignore")
def test_the_calls_for_users_of_other_programs_give_their_numbers():
    from arch import unitroot
    from statsmodels.tsa import stattools
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    y, x = walk(0) + noise(1), walk(2)
    names = {"rw": rw, "y": y, "x": x, "z": noise(3), "data": np.column_stack([y, x])}
    names |= vars(unitroot) | vars(stattools) | {"coint_johansen": coint_johansen}
    table = (ROOT / "docs/reference/coming-from.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*`) \| (`rw.*`) \|$", table, re.MULTILINE)
    compared = 0
    for row in rows:
        for theirs, ours in zip(*(re.findall("`(.*?)`", cell) for cell in row), strict=True):
            result = eval(ours, names)
            if theirs.partition("(")[0] in names:
                found = eval(theirs, names)
                statistic = found.lr1[0] if hasattr(found, "lr1") else getattr(found, "stat", None)
                assert result.statistic == pytest.approx(statistic or found[0], rel=1e-6), theirs
                compared += 1
    assert compared == 12


def test_the_manual_names_every_test_and_key():
    tests = (ROOT / "docs/guides/tests.md").read_text("utf-8")
    keys = (ROOT / "docs/reference/configuration.md").read_text("utf-8")
    assert [name for name in catalogue.NAMES if f"`{name}`" not in tests] == []
    every_key = {*Config.model_fields, *SeriesConfig.model_fields}
    assert [key for key in every_key if not re.search(rf"[`\[]{key}[`\]]", keys)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = target.partition("#")
        file = page.parent / path if path else page
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
