"""The battery flow: stored vintages to results, verdicts and the causes of their changes."""

from pathlib import Path

from prefect import flow

from flows import progress
from flows.session import Session, open_session
from rootwatch.study import alerts
from rootwatch.study.agenda import Agenda
from rootwatch.study.arrivals import horizon
from rootwatch.study.review import Review
from rootwatch.study.verdicts import standing_verdict
from tasks.dispatch import dispatch
from tasks.pool import Pool, open_pool
from warehouse import results, vintages
from warehouse.results import Standing
from warehouse.runs import Summary

_ARCHIVES_AT_ONCE = 200


@flow(name="rootwatch-battery", persist_result=False)
def battery(config: str | Path = "rootwatch.toml") -> Summary:
    """Run whichever of the configuration's tests its warehouse does not hold yet."""
    with open_session(config) as session:
        writer, standings = session.writer, results.standings(session.writer)
        reviews = _reviews(session)
        with writer.transaction():
            results.retire_others(writer, [review.series_id for review in reviews])
        due = [r for r in reviews if r.fingerprint != standings[r.series_id].fingerprint]
        if due:
            agenda = _plan(session, due, standings)
            with open_pool(session.config.workers, session.config.cluster) as pool:
                _compute(session, agenda, pool, "Testing")
                for review in due:
                    review.probe(agenda)
                _compute(session, agenda, pool, "Tracing changed verdicts on")
            _settle(session, due, agenda, standings)
    return session.summary


def _reviews(session: Session) -> list[Review]:
    held = vintages.holdings(session.writer)
    entries = session.config.entries_by_series(vintages.owners(session.writer))
    reviews = []
    for name, entry in entries.items():
        tests = session.config.battery_for(entry)
        if name not in held or not tests.tests:
            continue
        if absent := [c for c in entry.covariates if c not in held or c not in entries]:
            session.summary.failures.append(f"{name}: its covariate {absent[0]!r} has no data")
        else:
            reviews.append(
                Review(tests, [(held[n], entries[n]) for n in (name, *entry.covariates)])
            )
    return reviews


def _plan(session: Session, reviews: list[Review], standings: dict[str, Standing]) -> Agenda:
    agenda = Agenda(results.outcomes(session.writer))
    tested = results.tested_vintages(session.writer)
    for first in range(0, len(reviews), _ARCHIVES_AT_ONCE):
        group = reviews[first : first + _ARCHIVES_AT_ONCE]
        archives = vintages.archives(session.writer, (h for r in group for h, _ in r.inputs))
        for review in group:
            name = review.series_id
            chosen = review.select(tested[name, review.key], standings[name].seen_through)
            review.plan(chosen, archives, agenda)
            for note in review.notes:
                session.notice(f"{name}: {note}")
    return agenda


def _compute(session: Session, agenda: Agenda, pool: Pool, verb: str) -> None:
    """Each task's rows are committed as they come, so a killed run keeps its finished work."""
    if not (jobs := agenda.take_jobs()):
        return
    label = f"{verb} {len(jobs)} sample(s)"
    with progress.bar(label, sum(job.seconds() for job in jobs)) as advance:
        for done, rows in dispatch(jobs, pool):
            results.store_computations(session.writer, done, rows, session.summary.run_id)
            agenda.record(rows)
            session.summary.n_computed += len(rows)
            advance(sum(job.seconds() for job in done))


def _settle(
    session: Session, reviews: list[Review], agenda: Agenda, standings: dict[str, Standing]
) -> None:
    finished = []
    raised: list[alerts.Alert] = []
    for review in reviews:
        changes, errors = review.changes(agenda), review.errors(agenda)
        session.summary.failures += [f"{review.series_id}: {error}" for error in errors]
        before = standings[review.series_id]
        if before.seen_through:  # a first backfill is history, not news
            raised += alerts.for_review(review, changes, agenda, after=before.seen_through)
            if before.specification_key == review.key:
                raised += alerts.for_correction(review, before.seen_through, before.announced)
        # A vintage misdated into the future must not make every real one look old.
        days = review.holding.digests
        seen = max((day for day in days if day <= horizon()), default=max(days))
        if errors:  # left open: the next run tries again, and may find more to tell
            seen = before.seen_through or seen
        fingerprint = None if errors else review.fingerprint
        announced = standing_verdict(review.verdicts, seen)
        finished.append((review, changes, Standing(review.key, fingerprint, seen, announced)))
    with session.writer.transaction():
        results.settle(session.writer, finished)
        session.raise_alerts(raised)
