"""A run on files that have not changed, which needs no Prefect server.

A run that leaves nothing to do records a hash of all that it depended on. While that hash stays
the same and nothing else has written the warehouse, only the calendar can bring news.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from uuid import uuid4

import duckdb

from flows.runtime import failures
from flows.runtime.alerting import raise_run_alerts, raise_source_alerts
from flows.runtime.delivery import deliver
from flows.runtime.progress import say
from flows.session import MONITOR, Session, recorded_run
from rootwatch.config.file import locate
from rootwatch.config.settings import Config
from rootwatch.data.hashing import key_of
from rootwatch.errors import RootwatchError
from rootwatch.ingest.file_feed import FileFeed, content_digest
from tasks import environment
from warehouse import alert_facts, published, runs, vintages
from warehouse import alerts as outbox
from warehouse.runs import Summary
from warehouse.writer import writing

_PACKAGES = ("flows", "tasks", "warehouse", "rootwatch", "kernels")

_digest: ContextVar[str | None] = ContextVar("inputs", default=None)


def inputs_digest(config_file: Path, config: Config) -> str | None:
    """None where only a whole run can tell what is new, or Prefect's history must show it."""
    if environment.names_server() or environment.names_database():
        return None
    if not all(entry.file or entry.derive for entry in config.series):
        return None
    feed = FileFeed(locate(config_file, ""))
    try:
        patterns = {entry.file for entry in config.series if entry.file}
        files = {path for pattern in patterns for path in feed.paths(pattern)}
        contents = {str(path): content_digest(path) for path in files if path.is_file()}
    except (OSError, RootwatchError):
        return None
    # Only the keys that are written: one that equals its default still overrides the battery's.
    written = config.model_dump_json(exclude_unset=True)
    return key_of(str(config_file.absolute()), written, contents, _code())


def _code() -> dict[str, tuple[int, int]]:
    root, found = Path(__file__).parents[2], {}
    for package in _PACKAGES:
        for folder, subfolders, names in os.walk(root / package):
            subfolders[:] = [name for name in subfolders if name != "__pycache__"]
            for path in (Path(folder, name) for name in names):
                status = path.stat()
                found[str(path)] = status.st_size, status.st_mtime_ns
    return found


@contextmanager
def having_seen(digest: str | None) -> Iterator[None]:
    """A run inside the block begins from inputs with this digest."""
    token = _digest.set(digest)
    try:
        yield
    finally:
        _digest.reset(token)


def mark_if_settled(session: Session) -> None:
    """Call it when the run's work is done. A held vintage may be let in by the calendar."""
    digest, writer = _digest.get(), session.writer
    if not digest or session.summary.failures or writer.rows("FROM held_vintages LIMIT 1"):
        return
    if digest == inputs_digest(session.config_file, session.config):  # no file moved meanwhile
        runs.mark(writer, session.summary.run_id, digest)


def run_if_idle(config_file: Path, config: Config, digest: str | None) -> Summary | None:
    """None, with nothing done, unless the last run left these same inputs settled."""
    warehouse = locate(config_file, config.warehouse)
    if not digest or (config.report and not locate(config_file, config.report).exists()):
        return None
    if not _published_with(warehouse, digest):
        return None
    with writing(warehouse, say) as writer:
        if runs.last_digest(writer.connection) != digest:
            return None
        overdue = alert_facts.for_overdue_series(writer.connection, config)
        due = outbox.unknown(writer, overdue) or outbox.any_undelivered(writer)
        if config.alerts.block and (due or failures.read_note(config_file)):
            return None  # a block sends through Prefect
        session = Session(config, config_file, writer, Summary(str(uuid4())), alerting=True)
        with recorded_run(session, MONITOR):
            say("No file has changed since the last run.")
            runs.mark(writer, session.summary.run_id, digest)
            runs.note_sources_checked(writer)
            raise_source_alerts(session, vintages.owners(writer))
            raise_run_alerts(session, [])
            deliver(session, with_prefect=False)
            failures.clear_note(config_file)
    failures.send_heartbeat(config.alerts)
    return session.summary


def _published_with(warehouse: Path, digest: str) -> bool:
    """A quick look that spares most runs from opening the store twice."""
    with suppress(RootwatchError, duckdb.Error), published.reading(warehouse) as connection:
        return runs.last_digest(connection) == digest
    return False
