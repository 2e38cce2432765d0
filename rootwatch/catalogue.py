"""The list of tests. `rootwatch.methods.<name>` holds the function <name> and its `METHOD`.

Modules load on first use, so that a run pays only for the tests it asks for.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rootwatch.errors import ConfigError

if TYPE_CHECKING:
    from rootwatch.method import Method

NAMES = (
    "kpss", "lmc", "uc_lr", "uc_lr0", "zma",
    "adf", "dfgls", "pp", "ers", "ng_perron", "union", "smoothed_trend", "half_life",
    "cadf", "elliott_jansson", "perron_vogelsang", "clemente", "zivot_andrews",
    "qll", "bai_perron", "engle_granger", "johansen",
)  # fmt: skip

DEFAULT_BATTERY = ("adf", "dfgls", "kpss", "lmc", "uc_lr")
PREFERRED_FOR_VERDICTS = ("uc_lr", "dfgls")
FOR_DIFFERENCES = ("adf", {"lags": "bic"})  # tells order of integration 2 from 1


def find(name: str) -> type["Method"]:
    if name not in NAMES:
        from rootwatch.options import unknown

        raise ConfigError(unknown("test", name, NAMES))
    kind: type[Method] = import_module(f"rootwatch.methods.{name}").METHOD
    return kind
