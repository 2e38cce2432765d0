"""Elliott and Müller's statistic against persistent variation in regression coefficients."""

import numpy as np

from kernels.core.linalg import dot
from kernels.jit import Floats, kernel
from kernels.systems.vector_autoregression import choose_order, long_run_whitener, write_terms

C_BAR = 10.0


@kernel
def _contribution(scores: Floats, decay: Floats) -> float:
    """One whitened score's share of the statistic. `decay` holds r, r², ..."""
    root = decay[0]
    filtered = previous = squares = moment = 0.0
    for t in range(scores.size):
        filtered = root * filtered + (scores[t] - previous)
        previous = scores[t]
        squares += filtered * filtered
        moment += filtered * decay[t]
    return float(root * (squares - moment**2 / dot(decay, decay)) - dot(scores, scores))


@kernel
def qll(y: Floats, basis: Floats, varying: int, max_lags: int, rule: int) -> Floats:
    """Statistic and VAR order for each row of y.

    `basis` has orthonormal rows that span the regressors; the first `varying` span those tested.
    """
    draws, n = y.shape
    out, data, decay = np.zeros((draws, 2)), np.empty((1 + varying, n)), np.empty(n)
    write_terms(data, 1)
    for t in range(n):
        decay[t] = (decay[t - 1] if t else 1.0) * (1 - C_BAR / n)
    for draw in range(draws):
        residuals = y[draw].copy()
        for i in range(len(basis)):
            slope = dot(basis[i], residuals)
            for t in range(n):
                residuals[t] -= slope * basis[i, t]
        for i in range(varying):
            for t in range(n):
                data[1 + i, t] = basis[i, t] * residuals[t]
        order = choose_order(data, 1, max_lags, rule)
        whitener = long_run_whitener(data, 1, order)
        for i in range(varying):
            scores = np.zeros(n)
            for j in range(varying):
                for t in range(n):
                    scores[t] += whitener[i, j] * data[1 + j, t]
            out[draw, 0] += (n - order) * _contribution(scores, decay)
        out[draw, 1] = order
    return out
