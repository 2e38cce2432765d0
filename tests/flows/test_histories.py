"""After any history and a run, a warehouse holds what a fresh start would, and alerts agree."""

import os
import shutil
from functools import partial

import pytest

from cli.main import main
from flows.runtime import idle
from rootwatch import limits
from rootwatch.config.settings import load
from tasks import environment
from tests.flows.histories import History, Monitor, as_if_killed, day, disk_full_from, values
from warehouse.store import Store
from warehouse.writer import writing

pytestmark = [
    pytest.mark.usefixtures("prefect_server"),
    pytest.mark.filterwarnings("ignore:Logger 'prefect.task_runs' attempted"),  # outside a flow
]
IN_THE_STUDY = partial(pytest.param, marks=pytest.mark.study)


def entry(name="s", file="drop", more=""):
    return f'[[series]]\nid = "{name}"\nfile = "{file}"\noverdue_days = 0\nhold = false\n{more}\n'


def derived(formula):
    return f'[[series]]\nid = "made"\nderive = "{formula}"\n'


def play(seed, folder, steps, checks=1):
    history = History(seed, folder)
    try:
        for _ in range(checks):
            for _ in range(steps):
                history.step()
            history.check_against_a_fresh_start()
    finally:
        print(*history.log, sep="\n")  # pytest shows it if the test fails


def test_a_short_history(tmp_path):
    play(0, tmp_path, steps=3)


@pytest.mark.study
@pytest.mark.parametrize("seed", range(1, 11))
def test_a_long_history(seed, tmp_path):
    play(seed, tmp_path, steps=8, checks=3)


@pytest.fixture(scope="module")
def alerted(tmp_path_factory, prefect_server):
    """A calm vintage, a backup, and a drifting vintage whose alert was sent."""
    monitor = Monitor(tmp_path_factory.mktemp("alerted")).configure(entry())
    monitor.write(f"drop/{day(0)}.csv", values("calm"))
    monitor.run()
    shutil.copyfile(monitor.warehouse, monitor.folder / "backup")
    monitor.write(f"drop/{day(1)}.csv", values("drifting"))
    monitor.run()
    assert monitor.told("s") == ["unit_root"]
    return monitor


@pytest.fixture
def monitor(alerted, tmp_path):
    return alerted.copy_to(tmp_path / "it's")


def test_a_file_past_the_limit_is_refused_unread(monitor):
    """Were it hashed, a change of its content would show."""
    large, digests = monitor.folder / f"drop/{day(2)}.csv", set()
    for first in (b"1", b"2"):
        large.write_bytes(first)
        os.truncate(large, limits.FILE_BYTES + 1)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(environment, "names_server", lambda: False)
            digests.add(idle.inputs_digest(monitor.config, load(monitor.config)))
    assert len(digests - {None}) == 1


def test_an_override_that_equals_the_built_in_default_is_a_change(monitor):
    monitor.configure("alpha = 0.25\n" + entry()).run()
    monitor.configure("alpha = 0.25\n" + entry(more="alpha = 0.05")).run()
    assert monitor.column("SELECT specification->>'alpha' FROM series") == ["0.05"]


@pytest.mark.parametrize("way", ["restore", "forget", IN_THE_STUDY("copy by hand")])
def test_an_announced_verdict_is_corrected_after(way, monitor):
    (monitor.folder / f"drop/{day(1)}.csv").unlink()
    if way == "copy by hand":
        monitor.warehouse.unlink()
        shutil.copyfile(monitor.folder / "backup", monitor.warehouse)
    else:
        monitor.edit(way, "s" if way == "forget" else monitor.folder / "backup")
    monitor.run()
    assert monitor.told("s") == ["unit_root"] * (way != "forget") + ["stationary"]


def state(monitor):
    """Its edits as analysts see them and as the next run does, and its kept copies."""
    query = "SELECT flow FROM runs WHERE edit IS NOT NULL"
    shown = monitor.column(query)
    with writing(monitor.warehouse) as writer:
        found = [flow for (flow,) in writer.rows(query)]
    return shown, found, [path.stat().st_size for path in monitor.folder.glob("*.store/kept/*")]


@pytest.mark.parametrize("command", ["restore", IN_THE_STUDY("forget"), IN_THE_STUDY("prune")])
def test_an_edit_that_is_killed_at_any_step_is_whole_or_absent(command, monitor, tmp_path):
    words = {"restore": [monitor.folder / "backup"], "forget": ["s"], "prune": []}[command]
    killed = as_if_killed(monitor, lambda: monitor.edit(command, *words), tmp_path)
    whole, absent = state(monitor), ([], [], [])
    assert whole[:2] == ([command], [command])
    killed = [*killed[:-7:3], *killed[-7:]]  # the first steps only copy
    outcomes = [state(one) for one in killed]
    n_absent = outcomes.count(absent)
    assert outcomes == [absent] * n_absent + [whole] * (len(killed) - n_absent)
    assert 0 < n_absent < len(killed)


def test_an_edit_on_a_full_disk_does_what_it_reports(monitor):
    store = Store(monitor.warehouse)
    before = store.private.read_bytes(), store.previous.read_bytes()
    for step in range(0, 20, 2):
        with disk_full_from(step):
            if main(["forget", "s", "--config", str(monitor.config)]) == 0:
                break
        assert (store.private.read_bytes(), store.previous.read_bytes()) == before
        assert not list(store.folder.glob("*/*"))
    assert step > 2
    assert state(monitor) == (["forget"], ["forget"], [len(before[0])])


def test_a_retraction_holds_for_every_id_that_reads_the_release(monitor, capsys):
    monitor.configure(entry() + entry("t") + derived("2 * t")).run()
    monitor.edit("retract", "s", day(1))
    assert f"t: retracted the vintage of {day(1)}" in capsys.readouterr().out
    monitor.edit("rename", "s", "renamed")
    monitor.run()  # before the configuration has the new id
    assert [monitor.days(name) for name in ("s", "t", "made")] == [[day(0)]] * 3


@pytest.mark.study
def test_batches_follow_the_monitors_retractions(monitor, capsys):
    from flows.batch import batch

    def in_a_batch(name):
        batch(monitor.config, reps=19, name=name)
        query = "SELECT vintage FROM specifications WHERE batch = ? ORDER BY 1"
        return batches.column(query, name)

    batches = Monitor(monitor.folder)
    batches.warehouse = monitor.folder / "rootwatch-batch.duckdb"
    assert in_a_batch("first") == [day(0), day(1)]
    monitor.edit("retract", "s", day(1))
    assert "batch 'first'" in capsys.readouterr().out
    assert in_a_batch("second") == [day(0)]
    monitor.edit("accept", "s", day(1))
    assert in_a_batch("third") == [day(0), day(1)]
    assert len(batches.rows("FROM specifications WHERE batch = 'first'")) == 2


def test_an_edited_formula_is_no_news_and_a_lost_input_leaves_no_verdict(monitor):
    monitor.write(f"other/{day(1)}.csv", values("calm"))
    for formula in ("2 * s", "2 * o"):
        monitor.configure(entry() + entry("o", "other") + derived(formula)).run()
    verdicts = "SELECT verdict FROM verdicts WHERE series_id = 'made'"
    assert (monitor.column(verdicts), monitor.told("made")) == (["stationary"], [])
    monitor.edit("retract", "o", day(1))
    assert monitor.run().failures == ["made: its input 'o' has no data"]
    assert monitor.column(verdicts) == monitor.days("made") == []


def test_a_series_keeps_its_history_when_its_covariate_is_renamed(monitor):
    def configure(name):
        more = f'covariates = ["{name}"]\ntests = ["adf"]\nvintages = 1\nreps = 19'
        return monitor.configure(entry(more=more) + entry(name, "other", "tests = []"))

    monitor.write(f"other/{day(0)}.csv", values("slow"))
    configure("x").run()
    monitor.write(f"drop/{day(2)}.csv", values("slower"))
    monitor.run()
    before = monitor.rows(query := "SELECT vintage, pvalue FROM results ORDER BY 1")
    monitor.edit("rename", "x", "z")
    assert configure("z").run().n_computed == 0
    assert (monitor.rows(query), len(before)) == (before, 2)
