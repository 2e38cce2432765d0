"""The lines under an alert's headline: what a reader needs to judge it without the warehouse."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rootwatch.alerts.messages import Alert
from rootwatch.data.formats import format_pvalue, printable
from rootwatch.verdicts.causes import CAUSE_WORDS
from rootwatch.verdicts.rule import band_text, format_half_life

_CAUSES = CAUSE_WORDS | {"correction": "corrected, retracted or late data for that date"}
_NULLS = {"stationary": "stationarity", "unit_root": "a unit root"}


def with_facts(alert: Alert, facts: Mapping[str, Any]) -> Alert:
    """The alert with `facts` added to its details, and all of them spelled out."""
    details = {**alert.details, **{key: v for key, v in facts.items() if v is not None}}
    lines = [alert.headline, *map(printable, _lines(alert, details))]
    return replace(alert, message="\n".join(lines), details=details)


def _lines(alert: Alert, facts: Mapping[str, Any]) -> Iterator[str]:
    if facts.get("title") not in (None, "", alert.series_id):
        yield f"Series: {facts['title']}"
    if "sample" in facts:
        yield "Sample: {} to {}".format(*facts["sample"])
    for null, pvalue in facts.get("pvalues", {}).items():
        line = f"P-value for {_NULLS[null]} ({facts['tests'][null]}): {format_pvalue(pvalue)}"
        if null in facts.get("pvalues_before", {}):
            when = f"on {facts['previous_vintage']}" if "previous_vintage" in facts else "before"
            line += f"; it was {format_pvalue(facts['pvalues_before'][null])} {when}"
        yield line
    if band := band_text(facts):
        yield f"Left of a shock after five years: {band}"
    if "permanent_probability" in facts:
        yield f"Probability of a stochastic trend: {facts['permanent_probability']:.2f}"
    if "half_life_years" in facts:
        yield f"Half-life of the slowest part of a shock: {half_life_text(facts)}"
    if "cause" in facts:
        day = facts.get("changed_on", alert.vintage)
        earlier = f", in the vintage of {day}" if day != alert.vintage else ""
        yield f"Cause: {_CAUSES[facts['cause']]}{earlier}"
    if "release" in facts:
        yield f"This release: {_release_text(facts['release'])}"
    for caveat in facts.get("caveats", ()):
        yield f"Caveat: {caveat}"
    if "report" in facts:
        yield f"Report: {facts['report']}"


def half_life_text(row: Mapping[str, Any]) -> str:
    """From the columns of the view `verdicts`, such as "2.1 years (1.2 to infinite)"."""
    years, low, high = (row.get(f"half_life_{end}") for end in ("years", "low", "high"))
    if years is None:
        return ""
    estimate = _years(years) + (" years" if math.isfinite(years) else "")
    if low is None or high is None or math.isinf(low):
        return estimate
    return f"{estimate} ({_years(low)} to {_years(high)})"


def _years(years: float) -> str:
    return "infinite" if math.isinf(years) else format_half_life(years)


def _release_text(release: Mapping[str, Any]) -> str:
    parts = [f"added {release['n_new']} period(s)"] if release["n_new"] else []
    if release["n_withdrawn"]:
        parts.append(f"withdrew {release['n_withdrawn']}")
    if release["rebased"]:
        parts.append("rebased the series")
    elif release["n_revised"]:
        revised = f"revised {release['n_revised']} value(s) from {release['earliest_revised']} on"
        parts.append(f"{revised}, by at most {release['max_abs_revision']:.4g}")
    else:
        parts.append("revised nothing")
    return "; ".join(parts)
