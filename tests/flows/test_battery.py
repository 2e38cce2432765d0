import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import rootwatch as rw
from rootwatch.methods.stationarity.kpss import Kpss
from tests.processes import autoregression, noise, quarterly, walk
from tests.projects import QUICK, Project


def entry(name, more=""):
    return f'[[series]]\nid = {json.dumps(name)}\nfile = "{name}.csv"\n{more}\n'


def test_python_the_command_line_and_flows_agree_with_any_workers(project):
    y = quarterly(50 + autoregression(0, [1.3, -0.4], 120))
    project.write("s.csv", {"2000-01-15": y})
    breaks = rw.Breaks(mean=["1970Q1"], variance=["1980Q1"])
    tests = ("adf", "dfgls", "kpss", "lmc", "uc_lr", "walk_lr")
    options = {"trend": "ct", "reps": 2499, "seed": 7, "breaks": breaks}
    results = [getattr(rw, test)(100 * np.log(y), workers=1, **options) for test in tests]
    expected = [(result.test, result.statistic, result.pvalue) for result in results]
    flags = "--transform log100 --trend ct --reps 2499 --seed 7 --workers 2 --json"
    done = project.command(
        "test", "s.csv", *flags.split(), "--breaks", "mean=1970Q1,variance=1980Q1"
    )
    shown = json.loads(done.stdout)["results"]
    assert [(r["test"], r["statistic"], r["pvalue"]) for r in shown] == expected
    recipe = 'transform = "log100"\nbreaks = { mean = ["1970Q1"], variance = ["1980Q1"] }'
    for workers in (1, 2):
        battery = '[battery]\ntrend = "ct"\nreps = 2499\nmax_reps = 2499\nseed = 7'
        project.warehouse = project.folder / f"{workers}.duckdb"
        top = f'workers = {workers}\nwarehouse = "{workers}.duckdb"'
        project.configure(entry("s", recipe), battery, top).run()
        assert project.rows("SELECT test, statistic, pvalue FROM results ORDER BY 1") == expected


def test_a_stored_row_can_be_computed_again(project):
    project.write("s.csv", quarterly(walk(0, 80)))
    recipe = 'breaks = { variance = "1970Q1" }\nseasonal = true\noptions.kpss.lags = 3'
    project.configure(entry("s", recipe)).run()
    stored = project.rows(
        "SELECT test, options, periods, y, pvalue FROM results JOIN samples USING (sample_key)"
    )
    assert len(stored) == 2
    for test, options, periods, y, pvalue in stored:
        again = getattr(rw, test)(pd.Series(y, periods), **json.loads(options))
        assert again.pvalue == pvalue


def test_only_new_work_is_done_and_earlier_configurations_stay(project):
    y = quarterly(walk(0, 80))
    project.write("s.csv", {"2000-01-15": y[:-1], "2000-02-15": y[:-1], "2000-03-15": y})
    each = 4  # adf, kpss, adf on the differences, and kpss with one break
    assert project.configure(entry("s")).run().n_computed == 2 * each
    assert project.run().n_computed == 0
    assert project.configure(entry("s", 'tests = ["adf", "kpss", "dfgls"]')).run().n_computed <= 4
    assert project.column("SELECT count(*) FROM results") == [9]
    assert project.column("SELECT count(*) FROM all_results") == [15]
    assert project.configure(entry("s", 'vintages = ["2000-02-28"]')).run().n_computed == 0
    assert project.column("SELECT vintage FROM results") == [date(2000, 2, 15)] * 2
    project.write("t.csv", y)
    assert project.configure(entry("t")).run().n_computed == 0
    assert project.column("SELECT DISTINCT series_id FROM results") == ["t"]


def test_untestable_series_get_a_reason_and_the_rest_run(project):
    y = quarterly(50 + walk(0, 60))
    cases = {
        "constant": (y * 0 + 0.1, "", "is constant"),
        "gap": (y.drop(y.index[20:24]), "", "gap at 1965Q1 of 4 periods"),
        "short": (y[:8], "", "minimum length is 12"),
        "negative": (y - y.max(), 'transform = "log"', "at 1960Q1"),
        "early_break": (y, 'breaks = { mean = "1950Q1" }', "break at 1950Q1"),
        "late_break": (y, 'end = 1970\nbreaks = { mean = "1972Q1" }', "break at 1972Q1"),
    }
    for name, (series, _, _) in cases.items():
        project.write(f"{name}.csv", series)
    odd = 'l\'été/"x"; DROP TABLE runs'
    project.write("fine.csv", y)
    entries = "".join(entry(name, recipe) for name, (_, recipe, _) in cases.items())
    project.configure(f'{entries}[[series]]\nid = {json.dumps(odd)}\nfile = "fine.csv"')
    assert not project.run().failures
    for name, status, reason in project.rows("SELECT series_id, status, reason FROM results"):
        assert (
            status == "ok" if name == odd else status == "untestable" and cases[name][2] in reason
        )
    assert project.column("SELECT count(*) FROM results") == [14]
    assert project.column("SELECT series_id FROM verdicts") == [odd]


def test_a_break_that_lies_ahead_is_not_applied_yet(project):
    y = quarterly(walk(0, 80))
    project.write("s.csv", {"1970-01-15": y[:40], "1975-08-15": y[:62], "1980-01-15": y})
    project.configure(entry("s", 'breaks = { variance = ["1975Q1"] }')).run()
    rows = project.rows("SELECT breaks, warnings FROM results WHERE test = 'adf' ORDER BY vintage")
    assert [breaks for breaks, _ in rows] == [[], [], ["1975Q1"]]
    assert all("not applied yet" in warnings[0] for _, warnings in rows[:2])


def test_estimated_breaks_are_stored_for_each_vintage(project):
    y = quarterly((noise(0, 200) * np.repeat([1, 20], 100)).cumsum())
    project.write("s.csv", {"1985-01-15": y[:100], "2010-01-15": y})
    project.configure(entry("s", 'breaks = "auto"')).run()
    early, (found,) = project.column(
        "SELECT breaks FROM results WHERE test = 'adf' ORDER BY vintage"
    )
    assert early == []
    assert "1984Q4" <= found <= "1986Q1"


def test_a_fault_in_one_test_fails_its_row_and_is_tried_again(project, monkeypatch):
    project.write("s.csv", quarterly(walk(0, 80)))
    project.configure(entry("s"))
    with monkeypatch.context() as patch:
        patch.setattr(Kpss, "findings", lambda *_: 1 / 0)
        assert "ZeroDivisionError" in project.run().failures[0]
    assert project.column("SELECT status FROM results ORDER BY test") == ["ok", "error"]
    assert project.run().n_computed == 1
    assert project.column("SELECT status FROM results") == ["ok", "ok"]
    assert project.column("SELECT status FROM runs ORDER BY started_at") == ["partial", "ok"]


def test_order_of_integration_and_false_discovery_rate(project):
    series = {f"i0_{seed}": noise(seed) for seed in range(5)}
    series |= {f"i1_{seed}": walk(seed) for seed in range(5)}
    series |= {f"i2_{seed}": walk(seed).cumsum() for seed in range(5)}
    series |= {f"ar{root}": autoregression(root, [root / 100]) for root in (85, 90, 93, 96)}
    for name, values in series.items():
        project.write(f"{name}.csv", quarterly(values))
    project.configure("".join(map(entry, series))).run()
    orders = dict(project.rows("SELECT series_id, integration_order FROM integration_order"))
    for order in range(3):  # a test at 5% errs now and then
        assert np.median([orders[f"i{order}_{seed}"] for seed in range(5)]) == order
    for name, values in series.items():
        changes = rw.walk_lr(np.diff(values), reps=199, early_stop=True)
        assert (orders[name] == 2) == (changes.pvalue > 0.05)
    for test in ("adf", "kpss"):
        rows = project.rows("SELECT pvalue, pvalue_fdr FROM adjusted_pvalues WHERE test = ?", test)
        raw, adjusted = zip(*rows, strict=True)
        assert len(raw) == len(series)
        assert adjusted == pytest.approx(multipletests(raw, method="fdr_bh")[1])


def replay_and_backfill(folder, shared, columns, battery):
    frame = rw.read(shared / "data/vintages/routputMvQd.xlsx")
    days = frame["vintage"].drop_duplicates().sort_values()[columns]
    recipe = '[[series]]\nid = "gdp"\nfile = "drop"\ntransform = "log100"\ntrend = "ct"'
    replay, backfill = (Project(folder / name).configure(recipe, battery) for name in "ab")
    for day in days:
        vintage = frame[frame["vintage"] == day].set_index("period")["value"]
        for project in (replay, backfill):
            project.write(f"drop/{day:%Y-%m-%d}.csv", vintage)
        replay.run()
    backfill.run()
    assert backfill.contents()["verdict_changes"]
    assert replay.contents() == backfill.contents()
    assert not backfill.column("SELECT alert_id FROM alerts")
    assert backfill.run().n_computed == 0


def test_replaying_vintages_equals_one_backfill(tmp_path, shared, prefect_server):
    replay_and_backfill(tmp_path, shared, slice(0, None, 120), QUICK)


@pytest.mark.study
def test_replaying_many_vintages_with_the_default_battery(tmp_path, shared, prefect_server):
    replay_and_backfill(tmp_path, shared, slice(0, None, 9), '[battery]\nvintages = "all"')
