"""The likelihood ratio of the best stationary model to the best model with a unit root.

The sine transform of a series' changes nearly diagonalises every model. A likelihood is then a
weighted sum of squares, with one weight for each band of frequencies. A model's `misfit` is that
sum times a constant of the model, so that rows × log(misfit) is its deviance.
"""

from typing import NamedTuple

import numpy as np

from kernels.core.autoregression import burg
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
def _best_on_grid(
    weights: Floats, on_drift: Floats, power: Floats, cross: Floats
) -> tuple[float, int]:
    best, place = np.inf, 0
    for model in range(len(weights)):
        misfit = dot(power, weights[model])
        if on_drift[model]:
            misfit -= dot(cross, weights[model]) ** 2 * on_drift[model]
        if misfit < best:
            best, place = misfit, model
    return best, place


@kernel
def _best_autoregression(
    partials: Floats, in_levels: bool, bands: Bands, power: Floats, cross: Floats
) -> tuple[float, int]:
    """Of those with the first so many of these partial autocorrelations, and its order."""
    size = power.size
    real, imaginary, weights = np.ones(size), np.zeros(size), np.empty(size)
    cosines, sines = np.ones(size), np.zeros(size)
    best, order = np.inf, 0
    for k in range(partials.size):
        log_det = 0.0
        for b in range(size):  # Levinson's step, on the unit circle
            c = cosines[b] * bands.cosines[b] - sines[b] * bands.sines[b]
            s = sines[b] * bands.cosines[b] + cosines[b] * bands.sines[b]
            x, y = real[b], imaginary[b]
            real[b] = x - partials[k] * (c * x + s * y)
            imaginary[b] = y - partials[k] * (s * x - c * y)
            cosines[b], sines[b] = c, s
            weights[b] = real[b] ** 2 + imaginary[b] ** 2
            if in_levels:
                weights[b] /= 2 - 2 * bands.cosines[b]
            log_det -= bands.counts[b] * np.log(weights[b])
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
    for row in range(len(levels)):
        for b in range(power.size):
            part = transformed[row, bands.edges[b] : bands.edges[b + 1]]
            power[b], cross[b] = dot(part, part), dot(part, bands.ones[bands.edges[b] :])
        y = levels[row]
        detrend(y, 1 + drifts, cycle)
        for t in range(changes.size):
            changes[t] = y[t + 1] - y[t] - drifts * (y[-1] - y[0]) / changes.size
        fading = min(
            _best_on_grid(stationary[0], stationary[1], power, cross)[0],
            _best_autoregression(burg(cycle, longest), True, bands, power, cross)[0],
        )
        short, place = _best_on_grid(integrated[0], integrated[1], power, cross)
        long, order = _best_autoregression(burg(changes, longest), False, bands, power, cross)
        ratio = bands.rows * np.log(min(short, long) / fading)
        out[row, 0] = ratio if np.isfinite(ratio) else np.nan
        out[row, 1] = place if short < long else -order
    return out
