"""Research batches: their parameters, their warehouse and their rows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from rootwatch.config.batch import BatchConfig
from rootwatch.config.file import locate
from rootwatch.config.grid import Grid
from rootwatch.config.settings import Config, load
from rootwatch.data.hashing import key_of
from rootwatch.errors import ConfigError, RootwatchError
from rootwatch.jobs.batch_run import SpecificationRun
from rootwatch.jobs.series_run import SeriesOutcome
from warehouse import published
from warehouse.writer import Writer

_DATA_TABLES = ("series", "vintages", "observations")


def configure(
    path: Path,
    series: Sequence[str] | None,
    overrides: Mapping[str, Any],
    vary: Mapping[str, Any] | None,
    warehouse: str | None,
    name: str | None,
    from_monitor: bool,
) -> tuple[BatchConfig, Path]:
    """The batch, and the monitor's warehouse. An override that is None changes nothing."""
    base = load(path)
    own, monitored = Path(base.warehouse), locate(path, base.warehouse)
    warehouse = warehouse or str(_beside(own))
    given = {key: value for key, value in overrides.items() if value is not None}
    try:
        target = locate(path, warehouse).resolve()
        if target == monitored.resolve() or _is_monitored(target):
            raise ConfigError(f"{warehouse} is a monitor's warehouse; name another")
        if name is not None and not name.strip():
            raise ConfigError("its name is empty")
        if from_monitor and not monitored.is_file():
            raise ConfigError(f"the monitor has not written {monitored} yet: `rootwatch run` does")
        return BatchConfig.build(base, series, given, Grid.parse(vary or {}), warehouse), monitored
    except ConfigError as error:
        raise ConfigError(f"the batch on {path}: {error}") from None


def _beside(monitored: Path) -> Path:
    return monitored.with_stem(f"{monitored.stem}-batch")


def having_tested(monitored: Path, vintages: Sequence[Mapping[str, Any]]) -> list[str]:
    """A sentence for each batch beside the monitor that has results on one of these."""
    query = """SELECT DISTINCT batch FROM _rootwatch.batch_verdicts
        JOIN _rootwatch.vintages USING (series_id, vintage)
        JOIN (SELECT unnest(?::VARCHAR[]) AS series_id, unnest(?::VARCHAR[]) AS digest) gone
        USING (series_id, digest) ORDER BY batch"""
    keys = [[row[column] for row in vintages] for column in ("series_id", "digest")]
    path = _beside(monitored)
    with suppress(RootwatchError), published.reading(path) as connection:
        return [
            f"The batch {name!r} in {path.name} tested it, and has that result until it runs again."
            for (name,) in connection.execute(query, keys).fetchall()
        ]
    return []


def _is_monitored(warehouse: Path) -> bool:
    if not warehouse.exists():
        return False
    with published.reading(warehouse) as connection:
        return bool(connection.execute("FROM runs WHERE flow = 'rootwatch-monitor'").fetchall())


def digest(runs: Sequence[SpecificationRun]) -> str:
    return key_of([(one.run.series_id, one.choices, one.run.fingerprint) for one in runs])


def stored(writer: Writer) -> dict[str, str]:
    """The digest of each batch, by its name."""
    return dict(writer.rows("SELECT batch, digest FROM _rootwatch.batches"))


def default_name(writer: Writer, wanted: str) -> str:
    """The first number that is free, or that the very same batch already has."""
    held = stored(writer)
    same = [name for name, own in held.items() if own == wanted and name.startswith("batch ")]
    return next(iter(same), None) or next(
        f"batch {n}" for n in count(1) if f"batch {n}" not in held
    )


def store(
    writer: Writer,
    name: str,
    runs: Sequence[SpecificationRun],
    outcomes: Sequence[SeriesOutcome],
    run_id: str,
) -> None:
    """Replace the batch of that name, if there is one."""
    owner, pairs = {"batch": name}, list(zip(runs, outcomes, strict=True))
    tables = {
        "batches": [{"digest": digest(runs), "run_id": run_id}],
        "batch_verdicts": [row for one, found in pairs for row in one.verdict_rows(found)],
        "batch_results": [row for one, found in pairs for row in one.result_rows(found)],
    }
    with writer.transaction():
        for table, rows in tables.items():
            writer.delete(table, [owner])
            writer.insert(table, [row | owner for row in rows])


def copy_vintages(writer: Writer, monitored: Path, config: Config, run_id: str) -> list[str]:
    """Make the configuration's series what the monitor has published. Returns those it has."""
    with published.reading(monitored) as theirs:
        owners = dict(theirs.execute("SELECT series_id, entry FROM _rootwatch.series").fetchall())
        names = [name for name in config.entries_by_series(owners) if name in owners]
        chosen = "series_id IN (SELECT unnest(?::VARCHAR[]))"
        frames = {
            table: theirs.execute(f"FROM _rootwatch.{table} WHERE {chosen}", [names]).df()
            for table in _DATA_TABLES
        }
    frames["vintages"]["run_id"] = run_id
    with writer.transaction():
        for table, frame in frames.items():
            writer.rows(f"DELETE FROM _rootwatch.{table} WHERE {chosen}", names)
            writer.insert(table, frame)
        # A later batch that reads the sources must not take these series for what it read.
        writer.rows("DELETE FROM _rootwatch.files")
    return names
