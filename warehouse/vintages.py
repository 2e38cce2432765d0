"""Storing and loading series with their vintages."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from rootwatch.data.spans import ROW, Archive, Tally
from rootwatch.ingest.new_vintages import STAND_IN_DATES, NewVintage, Provenance
from rootwatch.ingest.stored_series import StoredSeries
from warehouse import tables
from warehouse.writer import Writer, now

_VINTAGE = "series_id", "vintage"
_TABLES_OF_AN_ID = "alerts", "sources", "withheld"  # whichever series has the id


def stored_series(writer: Writer, only: Iterable[str] | None = None) -> dict[str, StoredSeries]:
    names = [] if only is None else [list(only)]
    chosen = "WHERE series_id IN (SELECT unnest(?::VARCHAR[]))" if names else ""
    digests: dict[str, dict[date, str]] = defaultdict(dict)
    undated: dict[str, set[date]] = defaultdict(set)
    query = f"""SELECT series_id, vintage, digest, dated_by
        FROM _rootwatch.vintages {chosen} ORDER BY vintage"""
    for name, vintage, digest, dated_by in writer.rows(query, *names):
        digests[name][vintage] = digest
        if dated_by in STAND_IN_DATES:
            undated[name].add(vintage)
    query = f"""SELECT series_id, frequency, entry, origin, transform_code
        FROM _rootwatch.series {chosen} ORDER BY series_id"""
    return {
        name: StoredSeries(
            name, frequency, entry, origin, code, digests[name], frozenset(undated[name])
        )
        for name, frequency, entry, origin, code in writer.rows(query, *names)
    }


def owners(writer: Writer) -> dict[str, str]:
    """The key of the entry that last delivered each series."""
    return dict(writer.rows("SELECT series_id, entry FROM _rootwatch.series ORDER BY series_id"))


def archives(writer: Writer, wanted: Iterable[StoredSeries]) -> dict[str, Archive]:
    days = {held_series.series_id: tuple(held_series.digests) for held_series in wanted}
    return read_archives(writer.connection, days)


def read_archives(
    connection: DuckDBPyConnection, days: Mapping[str, tuple[date, ...]]
) -> dict[str, Archive]:
    """By series, each with these vintages."""
    found = {name: Archive() for name in days}
    if not (names := [name for name in days if days[name]]):
        return found
    columns = connection.execute(
        """SELECT number, period, value, realtime_start AS start, realtime_end AS "end"
        FROM _rootwatch.observations
        JOIN (SELECT unnest($1::VARCHAR[]) AS series_id, unnest(range(len($1))) AS number)
        USING (series_id) ORDER BY number, period, realtime_start""",
        [names],
    ).fetchnumpy()
    rows = np.empty(len(columns["number"]), ROW)
    for column in ("period", "value", "start", "end"):
        rows[column] = columns[column]
    edges = np.searchsorted(columns["number"], np.arange(len(names) + 1))
    for number, name in enumerate(names):
        found[name] = Archive(days[name], rows[edges[number] : edges[number + 1]])
    return found


def before_holds(writer: Writer) -> list[StoredSeries]:
    """Each series up to its first held vintage, so that a remote source is asked for that again."""
    query = "SELECT series_id, min(vintage) FROM _rootwatch.withheld WHERE NOT retracted GROUP BY 1"
    first_held, found = dict(writer.rows(query)), stored_series(writer)
    for name in first_held.keys() & found.keys():
        earlier = {day: each for day, each in found[name].digests.items() if day < first_held[name]}
        found[name] = replace(found[name], digests=earlier)
    return list(found.values())


@dataclass
class Intake:
    """Changes to many series, gathered so that they are written in a few statements."""

    run_id: str
    _series: list[dict[str, Any]] = field(default_factory=list)
    _set_aside: dict[str, str] = field(default_factory=dict)
    _emptied: list[dict[str, Any]] = field(default_factory=list)
    _removed: list[dict[str, Any]] = field(default_factory=list)
    _added: list[dict[str, Any]] = field(default_factory=list)
    _tallies: list[dict[str, Any]] = field(default_factory=list)
    _archives: dict[str, Archive] = field(default_factory=dict)
    _superseded: list[pd.DataFrame] = field(default_factory=list)
    _traced: list[dict[str, Any]] = field(default_factory=list)

    def describe(self, series: StoredSeries, entry: str, source: str, title: str) -> None:
        about = {"entry": entry, "source": source, "origin": series.origin, "title": title}
        code = {"frequency": series.frequency, "transform_code": series.transform_code}
        self._series.append({"series_id": series.series_id, **about, **code})

    def make_room(
        self, old: StoredSeries | None, new: StoredSeries, notice: Callable[[str], None]
    ) -> None:
        """An id that now names another series starts afresh, and the old one is kept apart."""
        if old and old.gives_way_to(new):
            name = old.series_id
            kept = self._set_aside[name] = f"{name} (until {now():%Y-%m-%d}, {self.run_id[-6:]})"
            notice(f"{name} is now another series. The old one is kept as {kept!r}.")

    def trace(self, series_id: str, found: Mapping[date, Provenance]) -> None:
        """Record where stored vintages came from."""
        self._traced += [
            {"series_id": series_id, "vintage": day, **file._asdict()}
            for day, file in found.items()
        ]

    def forget(self, series_id: str) -> None:
        """Drop its data. Only for a derived series, which can be made again."""
        self._emptied.append({"series_id": series_id})

    def add(
        self,
        series_id: str,
        archive: Archive,
        new_vintages: Mapping[date, NewVintage],
        keep_replaced: bool = True,
    ) -> Tally:
        """Returns how the newest of the arrivals differs from the vintage before it."""
        merged, tallies = archive.merged({day: new.snapshot for day, new in new_vintages.items()})
        self._archives[series_id] = merged
        for day, tally in tallies.items():
            row = {"series_id": series_id, "vintage": day, **asdict(tally)}
            if new := new_vintages.get(day):
                origin, file_digest = new.provenance
                row |= {"dated_by": new.dated_by, "digest": new.digest, "run_id": self.run_id}
                self._added.append(row | {"origin": origin or None, "file_digest": file_digest})
            else:
                self._tallies.append(row)
        for day in new_vintages.keys() & set(archive.vintages) if keep_replaced else ():
            old = archive.snapshot(day)
            columns = {"vintage": day, "period": old.periods, "value": old.values}
            self._superseded.append(
                pd.DataFrame({"series_id": series_id, **columns, "run_id": self.run_id})
            )
        return tallies[max(new_vintages)]

    def remove(self, series_id: str, archive: Archive, day: date) -> None:
        self._archives[series_id], tallies = archive.without(day)
        self._removed.append({"series_id": series_id, "vintage": day})
        self._tallies += [
            {"series_id": series_id, "vintage": later, **asdict(tally)}
            for later, tally in tallies.items()
        ]

    def write(self, writer: Writer) -> None:
        """Call it inside a transaction."""
        for old, new in self._set_aside.items():
            writer.rows("UPDATE _rootwatch.series SET entry = '' WHERE series_id = ?", old)
            tables.rename_series(writer, old, new, but=_TABLES_OF_AN_ID)
            tables.delete_where(writer, "told", "id = ?", old)
        writer.update("vintages", _VINTAGE, self._traced)
        if self._superseded:
            self._keep_superseded(writer)
        writer.delete("series", self._emptied)
        writer.delete("vintages", self._emptied)
        writer.delete("vintages", self._removed)
        writer.delete("observations", [*self._emptied, *({"series_id": n} for n in self._archives)])
        writer.upsert("series", ("series_id",), self._series)
        writer.upsert("vintages", _VINTAGE, self._added)
        writer.update("vintages", _VINTAGE, self._tallies)  # those after an out-of-order arrival
        if self._archives:
            writer.insert("observations", as_observations(self._archives))

    def _keep_superseded(self, writer: Writer) -> None:
        writer.connection.register("replaced", pd.concat(self._superseded))
        writer.rows("""INSERT INTO _rootwatch.superseded BY NAME
            SELECT r.*, v.dated_by, v.digest, v.origin, v.file_digest
            FROM replaced r JOIN _rootwatch.vintages v USING (series_id, vintage)""")
        writer.connection.unregister("replaced")


def as_observations(archives: Mapping[str, Archive]) -> pd.DataFrame:
    rows = np.concatenate([archive.rows for archive in archives.values()])
    counts = [archive.rows.size for archive in archives.values()]
    names = {"period": "period", "realtime_start": "start", "realtime_end": "end"}
    return pd.DataFrame(
        {
            "series_id": np.repeat(np.array(list(archives), object), counts),
            "value": rows["value"].copy(),
            **{column: rows[part].astype("M8[us]") for column, part in names.items()},
        }
    )
