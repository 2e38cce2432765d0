import json
import re

import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from flows.battery import battery
from flows.ingest import ingest
from flows.session import PartialRunError
from rootwatch.config.settings import load
from rootwatch.errors import ConfigError
from tests.processes import noise, quarterly, walk
from tests.projects import Project
from warehouse.export import write_report

SERIES = "".join(
    f'[[series]]\nid = "hp_{name}"\nfile = "{name}.csv"\ntests = []\ntrend = "ct"\n'
    for name in ("a", "b", "c", "flat")
)
PANEL = '[[panels]]\nid = "house prices"\ntitle = "<b>Houses</b>"\nseries = "hp_*"\nreps = 99\n'
A, A_REVISED = quarterly(walk(0, 120)), quarterly(walk(0, 121) + noise(9, 121) / 10)
B, C = quarterly(walk(1, 100), "1965Q1"), quarterly(noise(2, 120))


def monitor(project):
    ingest(project.config)
    return battery(project.config)


@pytest.fixture(scope="module")
def watched(tmp_path_factory, prefect_server):
    project = Project(tmp_path_factory.mktemp("panel")).configure(SERIES + PANEL)
    project.write("a.csv", {"1990-02-01": A, "1990-05-01": A_REVISED})
    project.write("b.csv", {"1990-03-01": B, "1990-06-01": B})
    project.write("c.csv", {"1990-04-01": C})
    project.write("flat.csv", {"1990-04-01": quarterly(np.ones(120))})
    return project, monitor(project)


def test_every_member_is_taken_as_known_on_the_same_date(watched):
    project, summary = watched
    known = {
        "1990-03-01": {"hp_a": A, "hp_b": B},
        "1990-04-01": {"hp_a": A, "hp_b": B, "hp_c": C},
        "1990-05-01": {"hp_a": A_REVISED, "hp_b": B, "hp_c": C},
        "1990-06-01": {"hp_a": A_REVISED, "hp_b": B, "hp_c": C},
    }
    rows = project.rows(
        "SELECT vintage::TEXT, test, statistic, pvalue, stationary, options FROM panel_results"
    )
    assert sorted(row[:2] for row in rows) == [(d, t) for d in known for t in ("cips", "panel")]
    for day, test, statistic, pvalue, stationary, options in rows:
        assert json.loads(options)["trend"] == "ct"
        result = getattr(rw, test)(pd.DataFrame(known[day]), **json.loads(options))
        assert (statistic, pvalue) == (pytest.approx(result.statistic), result.pvalue)
        assert stationary == result.details.get("stationary")
    assert summary.n_computed == 6  # the last date repeats the one before


def test_members_show_their_vintage_and_why_one_is_left_out(watched):
    project, summary = watched
    rows = project.rows(
        """SELECT series_id, series_vintage::TEXT, stationary, reason LIKE '%constant%'
        FROM panel_members WHERE vintage = '1990-05-01' AND test = 'panel' ORDER BY ALL"""
    )
    named = rw.panel({"a": A_REVISED, "b": B, "c": C}, trend="ct", reps=99).details["stationary"]
    assert rows == [
        ("hp_a", "1990-05-01", "a" in named, None),
        ("hp_b", "1990-03-01", "b" in named, None),
        ("hp_c", "1990-04-01", True, None),
        ("hp_flat", "1990-04-01", None, True),
    ]
    assert any("hp_flat is left out" in notice for notice in summary.notices)


def test_the_report_has_the_panel_as_known_on_a_date(watched, tmp_path):
    write_report(watched[0].warehouse, tmp_path / "new.html")
    page = (tmp_path / "new.html").read_text("utf-8")
    assert "&lt;b&gt;Houses" in page and "<b>Houses" not in page
    assert re.search(r"in all 3 series is rejected .* found stationary: .*Hp c\.", page)
    write_report(
        watched[0].warehouse, tmp_path / "old.html", days=[pd.Timestamp("1990-03-15").date()]
    )
    assert "A unit root in all 2 series" in (tmp_path / "old.html").read_text("utf-8")


def test_a_later_run_computes_only_what_changed(watched):
    project, _ = watched
    assert battery(project.config).n_computed == 0
    project.configure(
        SERIES + PANEL + 'cips = false\nfdr = 0.1\n[[panels]]\nid = "x"\nseries = "y*"'
    )
    project.configure(project.config.read_text() + '\n[[series]]\nfile = "a.csv"\nmatch = "q*"', "")
    with pytest.raises(PartialRunError, match=r"panel x: no stored series fits 'y\*'") as caught:
        battery(project.config)
    assert caught.value.summary.n_computed == 3
    assert project.column("SELECT DISTINCT test FROM panel_results") == ["panel"]
    project.configure(SERIES + PANEL)
    assert battery(project.config).n_computed == 0
    assert project.column("SELECT count(*) FROM panel_results") == [8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PANEL + PANEL, "two panels have the id 'house prices'"),
        (PANEL.replace("hp_*", "hp_aa"), "unknown series 'hp_aa'. Did you mean 'hp_a'"),
        (PANEL.replace("hp_*", "hp_a"), "needs at least 2"),
        (PANEL + "fdr = 10", "panel 'house prices': fdr should be less than 1"),
        (PANEL + 'test = "kpss"', "test should be 'adf', 'dfgls' or 'union'"),
        (PANEL.replace("[[panels]]", "[panels]"), "with double brackets"),
    ],
)
def test_a_wrong_panel_is_refused_when_the_file_is_read(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message):
        load(Project(tmp_path).configure(SERIES + text).config)
