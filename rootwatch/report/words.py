"""Names and numbers as a reader should see them."""

import re
from collections.abc import Iterable
from functools import cache
from math import isfinite

from rootwatch import catalogue
from rootwatch.data.transforms import FRED_MD_CODES, FROM_FILE
from rootwatch.report.facts import VintageReport
from rootwatch.sample import Sample

VERDICTS = {
    "unit_root": "unit root",
    "stationary": "stationary",
    "inconclusive": "inconclusive",
    "conflict": "conflict",
    None: "no verdict",
}

_TRANSFORMS = {
    "none": "level",
    "log100": "100 log",
    "diff": "Δ",
    "diff2": "Δ²",
    "dlog": "Δ log",
    "dlog100": "100 Δ log",
    "dlog2": "Δ² log",
    "pct": "% change",
    "dgrowth": "Δ growth",
    "yoy": "100 Δ log over a year",
    "sdiff": "Δ over a year",
}


def long_name(test: str) -> str:
    return catalogue.find(test).title


@cache
def short_name(test: str) -> str:
    """A column heading: the name as the test's title spells it, or else in capitals."""
    letters = "[- ]?".join(test.replace("_", ""))
    if spelled := re.search(rf"\b{letters}\b", long_name(test), re.IGNORECASE):
        return spelled[0].capitalize() if spelled[0].islower() else spelled[0]
    return test.upper().replace("_", "-")


def number(value: float | None) -> str:
    """Three decimals where they suit, and a true minus sign."""
    if value is None:
        return "–"
    digits = ".3f" if value == 0 or 0.001 <= abs(value) < 1e5 else ".2e"
    text = format(value, digits) if isfinite(value) else str(value).replace("inf", "∞")
    return text.replace("-", "−")


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def window(sample: Sample) -> str:
    first, last = str(sample.when(0)), str(sample.when(sample.nobs - 1))
    return f"{first} to {last}" if "-" in first else f"{first}–{last}"


def transform_of(assessment: VintageReport) -> str:
    specification = assessment.specification
    name = specification["transform"]
    if name == FROM_FILE:
        name = FRED_MD_CODES.get(specification["transform_code"], name)
    return str(_TRANSFORMS.get(name, name))
