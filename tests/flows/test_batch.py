import json

import pandas as pd
import pytest

import rootwatch as rw
from cli.main import main
from flows.batch import batch
from flows.ingest import ingest
from flows.session import PartialRunError
from rootwatch.errors import ConfigError
from tests.processes import noise, quarterly, walk
from warehouse.export import write_report

STUDY = """
[alerts]
webhook = "env:NOT_SET"

[[series]]
id = "us_{name}"
file = "wide.csv"
match = "*"

[[series]]
id = "gap"
derive = "us_a - us_b"
reps = 399
start = "1961Q1"
deciding = ["kpss", "adf"]
options = { adf = { lags = 2, reps = 299 } }
"""


@pytest.fixture
def study(project):
    columns = {name: quarterly(walk(seed)) for seed, name in enumerate("abc")}
    pd.DataFrame(columns).rename_axis("period").to_csv(project.folder / "wide.csv")
    return project.configure(STUDY)


def test_overrides_beat_every_level_and_the_monitor_is_left_alone(study):
    study.run()
    before = study.warehouse.read_bytes()
    overrides = {"tests": ["adf"], "reps": 49, "seed": 7, "start": "1970Q1", "end": 1999}
    batch(study.config, series=["gap", "us_c"], **overrides)
    assert study.warehouse.read_bytes() == before
    study.warehouse = study.folder / "rootwatch-batch.duckdb"
    rows = study.rows("SELECT series_id, test, reps, seed, pvalue FROM results ORDER BY ALL")
    gap = rw.adf((walk(0) - walk(1))[40:160], lags=2, reps=49, seed=7)
    third = rw.adf(walk(2)[40:160], reps=49, seed=7)
    assert rows == [("gap", "adf", 49, 7, gap.pvalue), ("us_c", "adf", 49, 7, third.pvalue)]
    ((flow, configuration),) = study.rows("SELECT flow, configuration FROM runs")
    assert (flow, json.loads(configuration)["alerts"]["webhook"]) == ("rootwatch-batch", None)


def test_without_overrides_it_gives_the_monitors_results(study):
    study.run()
    monitored = study.contents()
    batch(study.config, warehouse="mine/study.duckdb")
    study.configure(STUDY, top='warehouse = "other.duckdb"')
    with pytest.raises(ConfigError, match="is a monitor's warehouse"):
        batch(study.config, warehouse="rootwatch.duckdb")
    study.warehouse = study.folder / "mine/study.duckdb"
    assert len(monitored["results"]) == 8
    assert study.contents() == monitored


def test_vintages_are_chosen_by_date_and_a_changed_verdict_alerts_nobody(project):
    releases = {"2010-02-01": quarterly(walk(3)), "2010-03-01": quarterly(walk(3) + 1)}
    project.configure('[[series]]\nid = "y"\nfile = "y.csv"\nhold = false').write("y.csv", releases)
    project.warehouse = project.folder / "rootwatch-batch.duckdb"
    batch(project.config, vintages=["2010-02"])
    assert project.column("SELECT DISTINCT vintage::TEXT FROM results") == ["2010-02-01"]
    project.write("y.csv", releases | {"2010-04-01": quarterly(noise(3))})
    batch(project.config, vintages="all")
    assert project.column("SELECT verdict FROM verdict_changes") == ["stationary"]
    assert project.rows("FROM alerts") == []


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"warehouse": "./rootwatch.duckdb"}, "is a monitor's warehouse"),
        ({"series": ["gapp"]}, "unknown series 'gapp'. Did you mean 'gap'?"),
        ({"series": []}, "no series to test"),
        ({"tests": ["kpps"]}, "^the batch on [^;]*: tests[^;]*Did you mean 'kpss'.$"),
        ({"reps": -1}, "^the batch on [^;]*: reps[^;]*$"),
        ({"end": "1950Q1"}, "start 1961Q1 comes after end 1950Q1"),
    ],
)
def test_a_wrong_override_is_refused_before_anything_is_written(study, overrides, message):
    with pytest.raises(ConfigError, match=message):
        batch(study.config, **overrides)
    assert not list(study.folder.glob("*.duckdb*"))


def test_a_grid_gives_each_combination_and_batches_stay_side_by_side(study, tmp_path):
    vary = {"trend": ["c", "ct"], "end": ["1999Q4", None], "adf.lags": [1]}
    batch(study.config, series=["us_[ab]"], reps=19, vary=vary, name="<i>referee</i>")
    for _ in range(2):
        again = batch(study.config, series=["us_a"], reps=19, vary={"transform": "none,log"})
    assert again.n_computed == 0
    study.warehouse = study.folder / "rootwatch-batch.duckdb"
    rows = study.rows(
        """SELECT series_id, trend, "end", lags, pvalue_unit_root, root FROM specifications
        WHERE batch = '<i>referee</i>'"""
    )
    assert len({row[:3] for row in rows}) == len(rows) == 8
    for name, trend, end, lags, pvalue, root in rows:
        y = quarterly(walk("ab".index(name[-1])))[:end]
        expected = rw.adf(y, trend=trend, lags=1, reps=19, max_reps=79)
        assert (lags, pvalue) == ("1", expected.pvalue)
        assert 0.8 < root < 1.1
    assert study.rows(
        """SELECT batch, transform, verdict IS NULL, reason LIKE '%positive%' FROM specifications
        WHERE batch <> '<i>referee</i>' ORDER BY number"""
    ) == [("batch 1", "none", False, None), ("batch 1", "log", True, True)]
    write_report(study.warehouse, tmp_path / "batch.html")
    page = (tmp_path / "batch.html").read_text("utf-8")
    assert page.count('<circle class="mark') == 8
    assert "&lt;i&gt;referee" in page and "<i>referee" not in page


def test_the_command_starts_from_the_monitors_vintages(project, capsys):
    releases = {"2010-02-01": quarterly(walk(3)), "2010-03-01": quarterly(walk(3) + noise(4))}
    project.configure('[[series]]\nid = "y"\nfile = "y.csv"\ntests = []')
    command = ["batch", str(project.config), "--from-monitor", "--series", "y", "--test", "adf"]
    assert main(command) == 2
    file = project.write("y.csv", releases)
    ingest(project.config)
    file.unlink()
    before = project.warehouse.read_bytes()
    assert main([*command, "--vary", "vintages=2010-02,2010-03", "--name", "then and now"]) == 0
    assert "Stored as 'then and now'" in capsys.readouterr().out
    assert project.warehouse.read_bytes() == before
    project.warehouse = project.folder / "rootwatch-batch.duckdb"
    assert project.rows(
        "SELECT vintage::TEXT, statistic FROM specification_results ORDER BY number"
    ) == [(day, pytest.approx(rw.adf(y, reps=0).statistic)) for day, y in releases.items()]


def test_a_pattern_that_fits_nothing_in_the_file_fails(study):
    with pytest.raises(PartialRunError, match=r"no series fits 'us_x\*'"):
        batch(study.config, series=["us_x*"])


def test_morley_et_als_table_5_is_one_batch(project, gdp):
    project.write("gdp.csv", gdp)
    project.configure(
        '[[series]]\nid = "gdp"\nfile = "gdp.csv"',
        battery="""[battery]
        tests = ["kpss", "lmc", "uc_lr0", "uc_lr"]
        trend = "ct"
        bootstrap_model = "ar"
        exclude = "none"
        options = { kpss = { lags = "nw94", ar_order = 2 }, lmc = { fit = "uc" } }""",
    )
    vary = {"end": "2011Q4,2006Q4", "breaks": "none,mean=1973Q1+variance=1984Q1"}
    batch(project.config, reps=0, vary=vary, warehouse="table5.duckdb")
    project.warehouse = project.folder / "table5.duckdb"
    found = project.column(
        """SELECT list(statistic ORDER BY list_position(['kpss', 'lmc', 'uc_lr0', 'uc_lr'], test))
        FROM specification_results GROUP BY number ORDER BY number"""
    )
    # From a separate implementation. docs/evidence/validation.md has the printed ones.
    assert found[0] == pytest.approx([0.360, 3.347, 1.416, 7.555], abs=1e-3)
    assert found[1] == pytest.approx([0.175, 1.561, 2.930, 5.116], abs=1e-3)
    assert found[2] == pytest.approx([0.346, 2.834, 2.919, 5.542], abs=1e-3)
