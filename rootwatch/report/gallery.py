"""The page's charts as compact JSON, for templates/charts.js to draw when they are looked at."""

from dataclasses import asdict
from typing import Any

import numpy as np

from kernels.jit import Floats
from rootwatch.data.series import Days
from rootwatch.report.chart import STYLES, Chart

_STEPS = 1000  # from an array's lowest value to its highest: finer than a printed chart shows


class Gallery:
    def __init__(self) -> None:
        self._charts: list[dict[str, Any]] = []
        self._arrays: list[dict[str, Any]] = []
        self._places: dict[tuple[str, bytes], int] = {}

    def add(self, chart: Chart) -> int:
        """The chart's number, by which the page refers to it."""
        lines = [
            {
                "label": line.label,
                "style": line.style,
                "x": self._place(line.x),
                "y": self._place(line.y),
                "spread": line.spread and [self._place(side) for side in line.spread],
            }
            for line in chart.lines
        ]
        self._charts.append(
            {
                "xLabel": chart.x_label,
                "yLabel": chart.y_label,
                "dated": chart.dated,
                "lines": lines,
                "rules": [vars(rule) for rule in chart.rules],
                "xLimits": chart.x_limits,
                "shaded": chart.shaded,
                "bridged": list(chart.bridged),
                "yTicks": list(chart.y_ticks.items()),
            }
        )
        return len(self._charts) - 1

    def contents(self) -> dict[str, Any]:
        styles = {name: asdict(style) for name, style in STYLES.items()}
        return {"styles": styles, "charts": self._charts, "arrays": self._arrays}

    def _place(self, values: Floats | Days) -> int:
        """Charts share an array that they have in common, such as their periods."""
        key = (values.dtype.kind, values.tobytes())
        if key not in self._places:
            self._places[key] = len(self._arrays)
            self._arrays.append(_pack(values))
        return self._places[key]


def _pack(given: Floats | Days) -> dict[str, Any]:
    """Whole steps from each value to the next, which take few digits. Null is a gap."""
    values = given.astype(float)
    present = np.isfinite(values)
    kept = values[present]
    origin, extent = (float(kept.min()), float(np.ptp(kept))) if kept.size else (0.0, 0.0)
    step = extent / _STEPS if extent / _STEPS and given.dtype.kind == "f" else 1.0
    moves = np.full(values.size, None)
    moves[present] = np.diff(np.rint((kept - origin) / step).astype(np.int64), prepend=0)
    return {"origin": origin, "step": step, "moves": moves.tolist()}
