"""What an average over ARMA models needs of each draw: its likelihood and its responses.

Each model has one real root beside its other AR terms. The columns of `data` are the trend's terms,
which are integrated out, and last the series.
"""

import numpy as np

from kernels.arma.levels import Shape, held_at, net_of_trend, polynomials, product, room_for
from kernels.core.lanes import WIDTH, put, spread
from kernels.jit import Floats, Ints, kernel


@kernel
def deviances(
    points: Floats, shape: Shape, roots: Floats, data: tuple[Floats, Floats], kinks: int
) -> Floats:
    """For each point, with each one of the last `kinks` terms in turn, or else with none.

    A kink's coefficient is not free like the others: it is normal, with the variance of a shock.
    """
    white, last = room_for(data[0]), len(data[0]) - 1
    terms, found = last - kinks, np.empty((2, max(kinks, 1), WIDTH))
    out, rows = np.empty((len(points), found.shape[1])), -terms
    for t in range(data[1].size):
        rows += data[1][t] > 0
    for first in range(0, len(points), WIDTH):
        log_dets = net_of_trend(points[first:], shape, roots[first:], data, terms, terms, white)
        squares = product(white, last, last)
        put(found, 0, 0, squares)
        put(found, 1, 0, spread(1.0))
        for k in range(kinks):
            length = 1.0 + product(white, terms + k, terms + k)
            shared = product(white, terms + k, last)
            put(found, 0, k, squares - shared * shared / length)
            put(found, 1, k, length)
        for lane in range(min(WIDTH, len(points) - first)):
            for k in range(found.shape[1]):
                misfit = rows * np.log(found[0, k, lane] / rows) + np.log(found[1, k, lane])
                out[first + lane, k] = misfit + log_dets[lane]
    return out


@kernel
def responses(points: Floats, shape: Shape, roots: Floats, horizons: Ints) -> Floats:
    """Of each model to a unit shock, so many periods later. The horizons ascend."""
    out, path = np.empty((len(points), horizons.size)), np.empty(horizons[-1] + 1)
    for draw in range(len(points)):
        ar, ma = polynomials(points[draw], held_at(shape, roots[draw]))
        for h in range(path.size):
            value = ma[h] if h < ma.size else 0.0
            for j in range(min(h, ar.size)):
                value += ar[j] * path[h - 1 - j]
            path[h] = value if abs(value) > 1e-100 else 0.0  # denormal numbers are slow
        for k in range(horizons.size):
            out[draw, k] = path[horizons[k]]
    return out
