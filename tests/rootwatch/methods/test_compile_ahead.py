import os
import subprocess
import sys

import pytest

from rootwatch.bootstrap.engine import count_workers
from tests.kernels import needs_linking

FIRST_BATTERY = """
import numpy as np
from rootwatch.bootstrap.fitted_test import evaluate
from rootwatch.config.battery import Battery
from rootwatch.methods.compile_ahead import NOTICE, announcing, compile_side_by_side
from rootwatch.sample import Sample

specs, before, after = list(Battery(reps=19).specs(escalate=False).values()), [], []
with announcing(before.append):
    compile_side_by_side(specs)
with announcing(after.append):
    evaluate(Sample(np.random.default_rng(1).standard_normal(120).cumsum()), specs)
assert (before, after) == ([NOTICE], []), (before, after)
"""


@needs_linking
@pytest.mark.skipif(count_workers(None) < 2, reason="one core compiles in one process")
def test_two_processes_leave_nothing_of_the_default_battery_to_compile(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", FIRST_BATTERY], env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")
