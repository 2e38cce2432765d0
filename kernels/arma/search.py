"""The global search: rank many starts by the exact likelihood, and polish the distinct good ones.

It draws no random number, so the data and each bootstrap draw get the same search.
"""

from typing import NamedTuple

import numpy as np

from kernels.arma.likelihood import AR, DEVIANCE, MEAN, RESULT, SCALE, workspace
from kernels.arma.models import CORRELATED, Model
from kernels.arma.newton import deviances, iterate, stencil_size
from kernels.jit import Floats, kernel

_MAX_ITERATIONS = 50
# A descent is given up when this many gains like its last, and the slack, would not lead.
_HOPE, _SLACK = 3.0, 0.2
_SAME_PEAK = 0.2


class Effort(NamedTuple):
    """A start is polished if within `margin` of the best start and `radius` from earlier ones."""

    margin: float
    radius: float
    iterations: int  # no further start is taken up after this many
    tolerance: float = 1e-3  # of the last gain in deviance; Newton's next is about its square


@kernel
def _distance(points: Floats, i: int, j: int, model: Model) -> float:
    total, size = 0.0, points.shape[1]
    for k in range(size):
        gap = points[i, k] - points[j, k]
        if model.kind == CORRELATED and k == size - 1:  # its sign has no effect
            gap = abs(points[i, k]) - abs(points[j, k])
        total += gap * gap
    return float(np.sqrt(total))


@kernel
def _strike_out(points: Floats, values: Floats, i: int, model: Model, radius: float) -> None:
    """Drop the waiting starts near point i."""
    for j in range(len(values)):
        if _distance(points, i, j, model) < radius:
            values[j] = np.inf


@kernel
def _lowest(values: Floats) -> int:
    lowest = 0
    for i in range(len(values)):
        if values[i] < values[lowest]:
            lowest = i
    return lowest


@kernel
def _record(work: Floats, lane: int, order: int, out: Floats) -> None:
    out[0], out[1] = work[RESULT, DEVIANCE, lane], work[RESULT, MEAN, lane]
    out[2] = work[RESULT, SCALE, lane]
    for lag in range(order):
        out[3 + lag] = work[AR, lag + 1, lane]


@kernel
def _race(
    x: Floats, work: Floats, model: Model, points: Floats, effort: Effort, out: Floats
) -> tuple[int, float]:
    """Polish rows of `points` in place. Returns the best row and its deviance.

    Each step that takes the lead is recorded in `out`, which saves evaluating the winner again.
    """
    waiting = deviances(x, work, model, points)
    around = np.empty(stencil_size(points.shape[1]))
    leader, lead, used = _lowest(waiting), np.inf, 0
    # Measured from the best start, the margin widens by itself where the starts are poor.
    cutoff = waiting[leader] + effort.margin
    while used < effort.iterations:
        i = _lowest(waiting)
        value = waiting[i]
        if value == np.inf or value > cutoff:
            break
        _strike_out(points, waiting, i, model, effort.radius)
        around[-1], bar = np.nan, lead + _SLACK
        for _ in range(_MAX_ITERATIONS):
            reached, lane = iterate(x, work, model, points[i], around, value, effort.tolerance, bar)
            gain, value, used = value - reached, reached, used + 1
            if lane >= 0 and value < lead:
                _record(work, lane, model.order, out)
            if gain < effort.tolerance or value - _HOPE * gain > bar:
                break
            if value > lead and _distance(points, i, leader, model) < _SAME_PEAK:
                break
        _strike_out(points, waiting, i, model, effort.radius)
        if value < lead:
            leader, lead = i, value
    return leader, lead


@kernel
def search(x: Floats, model: Model, starts: Floats, effort: Effort, out: Floats) -> None:
    """Fit each row of x from its starts, shaped (rows, starts, coordinates), which it overwrites.

    A row of `out` gets the deviance, the mean, the scale, the AR coefficients, then the point.
    It must come in as NaN, and stays so if no start is valid.
    """
    work = workspace(model.order)
    for row in range(len(x)):
        points = starts[row]
        leader, lead = _race(x[row], work, model, points, effort, out[row])
        if lead == np.inf:
            continue
        if out[row, 0] != lead:  # a start won as it stood
            deviances(x[row], work, model, points[leader : leader + 1])
            _record(work, 0, model.order, out[row])
        for i in range(points.shape[1]):
            out[row, 3 + model.order + i] = points[leader, i]
