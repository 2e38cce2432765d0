import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.arima_process import arma_acovf

from rootwatch.errors import ConfigError
from rootwatch.simulation.process import Process


def paths(count, **keys):
    process = Process.parse(keys)
    return np.array([process.sample(0, index)[0].y for index in range(count)])


def test_an_arma_has_its_stationary_autocovariances_from_the_first_observation():
    y = paths(3000, nobs=12, ar=[1.3, -0.35], ma=[0.5], sd=2)
    expected = arma_acovf([1, -1.3, 0.35], [1, 0.5], 12, sigma2=4)
    assert y[:, 0] @ y / len(y) == pytest.approx(expected, abs=0.08 * expected[0])


def test_from_zero_starts_with_one_shock():
    assert paths(1000, nobs=12, ar=[0.99], from_zero=True)[:, 0].std() == pytest.approx(1, abs=0.07)


def test_growth_of_correlated_components_has_the_variance_that_they_imply():
    keys = {"sd": 0.8, "walk_sd": 1.2, "correlation": -0.9, "noise_sd": 0.5, "drift": 0.7}
    growth = np.diff(paths(1, nobs=100_000, **keys)[0])
    assert growth.var() == pytest.approx(2 * 0.64 + 1.44 - 2 * 0.9 * 0.96 + 2 * 0.25, rel=0.02)
    assert growth.mean() == pytest.approx(0.7, abs=0.015)


def test_t_shocks_have_unit_variance():
    y = paths(1, nobs=50_000, t_df=5)[0]
    assert stats.kstest(y, stats.t(5, scale=0.6**0.5).cdf).pvalue > 0.001


def test_regimes_and_outliers_start_where_they_are_put():
    regimes = [{"at": 0.5, "scale": 3}, {"at": 15, "drift": 20}]
    y = paths(1000, nobs=20, integrated=1, regimes=regimes, outliers=[{"at": 4, "sizes": [-9, 7]}])
    growth = np.diff(y, prepend=0)
    assert growth.std(axis=0) == pytest.approx([1] * 10 + [3] * 10, rel=0.1)
    assert growth.mean(axis=0) == pytest.approx([0] * 4 + [-9, 7] + [0] * 9 + [20] * 5, abs=0.35)


def test_covariates_enter_by_their_slope_and_their_shocks():
    covariates = [{"integrated": 1, "slope": 2, "correlation": 0.5}]
    sample, _ = Process.parse({"nobs": 20_000, "covariates": covariates}).sample(0, 0)
    errors = sample.y - 2 * sample.x[0]
    assert errors.std() == pytest.approx(1, abs=0.02)
    assert np.corrcoef(errors[1:], np.diff(sample.x[0]))[0, 1] == pytest.approx(0.5, abs=0.02)
    left, _ = Process.parse({"nobs": 2000, "covariates": covariates, "residuals": True}).sample(
        0, 0
    )
    assert left.x is None
    assert (left.y.mean(), left.y.std()) == pytest.approx((0, 1), abs=0.06)


def test_a_sample_depends_on_the_seed_the_process_and_its_number_alone():
    def first(seed, index, **keys):
        sample, bootstrap_seed = Process.parse({"nobs": 30, **keys}).sample(seed, index)
        return sample.y[0], bootstrap_seed

    assert first(1, 7) == first(1, 7, sd=1.0, ar=[])
    others = [first(1, 7), first(2, 7), first(1, 8), first(1, 7, noise_sd=1e-30)]
    assert all(len(set(column)) == len(others) for column in zip(*others, strict=True))


def test_known_breaks_reach_the_sample():
    sample, _ = Process.parse({"nobs": 60, "breaks": {"mean": [20], "variance": [0.5]}}).sample(
        0, 0
    )
    assert (sample.regimes.mean, sample.regimes.variance) == ((20,), (30,))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ar": [1.0]}, "ar: it is not stationary"),
        ({"regimes": [{"at": 50, "scale": 2}]}, "position 50 lies outside"),
        ({"outliers": [{"at": 49, "sizes": [1, 1]}]}, "position 50 lies outside"),
        ({"t_df": 2}, "t_df should be greater than 2"),
        ({"drift": float("nan")}, "drift should be a finite number"),
        ({"walksd": 1}, "Did you mean 'walk_sd'"),
    ],
)
def test_a_wrong_process_is_refused(keys, message):
    with pytest.raises(ConfigError, match=message):
        Process.parse({"nobs": 50, **keys})
