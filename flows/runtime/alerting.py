"""Raising the alerts that a run's verdicts, sources and failures deserve."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from functools import partial

from flows.runtime import failures
from flows.session import Session
from rootwatch.alerts import messages
from rootwatch.alerts.policy import AlertState, Grounds, decide_alerts
from rootwatch.alerts.words import with_facts
from rootwatch.data.hashing import key_of
from rootwatch.data.spans import Archive
from rootwatch.ingest.derived import making
from rootwatch.ingest.new_vintages import horizon
from rootwatch.jobs.series_run import SeriesOutcome, SeriesRun
from warehouse import alert_facts, vintages, withheld
from warehouse import alerts as outbox
from warehouse.writer import now

_MOST_FAILURES_QUOTED = 5

GroundsOn = Callable[[date | None], Grounds]


def find_grounds(session: Session, runs: Sequence[SeriesRun]) -> dict[str, GroundsOn]:
    """For each series, what its verdict on a date rests on."""
    held = {stored.series_id: stored for run in runs for stored, _ in run.inputs}
    if any(entry.derive for run in runs for _, entry in run.inputs):
        held = vintages.stored_series(session.writer)
    entries = session.config.entries_by_series(vintages.owners(session.writer))

    def on(run: SeriesRun, day: date | None) -> Grounds:
        found = {}
        for place, (stored, entry) in enumerate(run.inputs):
            # The series' own file may move; an id that gets another series starts afresh.
            made = making(stored.series_id, held, entries) if place or entry.derive else None
            known = Archive(tuple(stored.digests)).known_on(day) if day and place else day
            found[key_of(place, made)] = stored.digests.get(known) if known else None
        return found

    return {run.series_id: partial(on, run) for run in runs}


def raise_verdict_alerts(
    session: Session,
    outcomes: Sequence[SeriesOutcome],
    before: Mapping[str, AlertState],
    grounds: Mapping[str, GroundsOn],
) -> None:
    """Call it in the transaction that stores the verdicts."""
    raised, states, rule = [], {}, session.config.alerts.changes
    for outcome in outcomes:
        name = outcome.series_id
        found, states[name] = decide_alerts(outcome, before[name], horizon(), rule, grounds[name])
        raised += found
    outbox.store_states(session.writer, states)
    if not session.alerting:
        return
    facts = alert_facts.about_vintages(session.writer.connection, raised)
    link = {"report": _report_address(session)}
    session.raise_alerts(
        with_facts(alert, facts.get((alert.series_id, alert.vintage), {}) | link)
        for alert in raised
    )


def _report_address(session: Session) -> str | None:
    config = session.config
    return config.alerts.report_url or (config.report and session.locate(config.report).as_uri())


def raise_source_alerts(session: Session, watched: Collection[str]) -> None:
    """`watched` are the series that an earlier run stored: a first backfill is never overdue."""
    writer = session.writer
    overdue = alert_facts.for_overdue_series(writer.connection, session.config)
    query = "SELECT series_id FROM sources GROUP BY series_id HAVING max(failures) = 0"
    working = {name for (name,) in writer.rows(query)}
    failed = outbox.unanswered(writer, "source_failing", "source_recovered")
    raised = [
        *alert_facts.for_repairs(writer.connection),
        *alert_facts.for_held_vintages(writer.connection),
        *(alert for alert in overdue if alert.series_id in watched),
        *(
            messages.for_recovered_source(name, failed[name])
            for name in sorted(working & {*failed})
        ),
    ]
    with writer.transaction():
        session.raise_alerts(raised)
    for reminder in withheld.reminders(writer.connection):
        session.notice(reminder)


def raise_run_alerts(session: Session, troubles: Sequence[str]) -> None:
    """One alert when runs begin to fail, and one when they work again.

    `troubles` are this run's failures that have no alert of their own.
    """
    writer, where = session.writer, failures.name_of(session.config_file)
    with writer.transaction():
        if note := failures.read_note(session.config_file):
            channels = session.config.alerts.channels()
            outbox.enqueue(writer, [note.alert], channels, session.summary.run_id, note.since)
            for channel, when in note.delivered.items():
                outbox.record_arrival(writer, [note.alert], channel, when)
        failure_id = outbox.unanswered(writer, "run_failed", "run_recovered").get("")
        if troubles and not failure_id:
            more = len(troubles) - _MOST_FAILURES_QUOTED
            quoted = [*troubles[:_MOST_FAILURES_QUOTED], *([f"and {more} more"] * (more > 0))]
            session.raise_alerts([messages.for_failed_run(where, now(), "; ".join(quoted))])
        elif failure_id and not troubles:
            session.raise_alerts([messages.for_recovered_run(where, failure_id)])
