"""Taking a vintage out, and letting one in."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rootwatch.data.calendars import span
from rootwatch.data.series import Snapshot
from rootwatch.data.spans import Archive, digest
from rootwatch.errors import ConfigError
from rootwatch.ingest.new_vintages import NewVintage, Provenance, Release
from rootwatch.ingest.stored_series import StoredSeries
from warehouse import batches, sources, tables, vintages
from warehouse.edits import panels
from warehouse.edits.edit import Edit, Tell, editing
from warehouse.published import reading, records
from warehouse.withheld import RELEASE, retracted
from warehouse.writer import Writer, now

Row = dict[str, Any]

_KEY = "series_id", "vintage", "digest", "origin"
_NOT_COMPUTED = "vintages", "superseded", "withheld", "alerts"
_STORED = """SELECT series_id, vintage, dated_by, digest, file_digest, entry, source, title,
        coalesce(v.origin, source) AS origin, s.origin AS series_origin, frequency, transform_code
    FROM _rootwatch.vintages v JOIN _rootwatch.series s USING (series_id)"""


def retract(path: Path, series_id: str, which: Sequence[str], tell: Tell = print) -> None:
    """Where a date has both a held vintage and a stored one, the held one goes first."""
    with editing(path, "retract", tell) as edit, edit.recorded():
        edit.require(series_id)
        for text in which:
            stored = vintages.stored_series(edit.writer).get(series_id)
            withheld = _withheld(edit.writer, series_id)
            held = [row for row in withheld if not row["retracted"]]
            days = {*(stored.digests if stored else ()), *(row["vintage"] for row in held)}
            if not _within(text, days) and _within(text, {row["vintage"] for row in withheld}):
                edit.done.append(f"{series_id}: the vintage of {text} was retracted before.")
                continue
            day = _one_date(text, days, f"{series_id} has no vintage")
            if on_that_day := [row for row in held if row["vintage"] == day]:
                _dismiss(edit, on_that_day, bool(stored and day in stored.digests))
            else:
                assert stored is not None
                _take_out(edit, stored, day)
        query = "FROM _rootwatch.withheld WHERE retracted AND run_id = ?"
        taken_out = partial(records, edit.writer.connection, query, edit.run_id)
        _take_out_elsewhere(edit, taken_out(), but=series_id)
        edit.done += batches.having_tested(path, taken_out())


def follow_retractions(writer: Writer, monitored: Path, run_id: str) -> list[str]:
    """Keep out of a batch's warehouse what the monitor's keeps out. Returns what was done."""
    if not monitored.is_file():
        return []
    with reading(monitored) as theirs:
        rows = records(theirs, "FROM _rootwatch.withheld WHERE retracted")
    edit, before = Edit(writer, "batch", run_id), retracted(writer.connection)
    followed = """retracted AND run_id NOT IN (
        SELECT run_id FROM _rootwatch.runs WHERE flow = 'retract')"""
    with writer.transaction():
        tables.delete_where(writer, "withheld", followed)
        writer.upsert("withheld", _KEY, [row | {"run_id": run_id} for row in rows])
        _take_out_elsewhere(edit, [row for row in rows if _release(row) not in before])
        if retracted(writer.connection) != before:
            sources.read_again(writer)
    return edit.done


def accept(
    path: Path, series_id: str, which: Sequence[str], origin: str | None = None, tell: Tell = print
) -> None:
    """`which` holds dates of held or retracted vintages, or "all" for every held one."""
    with editing(path, "accept", tell) as edit, edit.recorded():
        edit.require(series_id)
        withheld = _withheld(edit.writer, series_id)
        if origin:
            withheld = [r for r in withheld if origin in (r["origin"], Path(r["origin"]).name)]
        source = f" from {origin}" if origin else ""
        days = set()
        for text in which:
            if text != "all":
                lack = f"{series_id} has no held or retracted vintage{source}"
                days.add(_one_date(text, {row["vintage"] for row in withheld}, lack))
            elif held := {row["vintage"] for row in withheld if not row["retracted"]}:
                days |= held
            else:
                raise ConfigError(f"{series_id} has no held vintage{source}")
        chosen = [_candidate(withheld, day) for day in sorted(days)]
        _let_in(edit, series_id, chosen)
        query = """SELECT w.* FROM _rootwatch.withheld w
            LEFT JOIN _rootwatch.series s USING (series_id)
            WHERE retracted AND series_origin = coalesce(s.origin, series_origin)"""
        undone = [row for row in chosen if row["retracted"]]
        for row in _same_releases(undone, records(edit.writer.connection, query), series_id):
            _let_in(edit, row["series_id"], [row])


def _release(row: Row) -> Release:
    return Release.of(*(row[column] for column in RELEASE))


def _same_releases(rows: Sequence[Row], among: Sequence[Row], but: str | None) -> Iterator[Row]:
    """One for each row and id. An undated source can give the same values on several days."""
    for row in rows:
        same = [one for one in among if one["series_id"] != but and _release(one) == _release(row)]
        same.sort(key=lambda one: (one["series_id"], -abs(one["vintage"] - row["vintage"])))
        yield from {one["series_id"]: one for one in same}.values()


def _take_out_elsewhere(edit: Edit, rows: Sequence[Row], but: str | None = None) -> None:
    for row in rows:
        stored = records(edit.writer.connection, f"{_STORED} WHERE digest = ?", row["digest"])
        for one in _same_releases([row], stored, but):
            _take_out(edit, vintages.stored_series(edit.writer)[one["series_id"]], one["vintage"])


def _withheld(writer: Writer, series_id: str) -> list[Row]:
    query = "FROM _rootwatch.withheld WHERE series_id = ? ORDER BY vintage, since"
    return records(writer.connection, query, series_id)


def _within(text: str, days: Collection[date]) -> list[date]:
    first, last = _ends(text)
    return sorted(day for day in days if first <= day <= last)


def _ends(text: str) -> list[date]:
    try:
        return [date.fromisoformat(str(edge)) for edge in span(text)]
    except ValueError:
        raise ConfigError(f"{text!r} is not a date such as 2020-01-15") from None


def _one_date(text: str, days: Collection[date], lack: str) -> date:
    """A month or a quarter will do if it has only one."""
    found = _within(text, days)
    if len(found) > 1:
        raise ConfigError(f"{text} has {len(found)} vintages, {found[0]} to {found[-1]}: name one")
    if not found:
        wanted = _ends(text)[0]
        nearest = sorted(sorted(days, key=lambda day: abs(day - wanted))[:3])
        hint = f"; the nearest: {', '.join(map(str, nearest))}" if nearest else ""
        raise ConfigError(f"{lack} of {text}{hint}")
    return found[0]


def _candidate(withheld: Sequence[Row], day: date) -> Row:
    """The held vintage of a date, or else the one last retracted."""
    rows = [row for row in withheld if row["vintage"] == day]
    held = [row for row in rows if not row["retracted"]]
    if len({row["digest"] for row in held}) > 1:
        files = " and ".join(row["origin"] for row in held)
        raise ConfigError(f"{files} are held for {day}: choose one with --origin")
    return (held or rows)[-1]


def _dismiss(edit: Edit, held: Sequence[Row], one_is_stored: bool) -> None:
    retraction = {"retracted": True, "since": now(), "run_id": edit.run_id}
    edit.writer.update("withheld", _KEY, [{k: row[k] for k in _KEY} | retraction for row in held])
    for row in held:
        edit.done.append(
            f"{row['series_id']}: retracted the held vintage of {row['vintage']}, from "
            f"{row['origin']}." + " The stored vintage of that date stays." * one_is_stored
        )


def _take_out(edit: Edit, stored: StoredSeries, day: date) -> None:
    writer, name, intake = edit.writer, stored.series_id, vintages.Intake(edit.run_id)
    if stored.origin == "derive":
        raise ConfigError(f"{name} is made from other series: retract the vintage of its input")
    archive = vintages.archives(writer, [stored])[name]
    query = f"{_STORED} WHERE series_id = ? AND vintage = ?"
    (row,) = records(writer.connection, query, name, day)
    snapshot = archive.snapshot(day)
    row |= {"periods": snapshot.periods.tolist(), "y": snapshot.values.tolist()}
    row |= {"retracted": True, "reason": "it was retracted", "since": now(), "run_id": edit.run_id}
    writer.upsert("withheld", _KEY, [row])
    said = f"{name}: retracted the vintage of {day}, from {row['origin']}."
    if earlier := _pop_superseded(writer, row):
        intake.add(name, archive, {day: earlier}, keep_replaced=False)
        source = f", from {earlier.provenance.origin}," if earlier.provenance.origin else ""
        said += f" The values that it replaced{source} are back."
    else:
        intake.remove(name, archive, day)
        others = [other for other in archive.vintages if other != day]
        said += (
            f" The newest is {'still' if others[-1] > day else 'now'} {others[-1]}."
            if others
            else ""
        )
    intake.write(writer)
    _void_results(edit, name, [day])
    if not earlier and len(archive.vintages) == 1:
        for table in tables.having(writer, "series_id", but=(*_staying(edit), "sources")):
            tables.delete_where(writer, table, "series_id = ?", name)
        said += " It was the only one."
    edit.done.append(said)


def _pop_superseded(writer: Writer, current: Row) -> NewVintage | None:
    """The values that a date had before its last correction."""
    key = {column: current[column] for column in ("series_id", "vintage")}
    query = """SELECT run_id, dated_by, origin, file_digest, max(started_at) AS replaced_at,
            list(period ORDER BY period) AS periods, list(value ORDER BY period) AS y
        FROM _rootwatch.superseded JOIN _rootwatch.runs USING (run_id)
        WHERE series_id = ? AND vintage = ? GROUP BY ALL ORDER BY replaced_at DESC LIMIT 1"""
    for row in records(writer.connection, query, *key.values()):
        writer.delete("superseded", [key | {"run_id": row["run_id"]}])
        return _as_vintage(row | key | {"dated_by": row["dated_by"] or current["dated_by"]})
    return None


def _as_vintage(row: Row) -> NewVintage:
    snapshot = Snapshot(
        row["vintage"], np.array(row["periods"], "M8[D]"), np.array(row["y"], float)
    )
    provenance = Provenance(row["origin"] or "", row["file_digest"])
    return NewVintage(lambda: snapshot, digest(snapshot), row["dated_by"], provenance)


def _let_in(edit: Edit, name: str, rows: Sequence[Row]) -> None:
    writer, intake, last = edit.writer, vintages.Intake(edit.run_id), rows[-1]
    stored = vintages.stored_series(writer).get(name)
    series = StoredSeries(
        name, last["frequency"], last["entry"], last["series_origin"], last["transform_code"]
    )
    archive = Archive()
    if stored and not stored.gives_way_to(series) and stored.frequency == series.frequency:
        archive = vintages.archives(writer, [stored])[name]
    elif stored and (last["retracted"] or not stored.gives_way_to(series)):
        raise ConfigError(f"that vintage is of the series that had the id {name!r} before")
    else:
        intake.make_room(stored, series, edit.done.append)
        intake.describe(series, last["entry"], last["source"], last["title"])
    news = {row["vintage"]: _as_vintage(row) for row in rows}
    intake.add(name, archive, news)
    intake.write(writer)
    writer.delete("withheld", ({column: row[column] for column in _KEY[:3]} for row in rows))
    _void_results(edit, name, list(news))
    what = f"the vintage of {last['vintage']}, from {last['origin']}"
    if len(rows) > 1:
        what = f"{len(rows)} vintages, {rows[0]['vintage']} to {last['vintage']}"
    said = f"{name}: accepted {what}."
    if replaced := len(news.keys() & set(archive.vintages)):
        said += f" That replaces {replaced} stored vintage(s), kept in the view `superseded`."
    edit.done.append(said)


def _staying(edit: Edit) -> tuple[str, ...]:
    """One batch does not take results from the earlier ones."""
    of_batches = ("batch_verdicts", "batch_results") if edit.command == "batch" else ()
    return *_NOT_COMPUTED, *of_batches


def _void_results(edit: Edit, name: str, days: Sequence[date]) -> None:
    """Drop what was computed from the vintages, and leave the series due for the next run."""
    writer = edit.writer
    for column in ("vintage", "previous_vintage"):
        for table in tables.having(writer, "series_id", column, but=_staying(edit)):
            writer.delete(table, ({"series_id": name, column: day} for day in days))
    panels.drop_results(writer, name, days)
    writer.rows("UPDATE _rootwatch.reviews SET fingerprint = NULL WHERE series_id = ?", name)
