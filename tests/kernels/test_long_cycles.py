import numpy as np
import pytest
from scipy.optimize import minimize

from kernels.arma.fits import growth
from kernels.arma.likelihood import workspace
from kernels.arma.models import shock_covariance
from kernels.arma.newton import deviances
from kernels.arma.starts import all_lags, fit_correlated, fit_stationary
from kernels.arma.uc_climb import climb
from kernels.core.lanes import WIDTH
from tests.kernels.naive_uc import PROCESSES, covariances, dense_loglikelihood, simulate
from tests.kernels.random_starts import best_of_random_starts


def samples(process, count, nobs=260):
    return np.array([simulate(seed, *PROCESSES[process], nobs) for seed in range(count)])


def fits(y, order):
    data = growth(y, drift=True)
    return fit_correlated(data, fit_stationary(data, all_lags(order)))


def approximate_deviance(state, spectrum, root):
    *phi, a, b, w = state
    z = np.exp(1j * spectrum.frequencies)
    density = np.abs(a + b * (1 - root * z) / np.polyval([*-np.array(phi[::-1]), 1], z)) ** 2 + w
    squares = (spectrum.power[0] / density).sum()
    return spectrum.counts.sum() * np.log(squares) + spectrum.counts @ np.log(density)


@pytest.mark.parametrize("root", [1.0, 0.0])
@pytest.mark.parametrize("order", [3, 4])
def test_climbs_go_down_to_a_minimum_of_the_approximate_deviance(order, root):
    spectrum = growth(samples("correlated", 1), drift=True).spectrum
    phi = np.random.default_rng(order).uniform(-0.2, 0.2, (WIDTH, order))
    states = np.hstack([phi, np.tile([0.6, 0.8, 0.1], (WIDTH, 1))])
    values = [[approximate_deviance(state, spectrum, root) for state in states]]
    for _ in range(20):
        (states,) = climb(spectrum, states, root)
        values.append([approximate_deviance(state, spectrum, root) for state in states])
    assert np.all(np.diff(values, axis=0) < 1e-9)
    bounds = [(None, None)] * (order + 2) + [(0, None)]
    best = states[np.argmin(values[-1])]
    polished = minimize(approximate_deviance, best, (spectrum, root), bounds=bounds)
    assert min(values[-1]) - polished.fun < 0.02


@pytest.mark.parametrize("order", [4, 6])
@pytest.mark.parametrize("process", PROCESSES)
def test_the_search_beats_ten_random_starts_at_a_fraction_of_their_steps(process, order):
    y = samples(process, 30)
    theirs = best_of_random_starts(growth(y, drift=True), order, 10)
    assert fits(y, order).loglikelihood.mean() > theirs.mean()


@pytest.mark.parametrize(("order", "nobs"), [(3, 20), (4, 22), (5, 80), (12, 80)])
def test_a_fit_has_the_dense_likelihood_and_depends_on_no_other_row(order, nobs):
    y = samples("correlated", 3, nobs)
    found = fits(y, order)
    assert fits(y[1:2], order).loglikelihood[0] == found.loglikelihood[1]
    for row, point in enumerate(found.points):
        shocks = shock_covariance(found.model.kind, *point[-2:])
        trend, cycle, both = found.scale[row] * np.array(shocks)
        correlation = both / (trend * cycle) ** 0.5
        covariance = covariances(nobs, found.ar[row], cycle**0.5, trend**0.5, correlation)[2]
        dense = dense_loglikelihood(np.diff(y[row]) - found.drift[row], covariance)
        assert found.loglikelihood[row] == pytest.approx(dense, abs=0.01)


@pytest.mark.parametrize("order", [4, 6])
def test_rounding_makes_no_peak_where_many_roots_near_the_unit_circle(order):
    y, generator = samples("stationary", 1), np.random.default_rng(0)
    x, best = growth(y, drift=True).x[0], fits(y, order)
    shape = 40_000, order
    gaps = 10 ** -generator.exponential(6 / order, shape).clip(0, 7)
    partials = generator.choice([-1, 1], shape) * (1 - gaps)
    loadings = generator.uniform((-1, -1), (1, 1), (len(gaps), 2)).clip((-1, 0))
    points = np.hstack([partials / (1 + np.sqrt(1 - partials**2)), loadings])
    values = deviances(x, workspace(order), best.model, np.vstack([best.points, points]))
    assert values[1:].min() > values[0] - 10
