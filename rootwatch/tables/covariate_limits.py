"""The limits of the unit-root tests with stationary covariates."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from kernels.jit import Floats
from rootwatch.tables.distribution import Distribution, chi_square_sum
from rootwatch.tables.mackinnon import dickey_fuller_cdf

_CELL, _CELLS_EACH_SIDE = 0.01, 700
_STEPS = 80


def cadf_limit(trend: str, rho2: float) -> Distribution:
    """ρ × Dickey-Fuller + √(1 − ρ²) × an independent normal, by convolution."""
    edges = _CELL * (np.arange(-_CELLS_EACH_SIDE, _CELLS_EACH_SIDE + 2) - 0.5)
    rho, rest = np.sqrt(np.maximum([rho2, 1 - rho2], 1e-12))
    dickey_fuller = dickey_fuller_cdf(edges / rho, trend)
    cells = np.convolve(np.diff(dickey_fuller), np.diff(ndtr(edges / rest)))
    upper_edges = _CELL * (np.arange(cells.size) - 2 * _CELLS_EACH_SIDE + 0.5)
    return Distribution.from_cdf(upper_edges, cells.cumsum() / cells.sum())


@lru_cache(maxsize=64)
def elliott_jansson_limit(y_terms: int, x_terms: int, c_bar: float, r2: float) -> Distribution:
    """The statistic tends to a quadratic form in the shocks of y and of one covariate."""
    near, null = (_residual_form(y_terms, x_terms, c, r2) for c in (c_bar, 0.0))
    # What happens within the steps of the grid adds a term of nearly normal law.
    mean = c_bar**2 / (4 * _STEPS * (1 - r2))
    weights = np.linalg.eigvalsh(near - null).astype(np.float64)
    return chi_square_sum(weights, 1, mean, variance=4 * r2 * mean)


def _residual_form(y_terms: int, x_terms: int, c: float, r2: float) -> Floats:
    """The GLS sum of squares at the root 1 + c/T, as a matrix in independent shocks."""
    time, identity = (np.arange(_STEPS) + 0.5) / _STEPS, np.eye(_STEPS)
    # Taking y at the middle of each step also supplies the statistic's centring constant.
    quasi_difference = identity - c * (np.tri(_STEPS) - identity / 2) / _STEPS
    covariance_root = np.array([[1, 0], [np.sqrt(r2), np.sqrt(1 - r2)]])
    system = np.kron(covariance_root, identity)
    system[:_STEPS, :_STEPS] = quasi_difference
    whitener = np.kron(np.linalg.inv(covariance_root), identity)
    # The first observation fixes the constant of y, which so leaves no mark on the limit.
    terms = [np.kron([1, 0], 1 - c * time)] if y_terms == 2 else []
    terms += [np.kron([0, 1], time**power) for power in range(x_terms)]
    basis = np.linalg.qr(whitener @ np.reshape(terms, (len(terms), 2 * _STEPS)).T)[0]
    white = whitener @ system
    residuals = white - basis @ (basis.T @ white)
    form: Floats = residuals.T @ residuals
    return form
