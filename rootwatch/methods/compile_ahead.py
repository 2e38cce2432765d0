"""The first battery on a machine compiles its kernels, in two processes: numba uses one core."""

import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from numba.core import event

from kernels.arma.search import search
from kernels.jit import awaits_caching
from rootwatch.bootstrap.engine import count_workers
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.bootstrap.method import Method
from rootwatch.methods.stationarity.family import ArmaTest
from rootwatch.models.average import posterior
from rootwatch.models.largest_root import largest_root
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import chosen_null, unit_root_null
from rootwatch.sample import Sample
from rootwatch.sample.breaks import searched

NOTICE = "Compiling the tests for this machine. This is done once, and takes up to a minute."


def _parents_share(methods: list[Method]) -> None:
    sample = Sample(np.random.default_rng(0).standard_normal(80).cumsum())
    for null in (chosen_null(sample, "c", "wild"), unit_root_null(sample, "c", 1, "wild")):
        null.simulate(Noise(0, 0, 2))
    largest_root(sample, "c", 0.05)
    searched(sample, "shift")
    posterior(sample, "ct", np.array([4]), 4, 0)
    for method in methods:
        if not isinstance(method, ArmaTest):
            with suppress(Exception):  # such as a test that needs covariates
                method.statistics(sample.as_batch())


def compile_side_by_side(specs: Iterable[TestSpec]) -> None:
    """Compile the likelihood tests in a child and the rest here. Quick if they are cached."""
    methods = [spec.method for spec in specs]
    wanted = any(isinstance(method, ArmaTest) for method in methods)
    if not (wanted and awaits_caching(search) and count_workers(None) > 1):
        return
    home = str(Path(__file__).parents[2])
    script = "import sys; sys.path.insert(0, sys.argv[1]); import kernels.ahead as m; m.main()"
    command = [sys.executable, "-P", "-c", script, home]
    # Should the child fail, its kernels are compiled here when they are first needed.
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        _parents_share(methods)


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell, self._told = tell, False

    def on_start(self, _event: object) -> None:
        if not self._told:
            self._told = True
            self._tell(NOTICE)

    def on_end(self, _event: object) -> None:
        pass


@contextmanager
def announcing(tell: Callable[[str], None]) -> Iterator[None]:
    """Explain the wait, if any kernel has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(tell)):
        yield
