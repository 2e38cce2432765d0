"""The process of the embedded Prefect server. It prints its port at once, and then starts.

Its database is made afresh and removed at the end. So it never grows, needs no migration, and
does not depend on which Prefect last used the user's own.
"""

import gc
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from tasks import environment

# The key that encrypts blocks is in `configuration`.
_BLOCK_TABLES = (
    "configuration", "block_type", "block_schema", "block_schema_reference",
    "block_document", "block_document_reference",
)  # fmt: skip


def serve(with_blocks: bool) -> None:
    folder = Path(tempfile.mkdtemp(prefix="rootwatch-server-"))

    def leave(*_: object) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, leave)
    try:
        listener = socket.create_server(("127.0.0.1", 0))
        print(listener.getsockname()[1], flush=True)
        gc.disable()  # importing Prefect makes no garbage, and looking for it takes a second
        fresh = not environment.names_database()
        if fresh:
            _create_database(folder / "prefect.db", with_blocks)
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=True)
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
        if fresh:  # nothing is worth an orderly end
            server.handle_exit = leave  # type: ignore[method-assign,assignment]
        gc.freeze()
        gc.enable()
        server.run([listener])
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _create_database(path: Path, with_blocks: bool) -> None:
    os.environ[environment.DATABASE_URL] = f"sqlite+aiosqlite:///{path}"
    os.environ["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"
    try:
        _create_tables(path)
    except Exception:  # Prefect has moved its models: take the slow way that it documents
        path.unlink(missing_ok=True)
        upgrade = [sys.executable, "-P", "-m", "prefect", "server", "database", "upgrade", "-y"]
        subprocess.run(upgrade, check=True, stdout=subprocess.DEVNULL)
    if with_blocks:
        with suppress(sqlite3.Error):  # loading a block will say that there is none
            _copy_blocks(environment.home_database(), path)


def _create_tables(path: Path) -> None:
    """Straight from Prefect's models, which is much quicker than its migrations."""
    import sqlalchemy
    from prefect.server.database.orm_models import Base
    from sqlalchemy.schema import CreateIndex, CreateTable

    engine = sqlalchemy.create_engine(f"sqlite:///{path}", poolclass=sqlalchemy.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():
            connection.execute(CreateTable(table))
            for index in table.indexes:  # Prefect declares some twice
                connection.execute(CreateIndex(index, if_not_exists=True))


def _copy_blocks(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(target.as_uri(), uri=True)) as connection, connection:
        connection.execute("ATTACH ? AS home", [f"{source.as_uri()}?mode=ro"])
        query = """SELECT name FROM pragma_table_info(:table, 'main')
            INTERSECT SELECT name FROM pragma_table_info(:table, 'home')"""
        for table in _BLOCK_TABLES:
            shared = connection.execute(query, {"table": table})
            names = ", ".join(f'"{name}"' for (name,) in shared)
            connection.execute(f"INSERT INTO {table} ({names}) SELECT {names} FROM home.{table}")


if __name__ == "__main__":
    serve("--blocks" in sys.argv)
