"""The battery flow: stored vintages to results, verdicts and the causes of their changes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from prefect import flow

from flows.runtime import progress
from flows.runtime.alerting import find_grounds, raise_verdict_alerts
from flows.runtime.panels import run_panels
from flows.runtime.showing import log, run_name
from flows.session import Session, open_session
from rootwatch.config.series import SeriesConfig
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.jobs import stages
from rootwatch.jobs.queue import JobQueue
from rootwatch.jobs.series_run import SeriesOutcome, SeriesRun
from rootwatch.jobs.suite import Suite
from rootwatch.verdicts.causes import CAUSE_WORDS
from tasks.dispatch import dispatch
from tasks.pool import Pool, open_pool
from warehouse import results, revisions, vintages
from warehouse.alerts import alert_states
from warehouse.runs import Summary

_ARCHIVES_AT_ONCE = 200

Wanted = Sequence[tuple[SeriesRun, Sequence[date]]]  # each run with its vintages


@flow(name="rootwatch-battery", flow_run_name=run_name("battery"), persist_result=False)
def battery(config: str | Path = "rootwatch.toml") -> Summary:
    """Run whichever of the configuration's tests its warehouse does not hold yet."""
    with open_session(config) as session:
        held = vintages.stored_series(session.writer)
        entries = session.config.entries_by_series(vintages.owners(session.writer))
        runs = series_runs(session, entries.items(), entries, held)
        update_verdicts(session, [run for run in runs if run])
        run_panels(session)
        session.show_verdicts()
    return session.summary


def series_runs(
    session: Session,
    wanted: Iterable[tuple[str, SeriesConfig]],
    entries: Mapping[str, SeriesConfig],
    held: Mapping[str, StoredSeries],
) -> Iterator[SeriesRun | None]:
    """For each id and entry. None if it has no data, or no tests and no estimates of its own."""
    suites: dict[str, Suite] = {}
    for name, entry in wanted:
        if (own := entry.overrides_key()) not in suites:
            suites[own] = Suite(session.config.battery_for(entry))
        estimated = "estimates" in entry.model_fields_set and entry.estimates
        if name not in held or not (suites[own].battery.tests or estimated):
            yield None
        elif absent := [c for c in entry.covariates if c not in held or c not in entries]:
            session.fail(f"{name}: its covariate {absent[0]!r} has no data")
            yield None
        else:
            covariates = [(held[c], entry if c == name else entries[c]) for c in entry.covariates]
            yield SeriesRun(suites[own], [(held[name], entry), *covariates])


def update_verdicts(session: Session, runs: Sequence[SeriesRun]) -> None:
    """Make these runs, and no others, what the views `results` and `verdicts` show."""
    writer = session.writer
    states, grounds = alert_states(writer), find_grounds(session, runs)
    with writer.transaction():
        results.retire_others(writer, [run.series_id for run in runs])
    due = [
        run
        for run in runs
        if run.fingerprint != states[run.series_id].fingerprint
        or grounds[run.series_id](None).keys() != states[run.series_id].grounds.keys()
    ]
    if due:
        tested = results.tested_vintages(writer, [run.series_id for run in due])
        wanted = [
            (run, run.select(tested[run.series_id, run.key], states[run.series_id].seen_through))
            for run in due
        ]
        outcomes = find_outcomes(session, wanted)
        with writer.transaction():
            results.store_verdicts(writer, outcomes)
            revisions.store(writer, due)
            raise_verdict_alerts(session, outcomes, states, grounds)
        for outcome in outcomes:
            _log_changes(outcome, states[outcome.series_id].seen_through)
    log(f"Drew the verdicts of {len(due):,} series; {len(runs) - len(due):,} had nothing new.")


def _log_changes(outcome: SeriesOutcome, seen_through: date | None) -> None:
    """Those that are news. The changes in a first run's back vintages are history."""
    for change in outcome.changes:
        if seen_through and change.vintage > seen_through:
            log(
                f"{outcome.series_id}: the verdict changed from {change.previous} to "
                f"{change.verdict} in the vintage of {change.vintage}, because of "
                f"{CAUSE_WORDS[change.cause]}."
            )


def find_outcomes(session: Session, wanted: Wanted) -> list[SeriesOutcome]:
    """One for each run. The computations behind them are stored, and the verdicts are not."""
    queue = JobQueue(partial(results.outcomes, session.writer))
    plans = list(_plans(session, wanted, queue))
    with open_pool(session.config.workers, session.config.cluster) as pool:
        _compute(session, queue, pool, "Testing", "test")
        judgements = [stages.judge(plan, queue) for plan in plans]
        _compute(session, queue, pool, "Checking verdicts on", "check")
    outcomes = [stages.conclude(judgement, queue) for judgement in judgements]
    for outcome in outcomes:
        for error in outcome.errors:
            session.fail(f"{outcome.series_id}: {error}")
    return outcomes


def _plans(session: Session, wanted: Wanted, queue: JobQueue) -> Iterator[stages.Plan]:
    for first in range(0, len(wanted), _ARCHIVES_AT_ONCE):
        group = wanted[first : first + _ARCHIVES_AT_ONCE]
        archives = vintages.archives(session.writer, (s for run, _ in group for s, _ in run.inputs))
        for run, chosen in group:
            plan = stages.plan(run, chosen, archives, queue)
            for note in plan.notes:
                session.notice(f"{run.series_id}: {note}")
            yield plan


def _compute(session: Session, queue: JobQueue, pool: Pool, verb: str, stage: str) -> None:
    """Each task's outcomes are committed as they come, so a killed run keeps its finished work."""
    if not (jobs := queue.take_jobs()):
        return
    label = f"{verb} {len(jobs)} sample(s)"
    log(label)
    with progress.bar(label, sum(job.seconds() for job in jobs)) as advance:
        for done, found in dispatch(jobs, pool, stage):
            results.store_computations(session.writer, done, found, session.summary.run_id)
            queue.record(found)
            session.summary.n_computed += len(found)
            advance(sum(job.seconds() for job in done))
