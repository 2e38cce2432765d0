"""One Newton iteration on the deviance, with the differences and the trial steps run in lanes."""

import numpy as np

from kernels.arma.likelihood import DEVIANCE, POINT, RESULT
from kernels.arma.models import Model, evaluate
from kernels.core.lanes import WIDTH
from kernels.jit import Floats, kernel

_DELTA = 1e-4  # of the finite differences
# One trial step for each lane: multiples of Newton's, then damped ones of about these lengths.
_MULTIPLES = (1.0, 2.0, 0.5, 0.2)
_DAMPED_LENGTHS = (1.0, 0.3, 0.1, 0.02)
# Bounds on the gain that Newton's step foresees: nothing is left, or the peak is close enough for
# the quadratic to be trusted. Even then the gain may be this many times as large.
_SETTLED, _NEAR, _DOUBT = 1e-5, 0.1, 5.0
_AGREEMENT = 0.3  # of a gain with the one foreseen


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
def stencil_size(size: int) -> int:
    return size * (size + 3) // 2 + 1


@kernel
def _stencil(point: Floats) -> Floats:
    """A step up and one down along each axis, one up along each pair of axes, and no step."""
    size = len(point)
    stencil = np.empty((stencil_size(size), size))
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
def _trials(point: Floats, gradient: Floats, hessian: Floats) -> tuple[Floats, float]:
    """Also returns the gain that Newton's step foresees; infinite where there is no minimum."""
    size = len(point)
    trials, factor, step = np.empty((WIDTH, size)), np.empty((size, size)), np.empty(size)
    steepness = foreseen = 0.0
    for i in range(size):
        steepness += gradient[i] * gradient[i]
    for lane in range(WIDTH):
        damped = lane - len(_MULTIPLES)
        if lane == 0 or damped >= 0:
            damping = 0.0 if lane == 0 else np.sqrt(steepness) / _DAMPED_LENGTHS[damped]
            _solve(gradient, hessian, damping, factor, step)
        for i in range(size):
            if lane == 0:
                foreseen += -0.5 * gradient[i] * step[i] if factor[i, i] > 0.0 else np.inf
            trials[lane, i] = point[i] + (_MULTIPLES[lane] if damped < 0 else 1.0) * step[i]
    return trials, foreseen


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def iterate(
    x: Floats,
    work: Floats,
    model: Model,
    point: Floats,
    around: Floats,
    value: float,
    tolerance: float,
    bar: float,
) -> tuple[float, int]:
    """Move `point`, whose deviance is `value`, to the best trial step if that is any better.

    Returns its deviance, and the lane of `work` that describes it, or -1 if it has not moved. It
    stays where it could not get below `bar`. `around` keeps a stencil's values between calls.
    """
    if around[-1] != value:
        _copy(deviances(x, work, model, _stencil(point)), around)
    gradient, hessian = _derivatives(value, around, len(point))
    trials, foreseen = _trials(point, gradient, hessian)
    if foreseen < _SETTLED or (foreseen < _NEAR and value - _DOUBT * foreseen > bar):
        return value, -1
    if tolerance < foreseen < _NEAR:  # another iteration will follow: try the step with its stencil
        ahead = deviances(x, work, model, _stencil(trials[0]))
        if abs(value - ahead[-1] - foreseen) < _AGREEMENT * foreseen:
            _copy(trials[0], point)
            _copy(ahead, around)
            return ahead[-1], (len(ahead) - 1) % WIDTH
    values, best = deviances(x, work, model, trials), -1
    for lane in range(WIDTH):
        if values[lane] < value:
            value, best = values[lane], lane
            _copy(trials[lane], point)
    return value, best
