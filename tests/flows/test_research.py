"""Revisions, cycles, rolling persistence and advice, from a configuration to SQL and the tables."""

import json
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pytest

import rootwatch as rw
from cli.main import main
from tests.processes import noise, quarterly, walk
from tests.projects import Project

SERIES = """
[[series]]
id = "level"
file = "y.csv"
transform = "log100"
estimates = ["trend_cycle", "rolling_persistence", "advice"]
options = { rolling_persistence = { step = 100 } }

[[series]]
id = "growth"
file = "y.csv"
transform = "yoy"
"""
BATTERY = '[battery]\ntests = ["persistence_change"]\nreps = 19\nvintages = 2\nestimates = []\n'
TRUE = quarterly(100 * np.exp((0.5 + noise(0, 100)).cumsum() / 100))
VINTAGES = {
    str((TRUE.index[last] + 1).start_time.date()): (
        TRUE[: last + 1] * np.append(np.ones(last), 1 + noise(last, 1) / 300) * (1 + (last > 85))
    ).round(4)
    for last in range(70, 100)
}
NEWEST, BEFORE = (100 * np.log(VINTAGES[day]) for day in sorted(VINTAGES)[:-3:-1])


@pytest.fixture(scope="module")
def studied(tmp_path_factory, prefect_server):
    project = Project(tmp_path_factory.mktemp("research")).configure(SERIES, BATTERY)
    project.write("y.csv", VINTAGES)
    assert project.run().failures == []
    return project


def test_the_gap_as_it_looked_then_and_now(studied):
    then, now = (rw.trend_cycle(y).cycle for y in (BEFORE, NEWEST))
    rows = studied.rows("SELECT real_time, latest FROM real_time_cycles ORDER BY period")
    real_time, latest = np.array(rows, float).T
    np.testing.assert_allclose(latest, now.dropna())
    np.testing.assert_allclose(real_time[-3:], [np.nan, then.iloc[-1], now.iloc[-1]])


def test_the_other_views_give_pythons_numbers(studied):
    def newest(columns, view):
        return studied.rows(
            f"SELECT {columns} FROM {view} WHERE series_id = 'level' ORDER BY vintage"
        )[-1]

    rolling = rw.rolling_persistence(NEWEST, step=100).iloc[-1]
    assert newest("share, low, high", "rolling_persistence") == pytest.approx(tuple(rolling[:3]))
    assert newest("transform, reason", "advice") == (
        (one := rw.advise(NEWEST)).transform,
        one.reason,
    )
    found = rw.persistence_change(NEWEST, reps=19).details
    expected = str(found["breaks"][0]), pytest.approx(found["before"])
    assert newest('changed_in, "before"', "persistence_changes") == expected


def test_revisions_in_sql_in_python_and_from_the_command(studied, capsys):
    found = rw.revisions(rw.read(studied.folder / "y.csv"), transform="yoy")
    summary = "SELECT mean, news_pvalue, nobs FROM revision_summary WHERE series_id = 'growth'"
    assert studied.rows(summary) == [(found.mean, found.news_pvalue, found.nobs)]
    firsts = """SELECT value FROM transformed_releases
        WHERE series_id = 'growth' AND release = 1 AND NOT predates_archive ORDER BY period"""
    assert studied.column(firsts)[: found.nobs] == found.table["early"].tolist()
    plot, where = studied.folder / "revisions.png", ["--config", str(studied.config)]
    assert main(["revisions", "growth", "--json", "--plot", str(plot), *where]) == 0
    assert json.loads(capsys.readouterr().out)["mean_abs"] == found.mean_abs
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert main(["revisions", "growth", "--after-years", "6", *where]) == 1
    assert "growth: too few vintages" in capsys.readouterr().err


def test_each_has_a_place_in_the_tables_and_the_page(studied):
    for suffix in ("xlsx", "html"):
        assert main(["report", str(studied.config), "-o", str(studied.folder / f"r.{suffix}")]) == 0
    _, _, headings, first, *_ = openpyxl.load_workbook(studied.folder / "r.xlsx").active.values
    row = dict(zip(headings, first, strict=True))
    assert row["Cycle"] == pytest.approx(rw.trend_cycle(NEWEST).cycle.iloc[-1])
    assert all(row[name] is not None for name in ("Left, last window", "Advice", "Mean revision"))
    assert "The gap to trend, then and now" in (studied.folder / "r.html").read_text("utf-8")


def test_advice_on_a_file_is_written_out_and_runs(project, capsys):
    columns = {
        "=gdp": TRUE,
        'a "rate"': quarterly(5 + noise(1, 100)),
        "flat": TRUE * 0,
        "walk": quarterly(walk(2, 100)),
    }
    file, output = project.folder / "wide.csv", project.folder / "out.csv"
    pd.DataFrame(columns).to_csv(file, index_label="period")
    assert main(["advise", str(file), "-o", str(output)]) == 1
    assert "No advice: the series is constant" in capsys.readouterr().out
    written = pd.read_csv(output, index_col="period")
    np.testing.assert_allclose(written["'=gdp"], 100 * np.log(TRUE).diff())
    assert main(["advise", str(file), "-o", str(file)]) == 2
    assert main(["init", str(project.config), "--from", str(file)]) == 0
    entries = tomllib.loads(project.config.read_text("utf-8"))["series"]
    advised = {entry["id"]: entry.get("transform") for entry in entries}
    assert advised == {"=gdp": "dlog100", 'a "rate"': "none", "flat": None, "walk": "diff"}
    project.config.write_text(project.config.read_text("utf-8").replace("999", "49"), "utf-8")
    project.warehouse = project.folder / "macro.duckdb"
    assert project.run().failures == []
    assert project.column("SELECT count(*) FROM verdicts") == [3]


def test_a_batch_of_many_series_ends_with_totals(project, capsys):
    trending = {f"s{n}": quarterly(noise(n, 80) + np.arange(80)) for n in range(11)}
    pd.DataFrame(trending).to_csv(project.folder / "wide.csv", index_label="period")
    project.configure('[[series]]\nfile = "wide.csv"\nmatch = "*"\n')
    assert main(["batch", str(project.config), "--reps", "19"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "s7:" not in shown and "11 The series trends steadily" in shown
