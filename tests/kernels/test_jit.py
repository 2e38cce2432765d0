import shutil
import subprocess
import sys
from pathlib import Path

import kernels.jit

CALLEE = "from kernels.jit import kernel\n@kernel\ndef value():\n    return {}\n"
CALLER = "from kernels.callee import kernel, value\n@kernel\ndef call():\n    return value()\n"
SCRIPT = "from kernels.caller import call; print(call(), sum(call.stats.cache_hits.values()))"


def test_the_cache_is_used_until_any_kernel_changes(tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    shutil.copy(Path(kernels.jit.__file__), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)
    for value, expected in ((1, "1 0"), (1, "1 1"), (22, "22 0")):
        (package / "callee.py").write_text(CALLEE.format(value))
        shown = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, text=True)
        assert shown.strip() == expected
