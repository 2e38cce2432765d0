"""Exact maximum likelihood of a stationary ARMA about a trend, by damped Gauss-Newton steps.

A point holds the partial autocorrelations of the AR part, those of the MA part, and last the
damping of a moving sum if the model has one. Each lies between -1 and 1.
"""

from typing import NamedTuple

import numpy as np

from kernels.arma.kalman import set_model, whiten, workspace
from kernels.core.lanes import WIDTH, Lanes, get, multiply_add, put, spread
from kernels.core.linalg import cholesky, dot, solve_lower, solve_upper
from kernels.jit import Floats, helper, inline, kernel

# How the largest root is held at `Shape.radius`: not at all, on the real line, or as a complex
# pair, whose cosine is then the point's first coordinate. One held BESIDE need not be largest.
FREE, POSITIVE, NEGATIVE, COMPLEX, BESIDE = range(5)

_LARGEST_MA = 0.9995
_DELTA = 1e-6
_MOST_STEPS = 40
_FIRST_DAMPING, _MOST_DAMPING = 1e-4, 1e3


class Shape(NamedTuple):
    """ARMA(p, q). With a `span`, its MA part is multiplied by a damped sum of so many terms."""

    p: int
    q: int
    span: int = 0
    held: int = FREE
    radius: float = 1.0


class Effort(NamedTuple):
    diffuse: int  # so many of the trend's terms are integrated out, and the others maximised over
    cap: float  # no AR coordinate passes it
    enough: float  # a fit stops after a step that gains less; infinite to stay at the start
    hopeless: float = np.inf  # once the deviance has risen by this, later ones are left infinite


@helper
def _from_partials(partials: Floats, radius: float) -> Floats:
    """The lag polynomial, from its 1 on, with its roots shrunk by `radius`."""
    out = np.zeros(partials.size + 1)
    out[0] = 1.0
    for k in range(1, out.size):
        for j in range(k // 2 + 1):
            near, far = out[j], out[k - j]
            out[j], out[k - j] = near - partials[k - 1] * far, far - partials[k - 1] * near
    power = 1.0
    for k in range(1, out.size):
        power *= radius
        out[k] *= power
    return out


@helper
def _product(a: Floats, b: Floats) -> Floats:
    out = np.zeros(a.size + b.size - 1)
    for i in range(a.size):
        for j in range(b.size):
            out[i + j] += a[i] * b[j]
    return out


@helper
def polynomials(point: Floats, shape: Shape) -> tuple[Floats, Floats]:
    """The AR coefficients, and the MA polynomial from its 1 on."""
    count = shape.p - (shape.held != FREE)
    first = int(shape.held == COMPLEX)
    ar = _from_partials(point[first:count], 1.0 if shape.held == BESIDE else shape.radius)
    if shape.held != FREE:
        factor = np.empty(2 + first)
        factor[0], factor[1] = 1.0, shape.radius if shape.held == NEGATIVE else -shape.radius
        if first:
            factor[1], factor[2] = -2 * shape.radius * point[0], shape.radius**2
        ar = _product(ar, factor)
    for j in range(ar.size):
        ar[j] = -ar[j]
    ma = _from_partials(point[count : count + shape.q], 1.0)
    if shape.span:
        total = np.empty(shape.span)
        for j in range(shape.span):
            total[j] = total[j - 1] * point[-1] if j else 1.0
        ma = _product(ma, total)
    return ar[1:], ma


@inline
def held_at(shape: Shape, radius: float) -> Shape:
    return Shape(shape.p, shape.q, shape.span, shape.held, radius)


@kernel
def product(white: Floats, i: int, j: int) -> Lanes:
    """Of two columns, summed over the dates, whose number is even."""
    even, odd = spread(0.0), spread(0.0)
    for t in range(0, white.shape[1], 2):
        even = multiply_add(get(white, i, t), get(white, j, t), even)
        odd = multiply_add(get(white, i, t + 1), get(white, j, t + 1), odd)
    return even + odd


@inline
def room_for(columns: Floats) -> Floats:
    """Their innovations in lanes, and a row of zeros if `product` needs one."""
    return np.zeros((len(columns), columns.shape[1] + columns.shape[1] % 2, WIDTH))


@kernel
def net_of_trend(
    points: Floats,
    shape: Shape,
    radii: Floats,
    data: tuple[Floats, Floats],
    terms: int,
    diffuse: int,
    white: Floats,
) -> Floats:
    """Whiten the columns for up to eight points, and take the first `terms` out of the others.

    Returns each lane's log determinant, with that of the `diffuse` terms.
    """
    work, count = workspace(max(shape.p, shape.q + max(shape.span, 1))), min(len(points), WIDTH)
    for lane in range(count):
        ar, ma = polynomials(points[lane], held_at(shape, radii[lane]))
        set_model(work, lane, lane + 1 if lane + 1 < count else WIDTH, ar, ma)
    log_dets, lengths = whiten(work, data[0], data[1], white), spread(1.0)
    for i in range(terms):
        length = product(white, i, i)
        lengths *= length if i < diffuse else spread(1.0)
        for j in range(i + 1, len(white)):
            slope = -product(white, i, j) / length
            for t in range(white.shape[1]):
                put(white, j, t, multiply_add(slope, get(white, i, t), get(white, j, t)))
    put(work, 0, 0, lengths)
    for lane in range(count):
        log_dets[lane] += np.log(work[0, 0, lane])
    return log_dets


@kernel
def _linearise(
    point: Floats,
    shape: Shape,
    data: tuple[Floats, Floats],
    diffuse: int,
    white: Floats,
    gram: Floats,
) -> float:
    """The deviance, which is the log of a sum of squared errors.

    `gram` gets the lower triangle of the products of the errors' slopes, and last of the errors.
    """
    size, n, last, rows = point.size, data[1].size, len(white) - 1, -diffuse
    for t in range(n):
        rows += data[1][t] > 0
    points, errors = np.empty((size + 1, size)), np.empty((size + 1, n))
    radii = np.empty(WIDTH)
    for row in range(size + 1):
        radii[row % WIDTH] = shape.radius
        for i in range(size):
            points[row, i] = point[i] - (np.copysign(_DELTA, point[i]) if i == row else 0.0)
    for first in range(0, size + 1, WIDTH):
        log_dets = net_of_trend(points[first:], shape, radii, data, last, diffuse, white)
        for lane in range(min(WIDTH, size + 1 - first)):
            weight, own = np.exp(log_dets[lane] / (2 * rows)), errors[first + lane]
            for t in range(n):
                own[t] = weight * white[last, t, lane]
    for i in range(size + 1):
        if i < size:
            slopes, here, steep = errors[i], errors[size], 1 / (points[i, i] - point[i])
            for t in range(n):
                slopes[t] = (slopes[t] - here[t]) * steep
        for j in range(i + 1):
            gram[i, j] = dot(errors[i], errors[j])
    deviance = rows * np.log(gram[size, size] / rows)
    return float(deviance) if np.isfinite(deviance) else np.inf


@kernel
def _fit(
    point: Floats,
    shape: Shape,
    data: tuple[Floats, Floats],
    effort: Effort,
    white: Floats,
    hessian: Floats,
) -> float:
    size, n = point.size, data[1].size
    bounds, trial, system = np.empty(size), np.empty(size), np.empty((size, size))
    for i in range(size):
        bounds[i] = effort.cap if i < shape.p - (shape.held != FREE) else _LARGEST_MA
        point[i] = trial[i] = min(max(point[i], -bounds[i]), bounds[i])
    gram, tried = np.zeros((size + 1, size + 1)), np.empty((size + 1, size + 1))
    lowest, damping, steps = np.inf, 5 * _FIRST_DAMPING, 0
    while damping < _MOST_DAMPING and steps <= _MOST_STEPS:
        value = _linearise(trial, shape, data, effort.diffuse, white, tried)
        if value < lowest:
            gain, lowest, gram, tried = lowest - value, value, tried, gram
            damping, steps = damping / 5, steps + 1
            for i in range(size):
                point[i] = trial[i]
            if gain < effort.enough:
                break
        else:
            damping *= 10
        for i in range(size):
            # One that leans on its bound stays there.
            stays = abs(point[i]) >= bounds[i] and gram[size, i] * point[i] < 0
            trial[i] = 0.0 if stays else gram[size, i]
            for j in range(i + 1):
                system[i, j] = gram[i, j] if trial[i] and trial[j] else 0.0
            system[i, i] += damping * gram[size, size]
        if not (steps and cholesky(system, size)):
            break
        solve_lower(system, size, trial)
        if n * dot(trial, trial) < 0.1 * effort.enough * gram[size, size]:
            break
        solve_upper(system, size, trial)
        for i in range(size):
            trial[i] = min(max(point[i] - trial[i], -bounds[i]), bounds[i])
    for i in range(size):
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = gram[i, j] * n / gram[size, size]
    return lowest


@kernel
def fit(
    starts: Floats, shape: Shape, radii: Floats, data: tuple[Floats, Floats], effort: Effort
) -> tuple[Floats, Floats, Floats]:
    """A maximum at each radius. Where the starts run out, each begins from the one before.

    `data` holds the columns (the trend's terms, and last the series) and each date's scale.
    Returns the points; minus twice their log-likelihoods, less a constant; and Gauss and Newton's
    Hessians of minus the log-likelihood.
    """
    size, white, lowest = starts.shape[1], room_for(data[0]), np.inf
    points, hessians = np.zeros((radii.size, size)), np.zeros((radii.size, size, size))
    deviances = np.empty(radii.size)
    for cell in range(radii.size):
        deviances[cell] = np.inf
        if cell and deviances[cell - 1] > lowest + effort.hopeless:
            continue
        for i in range(size):
            points[cell, i] = starts[cell, i] if cell < len(starts) else points[cell - 1, i]
        held = held_at(shape, radii[cell])
        deviances[cell] = _fit(points[cell], held, data, effort, white, hessians[cell])
        lowest = min(lowest, deviances[cell])
    return points, deviances, hessians
