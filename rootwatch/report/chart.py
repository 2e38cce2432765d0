"""A chart as data. The page's script and matplotlib both draw from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from kernels.jit import Floats
from rootwatch.data.series import Days


@dataclass(frozen=True)
class Style:
    colour: str
    width: float = 1.5
    dashes: tuple[float, ...] = ()
    shape: Literal["line", "circles", "squares", "bars"] = "line"


# Okabe and Ito's colours. Styles that share a chart also differ in dashes, width or shape.
_INK, _GREY, _BLUE, _VERMILION, _GREEN = "#1d2733", "#8793a1", "#0072b2", "#d55e00", "#007a59"
STYLES = {
    "data": Style(_INK, 1.4),
    "backdrop": Style(_GREY, 0.9),
    "fit": Style(_BLUE, 1.8),
    "estimate": Style(_BLUE, 1.8, shape="circles"),
    "before": Style(_BLUE, 1.4, (6, 2)),
    "old": Style(_VERMILION, 1.2, (2, 1.5)),
    "first_test": Style(_BLUE, shape="circles"),
    "second_test": Style(_VERMILION, dashes=(5, 2), shape="squares"),
    "draws": Style("#b9c6d3", shape="bars"),
    "statistic": Style(_INK, 2.2),
    "threshold": Style(_INK, 1, (2, 2)),
    "bootstrap": Style(_BLUE, 1.6, (6, 3)),
    "tabled": Style(_VERMILION, 1.8, (2, 2)),
    "mean_break": Style(_BLUE, 1.2, (6, 3)),
    "variance_break": Style(_VERMILION, 1.2, (2, 2)),
    "estimated_break": Style(_GREEN, 1.2, (7, 2, 1, 2)),
}


@dataclass(frozen=True)
class Line:
    label: str
    style: str
    x: Floats | Days  # for bars, their edges
    y: Floats  # NaN leaves a gap
    spread: tuple[Floats, Floats] | None = None  # how far a band reaches below and above


@dataclass(frozen=True)
class Rule:
    """Straight lines across the chart. A date is a number of days from 1970."""

    label: str
    style: str
    at: Sequence[float]
    axis: Literal["x", "y"] = "x"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    rules: Sequence[Rule] = ()
    note: str = ""
    x_limits: tuple[float, float] | None = None
    shaded: tuple[float, float] | None = None  # a stretch of x
    y_ticks: Mapping[float, str] = field(default_factory=dict)  # also the limits of y
    bridged: Sequence[tuple[float, float]] = ()  # stretches of x that are excluded or missing

    @property
    def dated(self) -> bool:
        return self.lines[0].x.dtype.kind == "M"
