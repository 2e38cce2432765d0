"""The list of tests and estimates.

`rootwatch.methods.<family>.<name>` holds a test's function and its `METHOD`.
Modules load on first use, so that a run pays only for the tests it asks for.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rootwatch.errors import ConfigError

if TYPE_CHECKING:
    from rootwatch.bootstrap.method import Method
    from rootwatch.computation import Estimator
    from rootwatch.methods.breaks.bai_perron import bai_perron as bai_perron
    from rootwatch.methods.breaks.clemente import clemente as clemente
    from rootwatch.methods.breaks.mdf import mdf as mdf
    from rootwatch.methods.breaks.perron_vogelsang import perron_vogelsang as perron_vogelsang
    from rootwatch.methods.breaks.persistence_change import persistence_change as persistence_change
    from rootwatch.methods.breaks.qll import qll as qll
    from rootwatch.methods.breaks.zivot_andrews import zivot_andrews as zivot_andrews
    from rootwatch.methods.stationarity.kpss import kpss as kpss
    from rootwatch.methods.stationarity.lmc import lmc as lmc
    from rootwatch.methods.stationarity.uc_lr import uc_lr as uc_lr
    from rootwatch.methods.stationarity.uc_lr0 import uc_lr0 as uc_lr0
    from rootwatch.methods.stationarity.zma import zma as zma
    from rootwatch.methods.systems.cadf import cadf as cadf
    from rootwatch.methods.systems.elliott_jansson import elliott_jansson as elliott_jansson
    from rootwatch.methods.systems.engle_granger import engle_granger as engle_granger
    from rootwatch.methods.systems.johansen import johansen as johansen

    # For editors and type checkers, which cannot follow a lazy import.
    from rootwatch.methods.unit_root.adf import adf as adf
    from rootwatch.methods.unit_root.dfgls import dfgls as dfgls
    from rootwatch.methods.unit_root.ers import ers as ers
    from rootwatch.methods.unit_root.gsadf import gsadf as gsadf
    from rootwatch.methods.unit_root.half_life import half_life as half_life
    from rootwatch.methods.unit_root.hegy import hegy as hegy
    from rootwatch.methods.unit_root.local_whittle import local_whittle as local_whittle
    from rootwatch.methods.unit_root.ng_perron import ng_perron as ng_perron
    from rootwatch.methods.unit_root.pp import pp as pp
    from rootwatch.methods.unit_root.smoothed_trend import smoothed_trend as smoothed_trend
    from rootwatch.methods.unit_root.union import union as union
    from rootwatch.methods.unit_root.walk_lr import walk_lr as walk_lr

_FAMILIES = {
    "stationarity": ("kpss", "lmc", "uc_lr", "uc_lr0", "zma"),
    "unit_root": (
        "walk_lr", "adf", "dfgls", "pp", "ers", "ng_perron", "union", "smoothed_trend", "half_life",
        "gsadf", "hegy", "local_whittle",
    ),
    "breaks": (
        "perron_vogelsang", "clemente", "zivot_andrews", "mdf", "qll", "bai_perron",
        "persistence_change",
    ),
    "systems": ("cadf", "elliott_jansson", "engle_granger", "johansen"),
}  # fmt: skip
HOMES = {
    name: f"rootwatch.methods.{family}.{name}" for family in _FAMILIES for name in _FAMILIES[family]
}
NAMES = tuple(HOMES)
ESTIMATES: tuple[str, ...] = ("persistence", "rolling_persistence", "trend_cycle", "advice")

DEFAULT_BATTERY = ("adf", "dfgls", "kpss", "lmc", "uc_lr", "walk_lr")
DEFAULT_ESTIMATES = ("persistence",)
PREFERRED_FOR_VERDICTS = ("uc_lr", "walk_lr", "dfgls")
PREFERRED_BY_TABLE = ("uc_lr", "dfgls")  # with no draws, as walk_lr has no table


def find(name: str) -> type["Method"]:
    if name not in NAMES:
        from rootwatch.options import unknown

        raise ConfigError(unknown("test", name, NAMES))
    kind: type[Method] = import_module(HOMES[name]).METHOD
    return kind


def find_estimator(name: str) -> type["Estimator"]:
    kind: type[Estimator] = import_module(f"rootwatch.estimates.{name}").ESTIMATOR
    return kind
