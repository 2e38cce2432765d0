"""Vintages that are kept out: held by a check, or retracted by a person."""

from collections import defaultdict
from collections.abc import Sequence
from shlex import quote
from typing import Any

from duckdb import DuckDBPyConnection

from rootwatch.config.series import SeriesConfig
from rootwatch.ingest.arrival import Arrival
from rootwatch.ingest.matching import Past
from rootwatch.ingest.new_vintages import (
    STAND_IN_DATES,
    HeldVintage,
    Provenance,
    Release,
    SourceBatch,
)
from warehouse.writer import Writer, now

RELEASE = "origin", "series_origin", "digest", "vintage", "dated_by"  # for Release.of
# What `accept` has displaced since a source last corrected that date.
_OVERRULED = """(
    SELECT series_id, vintage, digest FROM (
        SELECT DISTINCT series_id, vintage, digest, flow, started_at
        FROM _rootwatch.superseded JOIN _rootwatch.runs USING (run_id))
    QUALIFY bool_and(flow = 'accept')
        OVER (PARTITION BY series_id, vintage ORDER BY started_at DESC))"""
_ACCEPTED = "(FROM _rootwatch.vintages JOIN _rootwatch.runs USING (run_id) WHERE flow = 'accept')"


def pasts(writer: Writer, names: Sequence[str]) -> dict[str, Past]:
    found: dict[str, Past] = defaultdict(Past)

    def rows(columns: str, table: str) -> list[tuple[Any, ...]]:
        query = f"""SELECT DISTINCT series_id, vintage, {columns} FROM {table}
            WHERE series_id IN (SELECT unnest(?::VARCHAR[])) ORDER BY vintage"""
        return writer.rows(query, list(names)) if names else []

    for name, day, origin, file_digest in rows("origin, file_digest", "_rootwatch.vintages"):
        if origin:
            found[name].provenance[day] = Provenance(origin, file_digest)
    for name, day, digest in rows("digest", "_rootwatch.superseded"):
        found[name].replaced.add((day, digest))
    for name, day, digest in rows("digest", _OVERRULED):
        found[name].overruled.add((day, digest))
    for name, day, _ in rows("digest", _ACCEPTED):
        found[name].accepted.add(day)
    for name, day, digest, taken_out in rows("digest, retracted", "_rootwatch.withheld"):
        if taken_out:
            found[name].retracted.add((day, digest))
        else:
            found[name].held_on[digest] = day
    return found


def retracted(connection: DuckDBPyConnection) -> set[Release]:
    query = f"SELECT {', '.join(RELEASE)} FROM _rootwatch.withheld WHERE retracted"
    return {Release.of(*row) for row in connection.execute(query).fetchall()}


def reminders(connection: DuckDBPyConnection) -> list[str]:
    """A source that states no dates gives nothing new while it has the retracted values."""
    query = """SELECT series_id, max(vintage) FROM _rootwatch.withheld w
        WHERE retracted AND list_contains(?, dated_by)
            AND (entry IN (SELECT entry FROM _rootwatch.sources)
                OR series_id IN (SELECT series_id FROM _rootwatch.sources))
            AND NOT EXISTS (
                FROM _rootwatch.vintages WHERE series_id = w.series_id AND vintage >= w.vintage)
        GROUP BY series_id ORDER BY series_id"""
    return [
        f"{name}: its newest vintage, of {day}, is retracted. Those values stay out whenever the "
        f"source gives them; `rootwatch accept {quote(name)} {day}` lets them in."
        for name, day in connection.execute(query, [list(STAND_IN_DATES)]).fetchall()
    ]


def replace_holds(
    writer: Writer,
    batches: Sequence[tuple[SeriesConfig, SourceBatch]],
    arrivals: Sequence[Arrival],
    run_id: str,
) -> None:
    """A hold lasts while its source delivers it, or cannot be read. Call it in a transaction."""
    query = """SELECT entry, origin, series_id, vintage, digest, since, run_id
        FROM _rootwatch.withheld WHERE NOT retracted"""
    by_entry = {entry.key: batch for entry, batch in batches}
    first_held, ended = {}, set()
    for entry, origin, name, day, digest, since, first_run in writer.rows(query):
        first_held[name, day, digest] = {"since": since, "run_id": first_run}
        if entry in by_entry and not by_entry[entry].failed_to_read(origin):
            ended.add((entry, origin))
    rows = []
    for arrival in arrivals:
        for held in arrival.held:
            row = _row(arrival, held)
            key = row["series_id"], row["vintage"], row["digest"]
            rows.append(row | first_held.get(key, {"since": now(), "run_id": run_id}))
        retraction = {"retracted": True, "since": now(), "run_id": run_id}
        rows += [_row(arrival, barred) | retraction for barred in arrival.barred]
    writer.delete("withheld", ({"entry": e, "origin": o, "retracted": False} for e, o in ended))
    writer.upsert("withheld", ("series_id", "vintage", "digest", "origin", "retracted"), rows)


def _row(arrival: Arrival, held: HeldVintage) -> dict[str, Any]:
    entry, vintage, snapshot = arrival.entry, held.vintage, held.vintage.snapshot()
    history = vintage.history
    assert history is not None
    return {
        "series_id": arrival.stored.series_id,
        "vintage": held.day,
        "retracted": False,
        "reason": held.reason,
        "dated_by": vintage.dated_by,
        "digest": vintage.digest,
        "origin": vintage.provenance.origin or entry.source,
        "file_digest": vintage.provenance.file_digest,
        "periods": snapshot.periods.tolist(),
        "y": snapshot.values.tolist(),
        "entry": entry.key,
        "source": entry.source,
        "series_origin": entry.origin(history.name, history.frequency),
        "title": entry.title or history.title,
        "frequency": history.frequency,
        "transform_code": history.transform_code,
    }
