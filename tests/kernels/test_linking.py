import gc
import os
import subprocess
import sys

import numpy as np
import pytest
from numba.core.errors import TypingError

from kernels.arma.likelihood import workspace
from kernels.core.autoregression import predictors
from kernels.core.linalg import dot
from kernels.jit import dispatcher, kernel

VERDICT = """
import numpy as np
import rootwatch as rw
from numba.core.runtime import rtsys
y = np.random.default_rng(0).standard_normal(40).cumsum()
print(rw.dfgls(y, reps=1).statistic, rw.uc_lr(y, reps=1, bootstrap_model="ar").statistic)
"""


def run(script, **variables):
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, env=os.environ | variables, text=True).split()


def test_a_helper_gives_python_and_kernels_the_same_digits():
    partials = np.random.default_rng(0).uniform(-0.9, 0.9, 6)
    compiled = dispatcher(kernel(predictors.__wrapped__))(partials)
    np.testing.assert_array_equal(predictors(partials), compiled)


def test_a_helper_is_as_silent_as_a_kernel(recwarn):
    assert np.isinf(predictors(np.array([1.0]))[0, -1])
    assert not recwarn


def test_compiled_kernels_agree_with_their_source_run_by_python():
    compiled, plain = run(VERDICT), run(VERDICT, NUMBA_DISABLE_JIT="1")
    assert float(plain[0]) == pytest.approx(float(compiled[0]), abs=1e-12)
    # Python rounds a product before adding it, so its search stops elsewhere within its tolerance.
    assert float(plain[1]) == pytest.approx(float(compiled[1]), abs=1e-3)


def test_arrays_that_pass_between_kernels_are_freed():
    allocated, freed = run(
        VERDICT + "print(*rtsys.get_allocation_stats()[:2])", NUMBA_NRT_STATS="1"
    )[2:]
    assert int(allocated) == int(freed) > 0


def test_a_wrong_argument_is_an_error_and_leaves_the_collector_on():
    with pytest.raises(TypingError):
        dot("text", 1.0)
    assert gc.isenabled()


def test_an_error_inside_a_callee_reaches_python():
    with pytest.raises(ValueError, match="negative dimensions"):
        workspace(-10)


def test_an_unknown_numba_compiles_its_own_way_to_the_same_numbers(tmp_path):
    script = """
import sys, numba, numpy as np
{}
import rootwatch as rw
y = np.random.default_rng(0).standard_normal(60).cumsum()
found = rw.dfgls(y, reps=49)
print(found.statistic, found.pvalue, "kernels.linking" in sys.modules)
"""
    usual = run(script.format(""))
    plain = run(script.format("numba.__version__ = '0.999.0'"), NUMBA_CACHE_DIR=str(tmp_path))
    assert plain[2] == "False"
    assert list(map(float, plain[:2])) == pytest.approx(list(map(float, usual[:2])), abs=1e-12)
