import pytest

from kernels import jit

needs_linking = pytest.mark.skipif(not jit._LINKING, reason="this numba compiles in its own way")
