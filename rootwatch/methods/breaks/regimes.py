"""Each regime's coefficients, and Bai's (1997) intervals for the dates between regimes.

Errors may be autocorrelated, and they and the regressors may differ from regime to regime.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr

from kernels.jit import Floats
from rootwatch.models.long_run import long_run_variance


@dataclass(frozen=True, eq=False)
class RegimeFit:
    start: int
    stop: int
    x: Floats  # (dates, regressors)
    coefficients: Floats  # the smallest that fit, where regressors are collinear in the regime
    residuals: Floats
    standard_errors: Floats  # NaN for a coefficient that the regime does not determine


def fit_regimes(y: Floats, x: Floats, dates: list[int]) -> list[RegimeFit]:
    fits = []
    for start, stop in pairwise([0, *dates, y.size]):
        own = x[start:stop]
        lengths = np.linalg.norm(own, axis=0)
        lengths[lengths == 0] = 1
        inverse = np.linalg.pinv(own / lengths, rcond=1e-12)
        determined = np.einsum("it,ti->i", inverse, own / lengths)
        inverse /= lengths[:, None]
        coefficients = inverse @ y[start:stop]
        residuals = y[start:stop] - own @ coefficients
        correction = len(own) ** 2 / max(1, len(own) - round(determined.sum()))
        errors = np.sqrt([correction * long_run_variance(row * residuals) for row in inverse])
        errors[determined < 1 - 1e-6] = np.nan
        fits.append(RegimeFit(start, stop, own, coefficients, residuals, errors))
    return fits


def date_interval(before: RegimeFit, after: RegimeFit, alpha: float) -> tuple[int, int]:
    """The earliest and the latest first date of the new regime, kept within the two regimes."""
    shift = after.coefficients - before.coefficients
    signal, noise = [], []
    for regime in (before, after):
        effect = regime.x @ shift
        signal.append(float(effect @ effect) / effect.size)
        noise.append(long_run_variance(effect * regime.residuals))
    earliest, latest = before.start + 1, after.stop - 1
    if not min(signal) > 0:
        return earliest, latest
    if not max(noise) > 0:
        return after.start, after.start
    noise = [max(value, 1e-4 * max(noise)) for value in noise]  # a regime may fit exactly
    # An estimate that falls short of the date errs within the regime before it, and the reverse.
    too_early = _reach(signal, noise, alpha / 2, latest - after.start)
    too_late = _reach(signal[::-1], noise[::-1], alpha / 2, after.start - earliest)
    return after.start - too_late, after.start + too_early


def _reach(signal: list[float], noise: list[float], chance: float, most: int) -> int:
    """The periods by which the estimate errs, with this chance, into the first of two regimes."""

    def excess(periods: float) -> float:
        x = periods * signal[0] ** 2 / noise[0]
        return argmax_tail(x, signal[1] / signal[0], noise[1] / noise[0]) - chance

    if excess(most) >= 0:
        return most
    return math.ceil(brentq(excess, 0, most)) if excess(0) > 0 else 0


def argmax_tail(x: float, xi: float, phi: float) -> float:
    """The chance that a two-sided Brownian motion with falling drift peaks below −x.

    On the left it has variance 1 and slope ½; on the right, variance `phi` and slope `xi`/2.
    """
    ratio, root = xi / phi, math.sqrt(x)
    crossing = math.exp(ratio * (1 + ratio) * x / 2 + log_ndtr(-(0.5 + ratio) * root))
    return (
        -root * math.exp(-x / 8) / math.sqrt(2 * math.pi)
        - (1 + 2 * ratio) / (ratio * (1 + ratio)) * crossing
        + (x / 2 - 2 + (1 + 2 * ratio) ** 2 / (ratio * (1 + ratio))) * math.exp(log_ndtr(-root / 2))
    )
