"""Verdicts from a pair of tests, and their wording."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from rootwatch.bootstrap.caveats import Caveat
from rootwatch.bootstrap.pvalues import is_borderline
from rootwatch.computation import Outcome
from rootwatch.estimates.diagnosis import Diagnosis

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

# With these caveats the tests' outcome says nothing of how long shocks last.
_VOIDING = ("trend", "explosive", "order_two")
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
    def opening(self) -> str:
        if self.is_void:
            return f"{_OUTCOMES[self.name]}, but that does not say whether shocks last."
        return SENTENCES[self.name]

    @property
    def sentence(self) -> str:
        """With the half-life and the caveats."""
        lasting = [_lasting(self.diagnosis)] if self.diagnosis and not self.is_void else []
        return " ".join([self.opening, *lasting, *self.caveats])


def _lasting(diagnosis: Diagnosis) -> str:
    unit = "years" if diagnosis.per_year else "periods"
    life, low, high = diagnosis.half_lives
    if math.isinf(low):
        return "The lasting part of a shock does not fade."
    opening = "The lasting part of a shock has a half-life of"
    if math.isinf(high):
        return f"{opening} at least {format_half_life(low)} {unit}, and may be permanent."
    ends = f"{format_half_life(low)} to {format_half_life(high)}"
    return f"{opening} {format_half_life(life)} {unit} ({ends})."


def format_half_life(value: float) -> str:
    """Two significant digits, which is all that a half-life has."""
    return "∞" if math.isinf(value) else f"{float(f'{value:.2g}'):g}"


def verdict_columns(verdict: Verdict) -> dict[str, Any]:
    """As the view `verdicts` names them."""
    found = verdict.diagnosis
    roots = found.root if found else (None,) * 3
    lives = found.half_lives if found and found.per_year else (None,) * 3
    names = "root", "root_low", "root_high", "half_life_years", "half_life_low", "half_life_high"
    return {
        "verdict": verdict.name,
        "borderline": verdict.borderline,
        **dict(zip(names, (*roots, *lives), strict=True)),
        "caveats": list(verdict.caveats),
        "sentence": verdict.sentence,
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
