"""The observations of one key, as a reply lists them."""

import math
import sys
from array import array
from dataclasses import dataclass, field

from rootwatch.errors import SourceError

PERIOD, VALUE = "TIME_PERIOD", "OBS_VALUE"
TITLES = ("TITLE", "TITLE_TS", "BBK_TITLE_ENG", "BBK_TITLE", "SERIES_NAME", "TITLE_COMPL")
_MISSING = {"", ".", ":", "..", "NA", "N/A", "NaN", "null"}


class CutShortError(SourceError):
    """The reply ends before its end."""


class ReportedError(SourceError):
    """An error in the body of a reply, with the HTTP status that it should have had."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(eq=False)
class KeyRows:
    codes: dict[str, str]  # by dimension, in capitals
    title: str = ""
    in_key_order: bool = True  # structure-specific XML gives the dimensions in any order
    only_dimensions: bool = True  # false if the reply's form does not tell them from attributes
    stated_key: str = ""  # the ECB's column KEY, which begins with the flow
    periods: list[str] = field(default_factory=list)
    values: "array[float]" = field(default_factory=lambda: array("d"))  # NaN for none
    stamps: list[str] = field(default_factory=list)  # in a change log, when each row took effect

    def add(self, period: str, value: float, stamp: str | None = None) -> None:
        self.periods.append(sys.intern(period))
        self.values.append(value)
        if stamp is not None:
            self.stamps.append(sys.intern(stamp))


def number(text: str, period: str) -> float:
    if text.strip() in _MISSING:
        return math.nan
    try:
        if not math.isinf(value := float(text)) and "_" not in text:
            return value
    except ValueError:
        pass
    raise SourceError(f"the value for {period[:40]!r} is {text[:40]!r}, which is not a number")
