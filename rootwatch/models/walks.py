"""Walks with cycles or noise, against stationary models: the two families that `walk_lr` weighs.

A unit root in which little of a shock stays comes as close to any stationary model as it likes, and
no test could reject it. So the walks have two bounds, and a weaker unit root counts as none.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.fft import dst

from kernels.core import autoregression
from kernels.jit import Floats
from kernels.unit_root.walk_lr import Bands, ratios
from rootwatch.models import trends

_LONGEST_AR = 8
STAYS_BESIDE_NOISE = 0.2  # the least share of a shock that stays: a moving average of -0.8
_STAYS_BESIDE_A_CYCLE = 0.5
_NOISY_WALKS = 50
_CREDIT_FOR_NOISE = 2.0  # in deviance, as AIC gives: a walk plus noise has one term less
_NARROWEST_SHARE, _WIDEST_SHARE = 1 / 6, 1 / 40  # of a band: in its frequency, and in all of them


@dataclass(frozen=True, eq=False)
class Walk:
    """An ARMA of the changes."""

    name: str
    ar: Floats
    ma: Floats  # from its 1 on


def likelihood_ratios(y: Floats, trend: str) -> Floats:
    """Of each row: twice the log of the best stationary likelihood over the best walk's."""
    return _compare(y, trend)[:, 0]


def best_walk(y: Floats, trend: str) -> Walk:
    place = int(_compare(y[None], trend)[0, 1])
    if place < 0:
        changes = np.diff(y) - (trend == "ct") * np.diff(y).mean()
        ar = autoregression.predictors(trends.burg(changes, -place))[-1, :-1]
        return Walk(f"ARIMA({-place},1,0)", ar, np.ones(1))
    ar, ma = (table[place] for table in _walks())
    return Walk("a walk plus an AR(2)" if ar[1:].any() else "ARIMA(0,1,1)", -ar[1:], ma)


def _compare(y: Floats, trend: str) -> Floats:
    changes = np.diff(y)
    if trend == "ct":  # the likelihood is the same for any drift, and this keeps its digits
        changes -= changes.mean(axis=1, keepdims=True)
    longest = min(_LONGEST_AR, max(2, y.shape[1] // 10))
    transformed = dst(changes, 1, norm="ortho")
    return ratios(y, transformed, *_tables(y.shape[1] - 1, trend == "ct"), longest)


def _cycles(first: Floats, second: Floats) -> Floats:
    """The lag polynomials of AR(2)s with each pair of these partial autocorrelations."""
    one, two = (part.ravel() for part in np.meshgrid(first, second))
    return np.column_stack([np.ones(one.size), -one * (1 - two), -two])


def _first_order(roots: Floats) -> Floats:
    return np.column_stack([np.ones(roots.size), -roots, np.zeros(roots.size)])


@cache
def _walks() -> tuple[Floats, Floats]:
    """The AR and MA polynomials of the changes: of walks plus noise, then of walks plus a cycle."""
    noisy = _first_order(np.sin(np.linspace(-1.1, np.arcsin(1 - STAYS_BESIDE_NOISE), _NOISY_WALKS)))
    cycles = _cycles(np.tanh(np.linspace(0.1, 2.9, 15)), np.linspace(-0.9, 0.4, 14))
    shares = np.repeat(_STAYS_BESIDE_A_CYCLE ** np.linspace(1, 0.2, 4), len(cycles))
    ar = np.tile(cycles, (4, 1))
    # The MA(2) that the sum of two independent parts has, when this share of a shock stays.
    last = ar[:, 2] * shares**2
    ma = np.column_stack([ar[:, 0], shares * ar.sum(axis=1) - 1 - last, last])
    return np.vstack([_first_order(np.zeros(len(noisy))), ar]), np.vstack([noisy, ma])


@cache
def _stationary() -> tuple[Floats, Floats]:
    """The same for AR(2)s and for AR(1)s plus noise, but without the difference in their MA."""
    cycles = _cycles(np.tanh(np.linspace(0.5, 4.1, 25)), np.linspace(-0.9, 0.5, 21))
    roots, noise = np.meshgrid(
        np.tanh(np.linspace(0.4, 3.2, 18)), np.sin(np.linspace(0.1, 1.35, 18))
    )
    ar = np.vstack([cycles, _first_order(roots.ravel())])
    return ar, _first_order(np.append(np.zeros(len(cycles)), (roots * noise).ravel()))


@lru_cache(maxsize=8)
def _tables(
    changes: int, drift: bool
) -> tuple[Bands, tuple[Floats, Floats], tuple[Floats, Floats]]:
    """Spectra are smooth at high frequencies, so the bands there can be wide."""
    edges = [0]
    while edges[-1] < changes:
        width = min(_NARROWEST_SHARE * edges[-1], _WIDEST_SHARE * changes)
        edges.append(min(edges[-1] + max(1, round(width)), changes))
    starts, counts = np.array(edges), np.diff(edges).astype(float)
    angles = np.pi * (starts[:-1] + (counts + 1) / 2) / (changes + 1)
    ones = dst(np.ones(changes), 1, norm="ortho") * drift
    on_drift, rows = np.add.reduceat(ones**2, starts[:-1]), changes - drift
    circle = np.exp(1j * np.arange(3)[:, None] * angles)

    def grid(
        ar: Floats, ma: Floats, gain: Floats | float, credit: Floats | float
    ) -> tuple[Floats, Floats]:
        weights = np.abs(ar @ circle) ** 2 / np.abs(ma @ circle) ** 2 / gain
        log_det = -np.log(weights) @ counts + (np.log(weights @ on_drift) if drift else 0)
        weights *= np.exp((log_det - credit) / rows)[:, None]
        return weights, 1 / (weights @ on_drift) if drift else np.zeros(len(weights))

    bands = Bands(starts, counts, np.cos(angles), np.sin(angles), ones, on_drift, rows)
    credit = np.where(np.arange(len(_walks()[0])) < _NOISY_WALKS, _CREDIT_FOR_NOISE, 0.0)
    return bands, grid(*_stationary(), 2 - 2 * np.cos(angles), 0.0), grid(*_walks(), 1.0, credit)
