"""The ingest flow: sources to stored vintages."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from prefect import flow
from prefect.utilities.annotations import quote

from flows.runtime import progress
from flows.runtime.showing import log, run_name
from flows.session import Session, open_session
from rootwatch.alerts import messages
from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import some_of
from rootwatch.data.periods import label
from rootwatch.data.spans import Archive
from rootwatch.errors import SourceError, UntestableError
from rootwatch.ingest.derived import Derivation
from rootwatch.ingest.file_feed import FileFeed
from rootwatch.ingest.new_vintages import SourceBatch
from rootwatch.ingest.remote_feed import RemoteFeed
from rootwatch.ingest.stored_series import StoredSeries
from tasks.fetch import FailedSourcesError, fred_key, read_sources, show_failure
from tasks.pool import named, pack
from warehouse import sources, vintages
from warehouse.arrivals import take_in
from warehouse.runs import Summary

_INPUTS = "(inputs)"  # stands where a file's name would, for a derived series
_MOST_TASKS = 20
_MOST_SERIES_LOGGED = 20  # for each task

_Healths = defaultdict[str, sources.Health]  # by the key of the entry


@flow(name="rootwatch-ingest", flow_run_name=run_name("ingest"), persist_result=False)
def ingest(config: str | Path = "rootwatch.toml") -> Summary:
    """Store the vintages that the configuration's sources have and its warehouse lacks."""
    with open_session(config) as session:
        entries = session.config.series
        sourced = [entry for entry in entries if not entry.derive]
        shown: set[str] = set()
        health = sources.health(session.writer)
        with progress.bar(f"Reading {len(sourced)} source(s)", len(sourced)) as advance:
            for batches in _read(session, sourced, shown):
                _store(session, batches, health)
                advance(len(batches))
        if len(sourced) < len(entries):
            _derive_all(session, health)
        with session.writer.transaction():
            sources.keep_only(session.writer, entries)
        errors = [(entry, health[entry.key].error) for entry in entries if entry.key not in shown]
        _show_failures([(entry, error) for entry, error in errors if error])
        log(f"Read {len(sourced):,} source(s): {session.summary.n_vintages:,} new vintage(s).")
    return session.summary


def _store(
    session: Session, batches: list[tuple[SeriesConfig, SourceBatch]], health: _Healths
) -> None:
    writer, summary = session.writer, session.summary
    with writer.transaction():
        stored = take_in(writer, session.config, batches, summary.run_id, session.notice)
        _record_health(session, [(entry, batch.errors) for entry, batch in batches], health)
    summary.n_vintages += sum(map(len, stored.values()))
    if news := [f"{name} ({len(days)} up to {max(days)})" for name, days in stored.items()]:
        log(f"New vintages arrived for {some_of(news, _MOST_SERIES_LOGGED)}.")


def _derive_all(session: Session, health: _Healths) -> None:
    writer = session.writer
    held, seen = vintages.stored_series(writer), sources.files_read(writer)
    entries = session.config.entries_by_series(vintages.owners(writer))
    attempts: list[tuple[SeriesConfig, list[str]]] = []
    stale = vintages.Intake(session.summary.run_id)
    for entry in session.config.derived_in_order():
        old = held.get(entry.id)
        try:
            derivation = Derivation(entry, held, entries)
            made = old and old.entry == entry.key and seen[entry.key].get(_INPUTS)
            if made != derivation.fingerprint:
                held[entry.id] = _derive(session, entry, derivation, old)
            attempts.append((entry, []))
        except (SourceError, UntestableError) as error:
            attempts.append((entry, [str(error)]))
            if old and old.origin == "derive":  # it was made from what no longer stands
                stale.forget(held.pop(entry.id).series_id)
    with writer.transaction():
        stale.write(writer)
        _record_health(session, attempts, health)


def _derive(
    session: Session, entry: SeriesConfig, derivation: Derivation, old: StoredSeries | None
) -> StoredSeries:
    writer, intake = session.writer, vintages.Intake(session.summary.run_id)
    made = derivation.new_vintages(vintages.archives(writer, derivation.inputs()))
    digests = {day: new_vintage.digest for day, new_vintage in made.items()}
    origin = entry.origin(entry.id, derivation.frequency)
    held_series = StoredSeries(entry.id, derivation.frequency, entry.key, origin, None, digests)
    intake.make_room(old, held_series, session.notice)
    intake.describe(held_series, entry.key, entry.source, entry.title)
    intake.forget(entry.id)
    intake.add(entry.id, Archive(), made)
    session.summary.n_vintages += len(digests.items() - (old.digests.items() if old else ()))
    for day, period in sorted(derivation.undefined.items())[-1:]:
        when = label(period, derivation.frequency)
        session.notice(f"{entry.id}: the formula has no value at {when} (vintage {day}).")
    with writer.transaction():
        intake.write(writer)
        sources.record_files(writer, {entry.key: {_INPUTS: derivation.fingerprint}})
    return held_series


def _record_health(
    session: Session, attempts: list[tuple[SeriesConfig, list[str]]], known: _Healths
) -> None:
    writer, run_id, settings = session.writer, session.summary.run_id, session.config.alerts
    checked = [(entry, known[entry.key].after(errors, run_id)) for entry, errors in attempts]
    known.update((entry.key, health) for entry, health in checked)
    sources.record_health(writer, checked)
    session.fail(*(f"{e.id}: {health.error}" for e, health in checked if health.error))
    raised = [
        messages.for_failures(
            entry, health.failures, str(health.first_failed_run), str(health.error)
        )
        for entry, health in checked
        if health.failures >= settings.after_failures
    ]
    session.raise_alerts(raised)


def _read(
    session: Session, entries: list[SeriesConfig], shown: set[str]
) -> Iterator[list[tuple[SeriesConfig, SourceBatch]]]:
    """One task after another: readers hold the interpreter, and a service's limit is shared.

    The keys of entries whose task failed are added to `shown`.
    """
    by_source: dict[str, list[SeriesConfig]] = defaultdict(list)
    for entry in entries:
        by_source[entry.source].append(entry)
    groups = list(by_source.values())
    seen, config = sources.files_read(session.writer), session.config
    stored = vintages.before_holds(session.writer) if any(e.is_remote for e in entries) else []
    remote = RemoteFeed(stored, config.sdmx, partial(fred_key, config.fred.key_block))
    files = FileFeed(session.locate(""))

    def collect(entry: SeriesConfig) -> SourceBatch:
        return files.collect(entry, seen[entry.key]) if entry.file else remote.collect(entry)

    for bundle in pack(groups, lambda _: 1.0, len(groups) / _MOST_TASKS):
        some = [entry for group in bundle for entry in group]
        task = named(read_sources, f"read {some_of(entry.id for entry in some)}")
        try:
            batches = task(quote(some), quote(collect))
        except FailedSourcesError as error:
            batches = error.batches
            shown.update(entry.key for entry in some)
        files.free_memory()
        yield list(zip(some, batches, strict=True))


def _show_failures(failed: list[tuple[SeriesConfig, str]]) -> None:
    """Each as a failed task run, or in groups where there are many."""
    for group in pack(failed, lambda _: 1.0, len(failed) / _MOST_TASKS):
        verb = "derive" if all(entry.derive for entry, _ in group) else "read"
        task = named(show_failure, f"{verb} {some_of(entry.id for entry, _ in group)}")
        task(some_of(error for _, error in group), return_state=True)
