"""The two promises: a released program keeps working, and a released warehouse keeps opening."""

import gzip
import hashlib
import json
import shutil
from collections import Counter
from pathlib import Path

import duckdb
import pytest

from cli.main import main
from tests.projects import Project
from tests.releases.surface import breakages, surface
from warehouse import schema

RELEASES = sorted(Path(__file__).parent.glob("format_*"))
# A run may not lose or alter a row of these, in the columns that the release had.
KEPT = {
    "observations": "*",
    "vintages": "*",
    "superseded": "*",
    "samples": "*",
    "all_results": "* EXCLUDE (is_current)",
    "alerts": "*",
    "runs": "*",
    "simulations": "*",
}
KEPT_FROM_FORMAT_6 = ("held_vintages", "retracted_vintages", "panel_results", "panel_members")
# These show only the current revision of a test, so a run computes their rows anew.
# Of these, only the results of cips have changed since format 6.
PANEL_VIEWS = ("panel_results", "panel_members")
BATCH_VIEWS = ("specifications", "specification_results")


def unpack(release, folder):
    shutil.copytree(release, folder, dirs_exist_ok=True)
    for packed in release.glob("*.gz"):
        (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    return Project(folder)


def rows_of(warehouse, view, columns="*"):
    with duckdb.connect(str(warehouse), read_only=True) as connection:
        cursor = connection.execute(f"SELECT {columns} FROM {view}")
        names = ", ".join(f'"{column[0]}"' for column in cursor.description)
        return names, Counter(map(repr, cursor.fetchall()))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory, prefect_server):
    """The release's folder after one run of this checkout, and the rows that it had before."""
    project = unpack(release, tmp_path_factory.mktemp("upgraded"))
    views = KEPT | dict.fromkeys(KEPT_FROM_FORMAT_6 if release.name != "format_2" else (), "*")
    if "panel_results" in views:
        views["panel_results"] = "* EXCLUDE (run_id)"
    before = {view: rows_of(project.warehouse, view, columns) for view, columns in views.items()}
    return project, before, project.run()


def test_no_public_name_is_lost(release, upgraded):
    released = json.loads((release / "surface.json").read_text())
    assert list(breakages(released, surface(upgraded[0].warehouse))) == []


@pytest.mark.parametrize(
    "now",
    [
        {},
        {"f": {"ordered": ["y", "x"], "names": ["y"], "defaults": ["x=1"], "required": ["y"]}},
        {"f": {"ordered": ["x", "y"], "names": ["x", "y"], "defaults": ["x=1"], "required": []}},
        {"f": {"ordered": ["y", "x"], "names": ["x", "y"], "defaults": ["x=2"], "required": []}},
        {"f": {"ordered": ["y", "x"], "names": "xyz", "defaults": ["x=1"], "required": ["z"]}},
    ],
    ids=["removed", "renamed", "reordered", "another default", "newly required"],
)
def test_each_kind_of_break_is_noticed(now):
    was = {"ordered": ["y", "x"], "names": ["x", "y"], "defaults": ["x=1"], "required": ["y"]}
    assert len(list(breakages({"f": was}, now))) == 1


def test_the_warehouse_survives_a_run(upgraded):
    project, before, summary = upgraded
    assert summary.failures == []
    assert summary.n_vintages == 0
    for view, (columns, rows) in before.items():
        assert rows, f"the fixture has no {view}"
        now = rows_of(project.warehouse, view, columns)[1]
        if view in PANEL_VIEWS:
            assert now.total() == rows.total(), view
            rows = Counter({row: count for row, count in rows.items() if "'cips'" not in row})
        assert rows - now == Counter(), view
    assert project.column("SELECT max(version) FROM _rootwatch.format") == [schema.FORMAT]
    assert project.column("SELECT count(*) FROM verdicts WHERE series_id = 'output'") == [3]


def test_a_released_batch_survives_the_next_batch(tmp_path, prefect_server):
    from flows.batch import batch

    project = unpack(Path(__file__).parent / "format_6", tmp_path)
    warehouse = tmp_path / "rootwatch-batch.duckdb"
    before = {view: rows_of(warehouse, view) for view in BATCH_VIEWS}
    assert batch(project.config, ["rate"], reps=19, name="later").failures == []
    for view, (columns, rows) in before.items():
        assert rows, f"the fixture has no {view}"
        assert rows - rows_of(warehouse, view, columns)[1] == Counter(), view


def test_an_upgrade_raises_no_alert(upgraded):
    project, before, _ = upgraded
    assert project.column("SELECT count(*) FROM alerts") == [before["alerts"][1].total()]


def test_the_warehouse_is_read_before_any_run(release, tmp_path, monkeypatch, capsys):
    project = unpack(release, tmp_path)
    untouched = project.warehouse.read_bytes()
    monkeypatch.chdir(tmp_path)
    assert main(["sql", "FROM verdicts"]) == 0
    assert main(["status"]) == 0
    assert capsys.readouterr().out.count("output") > 3
    assert main(["report", "--output", "report.html"]) == 0
    assert "Invented output" in (tmp_path / "report.html").read_text("utf-8")
    assert project.warehouse.read_bytes() == untouched


def test_released_migrations_are_unedited(release):
    released = (release / "migrations.sha256").read_text().splitlines()
    now = [
        f"{hashlib.sha256(file.read_text('utf-8').encode()).hexdigest()}  {file.name}"
        for file in schema.MIGRATIONS
    ]
    assert now[: len(released)] == released
