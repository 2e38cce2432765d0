"""Derived series, each vintage made from its inputs as known on the same date."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import reduce

import numpy as np

from rootwatch import formula
from rootwatch.aggregation import lowest
from rootwatch.series import Frequency, Snapshot
from rootwatch.spans import Archive
from rootwatch.study.config import Entry
from rootwatch.study.holdings import Holding


class Derivation:
    def __init__(self, entry: Entry, inputs: Mapping[str, tuple[Holding, Archive, Entry]]) -> None:
        self._formula, self._inputs = str(entry.derive), inputs
        own = (source.frequency or held.frequency for held, _, source in inputs.values())
        self.frequency: Frequency = lowest(*own, entry.frequency or "D")
        self.undefined: dict[date, np.datetime64] = {}  # the first such period of each vintage

    def vintages(self) -> Iterator[date]:
        """Every release of any input, from the day on which all of them exist."""
        archives = [archive for _, archive, _ in self._inputs.values()]
        first = max(archive.vintages[0] for archive in archives)
        return iter(sorted({v for archive in archives for v in archive.vintages if v >= first}))

    def snapshot(self, day: date) -> Snapshot:
        """The formula on published values, not on the inputs' own transforms."""
        known = {
            name: held.ingredient(archive, entry, day).at(self.frequency)
            for name, (held, archive, entry) in self._inputs.items()
        }
        periods = reduce(np.intersect1d, (snapshot.periods for snapshot in known.values()))
        columns = {n: s.values[np.searchsorted(s.periods, periods)] for n, s in known.items()}
        values = formula.evaluate(self._formula, columns)
        defined = np.isfinite(values)
        if not defined.all():
            self.undefined[day] = periods[~defined][0]
        return Snapshot(day, periods[defined], values[defined])
