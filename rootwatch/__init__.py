"""Bootstrapped stationarity and unit-root tests.

The names in `__all__` are the public library. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rootwatch.catalogue import HOMES as _TESTS
from rootwatch.errors import ConfigError, SourceError, UntestableError
from rootwatch.shadowing import check_not_hidden

if TYPE_CHECKING:
    from rootwatch.catalogue import *  # noqa: F403
    from rootwatch.estimates.advice import AdviceResult as AdviceResult
    from rootwatch.estimates.advice import advise as advise
    from rootwatch.estimates.persistence import PersistenceResult as PersistenceResult
    from rootwatch.estimates.persistence import persistence as persistence
    from rootwatch.estimates.revisions import RevisionsResult as RevisionsResult
    from rootwatch.estimates.revisions import revisions as revisions
    from rootwatch.estimates.rolling_persistence import rolling_persistence as rolling_persistence
    from rootwatch.estimates.trend_cycle import TrendCycleResult as TrendCycleResult
    from rootwatch.estimates.trend_cycle import trend_cycle as trend_cycle
    from rootwatch.panels.functions import cips as cips
    from rootwatch.panels.functions import panel as panel
    from rootwatch.result import Result as Result
    from rootwatch.sample.breaks import Breaks as Breaks
    from rootwatch.sources.files import ReadWarning as ReadWarning
    from rootwatch.sources.reading import read as read
    from rootwatch.verdicts.result import VerdictResult as VerdictResult
    from rootwatch.verdicts.verdict import verdict as verdict

__version__ = "0.2.0"

# Loaded on first use: pandas and numba take a second, which `rootwatch --help` must not pay.
_HOMES = {
    "Breaks": "rootwatch.sample.breaks",
    "ReadWarning": "rootwatch.sources.files",
    "Result": "rootwatch.result",
    "read": "rootwatch.sources.reading",
    "VerdictResult": "rootwatch.verdicts.result",
    "verdict": "rootwatch.verdicts.verdict",
    "PersistenceResult": "rootwatch.estimates.persistence",
    "persistence": "rootwatch.estimates.persistence",
    "advise": "rootwatch.estimates.advice",
    "AdviceResult": "rootwatch.estimates.advice",
    "revisions": "rootwatch.estimates.revisions",
    "RevisionsResult": "rootwatch.estimates.revisions",
    "rolling_persistence": "rootwatch.estimates.rolling_persistence",
    "trend_cycle": "rootwatch.estimates.trend_cycle",
    "TrendCycleResult": "rootwatch.estimates.trend_cycle",
    "cips": "rootwatch.panels.functions",
    "panel": "rootwatch.panels.functions",
    **_TESTS,
}

__all__ = ["ConfigError", "SourceError", "UntestableError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rootwatch' has no attribute {name!r}")
    check_not_hidden("kernels")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
