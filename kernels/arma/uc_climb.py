"""Fisher scoring of the correlated model on the approximate likelihood, for eight starts at once.

A step for one start costs about a hundredth of an exact Newton step. The approximation is that of
kernels.arma.spectrum.

A state holds phi, then a, b and w. The differences have the spectrum |a + b d(z) / phi(z)|² + w,
with a² + b² = 1 and d(z) = 1 - root z. A step moves phi, the angle of (a, b), and w.
"""

import numpy as np

from kernels.arma.likelihood import reflect
from kernels.arma.spectrum import Spectrum
from kernels.core.lanes import WIDTH, Lanes, get, if_less, multiply_add, put, spread, sqrt
from kernels.core.logarithm import log
from kernels.jit import Floats, inline, kernel

_BEST, _TRIAL, _SCRATCH = range(3)  # rows of `states`, whose columns begin at 1
_STEPS = 11
_FIRST_DAMPING, _AFTER_GAIN, _AFTER_LOSS = 250.0, 0.4, 8.0
_LONGEST_PRODUCT = 16  # of spectra, before it could overflow

_Complex = tuple[Lanes, Lanes]


@inline
def _real_product(left: _Complex, right: _Complex) -> Lanes:
    """The real part of one times the other's conjugate."""
    return multiply_add(left[0], right[0], left[1] * right[1])


@inline
def _mix(a: Lanes, left: _Complex, b: Lanes, right: _Complex) -> _Complex:
    return multiply_add(a, left[0], b * right[0]), multiply_add(a, left[1], b * right[1])


@inline
def _wave(waves: Floats, cell: int, lag: int) -> _Complex:
    return spread(waves[cell, lag, 0]), spread(waves[cell, lag, 1])


@kernel
def _regressors(
    power: Floats, waves: Floats, counts: Floats, root: float, states: Floats, columns: Floats
) -> Lanes:
    """The trial's deviance. `columns` get a constant, the log spectrum's slopes, and the misfit."""
    p, last = len(columns) - 4, len(power) - 1
    a, b, w = get(states, _TRIAL, p + 1), get(states, _TRIAL, p + 2), get(states, _TRIAL, p + 3)
    squares, logs, product, n = spread(0.0), spread(0.0), spread(1.0), 0.0
    for cell in range(len(power)):
        ar = spread(1.0), spread(0.0)
        for lag in range(p):
            phi, z = -get(states, _TRIAL, lag + 1), _wave(waves, cell, lag)
            ar = multiply_add(phi, z[0], ar[0]), multiply_add(phi, z[1], ar[1])
        d = spread(1.0 - root * waves[cell, 0, 0]), spread(-root * waves[cell, 0, 1])
        ma, below = _mix(a, ar, b, d), _real_product(ar, ar)
        above = multiply_add(w, below, _real_product(ma, ma))
        over_both = 1.0 / (above * below)
        over_above, over_below = below * over_both, above * over_both
        inverse, count, weight = below * over_above, counts[cell], np.sqrt(counts[cell])
        squares = multiply_add(spread(power[cell]), inverse, squares)
        product, n = product * inverse, n + count
        if cell % _LONGEST_PRODUCT == 0 or cell == last or counts[cell + 1] != count:
            logs, product = logs - count * log(product), spread(1.0)
        put(columns, 0, cell, spread(weight))
        put(columns, p + 2, cell, inverse * (1.0 + w) * weight)
        put(columns, p + 3, cell, inverse * (power[cell] / weight))
        over_above, over_below = over_above * (2.0 * weight), over_below * (2.0 * weight)
        put(columns, p + 1, cell, _real_product(ma, _mix(b, ar, -a, d)) * over_above)
        slope = _mix(over_below - w * over_above, ar, -a * over_above, ma)
        for lag in range(p):
            put(columns, lag + 1, cell, _real_product(slope, _wave(waves, cell, lag)))
    return n * log(squares) + logs


@kernel
def _unless_explosive(states: Floats, p: int, deviance: Lanes) -> Lanes:
    for lag in range(1, p + 1):
        put(states, _SCRATCH, lag, get(states, _TRIAL, lag))
    for order in range(p, 0, -1):
        partial = get(states, _SCRATCH, order)
        deviance = if_less(partial * partial, spread(1.0), deviance, spread(np.inf))
        reflect(states, _SCRATCH, order, partial, 1.0 / (1.0 - partial * partial))
    return deviance


@kernel
def _keep_products(columns: Floats, trial: Lanes, best: Lanes, gram: Floats) -> None:
    """The lower triangle of the cross-products, in the lanes where the trial beats the best.

    Two rows by two columns at a time, since loads take longer than products.
    """
    last, zero = len(columns) - 1, spread(0.0)
    for top in range(last, -1, -2):
        for left in range(0, top + 1, 2):
            low, right, sums = max(top - 1, 0), min(left + 1, last), (zero, zero, zero, zero)
            for cell in range(columns.shape[1]):
                one, other = get(columns, top, cell), get(columns, low, cell)
                first, second = get(columns, left, cell), get(columns, right, cell)
                sums = (
                    multiply_add(one, first, sums[0]),
                    multiply_add(one, second, sums[1]),
                    multiply_add(other, first, sums[2]),
                    multiply_add(other, second, sums[3]),
                )
            for place in range(4):
                i, j = top if place < 2 else low, right if place % 2 else left
                put(gram, i, j, if_less(trial, best, sums[place], get(gram, i, j)))


@kernel
def _solve(gram: Floats, damping: Lanes, factor: Floats, states: Floats) -> None:
    """A damped scoring step into the scratch row: the regression of the misfit on the slopes."""
    last = len(gram) - 1
    for j in range(last):
        for i in range(j, last + 1):
            rest = get(gram, i, j)
            for k in range(j):
                rest -= get(factor, i, k) * get(factor, j, k)
            if i == j:  # the diagonal holds inverses
                put(factor, j, j, 1.0 / sqrt(rest + damping if j else rest))
            else:
                put(factor, i, j, rest * get(factor, j, j))
    unit, w = get(gram, 0, 0) / get(gram, last, 0), get(states, _BEST, last)
    for i in range(last - 1, 0, -1):
        step = get(factor, last, i) * unit
        for k in range(i + 1, last):
            step -= get(factor, k, i) * get(states, _SCRATCH, k)
        step *= get(factor, i, i)
        if i == last - 1:  # w stops at zero, and the other steps allow for that
            floor = -w / (1.0 + w)
            step = if_less(step, floor, floor, step)
        put(states, _SCRATCH, i, step)


@kernel
def _take_step(states: Floats, p: int) -> None:
    for lag in range(1, p + 1):
        put(states, _TRIAL, lag, get(states, _BEST, lag) + get(states, _SCRATCH, lag))
    a, b, w = get(states, _BEST, p + 1), get(states, _BEST, p + 2), get(states, _BEST, p + 3)
    turn, zero = get(states, _SCRATCH, p + 1), spread(0.0)
    shrink, w = 1.0 / sqrt(1.0 + turn * turn), w + (1.0 + w) * get(states, _SCRATCH, p + 2)
    put(states, _TRIAL, p + 1, (a + turn * b) * shrink)
    put(states, _TRIAL, p + 2, (b - turn * a) * shrink)
    put(states, _TRIAL, p + 3, if_less(zero, w, w, zero))


@kernel
def _climb(power: Floats, waves: Floats, counts: Floats, root: float, starts: Floats) -> None:
    size = starts.shape[2] + 1
    states, columns = np.zeros((3, size, WIDTH)), np.empty((size, len(counts), WIDTH))
    gram, factor = np.zeros((size, size, WIDTH)), np.empty((size, size, WIDTH))
    for row in range(len(power)):
        for first in range(0, starts.shape[1], WIDTH):
            for lane in range(WIDTH):
                for i in range(1, size):
                    value = starts[row, first + lane, i - 1]
                    states[_BEST, i, lane] = states[_TRIAL, i, lane] = value
            best, damping = spread(np.inf), spread(_FIRST_DAMPING)
            for step in range(_STEPS + 1):
                trial = _regressors(power[row], waves, counts, root, states, columns)
                trial = _unless_explosive(states, size - 4, trial)
                for i in range(1, size):
                    kept = if_less(trial, best, get(states, _TRIAL, i), get(states, _BEST, i))
                    put(states, _BEST, i, kept)
                if step < _STEPS:
                    damping *= if_less(trial, best, spread(_AFTER_GAIN), spread(_AFTER_LOSS))
                    _keep_products(columns, trial, best, gram)
                    _solve(gram, damping, factor, states)
                    _take_step(states, size - 4)
                    best = if_less(trial, best, trial, best)
            for lane in range(WIDTH):
                for i in range(1, size):
                    starts[row, first + lane, i - 1] = states[_BEST, i, lane]


def climb(spectrum: Spectrum, starts: Floats, root: float) -> Floats:
    """Where each start ends, as (rows, starts, state). The starts must fill whole lanes."""
    states = np.array(np.broadcast_to(starts, (len(spectrum.power), *starts.shape[-2:])), order="C")
    angles = np.outer(spectrum.frequencies, np.arange(1, starts.shape[-1] - 2))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    _climb(spectrum.power, waves, spectrum.counts, root, states)
    return states
