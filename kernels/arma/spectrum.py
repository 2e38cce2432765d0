"""A cheap approximation to the ARMA likelihood, used only to choose starting values.

The sine transform diagonalises the covariance of an MA(1) exactly, unit root included, and that
of any ARMA up to end effects. Neighbouring frequencies are pooled, except the lowest. For a fixed
MA polynomial the best AR coefficients then solve Yule-Walker equations.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.fft import dst

from kernels.core.linalg import cholesky, dot, solve_lower, solve_upper
from kernels.jit import Floats, Ints, kernel

_FEWEST_BINS = 48
_SMOOTH = 0.25  # the variance of a row's changes over its own


class Spectrum(NamedTuple):
    frequencies: Floats  # (bins,)
    counts: Floats  # of the frequencies in each bin
    power: Floats  # (rows, bins)

    def cosines(self, lags: int) -> Floats:
        """cos(lag × frequency), for each lag from 0 to this one."""
        table: Floats = np.cos(np.outer(np.arange(lags + 1), self.frequencies))
        return table


@lru_cache(maxsize=64)
def _bin_edges(n: int) -> Ints:
    edges = [0]
    while edges[-1] < n:
        edges.append(min(n, edges[-1] + 1 + min(edges[-1] // 8, n // _FEWEST_BINS)))
    return np.array(edges)


def pooled_spectrum(x: Floats) -> Spectrum:
    """The squared type-I sine transform of each row, summed over bins."""
    n, changes = x.shape[1], x[:, 1:] - x[:, :-1]
    # The ends of a very smooth row would leak into every frequency: transform its differences.
    smooth = np.einsum("ij,ij->i", changes, changes) < _SMOOTH * np.einsum("ij,ij->i", x, x)
    power = dst(x, 1)
    if smooth.any():
        power[smooth] = dst(np.pad(changes[smooth], ((0, 0), (1, 0))), 1)
    power *= power
    power[smooth] /= 2 - 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1))
    edges = _bin_edges(n)
    centres = (edges[:-1] + edges[1:] + 1) / 2
    pooled = np.add.reduceat(power, edges[:-1], axis=1) / 4  # scipy's transform is twice the sum
    return Spectrum(centres * np.pi / (n + 1), np.diff(edges).astype(float), pooled)


@kernel
def yule_walker(power: Floats, cosines: Floats, lags: Ints, thetas: Floats, out: Floats) -> None:
    """Fill out[row, i] with the coefficients of these AR lags, given the MA root thetas[i]."""
    size, bins = len(lags), power.shape[1]
    filtered, moments = np.empty(bins), np.empty(len(cosines))
    gram = np.empty((size, size))
    for row in range(len(power)):
        for i, theta in enumerate(thetas):
            for cell in range(bins):
                filtered[cell] = power[row, cell] / (1.0 + theta * (theta - 2.0 * cosines[1, cell]))
            for lag in range(len(cosines)):
                moments[lag] = dot(filtered, cosines[lag])
            phi = out[row, i]
            for j in range(size):
                phi[j] = moments[lags[j]]
                for k in range(j + 1):
                    gram[j, k] = moments[lags[j] - lags[k]]
            cholesky(gram, size)
            solve_lower(gram, size, phi)
            solve_upper(gram, size, phi)
