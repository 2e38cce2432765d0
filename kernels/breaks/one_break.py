"""The one kink, or the one level shift, that fits a series best by least squares in its levels."""

import numpy as np

from kernels.core.linalg import detrend
from kernels.jit import Floats, kernel


@kernel
def _scan(u: Floats, terms: int, margin: int, step: bool) -> tuple[int, float]:
    """The best place and coefficient of a step or a kink in u, which is free of the terms.

    A step is 1 after its place, and a kink rises from 0 at its place.
    """
    n = u.size
    middle, spread = (n - 1) / 2, n * (n * n - 1.0) / 12
    place, slope, best, tail, moment = n // 2, 0.0, -1.0, 0.0, 0.0
    for k in range(n - 2, margin - 1, -1):
        m = n - 1.0 - k
        tail += u[k + 1]
        moment += tail
        if m < margin:
            continue
        ramp, ramp_squares = m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6
        total, squares, product = (m, m, tail) if step else (ramp, ramp_squares, moment)
        on_time = (ramp if step else ramp_squares) + (k - middle) * total
        squares -= total * total / n + (on_time * on_time / spread if terms == 2 else 0.0)
        if product * product > best * squares:
            place, slope, best = k, product / squares, product * product / squares
    return place, slope


@kernel
def best_kink(y: Floats, margin: int) -> int:
    """The last observation of the old trend, at least `margin` from either end."""
    u = np.empty(y.size)
    detrend(y, 2, u)
    return _scan(u, 2, margin, False)[0]


@kernel
def remove(batch: Floats, terms: int, margin: int, step: bool) -> tuple[Floats, Floats]:
    """Each row without its own best step or kink, and the last observation before it."""
    out, places, u = batch.copy(), np.empty(len(batch)), np.empty(batch.shape[1])
    for row in range(len(batch)):
        detrend(batch[row], terms, u)
        place, slope = _scan(u, terms, margin, step)
        places[row] = place
        for t in range(place + 1, u.size):
            out[row, t] -= slope if step else slope * (t - place)
    return out, places
