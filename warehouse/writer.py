"""The one writer: a private database behind a lock, copied whole to the published file."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from filelock import FileLock, Timeout

from warehouse import published, schema
from warehouse.errors import StorageError, WarehouseError, storing

LOCK_WAIT_SECONDS = 300

_DUCKDB_MARK = slice(8, 12), b"DUCK"


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class Writer:
    def __init__(self, path: Path, folder: Path) -> None:
        self.path = path
        self._private, self._draft = folder / "writer.duckdb", folder / "draft"
        self._start_private_file()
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

    def publish(self) -> None:
        with storing(self.path):
            # Closing would swallow a failed checkpoint, and the copy would lack the log's commits.
            self.connection.execute("CHECKPOINT")
            self.connection.close()
            try:
                published.replace_with_copy(self._private, self.path, self._draft, 0o444)
            finally:
                self.connection = self._connect()

    def check_lineage(self) -> None:
        """Never publish over a file that holds something of its own."""
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            place, mark = _DUCKDB_MARK
            if file.read(place.stop)[place] != mark:
                raise WarehouseError(f"{self.path} exists, and is not a DuckDB database")
        try:
            theirs = duckdb.connect(str(self.path), read_only=True, config=published.SETTINGS)
        except duckdb.Error:
            return  # an analyst holds it for writing, which must not fail a run
        with theirs:
            if not schema.stored_format(theirs, self.path):
                return
            runs = set(theirs.execute("SELECT run_id FROM _rootwatch.runs").fetchall())
        if not runs <= set(self.rows("SELECT run_id FROM _rootwatch.runs")):
            raise WarehouseError(
                f"{self.path} holds runs that {self._private.parent} does not. "
                "To go on from the file, remove that folder; from the folder, remove the file."
            )

    def _connect(self) -> duckdb.DuckDBPyConnection:
        connection = duckdb.connect(str(self._private), config=published.SETTINGS)
        # By default DuckDB guesses a column's type from a sample of rows, and may guess wrong.
        connection.execute("SET pandas_analyze_sample = 1000000000")
        return connection

    def _start_private_file(self) -> None:
        """From the published file if there is one, so that it alone is a full backup."""
        if self._private.exists():
            return
        if self.path.exists():
            with published.reading(self.path):
                pass
            published.replace_with_copy(self.path, self._private, self._draft, 0o644)
            return
        self._draft.unlink(missing_ok=True)  # a kill while it is created must not leave half a file
        duckdb.connect(str(self._draft), config=published.SETTINGS).close()
        self._draft.replace(self._private)


def _frame(rows: list[Mapping[str, Any]]) -> pd.DataFrame:
    columns = dict.fromkeys(column for row in rows for column in row)
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=object) for name in columns}
    )


@contextmanager
def writing(path: Path, waiting: Callable[[str], None] = print) -> Iterator[Writer]:
    """Hold the warehouse. `waiting` is told if another run has it."""
    folder = path.with_name(f"{path.name}.store")
    lock = FileLock(folder / "lock")
    with storing(path):
        folder.mkdir(parents=True, exist_ok=True)
        _acquire(lock, path, waiting)
    try:
        with storing(path):
            writer = Writer(path, folder)
        try:
            with writer.transaction():
                schema.migrate(writer.connection, path)
                writer.check_lineage()
            yield writer
        finally:
            with suppress(duckdb.Error):
                writer.connection.close()
    finally:
        lock.release()


def _acquire(lock: FileLock, path: Path, waiting: Callable[[str], None]) -> None:
    with suppress(Timeout):
        lock.acquire(timeout=0)
        return
    waiting(f"Another run is writing {path}: waiting for it.")
    try:
        lock.acquire(timeout=LOCK_WAIT_SECONDS)
    except Timeout:
        raise StorageError(f"another run is still writing {path}; try again later") from None
