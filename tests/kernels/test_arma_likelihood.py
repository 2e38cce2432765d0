import numpy as np
import pytest
from scipy.linalg import cholesky, solve_triangular, toeplitz
from statsmodels.tsa.arima_process import arma_acovf

from kernels.arma.likelihood import AR, MEAN, RESULT, SCALE, workspace
from kernels.arma.models import (
    ARIMA,
    CORRELATED,
    MAX_PARTIAL,
    STATIONARY,
    UNCORRELATED,
    Model,
    shock_covariance,
)
from kernels.arma.newton import deviances
from kernels.arma.residuals import innovations
from kernels.arma.stationary import moments
from tests.kernels.naive_uc import covariances, dense_loglikelihood
from tests.processes import noise


def evaluate(x, model, point):
    """Log-likelihood, mean, scale and AR coefficients."""
    work = workspace(model.order)
    row = moments(x[None], model.order)[0] if model.kind == STATIONARY else x
    (deviance,) = deviances(row, work, model, np.array([point], float))
    loglikelihood = -(deviance + x.size * (1 + np.log(2 * np.pi))) / 2
    phi = work[AR, 1 : model.order + 1, 0]
    return loglikelihood, work[RESULT, MEAN, 0], work[RESULT, SCALE, 0], phi


def assert_is_the_dense_profile(x, covariance, drift, loglikelihood, mean, scale):
    weights = np.linalg.solve(covariance, np.ones(x.size))
    best_mean = weights @ x / weights.sum() if drift else 0.0
    best_scale = (x - best_mean) @ np.linalg.solve(covariance, x - best_mean) / x.size
    expected = dense_loglikelihood(x - best_mean, best_scale * covariance), best_mean, best_scale
    assert (loglikelihood, mean, scale) == pytest.approx(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("drift", [True, False])
@pytest.mark.parametrize(
    ("kind", "order"),
    [(STATIONARY, p) for p in (0, 1, 2, 5)]
    + [(UNCORRELATED, p) for p in (0, 1, 2, 3)]
    + [(CORRELATED, p) for p in (2, 3, 6)],
)
def test_components_against_the_dense_covariance(kind, order, drift):
    generator = np.random.default_rng([kind, order])
    for nobs in (12, 60, 300):
        x = noise(nobs, nobs - 1) + 0.3
        own = generator.uniform(-1, 1, {STATIONARY: 0, UNCORRELATED: 1, CORRELATED: 2}[kind])
        point = np.append(generator.uniform(-0.6, 0.6, order), own)
        *found, phi = evaluate(x, Model(kind, order, drift), point)
        shocks = (1.0, 0.0, 0.0)
        if own.size:
            trend, cycle, both = shock_covariance(kind, own[0], own[-1])
            shocks = (cycle**0.5, trend**0.5, both / (trend * cycle) ** 0.5)
        assert_is_the_dense_profile(x, covariances(nobs, phi, *shocks)[2], drift, *found)


@pytest.mark.parametrize("theta", [-1, 0, 0.6, 1, 1.4])
@pytest.mark.parametrize(
    ("model", "ar"),
    [(Model(ARIMA, 2, True), [0.7, -0.3]), (Model(ARIMA, 4, True, 0b1100), [0.5, 0.3])],
)
def test_arma_and_its_innovations_against_the_dense_covariance(model, ar, theta):
    x, point = noise(1, 80), np.array([*ar, theta])
    *found, phi = evaluate(x, model, point)
    covariance = toeplitz(arma_acovf(np.append(1, -phi), np.array([1.0, -theta]), x.size))
    assert_is_the_dense_profile(x, covariance, True, *found)
    white = solve_triangular(cholesky(covariance, lower=True), x - found[1], lower=True)
    ours = innovations(x[None], model, point[None]).standardized[0]
    np.testing.assert_allclose(ours, white, atol=1e-8)


def test_a_subset_keeps_its_zeros_and_refuses_an_explosive_root():
    model = Model(STATIONARY, 4, False, 0b1100)
    assert evaluate(noise(0), model, [0.5, 0.3])[3].tolist() == [0.5, 0, 0, 0.3]
    assert evaluate(noise(0), model, [0.8, 0.3])[0] == -np.inf


def test_the_null_tends_to_a_random_walk_at_its_edge():
    x = noise(2)
    loglikelihood, _, _, phi = evaluate(x, Model(STATIONARY, 1, False), [1.0])
    assert phi[0] == pytest.approx(MAX_PARTIAL, abs=1e-12)
    walk = dense_loglikelihood(x, np.mean(x**2) * np.eye(x.size))
    assert loglikelihood == pytest.approx(walk, abs=1e-3)


def test_a_long_series_does_not_overflow_the_determinant():
    x = noise(3, 50_000)
    loglikelihood, _, scale, _ = evaluate(x, Model(ARIMA, 0, False), [1.0])
    # The covariance of differenced white noise has the determinant n + 1.
    expected = -(x.size * (1 + np.log(2 * np.pi * scale)) + np.log(x.size + 1)) / 2
    assert loglikelihood == pytest.approx(expected, rel=1e-9)
