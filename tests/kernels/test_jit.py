import os
import shutil
import subprocess
import sys
from pathlib import Path

import kernels.jit
from tests.kernels import needs_linking

CALLEE = "from kernels.jit import kernel\n@kernel\ndef value():\n    return {}\n"
CALLER = "from kernels.inner.callee import *\n@kernel\ndef call():\n    return value()\n"
SCRIPT = """
from kernels.caller import call
from kernels.jit import dispatcher
print(call(), dispatcher(call).stats.cache_hits.total())
"""
DRAWS = """
import numpy as np
from kernels.jit import dispatcher
from kernels.unit_root.dickey_fuller import AIC, _search, adf
print(adf(np.random.default_rng(0).standard_normal((50, 240)).cumsum(1), 2, 14, AIC).tolist())
print(dispatcher(_search).stats.cache_hits.total())
"""


def test_cached_and_newly_compiled_kernels_agree_to_the_last_bit(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    new, cached = (
        subprocess.check_output([sys.executable, "-c", DRAWS], env=environment).splitlines()
        for _ in range(2)
    )
    assert (new[1], cached[1]) == (b"0", b"1")
    assert new[0] == cached[0]


@needs_linking
def test_the_cache_is_used_until_any_kernel_changes(tmp_path):
    package = tmp_path / "kernels"
    (package / "inner").mkdir(parents=True)
    for name in ("jit.py", "linking.py"):
        shutil.copy(Path(kernels.jit.__file__).with_name(name), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)
    for value, expected in ((1, "1 0"), (1, "1 1"), (22, "22 0")):
        (package / "inner/callee.py").write_text(CALLEE.format(value))
        shown = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, text=True)
        assert shown.strip() == expected
