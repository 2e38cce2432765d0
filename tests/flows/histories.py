"""A monitor that can be edited and killed, and a naive model of what its warehouse should hold."""

import errno
import os
import shutil
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import pairwise, takewhile
from uuid import uuid4

import numpy as np
import pandas as pd
import pytest

import flows.monitor
from cli.main import main
from flows.runtime import idle
from flows.session import MONITOR, PartialRunError, Session, recorded_run
from rootwatch.config.settings import load
from tasks import environment
from tests.processes import autoregression, noise, quarterly, walk
from tests.projects import Project
from warehouse.errors import storing
from warehouse.runs import Summary
from warehouse.writer import Writer, writing

SHAPES = {
    "calm": noise(0, 140),
    "drifting": walk(0, 140) + np.arange(140),
    "slow": autoregression(1, [0.85], 140),
    "slower": autoregression(2, [0.93], 140),
    "flat": np.zeros(140),
}
ACTIONS = [
    *["release", "correct", "retract", "reconfigure"] * 3,
    *["accept"] * 2,
    *["remove", "forget", "rename", "prune", "back_up", "restore", "killed_run", "run"],
]


def values(shape, number=0):
    return quarterly(SHAPES[shape][: 100 + number].round(3))


def day(number):
    return date(2020, 1, 15) + timedelta(days=30 * number)


class Monitor(Project):
    def run(self):
        """As `rootwatch run`, idle runs included. Tasks go through Prefect; flows are called."""
        config = load(self.config)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(environment, "names_server", lambda: False)
            patch.setattr(Session, "stage", self._stage)
            digest = idle.inputs_digest(self.config, config)
            if summary := idle.run_if_idle(self.config, config, digest):
                return summary
            with idle.having_seen(digest), writing(self.warehouse) as writer:
                session = Session(config, self.config, writer, Summary(str(uuid4())), True)
                partial = suppress(PartialRunError)
                with partial, recorded_run(session, MONITOR), partial:
                    flows.monitor.monitor.fn(self.config)
        return session.summary

    def _stage(self, subflow):
        with suppress(PartialRunError):
            subflow.fn(self.config)

    def edit(self, *words, exit_code=0):
        assert main([*map(str, words), "--config", str(self.config)]) == exit_code

    def save(self, name, data, on):
        """A file that states no date."""
        saved = datetime(on.year, on.month, on.day, 12).timestamp()
        os.utime(self.write(name, data), (saved, saved))

    def told(self, name):
        query = """SELECT coalesce(details->>'verdict', kind) FROM alerts
            WHERE series_id = ? ORDER BY raised_at, vintage"""
        return self.column(query, name)

    def days(self, name):
        return self.column("SELECT vintage FROM vintages WHERE series_id = ? ORDER BY 1", name)

    def copy_to(self, folder):
        shutil.rmtree(folder, ignore_errors=True)
        return Monitor(shutil.copytree(self.folder, folder))


@contextmanager
def at_each_step(action):
    """Calls `action` before a file is renamed, halfway through a copy, and after a commit."""
    replace, copy, transaction, busy = os.replace, shutil.copyfileobj, Writer.transaction, []

    def step():
        if not busy:
            busy.append(True)
            try:
                action()
            finally:
                busy.clear()

    def copy_in_halves(source, target):
        target.write(source.read(os.fstat(source.fileno()).st_size // 2))
        target.flush()
        step()
        copy(source, target)

    @contextmanager
    def committing(writer):
        with transaction(writer):
            yield
        with storing(writer.path):
            step()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Writer, "transaction", committing)
        patch.setattr(os, "replace", lambda *paths: (step(), replace(*paths)))
        patch.setattr(shutil, "copyfileobj", copy_in_halves)
        yield


def as_if_killed(monitor, work, folder, steps=range(99)):
    """The files as a kill at each of these steps would leave them. The work itself goes on."""
    left, count = [], iter(range(999))

    def look():
        if (step := next(count)) in steps:
            left.append(monitor.copy_to(folder / f"killed-{step}"))

    with at_each_step(look):
        work()
    return left


def disk_full_from(step):
    count = iter(range(999))

    def fail():
        if next(count) >= step:
            raise OSError(errno.ENOSPC, "No space left on device")

    return at_each_step(fail)


@dataclass
class Kept:
    """One id's vintages. A content is a shape and a length."""

    column: str
    stacks: dict = field(default_factory=dict)  # by date: each content, and if it was accepted
    retracted: list = field(default_factory=list)  # of (date, content)

    def stands(self, on):
        return self.stacks[on][-1][0] if self.stacks.get(on) else None

    def standing(self):
        return {on: self.stands(on) for on in sorted(self.stacks) if self.stands(on)}

    def overruled(self, on):
        pairs = pairwise(reversed(self.stacks.get(on, [])))
        return [under[0] for _, under in takewhile(lambda pair: pair[0][1], pairs)]


class Model(dict):
    """By id. It takes no shortcut: each run looks at every file."""

    def twins(self, name):
        return [kept for kept in self.values() if kept.column == self[name].column]

    def read(self, name, column, files):
        kept = self.setdefault(name, Kept(column))
        for on, content in files.items():
            if content == kept.stands(on) or (on, content) in kept.retracted:
                continue
            if any((on, content) in twin.retracted for twin in self.twins(name)):
                kept.retracted.append((on, content))
            elif content not in kept.overruled(on):
                kept.stacks.setdefault(on, []).append((content, False))

    def retract(self, name, on):
        content = self[name].stands(on)
        for kept in self.twins(name):
            if kept.stands(on) == content:
                kept.retracted.append((on, kept.stacks[on].pop()[0]))

    def accept(self, name, on):
        release = [one for one in self[name].retracted if one[0] == on][-1]
        for kept in self.twins(name):
            if release in kept.retracted:
                kept.retracted = [one for one in kept.retracted if one != release]
                kept.stacks.setdefault(on, []).append((release[1], True))

    def rows(self):
        """Each vintage's id, date and values."""
        return sorted(
            (name, on, list(values(*content)))
            for name, kept in self.items()
            for on, content in kept.standing().items()
        )


class History:
    """Random steps of an operator. `copy` is a second id for `a`, which also feeds `made`."""

    def __init__(self, seed, folder):
        self.random, self.folder = np.random.default_rng(seed), folder
        self.monitor, self.model, self.log = Monitor(folder / "monitor"), Model(), []
        self.files, self.n_files, self.deck = {}, 0, []
        self.id = self.configured_id = "copy"
        self.formula, self.override, self.alpha = "2 * {}", "", 0.25
        self.rule = self.pick(["all", "lasting"])
        self.told, self.alert_ids, self.methods = {}, set(), {}
        self.quiet = False  # nothing but the configuration has changed since the last run
        self.release()
        self.release()
        self.configure()
        self.run()
        self.back_up()

    def pick(self, choices):
        choices = list(choices)
        return choices[self.random.integers(len(choices))] if choices else None

    def step(self):
        """One to three actions, dealt from a shuffled deck so that all come up, and then a run."""
        for _ in range(self.pick([1, 2, 2, 3])):
            self.deck = self.deck or list(self.random.permutation(ACTIONS))
            self.log.append(name := str(self.deck.pop()))
            self.quiet &= name in ("run", "reconfigure", "prune", "back_up")
            getattr(self, name)()
        self.log.append("run")
        self.run()

    # The sources and the configuration

    def release(self):
        self.n_files += 1
        self._write(self.n_files)

    def correct(self):
        self._write(self.pick(sorted(self.files)[-2:]))

    def remove(self):
        if len(self.files) > 1:
            del self.files[number := self.pick(self.files)]
            (self.monitor.folder / f"drop/{day(number)}.csv").unlink()

    def _write(self, number):
        self.files[number] = shapes = {column: self.pick(SHAPES) for column in "ab"}
        self.log.append((number, shapes))
        table = pd.DataFrame({column: values(shape, number) for column, shape in shapes.items()})
        (self.monitor.folder / "drop").mkdir(exist_ok=True)
        table.rename_axis("period").to_csv(self.monitor.folder / f"drop/{day(number)}.csv")

    def reconfigure(self):
        match self.pick(["formula", "override", "alpha", "id"]):
            case "formula":
                self.formula = self.pick(["2 * {}", "{} - b", "{} ** 2"])
            case "override":
                self.override = self.pick(["", "alpha = 0.05"])
            case "alpha":
                self.alpha = self.pick([0.05, 0.25])
        self.quiet &= self.configured_id == self.id
        self.configured_id = self.id
        self.configure()

    def configure(self, fresh=None):
        """A `fresh` monitor has a file of vintages for each id."""
        name, common = self.configured_id, "hold = false\noverdue_days = 0"
        sources = [
            f'id = "{name}"\nfile = "drop"\nseries = "a"\n{self.override}',
            'file = "drop"\nmatch = "*"',
        ]
        if fresh:
            sources = [f'id = "{one}"\nfile = "{one}.csv"' for one in (name, "a", "b")]
            sources[0] += f"\n{self.override}"
        sources.append(f'id = "made"\nderive = "{self.formula.format(name)}"')
        (fresh or self.monitor).configure(
            f'alpha = {self.alpha}\n[alerts]\nchanges = "{self.rule}"\n'
            '[[panels]]\nid = "both"\nseries = ["a", "b"]\nreps = 19\n'
            + "".join(f"[[series]]\n{source}\n{common}\n" for source in sources)
        )

    # Edits

    def _edit(self, *words):
        """It may be killed, or meet a full disk. Returns whether it took effect."""
        monitor, fate = self.monitor, self.pick(["whole"] * 3 + ["killed", "full"])
        step = self.pick(range(14))
        self.log.append((*words, fate, step))
        before = set(monitor.column("SELECT run_id FROM runs"))
        arguments, code = [*map(str, words), "--config", str(monitor.config)], None
        if fate == "killed":
            self._kill(lambda: main(arguments), step)
        elif fate == "full":
            with disk_full_from(step):
                code = main(arguments)
        else:
            monitor.edit(*words)
        query = "SELECT arg_max(run_id, started_at) FROM runs"
        done = monitor.column(query)[0] not in before
        assert code in (None, 0 if done else 1)
        return done

    def _kill(self, work, step):
        for left in as_if_killed(self.monitor, work, self.folder, [step]):
            shutil.rmtree(self.monitor.folder)
            left.folder.rename(self.monitor.folder)

    def retract(self):
        newest = [(name, on) for name, kept in self.model.items() for on in [*kept.standing()][-2:]]
        if (chosen := self.pick(newest)) and self._edit("retract", *chosen):
            self.model.retract(*chosen)

    def accept(self):
        out = [(name, on) for name, kept in self.model.items() for on, _ in kept.retracted]
        if (chosen := self.pick(out)) and self._edit("accept", *chosen):
            self.model.accept(*chosen)

    def _known(self):
        return [name for name, kept in self.model.items() if kept.standing() or kept.retracted]

    def forget(self):
        if (name := self.pick(self._known())) and self._edit("forget", name):
            del self.model[name]

    def rename(self):
        """The configuration follows only at the next `reconfigure`."""
        old, new = self.configured_id, f"copy{len(self.log)}"
        if old in self._known() and self._edit("rename", old, new):
            self.id, self.model[new] = new, self.model.pop(old)
            for by_id in (self.told, self.methods):
                by_id[new] = by_id.pop(old, None)

    def prune(self):
        self._edit("prune")

    def back_up(self):
        shutil.copyfile(self.monitor.warehouse, self.folder / "backup")
        self.backup = deepcopy(self.model)

    def restore(self):
        if self._edit("restore", self.folder / "backup"):
            self.model = deepcopy(self.backup)

    # Runs, and what must hold after each

    def killed_run(self):
        self._kill(self.monitor.run, self.pick(range(20)))
        self.run()

    def run(self):
        failures = self.monitor.run().failures
        for name, column in {self.configured_id: "a", "a": "a", "b": "b"}.items():
            files = {day(n): (shapes[column], n) for n, shapes in self.files.items()}
            self.model.read(name, column, files)
        assert all("has no data" in text or "panel both" in text for text in failures), failures
        query = """SELECT series_id, vintage, list(value ORDER BY period)
            FROM vintages JOIN observations USING (series_id)
            WHERE vintage BETWEEN realtime_start AND realtime_end AND series_id <> 'made'
            GROUP BY ALL ORDER BY ALL"""
        assert self.monitor.rows(query) == self.model.rows()
        self._check_alerts()
        self.quiet = True

    def _check_alerts(self):
        name = self.configured_id
        methods = {"a": self.alpha, "b": self.alpha, name: 0.05 if self.override else self.alpha}
        methods["made"] = self.alpha, self.formula, name
        for one, method in methods.items():
            if self.methods.get(one) != method:  # its answer replaces what was told, in silence
                self.told.pop(one, None)
        self.methods |= methods
        query = """SELECT alert_id, series_id, details->>'previous', details->>'verdict' FROM alerts
            WHERE kind IN ('verdict_change', 'untestable') ORDER BY raised_at, vintage"""
        for alert_id, one, previous, verdict in self.monitor.rows(query):
            if alert_id not in self.alert_ids:
                assert not self.quiet, f"{one} has an alert, but no data changed"
                self.alert_ids.add(alert_id)
                if verdict:
                    assert self.told.get(one) in (None, previous), one
                    self.told[one] = verdict
        query = """SELECT series_id, list(verdict ORDER BY vintage), arg_max(borderline, vintage)
            FROM verdicts GROUP BY ALL"""
        for one, verdicts, borderline in self.monitor.rows(query):
            may_wait = borderline or self.rule == "lasting"  # but only on a verdict that stands
            assert self.told.get(one) in (None, *(verdicts if may_wait else verdicts[-1:])), one

    def check_against_a_fresh_start(self):
        shutil.rmtree(self.folder / "fresh", ignore_errors=True)
        fresh, names = Monitor(self.folder / "fresh"), [self.configured_id, "a", "b"]
        for name in names:
            if standing := self.model[name].standing():
                fresh.write(f"{name}.csv", {on: values(*one) for on, one in standing.items()})
        self.configure(fresh)
        fresh.run()
        views = {
            "vintages": "* EXCLUDE (dated_by, origin, file_digest)",
            "results": "* EXCLUDE (run_id)",
        } | dict.fromkeys(("observations", "verdicts", "verdict_changes", "integration_order"), "*")
        for view, columns in views.items():
            query = f"SELECT {columns} FROM {view} WHERE list_contains(?, series_id) ORDER BY ALL"
            ids = [*names, "made"]
            assert self.monitor.rows(query, ids) == fresh.rows(query, ids), view
        query = "SELECT vintage, test, statistic, pvalue, members FROM panel_results ORDER BY ALL"
        assert self.monitor.rows(query) == fresh.rows(query)
