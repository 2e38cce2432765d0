"""The largest autoregressive root, with an interval that holds under noise and next to one.

The interval inverts a test at each root, as Stock's and Hansen's do. The test is the restricted
likelihood ratio, which stays close to chi-squared at a unit root and, unlike a t-ratio from an
autoregression, can allow for a moving average.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from kernels.arma.levels import COMPLEX, NEGATIVE, POSITIVE
from kernels.jit import Floats
from kernels.unit_root.half_life import partials
from rootwatch.models import cycle_models, trends
from rootwatch.models.cycle_models import CycleData, CycleFit
from rootwatch.models.walks import likelihood_ratios
from rootwatch.sample import Sample
from rootwatch.sample.breaks import standardize

_RIVALS = 3  # models that are weighed, if their BIC is near the best
_NEAR_THE_BEST = 8.0
_CANCELLING = 0.2
_SMALLEST = 0.02
_HALVINGS = 9

Roots = NDArray[np.complex128]


class Root(NamedTuple):
    """In absolute value."""

    estimate: float
    low: float
    high: float


def largest_root(sample: Sample, trend: str, alpha: float) -> Root:
    """No part of it exceeds 1, which stands for any root that the sample cannot tell from 1."""
    data, ranked = cycle_models.cycle_data(sample, trend), cycle_models.ranked_fits(sample, trend)
    diffuse = len(data.columns) - 1
    near = [fit for fit in ranked[:_RIVALS] if fit.bic < ranked[0].bic + _NEAR_THE_BEST]
    near += [fit for fit in ranked if fit not in near and _adds_noise(fit, ranked[0])]
    fits = sorted((data.fit(f.shape, f.point, diffuse) for f in near), key=lambda fit: fit.bic)
    best, slack = fits[0], float(chdtri(1, alpha)) * data.unevenness(fits[0])
    limits = [(fit if _is_serious_rival(fit, best) else best).bic + slack for fit in fits]
    pairs = zip(fits, limits, strict=True)
    found = [_interval(data, fit, limit) for fit, limit in pairs if fit.bic < limit]
    ends = found[0].estimate, min(root.low for root in found), max(root.high for root in found)
    # No ARMA that BIC would choose describes a walk plus a cycle, whose root is 1.
    if likelihood_ratios(standardize(sample.y[None], sample), trend)[0] < slack:
        ends = *ends[:2], 1.0
    return Root(*(1.0 if end > data.cap - 1e-9 else float(end) for end in ends))


def explosive_root(sample: Sample, trend: str, alpha: float) -> Root:
    """By least squares, whose t-ratio is normal on the far side of 1."""
    y = (sample.y - sample.y[0]) / sample.y.std()
    terms = trends.columns(sample, trend)[:, 1:].T
    level, change = (v - terms @ np.linalg.lstsq(terms, v)[0] for v in (y[:-1], np.diff(y)))
    excess = level @ change / (level @ level)
    error = np.sqrt(np.sum((level * (change - excess * level)) ** 2)) / (level @ level)
    reach = np.sqrt(chdtri(1, alpha)) * error
    return Root(float(1 + excess), float(1 + excess - reach), float(1 + excess + reach))


def _adds_noise(fit: CycleFit, best: CycleFit) -> bool:
    return best.shape.q == 0 and fit.shape == best.shape._replace(q=1)


def _is_serious_rival(fit: CycleFit, best: CycleFit) -> bool:
    """BIC often misses noise that hides a larger root, so that model pays no penalty.

    Unless its roots cancel: such a pair could lie anywhere.
    """
    if not _adds_noise(fit, best):
        return False
    ar, ma = fit.polynomials
    distances = np.abs(np.roots([1, *-ar])[:, None] - np.roots(ma))
    return bool(distances.min(initial=1.0) > _CANCELLING)


def _interval(data: CycleData, fit: CycleFit, limit: float) -> Root:
    roots = np.roots([1, *-fit.polynomials[0]]).astype(complex)
    own = min(float(np.abs(roots).max(initial=0)), data.cap)

    placings = list(_placings(roots))
    moving_average, diffuse = fit.point[fit.shape.p :], len(data.columns) - 1

    def fits_well(radius: float) -> bool:
        for held, coordinates, others in placings:
            start = np.concatenate([coordinates, _inside(others, radius), moving_average])
            if data.fit(fit.shape._replace(held=held, radius=radius), start, diffuse).bic < limit:
                return True
        return False

    low = 0.0 if own <= _SMALLEST or fits_well(_SMALLEST) else _edge(fits_well, own, _SMALLEST)
    high = data.cap if fits_well(data.cap) else _edge(fits_well, own, data.cap)
    return Root(own, low, high)


def _edge(inside: Callable[[float], bool], near: float, far: float) -> float:
    """By bisection, on a scale that is finest next to 1."""
    good, bad = np.log(1.002 - near), np.log(1.002 - far)
    for _ in range(_HALVINGS):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if inside(float(1.002 - np.exp(middle))) else (good, middle)
    return float(1.002 - np.exp((good + bad) / 2))


def _placings(roots: Roots) -> Iterator[tuple[int, list[float], list[complex]]]:
    """Each way in which the largest root can be held: its own coordinates, and the other roots."""
    largest = roots[np.abs(roots).argmax()]
    negative = largest.imag == 0 and largest.real < 0
    for held in (NEGATIVE, POSITIVE) if negative else (POSITIVE,):
        ordered = roots[np.argsort(roots.real if held == NEGATIVE else -roots.real)]
        yield held, [], _without(ordered[1:], ordered[0])
    if roots.size > 1:
        others = np.delete(roots, np.abs(roots).argmax())
        partner = int(np.abs(others - largest.conjugate()).argmin())
        rest = _without(np.delete(others, partner), others[partner] * (largest.imag == 0))
        yield COMPLEX, [np.cos(np.angle(largest))], rest


def _without(roots: Roots, taken: complex) -> list[complex]:
    if taken.imag:  # its conjugate is left without a partner
        roots = np.where(np.isclose(roots, taken.conjugate()), taken.real, roots)
    return list(map(complex, roots))


def _inside(roots: list[complex], radius: float) -> Floats:
    """The partial autocorrelations of these roots, relative to `radius` and pulled within it."""
    product = [1 + 0j]
    for root in roots:
        scaled = root / max(radius, abs(root) / 0.98)
        product = [a - scaled * b for a, b in zip([*product, 0], [0, *product], strict=True)]
    return partials(np.array([-term.real for term in product[1:]]))
