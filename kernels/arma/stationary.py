"""The exact likelihood of the differences of a stationary AR(p), at a cost that is free of T.

With a(L) its lag polynomial and zeros before the start, u' Σ⁻¹ v is the sum of a(L)u × a(L)v, less
p such products of the first values in reverse (Gohberg and Semencul). So it is a quadratic form in
the coefficients. They are taken as a(L) = a(1) + b(L)(1 - L), which keeps digits near a unit root.
"""

import numpy as np

from kernels.arma.likelihood import AR, CROSS, DEVIANCE, MEAN, RESULT, SCALE, SCRATCH, reflect
from kernels.core.lanes import get, multiply_add, put, spread, sqrt
from kernels.core.linalg import dot
from kernels.core.logarithm import log
from kernels.jit import Floats, kernel

# The pairs of the series (0), a constant (1) and centred time (2) whose product is not zero.
_PAIRS = np.array([[0, 0], [0, 1], [0, 2], [1, 1], [2, 2]])


@kernel
def _terms(u: Floats, out: Floats) -> None:
    """What a(1) and each b multiply: at each date, and then in the p products in reverse."""
    n, p = u.size, len(out) - 1
    for t in range(n):
        out[0, t] = u[t]
    for j in range(p):
        changes, later = out[j + 1, j + 1 :], u[1:]
        out[j + 1, j] = u[0]
        for t in range(n - 1 - j):
            changes[t] = later[t] - u[t]
        for t in range(j + 1):
            out[j + 1, n + p - 1 - j + t] = (u[t - 1] if t else 0.0) - u[t]


@kernel
def moments(x: Floats, p: int) -> Floats:
    """For each row of differences: each pair's quadratic form, and last the row's length."""
    n = x.shape[1] + 1
    out, u = np.empty((len(x), len(_PAIRS) * (p + 1) * (p + 1) + 1)), np.empty(n)
    terms = np.zeros((3, p + 1, n + p))
    for row in range(len(x)):
        for column in range(1 if row else 3):
            level = 0.0
            for t in range(n):
                level += x[row, t - 1] if t else 0.0
                u[t] = level if column == 0 else 1.0 if column == 1 else t - (n - 1) / 2
            _terms(u, terms[column])
        out[row, -1], cell = n - 1, 0
        for pair in range(len(_PAIRS)):
            for i in range(p + 1):
                for j in range(p + 1):
                    if row and _PAIRS[pair, 0]:
                        out[row, cell] = out[0, cell]
                    else:
                        left, right = terms[_PAIRS[pair, 0], i], terms[_PAIRS[pair, 1], j]
                        out[row, cell] = dot(left[:n], right)
                        for t in range(n, n + p):
                            out[row, cell] -= left[t] * right[t]
                    cell += 1
    return out


@kernel
def stationary_likelihood(row: Floats, work: Floats, p: int, drift: bool) -> None:
    """Fill the RESULT row of `work` from its AR row and a row of `moments`."""
    total, running, precision = spread(0.0), spread(1.0), spread(1.0)
    for lag in range(p, 0, -1):
        total = total + get(work, AR, lag)
        put(work, CROSS, lag, total)
        put(work, SCRATCH, lag, get(work, AR, lag))
    put(work, CROSS, 0, 1.0 - total)
    for order in range(p, 0, -1):
        partial = get(work, SCRATCH, order)
        root = sqrt(1.0 - partial * partial)  # NaN if explosive
        running = running * root * root
        precision = precision * running
        reflect(work, SCRATCH, order, partial, 1.0 / (root * root))
    for pair in range(len(_PAIRS)):
        form = spread(0.0)
        for i in range(p + 1):
            inner, first = spread(0.0), (pair * (p + 1) + i) * (p + 1)
            for j in range(p + 1):
                inner = multiply_add(spread(row[first + j]), get(work, CROSS, j), inner)
            form = multiply_add(inner, get(work, CROSS, i), form)
        put(work, SCRATCH, pair, form)
    on_level, on_time, level = get(work, SCRATCH, 1), get(work, SCRATCH, 2), get(work, SCRATCH, 3)
    mean = on_time / get(work, SCRATCH, 4) if drift else spread(0.0)
    scale = (get(work, SCRATCH, 0) - on_level * on_level / level - mean * on_time) / row[-1]
    put(work, RESULT, DEVIANCE, row[-1] * log(scale) + log(level / precision))
    put(work, RESULT, MEAN, mean)
    put(work, RESULT, SCALE, scale)
