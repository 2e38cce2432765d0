"""The published bootstrap of kpss warns where it is known to miss its size, and only there."""

import pytest

import rootwatch as rw
from rootwatch.simulation.process import Process

PERSISTENT = [1.37, -0.38]


def flagged(nobs, ar):
    process = Process.parse({"nobs": nobs, "ar": ar})
    samples = (process.sample(0, i)[0].y for i in range(40))
    results = (rw.kpss(y, trend="ct", reps=0, bootstrap_model="ar") for y in samples)
    return sum(any("this persistent" in text for text in r.warnings) for r in results)


def test_a_short_persistent_sample_is_flagged():
    assert flagged(100, PERSISTENT) >= 24


@pytest.mark.parametrize(("nobs", "ar"), [(100, [0.5]), (260, PERSISTENT)])
def test_a_long_sample_or_a_quick_cycle_is_not(nobs, ar):
    assert flagged(nobs, ar) == 0
