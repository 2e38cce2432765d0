"""What reports need of a series' archive: its releases, after its transform."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from rootwatch.config.recipe import Recipe
from rootwatch.data.spans import Archive
from rootwatch.errors import UntestableError
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.jobs.releases import release_on
from rootwatch.report.releases import Release
from warehouse.published import records
from warehouse.vintages import read_archives

_STORED = """
SELECT series_id, frequency, entry, origin, transform_code, list(vintage ORDER BY vintage) AS days
FROM (SELECT series_id, frequency, entry, origin, transform_code FROM _rootwatch.series)
JOIN (SELECT series_id, vintage FROM vintages) USING (series_id)
WHERE series_id IN (SELECT unnest(CAST($1 AS VARCHAR[]))) AND vintage <= $2 GROUP BY ALL"""
_SERIES_AT_ONCE = 50
_MOST_CELLS = 5_000_000  # periods times vintages; of a larger archive, only the newest are read


class Releases:
    """Of one series. Each is built when it is asked for."""

    def __init__(self, stored: StoredSeries, archive: Archive, recipe: Recipe) -> None:
        self._stored, self._archive, self._recipe = stored, archive, recipe
        self.days = archive.vintages

    def on(self, day: date | None) -> Release | None:
        """None where there is no such vintage, or it does not allow the transform."""
        if day is not None:
            with suppress(UntestableError):
                found, name = release_on(self._stored, self._archive, self._recipe, day)
                frequency = self._recipe.frequency or self._stored.frequency
                if found.periods.size:
                    return Release(day, frequency, name, found.periods, found.values)
        return None

    def through(self, last: Release) -> list[Release]:
        days = [day for day in self.days if day <= last.vintage]
        return [*filter(None, map(self.on, days[-(_MOST_CELLS // last.periods.size + 1) :]))]

    def as_published(self) -> "Releases":
        return Releases(self._stored, self._archive, Recipe())


def read_releases(
    connection: DuckDBPyConnection, specifications: Mapping[str, Mapping[str, Any]], known_on: date
) -> Iterator[Releases]:
    """In the order of `specifications`, which are by series. Few archives are held at once."""
    names = list(specifications)
    about = {row["series_id"]: row for row in records(connection, _STORED, names, known_on)}
    for first in range(0, len(names), _SERIES_AT_ONCE):
        days = {name: tuple(about[name].pop("days")) for name in names[first:][:_SERIES_AT_ONCE]}
        for name, archive in read_archives(connection, days).items():
            keys = specifications[name].keys() & Recipe.model_fields
            recipe = Recipe(**{key: specifications[name][key] for key in keys})
            yield Releases(StoredSeries(**about[name]), archive, recipe)
