"""Dropping the results of earlier configurations, and giving their space back."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from warehouse import files, schema, tables
from warehouse.edits import panels
from warehouse.edits.edit import Tell, editing
from warehouse.writer import Writer

_COMPUTED = ("computations", "estimations", "estimates")
_NOT_CURRENT = """(series_id, specification_key) NOT IN (
    SELECT (series_id, specification_key) FROM _rootwatch.reviews
    WHERE specification_key IS NOT NULL)"""


def prune(path: Path, tell: Tell = print) -> None:
    """Vintages, alerts, runs, simulations and the current configuration's results all stay."""
    with editing(path, "prune", tell) as edit:
        writer, undo = edit.writer, edit.keep_copy()
        before = writer.store.private.stat().st_size
        with edit.recorded():
            gone = {
                table: tables.delete_where(writer, table, _NOT_CURRENT)
                for table in tables.having(
                    writer, "series_id", "specification_key", but=["reviews"]
                )
            }
            panels.drop_unused(writer)
            edit.done.append(
                f"Dropped {gone['results']} result(s) of earlier configurations, and "
                f"{drop_unused(writer)} computation(s) that no result uses. {undo}"
            )
        _compact(writer)
        after = writer.store.private.stat().st_size
        edit.done.append(f"The file had {before / 1e6:.1f} MB, and has {after / 1e6:.1f} MB.")


def drop_unused(writer: Writer, among: Sequence[str] | None = None) -> int:
    """Computations, samples and specifications that nothing names. Counts the computations."""
    condition, keys = _unused(writer, "computation_key", _COMPUTED), []
    if among is not None:
        condition += " AND computation_key IN (SELECT unnest(?::VARCHAR[]))"
        keys.append(list(among))
    gone = {table: tables.delete_where(writer, table, condition, *keys) for table in _COMPUTED}
    for table, key in (("samples", "sample_key"), ("specifications", "specification_key")):
        tables.delete_where(writer, table, _unused(writer, key, [table]))
    return gone["computations"] + gone["estimations"]


def _unused(writer: Writer, key: str, owners: Sequence[str]) -> str:
    return " AND ".join(
        f"{key} NOT IN (SELECT {key} FROM _rootwatch.{user} WHERE {key} IS NOT NULL)"
        for user in tables.having(writer, key, but=owners)
    )


def _compact(writer: Writer) -> None:
    """DuckDB reuses the space of deleted rows, but only a new file is smaller."""
    store, names = writer.store, tables.having(writer, but=["format", "laid"])
    with writer.closed():
        files.remove(store.draft)
        with duckdb.connect(str(store.draft), config=files.SETTINGS) as fresh:
            quoted = str(store.private).replace("'", "''")
            fresh.execute("BEGIN")
            schema.migrate(fresh, store.published)
            fresh.execute(f"ATTACH '{quoted}' AS old (READ_ONLY)")
            for name in names:
                fresh.execute(f"INSERT INTO _rootwatch.{name} BY NAME FROM old._rootwatch.{name}")
            fresh.execute("COMMIT; CHECKPOINT")
        files.verify(store.draft, store.draft)
        files.move(store.draft, store.private, files.WRITABLE)
