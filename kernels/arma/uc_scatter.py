"""Starting values for the correlated model with a cycle of three lags or more.

Its likelihood has dozens of peaks. At most of them, AR roots near the unit circle almost cancel MA
roots, so the starts are scattered by their roots. Each then climbs the approximate likelihood.
"""

from itertools import count, islice

import numpy as np

from kernels.arma.spectrum import Spectrum
from kernels.arma.uc_climb import climb
from kernels.core.autoregression import ar_product
from kernels.core.lanes import WIDTH
from kernels.jit import Floats

_MOST_GROUPS = 4
_ALMOST_ONE = 0.9999
_OWN_VARIANCE = 0.1
# Ranges of the roots' moduli, and of the angle of the loadings in half turns.
_STATIONARY = (0.75, 0.97), (0.4, 0.75)
_BESIDE_A_UNIT_ROOT = (0.5, 0.95), (0.55, 0.95)
_TOWARDS_LONG_PERIODS = 1.5


def _even_points(points: int, dimensions: int) -> Floats:
    """Spread over the unit cube with no random number: multiples of the primes' square roots."""
    primes = (n for n in count(2) if all(n % factor for factor in range(2, n)))
    return np.outer(np.arange(points) + 0.5, np.sqrt([*islice(primes, dimensions)])) % 1


def _scatter(
    phi: Floats, order: int, groups: int, ranges: tuple[tuple[float, float], ...]
) -> Floats:
    """States whose cycles have the roots of phi, and further ones up to this order."""
    moduli, angles = ranges
    shares = iter(_even_points(groups * WIDTH, order + 2).T)
    angle = np.pi * np.interp(next(shares), (0, 1), angles)
    while missing := order - phi.shape[-1]:
        modulus = np.interp(next(shares), (0, 1), moduli)
        cosine = np.cos(np.pi * next(shares) ** _TOWARDS_LONG_PERIODS)
        pair, single = [2 * modulus * cosine, -(modulus**2)], [np.copysign(modulus, cosine)]
        phi = ar_product(phi, np.column_stack(pair if missing > 1 else single))
    rest = np.column_stack([np.sin(angle), np.cos(angle), np.full(angle.size, _OWN_VARIANCE)])
    return np.concatenate([phi, np.broadcast_to(rest, (*phi.shape[:-1], 3))], axis=-1)


def candidates(spectrum: Spectrum, order: int, shorter: Floats) -> tuple[Floats, Floats, Floats]:
    """phi, and the trend's loadings on the cycle's shock and on its own, by row and start.

    `shorter` holds each row's best cycle of a lower order, whose roots some of the starts keep.
    """
    groups, no_roots = min(order - 2, _MOST_GROUPS), np.zeros(0)
    ends = [
        climb(spectrum, _scatter(no_roots, order, groups, _STATIONARY), 1.0),
        climb(spectrum, _scatter(shorter[:, None], order, groups // 2, _STATIONARY), 1.0),
    ]
    # A unit root in the cycle cancels the difference. Peaks on that edge are common, and a climb
    # from inside stalls before it gets there.
    edge = climb(
        spectrum, _scatter(no_roots, order - 1, (groups + 1) // 2, _BESIDE_A_UNIT_ROOT), 0.0
    )
    ends.append(np.dstack([ar_product(edge[..., :-3], np.array([_ALMOST_ONE])), edge[..., -3:]]))
    found = np.hstack(ends)
    a, b, w = np.moveaxis(found[..., -3:], -1, 0)
    return found[..., :-3], a / b, np.sqrt(w) / np.abs(b)
