import json

import pandas as pd
import pytest

import rootwatch as rw
from flows.batch import batch
from rootwatch.errors import ConfigError
from tests.processes import noise, quarterly, walk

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
    project.configure('[[series]]\nid = "y"\nfile = "y.csv"').write("y.csv", releases)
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
