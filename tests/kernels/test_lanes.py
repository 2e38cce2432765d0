import numba
import numpy as np
import pytest

from kernels.core.lanes import WIDTH, exponent, get, mantissa, put, spread, sqrt
from kernels.core.linalg import dot
from kernels.core.logarithm import log
from kernels.jit import kernel


def every_operation(array):
    first, second = get(array, 0, 1), get(array, 1, 2)
    value = (2 * first - second / 3.0 + 1.0 / first) * spread(0.5)
    value += exponent(1e-30 * first) * mantissa(7.0 * second)
    value -= sqrt(second)
    value *= second
    value /= first
    put(array, 1, 0, value)


def test_compiled_lanes_do_what_numpy_does():
    plain = np.random.default_rng(0).uniform(1, 2, (2, 3, WIDTH))
    compiled = plain.copy()
    every_operation(plain)
    numba.njit(every_operation)(compiled)
    np.testing.assert_allclose(compiled, plain, rtol=1e-13)


def test_only_contiguous_doubles_hold_lanes():
    with pytest.raises(numba.TypingError):
        numba.njit(every_operation)(np.ones((2, 3, WIDTH), np.float32))


@pytest.mark.parametrize("length", [0, 1, WIDTH - 1, WIDTH, WIDTH + 1, 260])
def test_dot_is_right_and_the_same_for_every_layout(length):
    pairs = np.random.default_rng(length).standard_normal((length + 3, 2))
    a, b = pairs[:length, 0], pairs[::-1, 1]
    assert dot(a, b) == pytest.approx(a @ b[:length], abs=1e-12)
    assert dot(a, b) == dot(a.copy(), b.copy())


@kernel
def take_logs(array):
    for column in range(array.shape[1]):
        put(array, 0, column, log(get(array, 0, column)))


def test_the_logarithm_is_numpys_over_the_whole_range():
    generator = np.random.default_rng(0)
    values = np.exp(generator.uniform(-1, 1, (1, 500, WIDTH)) * np.geomspace(1e-12, 700, WIDTH))
    values[0, 0] = 1, 2, 0.5, 2**0.5, 0.5**0.5, 1e308, 3e-308, np.inf
    expected = np.log(values)
    take_logs(values)
    np.testing.assert_allclose(values, expected, rtol=1e-15)


def test_the_logarithm_of_what_is_not_positive_is_nan():
    values = np.array([[[0.0, -0.0, -1.0, -np.inf, np.nan, 1e-320, -1e-320, -1e300]]])
    take_logs(values)
    assert np.isnan(values).all()
