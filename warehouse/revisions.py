"""Each series' transformed releases and the statistics of their revisions."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from duckdb import DuckDBPyConnection

from rootwatch.data.spans import Archive
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.estimates.revisions import Revisions
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.jobs.releases import releases_of, revisions_of
from rootwatch.jobs.series_run import SeriesRun
from rootwatch.options import unknown
from warehouse import vintages
from warehouse.published import records
from warehouse.writer import Writer

_NOT_STORED = ("table", "excluded", "series")


def store(writer: Writer, runs: Sequence[SeriesRun]) -> None:
    """Replace what these series have. Call it in a transaction."""
    for table in ("transformed", "revision_summary"):
        writer.delete(table, ({"series_id": run.series_id} for run in runs))
    for run in runs:
        if len(run.stored.digests) > 1:
            with suppress(UntestableError):  # `rootwatch revisions` gives the reason
                _store(writer, run)


def _store(writer: Writer, run: SeriesRun) -> None:
    (stored, entry), name = run.inputs[0], run.series_id
    releases = releases_of(stored, vintages.archives(writer, [stored])[name], entry)
    by_day = dict(zip(stored.digests, releases, strict=True))
    spans = Archive().merged({day: partial(by_day.__getitem__, day) for day in by_day})[0]
    writer.insert("transformed", vintages.as_observations({name: spans}))
    asked = Revisions(seed=run.battery.seed)
    found = vars(revisions_of(stored, releases, entry, asked, run.battery.exclude))
    own = {key: v for key, v in found.items() if key not in _NOT_STORED and key[0] != "_"}
    writer.insert("revision_summary", [{"series_id": name, **own}])


def published_archive(
    connection: DuckDBPyConnection, name: str
) -> tuple[StoredSeries, Archive, str | None]:
    """The series, its vintages, and its specification if it has one."""
    query = """SELECT s.*, specification FROM _rootwatch.series s
        JOIN (SELECT series_id, specification FROM series) USING (series_id)"""
    known = {row["series_id"]: row for row in records(connection, query)}
    if (row := known.get(name)) is None:
        raise ConfigError(unknown("series", name, known))
    query = "SELECT vintage FROM vintages WHERE series_id = ? ORDER BY vintage"
    days = tuple(day for (day,) in connection.execute(query, [name]).fetchall())
    archive = vintages.read_archives(connection, {name: days})[name]
    stored = StoredSeries(
        name, row["frequency"], row["entry"], row["origin"], row["transform_code"]
    )
    return stored, archive, row["specification"]
