"""An archive as spans: a value, its period, and the days on which it was the published one."""

from collections.abc import Sequence
from typing import overload

import numpy as np
from numpy.typing import NDArray

from rootwatch.data.series import Days, Snapshot

# Both ends are included. Counting in days, 9999-12-31 is an ordinary date.
SPAN = np.dtype([("period", "M8[D]"), ("start", "M8[D]"), ("end", "M8[D]"), ("value", "f8")])
Spans = NDArray[np.void]
DAY = np.timedelta64(1, "D")


class Snapshots(Sequence[Snapshot]):
    """The snapshot of each vintage, built from merged spans when it is asked for."""

    def __init__(self, spans: Spans, vintages: Days) -> None:
        self._vintages = vintages
        self._periods = spans["period"].copy()
        self._values = spans["value"].copy()
        self._first = np.searchsorted(vintages, spans["start"]).astype(np.int32)
        self._stop = np.searchsorted(vintages, spans["end"], side="right").astype(np.int32)

    def __len__(self) -> int:
        return len(self._vintages)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...

    @overload
    def __getitem__(self, index: slice) -> list[Snapshot]: ...

    def __getitem__(self, index: int | slice) -> Snapshot | list[Snapshot]:
        positions = range(len(self))
        if isinstance(index, slice):
            return [self[position] for position in positions[index]]
        position = positions[index]
        known = np.flatnonzero((self._first <= position) & (position < self._stop))
        return Snapshot(self._vintages[position].item(), self._periods[known], self._values[known])
