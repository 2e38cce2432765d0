"""Names and numbers as a reader should see them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from math import isfinite

from rootwatch import catalogue
from rootwatch.data.formats import format_band
from rootwatch.data.transforms import FRED_MD_CODES, FROM_FILE
from rootwatch.estimates.persistence import Band
from rootwatch.report.facts import SeriesReport, Step, VintageReport
from rootwatch.report.releases import Release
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

# Each in words, and as the label of an axis.
_UNITS = {
    "none": ("the level of the series", "level, in its own units"),
    "log": ("the log of the series", "log (0.01 is about 1%)"),
    "log100": ("100 times the log of the series", "100 × log (1 is about 1%)"),
    "diff": ("the change on the {period} before", "change on the {period}"),
    "diff2": ("the change in the change on the {period} before", "change in the change"),
    "dlog": ("growth on the {period} before, in logs", "log growth on the {period}"),
    "dlog100": ("growth on the {period} before, in percent", "% on the {period}"),
    "dlog2": ("the change in growth, in logs", "change in log growth"),
    "pct": ("growth on the {period} before, in percent", "% on the {period}"),
    "dgrowth": ("the change in the rate of growth", "change in growth (0.01 is 1 point)"),
    "yoy": ("growth on a year before, in percent", "% on the year"),
    "sdiff": ("the change on a year before", "change on the year"),
}
_PERIODS = {"A": "year", "Q": "quarter", "M": "month", "W": "week", "D": "day"}
_INITIALS = {"us", "usa", "uk", "eu", "ea", "gdp", "gnp", "gva", "cpi", "hicp", "pce", "ppi"}


def units(release: Release | None) -> tuple[str, str]:
    """What was tested: in words, and as the label of an axis."""
    if release is None:
        return "the series", "value"
    phrase, axis = (t.format(period=_PERIODS[release.frequency]) for t in _UNITS[release.transform])
    return phrase, axis


def in_percent(release: Release) -> bool:
    """Whether what its revisions are measured in is a rate of growth."""
    return release.logged or units(release)[1].startswith("%")


def revision_units(release: Release) -> str:
    return "points of growth" if in_percent(release) else units(release)[1].removeprefix("level, ")


def scope(dossier: SeriesReport) -> str:
    """What was tested and over which years, in a few words."""
    if not (release := dossier.release):
        return ""
    sample = dossier.latest.sample
    periods = sample.periods if sample and sample.periods is not None else release.periods
    what = "log level" if release.logged else units(release)[1].partition(",")[0].partition(" (")[0]
    return f"{what}, {'–'.join(dict.fromkeys(str(day)[:4] for day in periods[[0, -1]]))}"


def readable_titles(given: Mapping[str, str]) -> dict[str, str]:
    """By id. A series without a title, or with one that others share, is named by its id too."""
    counts = Counter(given.values())
    return {
        name: _from_id(name) if not title else f"{title}: {name}" if counts[title] > 1 else title
        for name, title in given.items()
    }


def _from_id(name: str) -> str:
    """us_real_gnp becomes "US real GNP". Anything but plain words stays as it is."""
    if not re.fullmatch(r"[^\W_]+(_[^\W_]+)*", name):
        return name
    text = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return text[0].upper() + text[1:]


def band(found: Band | None) -> str:
    return format_band(*found).replace("-", "−") if found else "–"


def years(count: float) -> str:
    return f"{count:g} year{'s' * (count != 1)}"


def dated(step: Step) -> str:
    return f"undated, received {step.vintage}" if step.undated else str(step.vintage)


def brief(value: float) -> str:
    """Two significant digits, or all those before the point."""
    digits = ",.0f" if 10 <= abs(value) < 1e12 else ".2g"
    return format(value + 0.0, digits).replace("-", "−")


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
