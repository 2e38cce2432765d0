"""The one writer: a private database behind a lock, copied whole to the published file."""

import getpass
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import uuid4

import duckdb
import pandas as pd

from rootwatch import __version__
from warehouse import files, schema
from warehouse.errors import storing
from warehouse.store import Store


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class Writer:
    def __init__(self, store: Store) -> None:
        self.store, self.path = store, store.published
        self.connection = self._connect()

    def rows(self, query: str, *parameters: Any) -> list[tuple[Any, ...]]:
        return list(self.connection.execute(query, list(parameters)).fetchall())

    def insert(self, table: str, rows: pd.DataFrame | Iterable[Mapping[str, Any]]) -> None:
        """Add rows to a table of ours. A column that a row leaves out is null."""
        frame = rows if isinstance(rows, pd.DataFrame) else _frame(list(rows))
        if len(frame):
            self.connection.register("incoming", frame)
            self.connection.execute(f"INSERT INTO _rootwatch.{table} BY NAME FROM incoming")
            self.connection.unregister("incoming")

    def delete(self, table: str, keys: Iterable[Mapping[str, Any]]) -> None:
        """Remove the rows that agree with any of `keys` in its columns."""
        frame = _frame(list(keys))
        if len(frame):
            same = " AND ".join(f"t.{column} = k.{column}" for column in frame.columns)
            self.connection.register("outgoing", frame)
            self.connection.execute(
                f"DELETE FROM _rootwatch.{table} t USING outgoing k WHERE {same}"
            )
            self.connection.unregister("outgoing")

    def update(self, table: str, key: tuple[str, ...], rows: list[dict[str, Any]]) -> None:
        """Set the other columns of the rows that agree in `key`."""
        if rows:
            same = " AND ".join(f"t.{column} = u.{column}" for column in key)
            values = ", ".join(f"{name} = u.{name}" for name in rows[0] if name not in key)
            self.connection.register("updates", _frame([*rows]))
            self.connection.execute(
                f"UPDATE _rootwatch.{table} t SET {values} FROM updates u WHERE {same}"
            )
            self.connection.unregister("updates")

    def upsert(self, table: str, key: tuple[str, ...], rows: list[dict[str, Any]]) -> None:
        self.delete(table, ({column: row[column] for column in key} for row in rows))
        self.insert(table, rows)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with storing(self.path):
            self.connection.execute("BEGIN")
            try:
                yield
            except BaseException:
                with suppress(duckdb.Error):
                    self.connection.execute("ROLLBACK")
                raise
            self.connection.execute("COMMIT")

    def record_edit(self, command: str, what: str, run_id: str | None = None) -> None:
        """Enter a change that no flow made in the ledger of runs. Call it inside a transaction."""
        row = {"run_id": run_id or str(uuid4()), "flow": command, "status": "ok", "edit": what}
        author = {"edited_by": _account(), "version": __version__}
        nothing = {"n_vintages": 0, "n_computed": 0, "failures": []}
        times = {"started_at": now(), "finished_at": now()}
        self.insert("runs", [{**row, **author, **nothing, **times}])

    def publish(self) -> None:
        with self.closed():
            self.store.publish()

    def close(self) -> None:
        # Closing would swallow a failed checkpoint, and a copy would lack the log's commits.
        self.connection.execute("CHECKPOINT")
        self.connection.close()

    @contextmanager
    def closed(self) -> Iterator[None]:
        """The private file, whole and free to be copied."""
        with storing(self.path):
            self.close()
            try:
                yield
            except BaseException:
                with suppress(duckdb.Error):  # the first failure is the one to report
                    self.connection = self._connect()
                raise
            self.connection = self._connect()

    def _connect(self) -> duckdb.DuckDBPyConnection:
        connection = duckdb.connect(str(self.store.private), config=files.SETTINGS)
        # By default DuckDB guesses a column's type from a sample of rows, and may guess wrong.
        connection.execute("SET pandas_analyze_sample = 1000000000")
        return connection


def _account() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # a container's user may have no name
        return None


def _frame(rows: list[Mapping[str, Any]]) -> pd.DataFrame:
    columns = dict.fromkeys(column for row in rows for column in row)
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=object) for name in columns}
    )


@contextmanager
def writing(path: Path, tell: Callable[[str], None] = print) -> Iterator[Writer]:
    """Hold the warehouse. `tell` hears of a wait for another run, and of any repair."""
    store = Store(path)
    with store.locked(tell):
        make_sound(store, tell)
        with opened(store) as writer:
            yield writer


def make_sound(store: Store, tell: Callable[[str], None]) -> None:
    """Mend a locked store's damage, and record that."""
    with storing(store.published):
        repairs = store.prepare()
    for repair in repairs:
        tell(repair)
        with opened(store) as writer, writer.transaction():
            writer.record_edit("repair", repair)


@contextmanager
def opened(store: Store) -> Iterator[Writer]:
    """The private file of a locked store, in the current format."""
    with storing(store.published):
        writer = Writer(store)
    try:
        with writer.transaction():
            schema.migrate(writer.connection, store.published)
        yield writer
    finally:
        with suppress(duckdb.Error):
            writer.connection.close()
