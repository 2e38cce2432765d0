"""What an average over ARMA models needs: fits along a root, likelihoods, and responses.

Each model has one real root beside its other AR terms. `columns` are the trend's terms, which are
integrated out, and last the series.
"""

import numpy as np

from kernels.arma.kalman import innovations
from kernels.arma.levels import BESIDE, Shape, errors_of, fit, polynomials
from kernels.core.linalg import dot
from kernels.jit import Floats, Ints, inline, kernel

_DELTA = 1e-5
_ENOUGH = 1.0  # of a step's gain in deviance: a proposal need only lie near the peak


@inline
def _at(shape: Shape, root: float) -> Shape:
    return Shape(shape.p, shape.q, shape.span, BESIDE, root)


@kernel
def sweep(
    start: Floats, shape: Shape, roots: Floats, columns: Floats, scale: Floats, hopeless: float
) -> tuple[Floats, Floats]:
    """The best point and its deviance at each root, each begun from the one before.

    It stops, and leaves the deviance infinite, once that has risen by `hopeless`.
    """
    points, deviances = np.zeros((roots.size, start.size)), np.full(roots.size, np.inf)
    point, lowest, cap = start.copy(), np.inf, 1 - 0.1 / scale.size
    for cell in range(roots.size):
        held = _at(shape, roots[cell])
        deviances[cell] = fit(point, held, columns, scale, len(columns) - 1, cap, _ENOUGH)
        for i in range(point.size):
            points[cell, i] = point[i]
        lowest = min(lowest, deviances[cell])
        if deviances[cell] > lowest + hopeless:
            break
    return points, deviances


@kernel
def information(
    points: Floats, shape: Shape, roots: Floats, columns: Floats, scale: Floats
) -> Floats:
    """Gauss and Newton's Hessian of minus the log-likelihood, at each point."""
    (count, size), n, terms = points.shape, scale.size, len(columns) - 1
    out, errors, slopes = np.empty((count, size, size)), np.empty(n), np.empty((size, n))
    for cell in range(count):
        point, held = points[cell].copy(), _at(shape, roots[cell])
        errors_of(point, held, columns, scale, terms, errors)
        for i in range(size):
            point[i] += -_DELTA if point[i] > 0 else _DELTA
            errors_of(point, held, columns, scale, terms, slopes[i])
            for t in range(n):
                slopes[i, t] = (slopes[i, t] - errors[t]) / (point[i] - points[cell, i])
            point[i] = points[cell, i]
            for j in range(i + 1):
                out[cell, i, j] = dot(slopes[i], slopes[j]) * n / dot(errors, errors)
                out[cell, j, i] = out[cell, i, j]
    return out


@kernel
def deviances(
    points: Floats, shape: Shape, roots: Floats, columns: Floats, scale: Floats, kinks: int
) -> Floats:
    """For each point, with each one of the last `kinks` terms in turn, or else with none.

    A kink's coefficient is not free like the others: it is normal, with the variance of a shock.
    """
    terms, white = len(columns) - 1 - kinks, np.empty(columns.shape)
    out, rows = np.empty((len(points), max(kinks, 1))), -terms
    for t in range(scale.size):
        rows += scale[t] > 0
    for draw in range(len(points)):
        ar, ma = polynomials(points[draw], _at(shape, roots[draw]))
        log_det = innovations(ar, ma, columns, scale, white)
        for i in range(terms):
            length = dot(white[i], white[i])
            log_det += np.log(length)
            for j in range(i + 1, len(white)):
                slope, source, target = dot(white[i], white[j]) / length, white[i], white[j]
                for t in range(scale.size):
                    target[t] -= slope * source[t]
        squares = dot(white[-1], white[-1])
        out[draw, 0] = rows * np.log(squares / rows) + log_det
        for k in range(kinks):
            length = 1 + dot(white[terms + k], white[terms + k])
            rest = squares - dot(white[terms + k], white[-1]) ** 2 / length
            out[draw, k] = rows * np.log(rest / rows) + log_det + np.log(length)
    return out


@kernel
def responses(points: Floats, shape: Shape, roots: Floats, horizons: Ints) -> Floats:
    """Of each model to a unit shock, so many periods later."""
    out, path = np.empty((len(points), horizons.size)), np.empty(horizons.max() + 1)
    for draw in range(len(points)):
        ar, ma = polynomials(points[draw], _at(shape, roots[draw]))
        for h in range(path.size):
            value = ma[h] if h < ma.size else 0.0
            for j in range(min(h, ar.size)):
                value += ar[j] * path[h - 1 - j]
            path[h] = value if abs(value) > 1e-100 else 0.0  # denormal numbers are slow
        for k in range(horizons.size):
            out[draw, k] = path[horizons[k]]
    return out
