"""The panels' part of the battery flow."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from flows.runtime import progress
from flows.runtime.showing import log
from flows.session import Session
from rootwatch.config.panels import fits
from rootwatch.errors import ConfigError
from rootwatch.jobs.panel_run import Member, PanelRun
from rootwatch.panels.members import FEWEST
from rootwatch.panels.options import PanelOptions
from tasks.dispatch import dispatch_panels
from tasks.pool import Pool, open_pool
from warehouse import panels, vintages

_DATES_AT_ONCE = 50  # each holds a sample of every member

Due = Sequence[tuple[date, Mapping[str, PanelOptions]]]


def run_panels(session: Session) -> None:
    """Run whichever of the configuration's panel tests its warehouse does not hold yet."""
    writer, config = session.writer, session.config
    tested = panels.tested_dates(writer)
    if not config.panels and not tested:
        return
    dates = {run: run.select(tested[run.config.id]) for run in _panel_runs(session)}
    known = panels.computed(writer)
    due = {run: missing for run in dates if (missing := list(_missing(run, dates[run], known)))}
    if due:
        with open_pool(config.workers, config.cluster) as pool:
            for run, missing in due.items():
                _compute(session, run, missing, pool)
    panels.store_results(writer, dates)
    for name, status, reason in panels.problems(writer):
        if status == "error":
            session.fail(f"panel {name}: {reason}")
        else:
            session.notice(f"panel {name}: {reason}")


def _panel_runs(session: Session) -> Iterator[PanelRun]:
    config, held = session.config, vintages.stored_series(session.writer)
    entries = config.entries_by_series(vintages.owners(session.writer))
    ids = [name for name in entries if name in held and held[name].digests]
    for panel in config.panels:
        members = {
            name: Member(held[name], entries[name], config.battery_for(entries[name]))
            for name in panel.members(ids)
        }
        problems = [
            f"no stored series fits {wish!r}"
            for wish in panel.series
            if not any(fits(name, wish) for name in members)
        ]
        if len(members) >= FEWEST:
            try:
                tests = panel.tests([member.battery for member in members.values()], config.battery)
                yield PanelRun(panel, members, config.battery, tests)
            except ConfigError as error:  # in a key that it takes from its members
                problems.append(str(error))
        elif not problems:
            problems.append(f"it has one series, and a panel needs at least {FEWEST}")
        session.fail(*(f"panel {panel.id}: {problem}" for problem in problems))


def _missing(
    run: PanelRun, days: Sequence[date], known: set[str]
) -> Iterator[tuple[date, Mapping[str, PanelOptions]]]:
    """Adds them to `known`, since dates with the same data share a computation."""
    for day in days:
        if tests := {key: test for key, test in run.keyed_tests(day).items() if key not in known}:
            known.update(tests)
            yield day, tests


def _compute(session: Session, run: PanelRun, due: Due, pool: Pool) -> None:
    """Each task's rows are committed as they come, so a killed run keeps its finished work."""
    archives = vintages.archives(session.writer, (m.stored for m in run.members.values()))
    label = f"Testing the panel {run.config.id} on {len(due)} date(s)"
    log(label)
    with progress.bar(label, len(due)) as advance:
        for first in range(0, len(due), _DATES_AT_ONCE):
            jobs = [run.job(day, tests, archives) for day, tests in due[first:][:_DATES_AT_ONCE]]
            for done, found in dispatch_panels(
                jobs, pool, run.config.id, local=not session.config.cluster
            ):
                panels.store_computations(session.writer, found, session.summary.run_id)
                session.summary.n_computed += len(found)
                advance(done)
