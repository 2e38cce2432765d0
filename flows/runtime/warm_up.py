"""Work that a run is likely to need, done while it waits for Prefect's server."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np

from rootwatch.bootstrap.fitted_test import evaluate
from rootwatch.config.battery import Battery
from rootwatch.config.settings import Config
from rootwatch.methods.compile_ahead import compile_side_by_side
from rootwatch.sample import Sample

_NOBS, _DRAWS = 80, 19


def steps(config: Config) -> Iterator[Callable[[], object]]:
    """Import the flows, and compile or load each configured test's kernels."""
    yield partial(import_module, "flows.monitor")
    batteries = config.batteries()
    specs = [spec for one in batteries for spec in one.specs(escalate=False).values()]
    yield partial(compile_side_by_side, specs)
    for test, battery in {test: one for one in batteries for test in one.tests}.items():
        yield partial(_try_once, battery, test)


def _try_once(battery: Battery, test: str) -> None:
    options = {**battery.options.get(test, {}), "reps": _DRAWS, "max_reps": None}
    walk = np.random.default_rng(0).standard_normal(_NOBS).cumsum()
    with suppress(Exception):  # such as a test that needs covariates; the run itself will tell
        evaluate(Sample(walk), [battery.spec(test, options, None)])
