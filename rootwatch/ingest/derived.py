"""Derived series, each vintage made from its inputs as known on the same date."""

from collections.abc import Mapping
from datetime import date
from functools import partial, reduce

import numpy as np

from rootwatch import __version__
from rootwatch.config.series import SeriesConfig
from rootwatch.data import formulas
from rootwatch.data.aggregation import lowest
from rootwatch.data.hashing import key_of
from rootwatch.data.series import Frequency, Snapshot
from rootwatch.data.spans import Archive, digest
from rootwatch.errors import SourceError
from rootwatch.ingest.new_vintages import NewVintage
from rootwatch.ingest.stored_series import StoredSeries

_REVISION = 3  # a mended formula or aggregation must make the series anew


def making(
    name: str, held: Mapping[str, StoredSeries], entries: Mapping[str, SeriesConfig]
) -> list[object]:
    """All that decides a series' values beside the published data. It holds no id."""
    stored, entry = held.get(name), entries.get(name)
    if not stored or not entry:
        return []
    if not entry.derive:
        return [stored.origin, entry.source]
    inputs = [
        (making(one, held, entries), entries[one].aggregate if one in entries else None)
        for one in entry.inputs()
    ]
    return [formulas.shape(entry.derive), stored.frequency, inputs, _REVISION]


class Derivation:
    def __init__(
        self,
        entry: SeriesConfig,
        held: Mapping[str, StoredSeries],
        entries: Mapping[str, SeriesConfig],
    ) -> None:
        for name in entry.inputs():
            if name not in held or name not in entries:
                raise SourceError(f"its input {name!r} has no data")
        self._formula = str(entry.derive)
        self._inputs = [(held[name], entries[name]) for name in entry.inputs()]
        own = (source.frequency or held_series.frequency for held_series, source in self._inputs)
        self.frequency: Frequency = lowest(*own, entry.frequency or "D")
        # While this stays the same, so does the series.
        recipes = [(held_series.digests, source.aggregate) for held_series, source in self._inputs]
        self.fingerprint = key_of(entry.title, self.frequency, recipes, __version__, _REVISION)
        self.undefined: dict[date, np.datetime64] = {}  # the first such period of each vintage

    def inputs(self) -> list[StoredSeries]:
        return [held_series for held_series, _ in self._inputs]

    def new_vintages(self, archives: Mapping[str, Archive]) -> dict[date, NewVintage]:
        """A vintage for every release of any input, from the day on which all of them exist."""
        first = max(archive.vintages[0] for archive in archives.values())
        days = {day for archive in archives.values() for day in archive.vintages if day >= first}
        builders = {day: partial(self._snapshot, archives, day) for day in sorted(days)}
        return {
            day: NewVintage(build, digest(build()), "inputs") for day, build in builders.items()
        }

    def _snapshot(self, archives: Mapping[str, Archive], day: date) -> Snapshot:
        """The formula on published values, not on the inputs' own transforms."""
        known = {
            held.series_id: held.as_input(archives[held.series_id], entry, day).at(self.frequency)
            for held, entry in self._inputs
        }
        periods = reduce(np.intersect1d, (snapshot.periods for snapshot in known.values()))
        columns = {n: s.values[np.searchsorted(s.periods, periods)] for n, s in known.items()}
        values = formulas.evaluate(self._formula, columns)
        defined = np.isfinite(values)
        if not defined.all():
            self.undefined[day] = periods[~defined][0]
        return Snapshot(day, periods[defined], values[defined])
