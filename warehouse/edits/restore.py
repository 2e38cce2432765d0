"""Going back to a backup."""

from pathlib import Path

from rootwatch.errors import ConfigError
from warehouse import files
from warehouse.edits.edit import Tell, publishing
from warehouse.errors import WarehouseError, storing
from warehouse.store import Store


def restore(path: Path, backup: Path, tell: Tell = print) -> None:
    """It needs nothing of the present warehouse, which may be damaged or gone."""
    try:
        if not files.is_duckdb(backup):
            raise WarehouseError(f"{backup} is not a DuckDB database, so it is no backup")
    except OSError as error:
        raise ConfigError(f"cannot read the backup {backup}: {error.strerror}") from None
    store = Store(path)
    with store.locked(tell):
        with storing(path):
            staged, kept = store.stage_backup(backup)
        with publishing(staged, "restore", tell) as edit:
            query = """SELECT count(DISTINCT series_id), count(*),
                (SELECT max(started_at) FROM _rootwatch.runs) FROM _rootwatch.vintages"""
            ((n_series, n_vintages, when),) = edit.writer.rows(query)
            with edit.recorded():
                edit.done.append(
                    f"Restored {backup}: {n_series} series and {n_vintages} vintage(s), "
                    f"as of {when:%Y-%m-%d %H:%M} UTC."
                )
                if kept and kept.stem.endswith("damaged"):
                    edit.done.append(f"What was damaged is kept as {kept}.")
                elif kept:
                    edit.done.append(f"To undo this, restore {kept}.")
