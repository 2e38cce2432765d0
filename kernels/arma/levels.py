"""Exact maximum likelihood of a stationary ARMA about a trend, by damped Gauss-Newton steps.

A point holds the partial autocorrelations of the AR part, those of the MA part, and last the
damping of a moving sum if the model has one. Each lies between -1 and 1.
"""

from typing import NamedTuple

import numpy as np

from kernels.arma.kalman import innovations
from kernels.core.linalg import cholesky, dot, solve_lower, solve_upper
from kernels.jit import Floats, helper, kernel

# How the largest root is held at `Shape.radius`: not at all, on the real line, or as a complex
# pair, whose cosine is then the point's first coordinate. One held BESIDE need not be largest.
FREE, POSITIVE, NEGATIVE, COMPLEX, BESIDE = range(5)

_LARGEST_MA = 0.9995
_DELTA = 1e-6
_MOST_STEPS = 40


class Shape(NamedTuple):
    """ARMA(p, q). With a `span`, its MA part is multiplied by a damped sum of so many terms."""

    p: int
    q: int
    span: int = 0
    held: int = FREE
    radius: float = 1.0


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


@kernel
def errors_of(
    point: Floats, shape: Shape, columns: Floats, scale: Floats, diffuse: int, out: Floats
) -> float:
    """The deviance. `out` gets errors, net of the trend, whose sum of squares it is the log of."""
    ar, ma = polynomials(point, shape)
    white = np.empty(columns.shape)
    log_det = innovations(ar, ma, columns, scale, white)
    for i in range(len(white) - 1):
        length = dot(white[i], white[i])
        log_det += np.log(length) if i < diffuse else 0.0
        for j in range(i + 1, len(white)):
            slope = dot(white[i], white[j]) / length
            for t in range(out.size):
                white[j, t] -= slope * white[i, t]
    rows = -diffuse
    for t in range(out.size):
        rows += scale[t] > 0
    weight = np.exp(log_det / (2 * rows))
    for t in range(out.size):
        out[t] = weight * white[-1, t]
    deviance = rows * np.log(dot(out, out) / rows)
    return float(deviance) if np.isfinite(deviance) else np.inf


@kernel
def fit(
    point: Floats,
    shape: Shape,
    columns: Floats,
    scale: Floats,
    diffuse: int,
    cap: float,
    enough: float,
) -> float:
    """Move `point` to a maximum, and return minus twice its log-likelihood, less a constant.

    `columns` are the trend's terms and last the series. The first `diffuse` of the terms are
    integrated out, and the others maximised over. No AR coordinate passes `cap`. It stops after a
    step that gains less than `enough`.
    """
    size, n = point.size, columns.shape[1]
    bounds = np.empty(size)
    for i in range(size):
        bounds[i] = cap if i < shape.p - (shape.held != FREE) else _LARGEST_MA
        point[i] = min(max(point[i], -bounds[i]), bounds[i])
    errors, tried, slopes = np.empty(n), np.empty(n), np.empty((size, n))
    lowest, damping = errors_of(point, shape, columns, scale, diffuse, errors), 1e-4
    system, gradient, trial = np.empty((size, size)), np.empty(size), np.empty(size)
    for _ in range(_MOST_STEPS if size and lowest < np.inf else 0):
        for i in range(size):
            here, step = point[i], -_DELTA if point[i] > 0 else _DELTA
            point[i] += step
            errors_of(point, shape, columns, scale, diffuse, slopes[i])
            point[i] = here
            for t in range(n):
                slopes[i, t] = (slopes[i, t] - errors[t]) / step
            gradient[i] = dot(slopes[i], errors)
            if abs(here) >= bounds[i] and gradient[i] * here < 0:  # it leans on its bound
                gradient[i] = 0.0
                for t in range(n):
                    slopes[i, t] = 0.0
        gain, squares = 0.0, dot(errors, errors)
        while gain <= 0 and damping < 1e3:
            for i in range(size):
                for j in range(i + 1):
                    system[i, j] = dot(slopes[i], slopes[j])
                system[i, i] += damping * squares
                trial[i] = gradient[i]
            if cholesky(system, size):
                solve_lower(system, size, trial)
                if n * dot(trial, trial) < 0.1 * enough * squares:
                    break
                solve_upper(system, size, trial)
                for i in range(size):
                    trial[i] = min(max(point[i] - trial[i], -bounds[i]), bounds[i])
                value = errors_of(trial, shape, columns, scale, diffuse, tried)
                if value < lowest:
                    gain, lowest, errors, tried = lowest - value, value, tried, errors
                    for i in range(size):
                        point[i] = trial[i]
            damping *= 0.2 if gain > 0 else 10.0
        if gain < enough:
            break
    return lowest
