"""The ledger of runs."""

import hashlib
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from rootwatch import __version__
from warehouse.writer import Writer, now


@dataclass
class Summary:
    """What a run did."""

    run_id: str
    n_vintages: int = 0
    n_computed: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def begin(writer: Writer, run_id: str, flow: str, configuration: str) -> None:
    key = hashlib.md5(configuration.encode(), usedforsecurity=False).hexdigest()
    row = {"run_id": run_id, "flow": flow, "configuration_key": key, "version": __version__}
    known = "SELECT 1 FROM _rootwatch.configurations WHERE configuration_key = ?"
    with writer.transaction():
        mark_interrupted(writer)
        if not writer.rows(known, key):
            writer.rows("INSERT INTO _rootwatch.configurations VALUES (?, ?)", key, configuration)
        writer.upsert("runs", ("run_id",), [row | {"started_at": now(), "status": "running"}])


def mark_interrupted(writer: Writer) -> None:
    """We hold the lock, so any run still marked as running was killed."""
    writer.rows("UPDATE _rootwatch.runs SET status = 'interrupted' WHERE status = 'running'")


def finish(writer: Writer, summary: Summary, status: str) -> None:
    query = """UPDATE _rootwatch.runs
        SET finished_at = ?, status = ?, n_vintages = ?, n_computed = ?, failures = ?
        WHERE run_id = ?"""
    counts = summary.n_vintages, summary.n_computed
    with writer.transaction():
        writer.rows(query, now(), status, *counts, summary.failures, summary.run_id)


def last_digest(connection: DuckDBPyConnection) -> str | None:
    """Of the inputs that the last run left settled. An edit or a repair since then gives None."""
    query = """SELECT CASE WHEN status IN ('ok', 'partial') THEN inputs_digest END
        FROM _rootwatch.runs ORDER BY started_at DESC LIMIT 1"""
    return next((digest for (digest,) in connection.execute(query).fetchall()), None)


def mark(writer: Writer, run_id: str, digest: str) -> None:
    with writer.transaction():
        writer.rows("UPDATE _rootwatch.runs SET inputs_digest = ? WHERE run_id = ?", digest, run_id)


def note_sources_checked(writer: Writer) -> None:
    with writer.transaction():
        writer.rows("UPDATE _rootwatch.sources SET checked_at = ?", now())
