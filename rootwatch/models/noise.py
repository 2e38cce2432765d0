"""Random numbers for bootstrap draws.

The number at date t of draw b depends on the seed, b and t alone. So chunking cannot change a
p-value, and a longer vintage meets the same shocks as a shorter one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.core import autoregression
from kernels.jit import Floats
from rootwatch.options import Bootstrap

BLOCK = 64  # draws that share a generator: the bits of one word
_REMEMBERED_BYTES = 1024  # of one draw

_Draw = Callable[[np.random.Generator, int], NDArray[Any]]


def _signs(generator: np.random.Generator, nobs: int) -> NDArray[Any]:
    words = generator.bit_generator.random_raw(nobs).astype("<u8")
    return 2 * np.unpackbits(words.view(np.uint8)).view(np.int8).reshape(nobs, BLOCK) - 1


def _normal(generator: np.random.Generator, nobs: int) -> Floats:
    return generator.standard_normal((nobs, BLOCK))


def _uniform(generator: np.random.Generator, nobs: int) -> Floats:
    return generator.random((nobs, BLOCK))


def _block(draw: _Draw, seed: int, stream: int, number: int, nobs: int) -> NDArray[Any]:
    entropy = np.random.SeedSequence(seed, spawn_key=(stream, number))
    return draw(np.random.Generator(np.random.SFC64(entropy)), nobs)


# Seeding costs more than a small block does, and every test of a battery asks for the same ones.
_remembered = lru_cache(maxsize=256)(_block)


@dataclass(frozen=True)
class Noise:
    """Draws `start` to `stop`. Arrays have one row for each date and one column for each draw."""

    seed: int
    start: int
    stop: int

    @property
    def count(self) -> int:
        return self.stop - self.start

    def normal(self, nobs: int, stream: int = 0) -> Floats:
        return self._fill(nobs, stream, _normal)

    def uniform(self, nobs: int, stream: int = 0) -> Floats:
        return self._fill(nobs, stream, _uniform)

    def signs(self, nobs: int, stream: int = 0) -> Floats:
        return self._fill(nobs, stream, _signs)

    def shocks(self, residuals: Floats, bootstrap: Bootstrap) -> Floats:
        """Resample residuals of shape (T,) to (T, draws), or (k, T) to (k, T, draws), by date."""
        rows = np.atleast_2d(residuals)
        nobs = rows.shape[1]
        if bootstrap == "parametric":
            shocks = self._gaussian(rows)
        elif bootstrap == "sieve":
            # Picking by rank, not by date, keeps a draw close to itself when a date is added.
            ranked = (rows - rows.mean(axis=1, keepdims=True))[:, np.argsort(rows[0])]
            shocks = ranked.take((self.uniform(nobs) * nobs).astype(np.intp), axis=1)
        else:
            wild = bootstrap == "wild"
            multipliers = self._fill(nobs, 0, _signs, np.int8) if wild else self._persistent(nobs)
            shocks = rows[:, :, None] * multipliers
        return shocks if residuals.ndim > 1 else shocks[0]

    def _gaussian(self, rows: Floats) -> Floats:
        count, nobs = rows.shape
        factor = np.linalg.cholesky(rows @ rows.T / nobs)
        shocks = np.empty((count, nobs, self.count))
        for stream in range(count):
            normal = self.normal(nobs, stream)
            if stream == 0:
                np.multiply(factor[:, 0, None, None], normal, out=shocks)
            else:
                shocks += factor[:, stream, None, None] * normal
        return shocks

    def _persistent(self, nobs: int) -> Floats:
        """The autoregressive wild bootstrap's multipliers: a Gaussian AR(1) of unit variance."""
        root = 0.01 ** (1 / round(1.75 * nobs ** (1 / 3)))
        multipliers: Floats = self.normal(nobs) * np.sqrt(1 - root**2)
        autoregression.colour(multipliers, autoregression.predictors(np.array([root])))
        return multipliers

    def _fill(self, nobs: int, stream: int, draw: _Draw, kind: type = float) -> NDArray[Any]:
        out: NDArray[Any] = np.empty((nobs, self.count), kind)
        small = nobs * (1 if draw is _signs else 8) <= _REMEMBERED_BYTES
        for first in range(self.start - self.start % BLOCK, self.stop, BLOCK):
            block = (_remembered if small else _block)(
                draw, self.seed, stream, first // BLOCK, nobs
            )
            low, high = max(first, self.start), min(first + BLOCK, self.stop)
            out[:, low - self.start : high - self.start] = block[:, low - first : high - first]
        return out
