import numpy as np

from rootwatch.methods.breaks.broken_regression import errors_without_evident_breaks
from tests.processes import autoregression, noise

CONSTANT = np.full((150, 1), 150**-0.5)


def test_persistence_is_hardly_ever_taken_for_a_break():
    samples = [autoregression(seed, [0.9], 150) for seed in range(300)]
    kept = [np.allclose(errors_without_evident_breaks(y, CONSTANT), y - y.mean()) for y in samples]
    assert np.mean(kept) > 0.98


def test_breaks_that_offset_each_other_are_both_taken_out():
    regimes = noise(0, 150).reshape(3, 50)
    y = (regimes + np.array([[0], [8], [0]])).ravel()
    expected = regimes - regimes.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(errors_without_evident_breaks(y, CONSTANT), expected.ravel())
