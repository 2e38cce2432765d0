import numpy as np
import pytest
from scipy.signal import lfilter

import rootwatch as rw
from tests import golden
from tests.processes import autoregression, noise
from tests.reference_data import printed
from tests.rootwatch.methods import systems


def differenced(y, d):
    return lfilter(np.cumprod([1, *(1 - (1 + d) / np.arange(1, y.size))]), [1], y)


def fractional(seed, d, nobs=300):
    return differenced(noise(seed, nobs), -d)


@pytest.mark.parametrize(
    ("column", "m", "two_step", "on_changes"),
    [
        ("realgnp", 21, 1.12558180487, "1.077"),
        ("indprod", 30, 0.850377711118, "0.821"),
        ("interest", 23, 1.10780277678, "1.091"),
        ("sp500", 28, 0.957685957736, "0.900"),
        ("cpi", 30, None, "1.273"),
    ],
)
def test_reference_estimates(shared, column, m, two_step, on_changes):
    """From pyelw 1.0.2, and from Shimotsu's (2010) Table 8."""
    y = golden.dataset(shared, "nelson_plosser_ext")[column].to_numpy()
    result = rw.local_whittle(y, trend="ct", m=m, reps=0)
    assert result.details["plain_on_changes"] == printed(on_changes)
    assert two_step is None or result.statistic == pytest.approx(two_step, abs=1e-5)


def test_reference_estimates_of_the_nile(shared):
    """From Baum, Hurn and Lindsay (2020)."""
    details = rw.local_whittle(golden.dataset(shared, "nile_minima")["nile"], reps=0).details
    assert (details["m"], details["plain"]) == (68, printed("0.409044"))
    assert details["d"] == pytest.approx(0.407459, abs=1e-5)


@pytest.mark.parametrize("d", [-0.3, 0.3, 0.62, 1.4])
def test_the_estimate_minimises_the_objective_as_defined(d):
    y, m = 5 + fractional(0, d), 40

    def objective(d):
        share = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
        shocks = differenced(y - share * y.mean() - (1 - share) * y[0], d)
        power = np.abs(np.fft.fft(shocks)[1 : m + 1]) ** 2
        return np.log(power.mean()) - 2 * d * np.log(2 * np.pi * np.arange(1, m + 1) / 300).mean()

    grid = d + np.linspace(-0.3, 0.3, 301)
    best = grid[np.argmin([objective(point) for point in grid])]
    assert rw.local_whittle(y, reps=0).statistic == pytest.approx(best, abs=0.002)


@pytest.mark.parametrize("d", [0.4, 1.7])
def test_rejects_on_either_side(d):
    result = rw.local_whittle(fractional(1, d), ar_order=0, reps=99)
    assert (result.pvalue, result.pvalue_tabled_bound) == (0.02, "<")
    assert result.critical_values["5% lower"] < 1 < result.critical_values["5% upper"]


def test_the_interval_covers():
    results = (rw.local_whittle(fractional(seed, 0.85), reps=0) for seed in range(200))
    intervals = np.array([result.details["interval"] for result in results])
    systems.assert_rate((intervals[:, 0] > 0.85) | (intervals[:, 1] < 0.85))


def test_the_p_value_is_twice_the_smaller_tail():
    result = rw.local_whittle(autoregression(0, [0.3]).cumsum(), reps=199)
    fewer = min(np.sum(result.draws < result.statistic), np.sum(result.draws > result.statistic))
    assert result.pvalue == pytest.approx(2 * (fewer + 1) / 200)


def test_an_findings_at_the_end_of_the_search_says_so():
    assert "d may lie beyond. Test its changes." in str(
        rw.local_whittle(fractional(0, 2.6), reps=0)
    )
