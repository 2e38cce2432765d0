"""The likelihood ratio of the best stationary model to the best model with a unit root.

The sine transform of a series' changes nearly diagonalises every model. A likelihood is then a
weighted sum of squares, with one weight for each band of frequencies. A model's `misfit` is that
sum times a constant of the model, so that rows × log(misfit) is its deviance.
"""

from typing import NamedTuple

import numpy as np

from kernels.core.autoregression import burg
from kernels.core.lanes import WIDTH, get, if_less, multiply_add, put, spread
from kernels.core.linalg import detrend, dot
from kernels.jit import Floats, Ints, kernel

_FREE_TERMS = 2  # of an autoregression; each further one costs log T


class Bands(NamedTuple):
    edges: Ints  # among the sine coefficients
    counts: Floats
    cosines: Floats  # of each band's middle frequency
    sines: Floats
    ones: Floats  # the sine transform of a drift; zeros if there is none
    drift: Floats  # its sum of squares in each band
    rows: int  # degrees of freedom


@kernel
def _best_on_grid(grid: tuple[Floats, Floats], sums: Floats, out: Floats, row: int) -> None:
    """The least misfit and its place, for eight series. Two models at a time fill the registers."""
    (weights, on_drift), zero = grid, spread(0.0)
    best, place = spread(np.inf), zero
    for first in range(0, len(weights), 2):
        second = min(first + 1, len(weights) - 1)
        one, other = (zero, zero), (zero, zero)
        for b in range(weights.shape[1]):
            power, cross = get(sums, 0, b), get(sums, 1, b)
            near, far = spread(weights[first, b]), spread(weights[second, b])
            one = multiply_add(near, power, one[0]), multiply_add(near, cross, one[1])
            other = multiply_add(far, power, other[0]), multiply_add(far, cross, other[1])
        for model, (power, cross) in ((first, one), (second, other)):
            misfit = power - cross * cross * on_drift[model]
            place = if_less(misfit, best, spread(model), place)
            best = if_less(misfit, best, misfit, best)
    put(out, row, 0, best)
    put(out, row, 1, place)


@kernel
def _best_autoregression(
    partials: Floats, in_levels: bool, bands: Bands, power: Floats, cross: Floats
) -> tuple[float, int]:
    """Of those with the first so many of these partial autocorrelations, and its order."""
    size, counts, middle_cosines, middle_sines = (
        power.size,
        bands.counts,
        bands.cosines,
        bands.sines,
    )
    state, weights = np.zeros((5, size)), np.empty(size)
    for b in range(size):  # the polynomial, the lag's wave, and the gain of summing
        state[0, b] = state[2, b] = 1.0
        state[4, b] = 1 / (2 - 2 * middle_cosines[b]) if in_levels else 1.0
    best, order = np.inf, 0
    for k in range(partials.size):
        log_det, product, partial = 0.0, 1.0, partials[k]
        for b in range(size):  # Levinson's step, on the unit circle
            x, y, cosine, sine = state[0, b], state[1, b], state[2, b], state[3, b]
            turn, rise = middle_cosines[b], middle_sines[b]
            c, s = cosine * turn - sine * rise, sine * turn + cosine * rise
            x, y = x - partial * (c * x + s * y), y - partial * (s * x - c * y)
            state[0, b], state[1, b], state[2, b], state[3, b] = x, y, c, s
            weights[b] = weight = (x * x + y * y) * state[4, b]
            product *= weight
            if b == size - 1 or counts[b + 1] != counts[b]:  # one logarithm for each width
                log_det, product = log_det - counts[b] * np.log(product), 1.0
        misfit, on_drift = dot(power, weights), dot(bands.drift, weights)
        if on_drift:
            misfit -= dot(cross, weights) ** 2 / on_drift
            log_det += np.log(on_drift)
        price = max(k + 1 - _FREE_TERMS, 0) * np.log(bands.ones.size + 1)
        misfit *= np.exp((log_det + price) / bands.rows)
        if misfit < best:
            best, order = misfit, k + 1
    return best, order


@kernel
def ratios(
    levels: Floats,
    transformed: Floats,
    bands: Bands,
    stationary: tuple[Floats, Floats],
    integrated: tuple[Floats, Floats],
    longest: int,
) -> Floats:
    """For each row, the ratio and the best unit root: its place on the grid, or minus its order.

    A grid holds each model's weights, and one over their sum against `bands.drift`, or 0.
    """
    out, drifts = np.empty((len(levels), 2)), bands.rows < bands.ones.size
    power, cross = np.empty(bands.counts.size), np.empty(bands.counts.size)
    cycle, changes = np.empty(levels.shape[1]), np.empty(bands.ones.size)
    sums, found = np.zeros((2, power.size, WIDTH)), np.empty((4, 2, WIDTH))
    for first in range(0, len(levels), WIDTH):
        lanes = min(WIDTH, len(levels) - first)
        for lane in range(lanes):
            y, sines = levels[first + lane], transformed[first + lane]
            for b in range(power.size):
                power[b] = cross[b] = 0.0
                for k in range(np.uint64(bands.edges[b]), np.uint64(bands.edges[b + 1])):
                    power[b] += sines[k] * sines[k]
                    cross[b] += sines[k] * bands.ones[k]
                sums[0, b, lane], sums[1, b, lane] = power[b], cross[b]
            detrend(y, 1 + drifts, cycle)
            drift = drifts * (y[-1] - y[0]) / changes.size
            for t in range(changes.size):
                changes[t] = y[t + 1] - y[t] - drift
            for row in range(2):
                partials = burg(changes if row else cycle, longest)
                misfit, order = _best_autoregression(partials, row == 0, bands, power, cross)
                found[row, 0, lane], found[row, 1, lane] = misfit, -order
        _best_on_grid(stationary, sums, found, 2)
        _best_on_grid(integrated, sums, found, 3)
        for lane in range(lanes):
            walk = 3 if found[3, 0, lane] < found[1, 0, lane] else 1
            fading = min(found[0, 0, lane], found[2, 0, lane])
            ratio = bands.rows * np.log(found[walk, 0, lane] / fading)
            out[first + lane, 0] = ratio if np.isfinite(ratio) else np.nan
            out[first + lane, 1] = found[walk, 1, lane]
    return out
