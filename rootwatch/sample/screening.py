"""Refusing a series on which any verdict would come from rounding noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kernels.jit import Floats
from rootwatch import limits
from rootwatch.errors import UntestableError
from rootwatch.sample import Sample
from rootwatch.sample.artefacts import flat_stretch

SHORTEST = 12
_FEWEST_SHOCKS = 5
_LONGEST_RECURRENCE = 13  # enough for a monthly pattern on a trend
_NOTHING_RANDOM = "so nothing random is left to test"


def check_length(nobs: int) -> None:
    if nobs < SHORTEST:
        raise UntestableError(f"too few observations: {nobs}, and the minimum length is {SHORTEST}")
    if nobs > limits.SERIES_LENGTH:
        raise UntestableError(
            f"too many observations: {nobs:,}, and the limit is {limits.SERIES_LENGTH:,}"
        )


def screen(sample: Sample) -> None:
    check_length(sample.nobs)
    if flaw := _flaw(sample.y):
        if np.ptp(sample.y) and not _out_of_range(sample.y) and (flat := flat_stretch(sample.y)):
            first, last = map(sample.when, flat)
            flaw = f"is flat from {first} to {last}, and hardly moves otherwise, {_NOTHING_RANDOM}"
        raise UntestableError(f"the series {flaw}")
    if sample.x is None:
        return
    for number, covariate in enumerate(sample.x, 1):
        if flaw := _out_of_range(covariate):
            raise UntestableError(f"covariate {number} {flaw}")
    centred = np.vstack([sample.x, sample.y])
    centred -= centred.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    varying = lengths[:, 0] > 0  # a column of ones is the test's to accept or refuse
    if np.linalg.svd(centred[varying] / lengths[varying], compute_uv=False)[-1] < 1e-7:
        raise UntestableError(
            "the series and its covariates are collinear: one is an exact function of the others"
        )


def _out_of_range(y: Floats) -> str | None:
    size = np.abs(y).max()
    if size and not 1e-60 < size < 1e60:
        return f"has values near {size:.0e}, too extreme to square: rescale it"
    return None


def _flaw(y: Floats) -> str | None:
    if flaw := _out_of_range(y):
        return flaw
    noise = _rounding_noise(y)
    growth = np.diff(y)
    if np.abs(growth).max() <= noise:
        return f"is constant, {_NOTHING_RANDOM}"
    time = np.arange(y.size) - (y.size - 1) / 2
    level = y - y.mean()
    off_line = np.abs(level - time * (time @ level) / (time @ time)).max()
    if off_line <= max(4 * noise, 0.7 * _printed_step(y)):
        return f"is an exact linear trend, {_NOTHING_RANDOM}"
    steps = np.sum(np.abs(growth - np.median(growth)) > 4 * noise)
    kinks = np.sum(np.abs(np.diff(growth)) > 4 * noise)
    if (shocks := min(steps, kinks)) < _FEWEST_SHOCKS:
        return f"leaves a straight line only {shocks} time(s), {_NOTHING_RANDOM}"
    if _follows_recurrence(growth, noise):
        return f"follows an exact formula (a curve or a repeating pattern), {_NOTHING_RANDOM}"
    return None


def _rounding_noise(y: Floats) -> float:
    """How far storage alone can move a value; further if it came through single precision."""
    with np.errstate(over="ignore"):
        single = np.array_equal(y, y.astype(np.float32)) and not np.array_equal(y, y.round(3))
    return float(
        np.abs(y).max() * (np.finfo(np.float32).eps if single else 4 * np.finfo(float).eps)
    )


def _printed_step(y: Floats) -> float:
    """The unit of the last decimal printed, where the series moves by many such units."""
    for decimals in range(13):
        if np.array_equal(y, y.round(decimals)):
            step = 10.0**-decimals
            return step if np.ptp(y) > 10 * step else 0.0
    return 0.0


def _follows_recurrence(growth: Floats, noise: float) -> bool:
    """Polynomials, exponentials, waves and repeating patterns are all exact autoregressions."""
    order = min(_LONGEST_RECURRENCE, growth.size // 4)
    scale = growth.std()
    windows = sliding_window_view((growth - growth.mean()) / scale, order + 1)
    windows = windows - windows.mean(axis=0)
    coefficients = np.linalg.lstsq(windows[:, :-1], windows[:, -1], rcond=1e-13)[0]
    errors = windows[:, -1] - windows[:, :-1] @ coefficients
    return bool(errors.std() < max(1e-9, 2 * noise / scale))
