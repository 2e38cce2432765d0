"""Transforms from published values to the series that is tested."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kernels.jit import Floats
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.options import unknown


@dataclass(frozen=True)
class Transform:
    apply: Callable[[Floats], Floats]
    lost: int = 0  # observations used up at the start
    needs_positive: bool = False


def _growth(values: Floats) -> Floats:
    return values[1:] / values[:-1] - 1


_BY_PERIOD = {
    "none": Transform(lambda y: y),
    "log": Transform(np.log, 0, True),
    "log100": Transform(lambda y: 100 * np.log(y), 0, True),
    "diff": Transform(np.diff, 1),
    "diff2": Transform(lambda y: np.diff(y, 2), 2),
    "dlog": Transform(lambda y: np.diff(np.log(y)), 1, True),
    "dlog100": Transform(lambda y: 100 * np.diff(np.log(y)), 1, True),
    "dlog2": Transform(lambda y: np.diff(np.log(y), 2), 2, True),
    "pct": Transform(lambda y: 100 * _growth(y), 1),
    "dgrowth": Transform(lambda y: np.diff(_growth(y)), 2),
}

_OVER_A_YEAR = {"yoy": "log100", "sdiff": "none"}  # the change of which
_PERIODS_IN_A_YEAR = {"A": 1, "Q": 4, "M": 12, "W": 52}
TRANSFORMS = (*_BY_PERIOD, *_OVER_A_YEAR)

FROM_FILE = "fred_md"  # take the transform from the code in the file
FRED_MD_CODES = {1: "none", 2: "diff", 3: "diff2", 4: "log", 5: "dlog", 6: "dlog2", 7: "dgrowth"}


def transform_named(name: str, frequency: str | None) -> Transform:
    if name not in TRANSFORMS:
        raise ConfigError(unknown("transform", name, TRANSFORMS))
    if name in _BY_PERIOD:
        return _BY_PERIOD[name]
    if (year := _PERIODS_IN_A_YEAR.get(frequency or "")) is None:
        raise UntestableError(f"the transform {name} needs years, quarters, months or weeks")
    level = _BY_PERIOD[_OVER_A_YEAR[name]]
    return Transform(
        lambda y: level.apply(y)[year:] - level.apply(y)[:-year], year, level.needs_positive
    )
