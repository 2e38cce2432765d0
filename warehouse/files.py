"""Copying and checking whole database files."""

import hashlib
import os
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from warehouse import schema
from warehouse.errors import DamageError

# The pinned format opens in clients from 1.1 on; 1.0 cannot read a column of empty lists.
# Nothing here may fetch an extension.
SETTINGS: dict[str, Any] = {
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
}
READ_ONLY, WRITABLE = 0o444, 0o644

Runs = dict[str, str]  # the status of each, oldest first

_DUCKDB_MARK = slice(8, 12), b"DUCK"
_PAUSES = (0.0, 0.2, 1.0, 3.0)  # seconds: on Windows a virus scanner holds a new file for a moment


def log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def is_duckdb(path: Path) -> bool:
    place, mark = _DUCKDB_MARK
    with path.open("rb") as file:
        return file.read(place.stop)[place] == mark


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def copy(source: Path, target: Path) -> None:
    """Without the source's log, and on the disk before it returns."""
    remove(target)
    with source.open("rb") as original, target.open("wb") as new:
        shutil.copyfileobj(original, new)
        new.flush()
        os.fsync(new.fileno())


def remove(database: Path) -> None:
    for path in (database, log_of(database)):
        try:
            path.unlink(missing_ok=True)
        except PermissionError:  # Windows will not remove a read-only file
            path.chmod(WRITABLE)
            path.unlink()


def move(source: Path, target: Path, mode: int) -> None:
    """Readers see the old file or the new, never a part. Both are on one volume."""
    source.chmod(mode)
    # A log left by someone who opened the old file for writing would corrupt the new one.
    log_of(target).unlink(missing_ok=True)
    try:
        source.replace(target)
    except PermissionError:
        if not target.exists():
            raise
        _replace_protected(source, target)
    with suppress(OSError):  # not every system can flush a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace_protected(source: Path, target: Path) -> None:
    """Windows replaces neither a read-only file nor, as a rule, one that is open."""
    mode = stat.S_IMODE(target.stat().st_mode)
    target.chmod(mode | stat.S_IWUSR)
    for pause in _PAUSES:
        time.sleep(pause)
        with suppress(PermissionError):
            source.replace(target)
            return
    target.chmod(mode)
    raise PermissionError(f"{target.name} cannot be replaced; does a program have it open?")


def carry_alerts(newer: Path, older: Path, name: Path) -> None:
    """Alerts cannot be unsent, so an older copy gets the newer one's. It migrates both files."""
    for database in (newer, older):
        with duckdb.connect(str(database), config=SETTINGS) as connection:
            connection.execute("BEGIN")
            schema.migrate(connection, name)
            connection.execute("COMMIT; CHECKPOINT")
    with duckdb.connect(str(older), config=SETTINGS) as connection:
        quoted = str(newer).replace("'", "''")
        connection.execute(f"""ATTACH '{quoted}' AS newer (READ_ONLY);
            INSERT INTO _rootwatch.alerts BY NAME
                FROM newer._rootwatch.alerts ANTI JOIN _rootwatch.alerts o USING (alert_id)""")
        for table, key in (("deliveries", "alert_id"), ("told", "id")):
            connection.execute(f"""DELETE FROM _rootwatch.{table}
                    WHERE {key} IN (SELECT {key} FROM newer._rootwatch.{table});
                INSERT INTO _rootwatch.{table} BY NAME FROM newer._rootwatch.{table}""")
        # The next run holds every verdict against what was told since.
        connection.execute("UPDATE _rootwatch.reviews SET fingerprint = NULL; CHECKPOINT")


def verify(database: Path, name: Path) -> Runs:
    """Read every value, which makes DuckDB check every block. Returns the runs.

    Give it a copy that nobody else has open, so that a failure cannot mean a lock. Messages
    call the file `name`.
    """
    try:
        with duckdb.connect(str(database), read_only=True, config=SETTINGS) as connection:
            if not schema.stored_format(connection, name):
                return {}
            query = "SELECT table_name FROM duckdb_tables() WHERE schema_name = '_rootwatch'"
            scans = (
                f'SELECT max(hash(*COLUMNS(*))) FROM _rootwatch."{table}"'
                for (table,) in connection.execute(query).fetchall()
            )
            connection.execute(" UNION ALL ".join(scans)).fetchall()
            query = "SELECT run_id, status FROM _rootwatch.runs ORDER BY started_at"
            return dict(connection.execute(query).fetchall())
    except duckdb.OutOfMemoryException:
        raise OSError("there is too little memory to check it") from None
    except (duckdb.Error, UnicodeDecodeError) as error:
        cause = str(error).splitlines()[0].replace(str(database), name.name)
        raise DamageError(f"{name} is damaged ({cause})") from None
