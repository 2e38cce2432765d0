"""The unobserved-components model done the slow way, with none of the project's code."""

import numba
import numpy as np
from scipy.linalg import solve_discrete_lyapunov, toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter

# The two processes of Morley et al.'s Table 1, as fitted to US GDP: phi, sd eta, sd epsilon, rho.
PROCESSES = {
    "stationary": ((1.37, -0.38), 0.0, 0.92, 0.0),
    "correlated": ((1.27, -0.66), 1.23, 0.81, -0.93),
}
# L-BFGS-B's first step is the whole gradient, which unscaled would throw it into a corner.
_SCALE = 1000


def simulate(seed, phi, sd_trend, sd_cycle, correlation, nobs=260):
    common, own = np.random.default_rng(seed).standard_normal((2, nobs + 1000))
    cycle = lfilter([sd_cycle], [1, *(-np.asarray(phi))], common)
    steps = 0.78 + sd_trend * (correlation * common + np.sqrt(1 - correlation**2) * own)
    return cycle[-nobs:] + steps[-nobs:].cumsum()


def covariances(nobs, phi, sd_cycle, sd_trend=0.0, correlation=0.0):
    """Of the cycle, of the cycle with the differences, and of the differences."""
    phi = np.append(phi, 0.0)
    companion = np.vstack([phi, np.eye(phi.size)[:-1]])
    state = solve_discrete_lyapunov(companion, np.diag(np.eye(phi.size)[0]) * sd_cycle**2)
    cycle = toeplitz([(np.linalg.matrix_power(companion, h) @ state)[0, 0] for h in range(nobs)])
    response = lfilter([1], [1, *-phi], np.eye(nobs)[0])
    with_eta = np.tril(toeplitz(response))[:, 1:] * correlation * sd_trend * sd_cycle
    difference = np.diff(np.eye(nobs), axis=0)
    with_growth = cycle @ difference.T + with_eta
    growth = difference @ with_growth + (difference @ with_eta).T + sd_trend**2 * np.eye(nobs - 1)
    return cycle, with_growth, growth


def dense_loglikelihood(x, covariance):
    quadratic = x @ np.linalg.solve(covariance, x)
    return -(x.size * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] + quadratic) / 2


@numba.njit(error_model="numpy")
def _kalman_deviance(point, x):
    """-2 ln L with an AR(2) cycle, at (two partial autocorrelations, an angle, rho)."""
    first, phi2, angle, rho = point[0], point[1], point[2], point[3]
    phi1 = first * (1 - phi2)
    trend, cycle, both = np.sin(angle) ** 2, np.cos(angle) ** 2, rho * np.sin(2 * angle) / 2
    p11 = p22 = cycle / ((1 - first**2) * (1 - phi2**2))
    p12 = first * p11
    a1 = a2 = b1 = b2 = squares = mixed = ones = log_det = 0.0
    for value in x:
        m1, m2 = p11 * (phi1 - 1) + p12 * phi2, p12 * (phi1 - 1) + p22 * phi2
        spread = (phi1 - 1) * m1 + phi2 * m2 + trend + cycle + 2 * both
        k1, k2 = (phi1 * m1 + phi2 * m2 + cycle + both) / spread, m1 / spread
        error, one = value - (phi1 - 1) * a1 - phi2 * a2, 1 - (phi1 - 1) * b1 - phi2 * b2
        a1, a2 = phi1 * a1 + phi2 * a2 + k1 * error, a1 + k2 * error
        b1, b2 = phi1 * b1 + phi2 * b2 + k1 * one, b1 + k2 * one
        p11, p12, p22 = (
            phi1**2 * p11 + 2 * phi1 * phi2 * p12 + phi2**2 * p22 + cycle - k1 * k1 * spread,
            phi1 * p11 + phi2 * p12 - k1 * k2 * spread,
            p11 - k2 * k2 * spread,
        )
        squares, mixed = squares + error**2 / spread, mixed + error * one / spread
        ones, log_det = ones + one**2 / spread, log_det + np.log(spread)
    return x.size * (1 + np.log(2 * np.pi * (squares - mixed**2 / ones) / x.size)) + log_det


@numba.njit(error_model="numpy")
def _with_gradient(point, x):
    value, gradient = _kalman_deviance(point, x), np.empty(4)
    for i in range(4):
        moved, step = point.copy(), -1e-7 if point[i] > 0.5 else 1e-7
        moved[i] += step
        gradient[i] = (_kalman_deviance(moved, x) - value) / step
    return value / _SCALE, gradient / _SCALE


def best_loglikelihood(y, starts, correlated=True):
    """The highest of so many L-BFGS-B searches from random starts, on a Kalman filter."""
    x = np.diff(y) - np.diff(y).mean()
    upper = np.array([0.99999, 0.99999, np.pi / 2, 1.0 if correlated else 0.0])
    lower = -upper * [1, 1, 0, 1]
    options = {"jac": True, "method": "L-BFGS-B", "bounds": list(zip(lower, upper, strict=True))}
    points = np.random.default_rng(0).uniform(lower, upper, (starts, 4))
    found = [minimize(_with_gradient, p, (x,), tol=1e-9, **options).fun for p in points]
    return -np.nanmin(found) * _SCALE / 2
