import shutil
from pathlib import Path

import pytest

from cli.main import main
from tests.projects import Project
from tests.rootwatch.report import studied

project = studied.project


@pytest.fixture
def folder(project, tmp_path, monkeypatch):
    """The published file alone, as a colleague would have it."""
    shutil.copyfile(project.warehouse, tmp_path / "rootwatch.duckdb")
    (tmp_path / "rootwatch.toml").write_text('report = "monthly.html"\n')
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [
        ([], "monthly.html", b"<!doctype html>"),
        (["rootwatch.duckdb"], "report.html", b"<!doctype html>"),
        (["--config", "rootwatch.toml", "--format", "latex"], "report.tex", b"% Needs"),
        (["-o", "t.XLSX"], "t.XLSX", b"PK"),
        (["-o", "t.txt", "--format", "markdown"], "t.txt", b"**Tests"),
    ],
)
def test_where_it_writes_and_in_which_format(folder, capsys, arguments, name, start):
    assert main(["report", *arguments, "--series", "flat"]) == 0
    assert Path(capsys.readouterr().out.strip()).absolute() == folder / name
    assert (folder / name).read_bytes().startswith(start)
    assert len(list(folder.iterdir())) == 3


def test_rows_and_columns_can_be_chosen(folder):
    choices = ["--series", "turns,broken", "--test", "kpss", "--vintage", "2009,2010Q1"]
    assert main(["report", "-o", "t.csv", *choices]) == 0
    text = (folder / "t.csv").read_text("utf-8-sig")
    assert text.splitlines()[1] == "Series,Vintage,Model,KPSS,Verdict"
    assert [text.count(day) for day in studied.VINTAGES] == [2, 2, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--series", "turnz"], "Did you mean 'turns'"),
        (["--test", "kps"], "Did you mean 'kpss'"),
        (["--series", "turns", "--test", "pp"], "pp has no results"),
        (["--vintage", "2009,2010"], "one date"),
        (["--vintage", "soon"], "soon"),
        (["--vintage", "1999", "--format", "csv"], "no results to tabulate as known on 1999-12-31"),
        (["-o", "missing/r.html"], "no folder"),
        (["-o", "r.pdf"], "print it"),
        (["-o", "rootwatch.duckdb"], "must not replace"),
        (["-o", "rootwatch.toml"], "must not replace"),
        (["other.duckdb"], "no warehouse"),
    ],
)
def test_a_wrong_call_is_explained_and_changes_nothing(folder, capsys, arguments, message):
    (folder / "monthly.html").write_text("the last report")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["report", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_reader_of_the_old_report_keeps_it_whole(folder):
    path = folder / "monthly.html"
    path.write_text("the last report")
    path.chmod(0o640)
    with path.open() as reader:
        assert main(["report", "--series", "flat"]) == 0
        assert reader.read() == "the last report"
    assert path.read_text("utf-8").endswith("</html>") and path.stat().st_mode & 0o777 == 0o640


def test_the_flow_reports_a_warehouse_without_results(prefect_server, tmp_path):
    from flows.report import report

    empty = Project(tmp_path).configure('[[series]]\nid = "lost"\nfile = "absent.csv"')
    assert empty.run().failures
    assert report(empty.config, "out.html") == str(tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "no results to show" in page and "absent.csv" in page
