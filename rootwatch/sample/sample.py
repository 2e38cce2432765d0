"""What a test is run on: an unbroken stretch of numbers, with its dates if it has any."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kernels.jit import Floats
from rootwatch.data.calendars import PER_YEAR, as_period
from rootwatch.data.series import Days, Frequency

_Value = TypeVar("_Value")

Mask = NDArray[np.bool_]
# "auto" looks for evident breaks; "kinked" also for one faint change of trend growth. "kink" and
# "shift" take out the one change of trend growth, or of level, that fits best; "trend_shift" a
# change of level about a trend.
Search = Literal["auto", "kinked", "kink", "shift", "trend_shift"]


@dataclass(frozen=True)
class Regimes:
    """Positions at which a new regime of growth begins."""

    mean: tuple[int, ...] = ()
    variance: tuple[int, ...] = ()
    level: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.mean or self.variance or self.level)


@dataclass(frozen=True, eq=False)
class _Memo:
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Compute something once for all the tests of a battery that ask with the same key."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(_Value, self._memo[key])


@dataclass(frozen=True, eq=False)
class Batch(_Memo):
    """Samples stacked for a kernel: bootstrap draws, or the data as a batch of one."""

    y: Floats  # (draws, T), C order
    x: Floats | None = None  # (draws, covariates, T), C order
    seasons: int = 0  # for a test that fits its own seasonal dummies
    bridged: NDArray[np.bool_] | None = None  # as in Sample


@dataclass(frozen=True, eq=False)
class Sample(_Memo):
    y: Floats  # (T,)
    x: Floats | None = None  # (covariates, T)
    periods: Days | None = None
    frequency: Frequency | None = None
    regimes: Regimes = field(default_factory=Regimes)
    search: Search | None = None  # the regimes are estimates: repeat that in each draw
    seasons: int = 0  # seasonal dummies to remove, 0 for none
    offset: int = 0  # missing values trimmed from the start of an undated series
    notes: tuple[str, ...] = ()  # what preparing it did that a reader should know
    forecasts: tuple[str, ...] = ()  # those of the notes that warn of forecasts among its values
    name: str | None = None
    # True at the rows that were missing or excluded, and hold a bridge. No null is fitted to them.
    bridged: Mask | None = None
    gaps: tuple[int, ...] = ()  # rows that lacked a value, or a part of one
    excluded: tuple[int, ...] = ()
    episodes: tuple[tuple[Any, Any], ...] = ()  # the excluded spans, also those cut off its ends
    uncut: "Sample | None" = None  # as it was before they were excluded
    labels: "pd.Index[Any] | None" = None  # the user's own, where they are no calendar periods
    per_year: float | None = None  # observations, where those labels are times
    x_names: tuple[str | None, ...] = ()  # one for each covariate, or none

    @property
    def nobs(self) -> int:
        return self.y.size

    @property
    def observed(self) -> Mask:
        return np.ones(self.nobs, bool) if self.bridged is None else ~self.bridged

    @property
    def periods_a_year(self) -> float | None:
        """None for a series with no calendar."""
        if self.frequency == "D" and self.periods is not None:  # it may skip weekends
            days = (self.periods[-1] - self.periods[0]) / np.timedelta64(1, "D")
            return float((self.nobs - 1) * 365.25 / days)
        return PER_YEAR[self.frequency] if self.frequency else self.per_year

    def when(self, position: int) -> Any:
        """An observation as users name it: by its label, its period, or its position."""
        if self.labels is not None:
            label = self.labels[int(position)]
            return label.item() if isinstance(label, np.generic) else label
        if self.periods is None or self.frequency is None:
            return int(position) + self.offset
        return as_period(self.periods[position], self.frequency)

    def part(self, first: int, stop: int) -> "Sample":
        """Rows `first` to `stop`, of a sample that has no regimes yet."""
        rows, first = slice(first, stop), int(first)
        bridged = ~self.observed[rows]
        return replace(
            self,
            y=np.array(self.y[rows]),
            x=None if self.x is None else np.array(self.x[:, rows], order="C"),
            periods=None if self.periods is None else self.periods[rows],
            labels=None if self.labels is None else self.labels[rows],
            offset=self.offset + first,
            bridged=bridged if bridged.any() else None,
            gaps=tuple(at - first for at in self.gaps if first <= at < stop),
            excluded=tuple(at - first for at in self.excluded if first <= at < stop),
        )

    def as_batch(self) -> Batch:
        x = None if self.x is None else self.x[None]
        return self.once("batch", lambda: Batch(self.y[None], x, self.seasons, self.bridged))
