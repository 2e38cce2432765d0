"""Verdicts from a pair of tests, and their wording."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from rootwatch.bootstrap.caveats import Caveat
from rootwatch.bootstrap.pvalues import is_borderline
from rootwatch.computation import Outcome
from rootwatch.data.formats import format_band
from rootwatch.estimates.diagnosis import Diagnosis
from rootwatch.estimates.persistence import HEADLINE_YEARS, Remaining

# By whether (stationarity, the unit root) is rejected.
NAMES = {
    (False, True): "stationary",
    (True, False): "unit_root",
    (False, False): "inconclusive",
    (True, True): "conflict",
}

SENTENCES = {
    "stationary": "Shocks die out: a unit root is rejected and stationarity is not.",
    "unit_root": "Shocks are permanent: stationarity is rejected and a unit root is not.",
    "inconclusive": "The data cannot tell: neither stationarity nor a unit root is rejected.",
    "conflict": "Both stationarity and a unit root are rejected: look for breaks or outliers.",
}

BAND_COLUMNS = ("remaining_5y", "remaining_5y_low", "remaining_5y_high")

# With these caveats the tests' outcome says nothing of how long shocks last.
_VOIDING = ("trend", "explosive", "order_two", "interpolated")
_VOID_WORDS = "but that does not say whether shocks last"
_MOST, _NEARLY_ALL = 0.5, 0.8  # of a shock
_DISAGREE = "The tests and the band disagree"
_OUTCOMES = {
    "stationary": "A unit root is rejected and stationarity is not",
    "unit_root": "Stationarity is rejected and a unit root is not",
    "inconclusive": "Neither stationarity nor a unit root is rejected",
    "conflict": "Both stationarity and a unit root are rejected",
}


@dataclass(frozen=True)
class Verdict:
    name: str
    borderline: bool
    pvalues: Mapping[str, float] = field(default_factory=dict, compare=False)  # by null
    diagnosis: Diagnosis | None = field(default=None, compare=False)
    remaining: Remaining | None = field(default=None, compare=False)

    @property
    def caveats(self) -> tuple[str, ...]:
        return tuple(caveat.text for caveat in self.diagnosis.caveats) if self.diagnosis else ()

    @property
    def is_void(self) -> bool:
        return self.diagnosis is not None and any(
            c.kind in _VOIDING for c in self.diagnosis.caveats
        )

    def with_caveat(self, caveat: Caveat) -> Self:
        assert self.diagnosis
        caveats = (*self.diagnosis.caveats, caveat)
        return replace(self, diagnosis=replace(self.diagnosis, caveats=caveats))

    @property
    def finding(self) -> str:
        """What the tests say, and how that sits with the band."""
        if self.is_void:
            return f"{_OUTCOMES[self.name]}, {_VOID_WORDS}."
        return _beside(self.name, self.remaining) if self.remaining else SENTENCES[self.name]

    @property
    def sentence(self) -> str:
        """The band or else the half-life, the finding, what was done to the sample, the caveats."""
        parts = [self.finding]
        if self.remaining and not self.is_void:
            parts.insert(0, self.remaining.sentence)
        elif self.diagnosis and not self.is_void:
            parts.append(_half_life(self.diagnosis))
        return " ".join(
            [*parts, *(self.diagnosis.remarks if self.diagnosis else ()), *self.caveats]
        )


def _beside(name: str, remaining: Remaining) -> str:
    """It says that shocks die out, or that they are permanent, only if the band leans that way."""
    share, _, high = remaining.bands[remaining.headline]
    leans_permanent = remaining.permanent_probability > 0.5
    if name == "stationary" and leans_permanent:
        why = (
            "also allows for a small part that stays, which the test counts as none"
            if share < _MOST
            else "leans towards one, since it weighs all models and not just the best of each kind"
        )
        return f"{_DISAGREE}: a unit root is rejected, but the band {why}."
    if name == "stationary":
        return "Shocks die out" + (
            ", though that may take much longer." if high > _NEARLY_ALL else "."
        )
    if name == "unit_root" and not leans_permanent:
        rival = "a slow cycle" + " or a bend in the trend" * (remaining.trend == "ct")
        return (
            f"{_DISAGREE}: stationarity is rejected, but the band also weighs models with "
            f"{rival}, which explain the series without a unit root."
        )
    if name == "unit_root":
        return "Shocks are permanent." if share >= _MOST else "Part of each shock is permanent."
    if name == "inconclusive":
        return "The tests cannot tell whether any part of a shock stays for good."
    return SENTENCES[name]


def _half_life(diagnosis: Diagnosis) -> str:
    unit = "years" if diagnosis.per_year else "periods"
    life, low, high = diagnosis.half_lives
    if math.isinf(low):
        return "The slowest part of a shock has no measurable half-life."
    opening = "The slowest part of a shock has a half-life of"
    if math.isinf(high):
        return f"{opening} at least {format_half_life(low)} {unit}."
    ends = f"{format_half_life(low)} to {format_half_life(high)}"
    return f"{opening} {format_half_life(life)} {unit} ({ends})."


def format_half_life(value: float) -> str:
    """Two significant digits, which is all that a half-life has."""
    return "∞" if math.isinf(value) else f"{float(f'{value:.2g}'):g}"


def is_void(row: Mapping[str, Any]) -> bool:
    """From the columns of the view `verdicts`: whether a caveat voids the answer."""
    return _VOID_WORDS in (row.get("sentence") or "")


def band_text(row: Mapping[str, Any]) -> str:
    """From the columns of the view `verdicts`; empty where there is no band."""
    return format_band(*map(row.get, BAND_COLUMNS))


def verdict_columns(verdict: Verdict) -> dict[str, Any]:
    """As the view `verdicts` names them."""
    found, left = verdict.diagnosis, verdict.remaining
    band = left.bands.get(HEADLINE_YEARS) if left and left.dated else None
    roots = found.root if found else (None,) * 3
    lives = found.half_lives if found and found.per_year else (None,) * 3
    names = "root", "root_low", "root_high", "half_life_years", "half_life_low", "half_life_high"
    return {
        "verdict": verdict.name,
        "borderline": verdict.borderline,
        **dict(zip(names, (*roots, *lives), strict=True)),
        "caveats": list(verdict.caveats),
        "sentence": verdict.sentence,
        **dict(zip(BAND_COLUMNS, band or (None,) * 3, strict=True)),
        "permanent_probability": left.permanent_probability if left else None,
    }


def decide(stationarity: Outcome, unit_root: Outcome, alpha: float) -> Verdict | None:
    """None where either test has no p-value."""
    if stationarity.pvalue is None or unit_root.pvalue is None:
        return None
    return Verdict(
        NAMES[stationarity.pvalue <= alpha, unit_root.pvalue <= alpha],
        is_borderline(stationarity.pvalue, stationarity.pvalue_se, alpha)
        or is_borderline(unit_root.pvalue, unit_root.pvalue_se, alpha),
        {"stationary": stationarity.pvalue, "unit_root": unit_root.pvalue},
    )
