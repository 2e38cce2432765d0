"""One Newton iteration on the deviance, with the differences and the trial steps run in lanes."""

import numpy as np

from kernels.arma.likelihood import DEVIANCE, POINT, RESULT
from kernels.arma.models import Model, evaluate
from kernels.core.lanes import WIDTH
from kernels.jit import Floats, inline, kernel

_DELTA = 1e-4  # of the finite differences
# One trial step for each lane: multiples of Newton's, then damped ones of about these lengths.
_MULTIPLES = (1.0, 2.0, 0.5, 0.2)
_DAMPED_LENGTHS = (1.0, 0.3, 0.1, 0.02)


@kernel
def deviances(x: Floats, work: Floats, model: Model, points: Floats) -> Floats:
    """The deviance at each row of `points`; infinite where the model is invalid."""
    count, size = points.shape
    values = np.empty(count)
    for start in range(0, count, WIDTH):
        for lane in range(WIDTH):
            for i in range(size):
                work[POINT, i, lane] = points[min(start + lane, count - 1), i]
        evaluate(x, work, model)
        for lane in range(min(WIDTH, count - start)):
            value = work[RESULT, DEVIANCE, lane]
            values[start + lane] = value if np.isfinite(value) else np.inf
    return values


@kernel
def _stencil(point: Floats) -> Floats:
    """A step up and one down along each axis, then one up along each pair of axes."""
    size = len(point)
    stencil = np.empty((size * (size + 3) // 2, size))
    for row in range(len(stencil)):
        for i in range(size):
            stencil[row, i] = point[i]
    row = 2 * size
    for i in range(size):
        stencil[2 * i, i] += _DELTA
        stencil[2 * i + 1, i] -= _DELTA
        for j in range(i):
            stencil[row, i] += _DELTA
            stencil[row, j] += _DELTA
            row += 1
    return stencil


@kernel
def _derivatives(value: float, around: Floats, size: int) -> tuple[Floats, Floats]:
    """The gradient and the Hessian's lower triangle, from the values on the stencil."""
    gradient, hessian = np.empty(size), np.empty((size, size))
    row = 2 * size
    for i in range(size):
        up, down = around[2 * i] - value, around[2 * i + 1] - value
        gradient[i] = (up - down) / (2.0 * _DELTA)
        hessian[i, i] = (up + down) / _DELTA**2
        for j in range(i):
            hessian[i, j] = (around[row] - around[2 * j] - up) / _DELTA**2
            row += 1
    return gradient, hessian


@kernel
def _solve(gradient: Floats, hessian: Floats, damping: float, factor: Floats, step: Floats) -> None:
    """A damped Newton step by LDL', which goes downhill where the curvature is negative too."""
    size = len(gradient)
    for i in range(size):
        pivot, slope = hessian[i, i] + damping, -gradient[i]
        for j in range(i):
            entry = hessian[i, j]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k] * factor[k, k]
            factor[i, j] = entry / factor[j, j]
            pivot -= factor[i, j] * entry
            slope -= factor[i, j] * step[j]
        factor[i, i], step[i] = pivot, slope
    for i in range(size - 1, -1, -1):
        curvature = abs(factor[i, i])
        move = step[i] / curvature
        if factor[i, i] < 0.0:  # on a fold the slope is zero, and only a push leaves it
            move += np.copysign(min(0.3 / np.sqrt(curvature), 0.1), move)
        for j in range(i + 1, size):
            move -= factor[j, i] * step[j]
        step[i] = move


@kernel
def _trials(point: Floats, gradient: Floats, hessian: Floats) -> Floats:
    size = len(point)
    trials, factor, step = np.empty((WIDTH, size)), np.empty((size, size)), np.empty(size)
    steepness = 0.0
    for i in range(size):
        steepness += gradient[i] * gradient[i]
    for lane in range(WIDTH):
        damped = lane - len(_MULTIPLES)
        if lane == 0 or damped >= 0:
            damping = 0.0 if lane == 0 else np.sqrt(steepness) / _DAMPED_LENGTHS[damped]
            _solve(gradient, hessian, damping, factor, step)
        for i in range(size):
            trials[lane, i] = point[i] + (_MULTIPLES[lane] if damped < 0 else 1.0) * step[i]
    return trials


@inline
def iterate(
    x: Floats, work: Floats, model: Model, point: Floats, value: float
) -> tuple[float, int]:
    """Move `point`, whose deviance is `value`, to the best trial step if that is any better.

    Returns its deviance, and the lane of `work` that describes it, or -1 if it has not moved.
    """
    around = deviances(x, work, model, _stencil(point))
    gradient, hessian = _derivatives(value, around, len(point))
    trials = _trials(point, gradient, hessian)
    values, best = deviances(x, work, model, trials), -1
    for lane in range(WIDTH):
        if values[lane] < value:
            value, best = values[lane], lane
            for i in range(len(point)):
                point[i] = trials[lane, i]
    return value, best
