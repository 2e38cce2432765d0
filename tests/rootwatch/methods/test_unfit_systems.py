"""Series that are not of the kind that a test with covariates assumes."""

import numpy as np
import pytest

import rootwatch as rw
from rootwatch import catalogue
from rootwatch.models.noise import Noise
from rootwatch.sample import Sample
from tests.processes import autoregression, noise, walk
from tests.rootwatch.methods import systems


@pytest.mark.parametrize("test", [rw.engle_granger, rw.johansen])
def test_a_stationary_series_is_named_in_the_conclusion(test):
    for seed in range(5):
        stationary, other = autoregression(seed, [0.6]), walk(seed + 100)
        for pair, name in (((stationary, other), "y"), ((other, stationary), "x")):
            assert f"level. {name} looks stationary" in str(test(*pair, reps=0))
        assert not test(systems.cointegrated(seed), reps=0).caveats


@pytest.mark.parametrize("test", [rw.cadf, rw.elliott_jansson])
@pytest.mark.parametrize("size", [0.2, 5])
def test_a_noisy_copy_of_the_series_does_not_reject_its_unit_root(test, size):
    pairs = ((walk(seed), walk(seed) + size * noise(seed + 100)) for seed in range(30))
    results = [test(*pair, reps=19, seed=seed) for seed, pair in enumerate(pairs)]
    assert sum(result.pvalue <= 0.05 for result in results) <= 5
    named = [r for r in results if "Covariate 1 moves with the level" in "".join(r.caveats)]
    assert len(named) >= 27
    assert all(result.pvalue_tabled is None for result in named)


def test_a_useful_covariate_of_a_reverting_series_is_not_taken_for_a_copy():
    results = [rw.cadf(*systems.with_covariate(seed, 0.9), reps=0) for seed in range(30)]
    assert sum(bool(result.caveats) for result in results) <= 2


@pytest.mark.parametrize(
    "name",
    ["cadf", "elliott_jansson", "engle_granger", "johansen", "qll", "bai_perron", "gsadf", "hegy"],
)
def test_a_null_is_fitted_without_the_bridged_rows(name):
    """Whatever stands in those rows, the null's shocks stay the same."""
    kind, bridged = catalogue.find(name), np.isin(np.arange(150), range(100, 106))
    y, x = systems.walks(0).T if kind.null == "no_cointegration" else systems.with_covariate(0)
    method, draws = kind(**{"lags": 1} if "lags" in kind.model_fields else {}), []
    for dip in (0, 4):
        covariates = None if kind.covariates == "none" else (x + dip * bridged)[None]
        sample = Sample(
            y - dip * bridged, covariates, bridged=bridged, seasons=4 * (name == "hegy")
        )
        null = method.null_model(sample, "wild", method.findings(sample))
        draws.append(np.diff(null.simulate(Noise(0, 0, 4)).y))
    np.testing.assert_allclose(*draws, atol=1e-6)


@pytest.mark.parametrize("test", [rw.engle_granger, rw.johansen])
def test_a_series_about_a_line_and_an_explosive_one_are_named(test):
    time = np.arange(200)
    about_a_line = 0.3 * time + autoregression(0, [0.5])
    assert "x looks stationary about a trend" in str(test(walk(1), about_a_line, reps=0))
    assert "y looks explosive" in str(test(walk(2) + 1.03**time, walk(1), reps=0))
