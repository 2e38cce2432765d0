"""A regression split at break dates. `x` holds orthonormal regressors, one row for each date."""

from itertools import pairwise

import numpy as np

from kernels.breaks import bai_perron
from kernels.core import autoregression
from kernels.jit import Floats

_MOST_EVIDENT_BREAKS = 3
_TRIM = 0.05
_LONGEST_AUTOREGRESSION = 8


def _regimes(dates: list[int], nobs: int) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise([0, *sorted(dates), nobs])]


def regime_residuals(y: Floats, x: Floats, dates: list[int]) -> Floats:
    regimes = _regimes(dates, y.size)
    return np.concatenate([y[at] - x[at] @ np.linalg.lstsq(x[at], y[at])[0] for at in regimes])


def next_break(y: Floats, x: Floats, dates: list[int], shortest: int) -> tuple[float, int] | None:
    """The largest F statistic within a regime, and its date; None if no regime has room."""
    candidates = []
    for regime in _regimes(dates, y.size):
        if regime.stop - regime.start >= 2 * shortest:
            (f,) = bai_perron.f_statistics(y[None, regime], x[regime], shortest)
            candidates.append((float(f.max()), regime.start + shortest + int(f.argmax())))
    return max((found for found in candidates if np.isfinite(found[0])), default=None)


def errors_without_evident_breaks(y: Floats, x: Floats) -> Floats:
    """The residuals from which to learn the errors' autocorrelation.

    A break left in them passes for persistence, so that a bootstrap loses power as the break
    grows. But taking out a spurious one costs size. So a break is taken out only if it beats an
    autoregression by a likelihood ratio that a stable regression almost never reaches.
    """
    nobs, size = x.shape
    price, shortest = 7 + 2 * np.log(nobs) + 3 * size, max(size + 2, int(_TRIM * nobs))
    dates: list[int] = []
    best = regime_residuals(y, x, dates)
    unbroken, best_gain = _shock_variance(best), 0.0
    while len(dates) < _MOST_EVIDENT_BREAKS and (found := next_break(y, x, dates, shortest)):
        dates.append(found[1])
        errors, freedom = regime_residuals(y, x, dates), nobs - (len(dates) + 1) * (size + 1)
        gain = freedom * np.log(unbroken / _shock_variance(errors)) - price * len(dates)
        if gain > best_gain:
            best, best_gain = errors, gain
    return best


def _shock_variance(errors: Floats) -> float:
    """Of the best autoregression from order 1 up, raised by BIC's price for its lags."""
    nobs = errors.size
    partials = autoregression.burg(errors, min(_LONGEST_AUTOREGRESSION, nobs // 6))
    return float(errors @ errors / nobs * np.cumprod((1 - partials**2) * nobs ** (1 / nobs)).min())
