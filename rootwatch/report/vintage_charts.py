"""Charts across vintages: the data, its revisions, the p-values and how long shocks last."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rootwatch.report.chart import Chart, Line, Rule
from rootwatch.report.facts import HalfLife, Release, SeriesReport
from rootwatch.report.sentences import news
from rootwatch.report.words import percent, short_name
from rootwatch.result import NULL_WORDS
from rootwatch.verdicts.rule import format_half_life

_GROWTH_DECIMALS = 4  # finer revisions are the publisher's rounding
_SMALLEST_PVALUE = 0.001
_PVALUE_TICKS = {-3.0: "≤0.001", -2.0: "0.01", -1.0: "0.1", 0.0: "1"}

_SHORTEST, _LONGEST, _FOR_EVER = 0.1, 100.0, 96.0  # years, years, and percent of the axis
_FINITE_PART = 86.0


def release_charts(release: Release, logged: bool) -> Iterator[Chart]:
    """A series in logs shows revisions to its growth, which a change of base leaves alone."""
    periods, values = release.periods, release.values
    lines = [Line("This vintage", "data", periods, values)]
    revisions: list[Line] = []
    for (vintage, old), style in zip(release.earlier.items(), ("before", "old"), strict=False):
        if np.any(np.abs(values - old) > 0):
            with np.errstate(all="ignore"):
                growth = 100 * np.diff(np.log(values / old), prepend=np.nan)
            revision = growth.round(_GROWTH_DECIMALS) if logged else values - old
            lines.insert(0, Line(f"Vintage of {vintage}", style, periods, old))
            revisions.insert(0, Line(f"Since {vintage}", style, periods, revision))
    yield Chart("The data", "Period", "as published", lines, note=news(release))
    if revisions:
        yield Chart(
            "Revisions to growth" if logged else "Revisions",
            "Period",
            "percentage points" if logged else "as published",
            revisions,
            [Rule("", "threshold", [0], "y")],
            "This vintage less the earlier one.",
        )


def pvalue_charts(dossier: SeriesReport) -> Iterator[Chart]:
    """The deciding tests share one chart. Without any, each test has its own."""
    findings, alpha = list(dossier.latest.findings.values()), dossier.latest.alpha
    deciding = [finding for finding in findings if finding.deciding]
    vintages = np.array([step.vintage for step in dossier.history], "datetime64[D]")
    threshold = Rule(f"α = {alpha:g}", "threshold", [np.log10(max(alpha, _SMALLEST_PVALUE))], "y")
    for group in [deciding] if deciding else [[finding] for finding in findings]:
        lines = []
        for finding, style in zip(group, ("first_test", "second_test"), strict=False):
            found = [step.pvalues.get(finding.test, (None,))[0] for step in dossier.history]
            heights = np.log10(np.maximum(np.array(found, float), _SMALLEST_PVALUE))
            label = f"{short_name(finding.test)}, null of {NULL_WORDS[finding.null_hypothesis]}"
            lines.append(Line(label, style, vintages, heights))
        if vintages.size > 1 and any(np.isfinite(line.y).any() for line in lines):
            yield Chart(
                "P-values across vintages",
                "Vintage",
                "p-value (log scale)",
                lines,
                [threshold],
                "Below the dotted line, the null is rejected.",
                y_ticks=_PVALUE_TICKS,
            )


def root_chart(dossier: SeriesReport) -> Iterator[Chart]:
    steps = [(step.vintage, found) for step in dossier.history if (found := step.half_life)]
    if len(steps) < 2:
        return
    vintages = np.array([vintage for vintage, _ in steps], "datetime64[D]")
    root, low, high = np.array([(p.root, p.root_low, p.root_high) for _, p in steps]).T
    interval = f"{percent(1 - dossier.latest.alpha)} interval"
    lines = [
        Line("Largest root", "first_test", vintages, root),
        Line(interval, "backdrop", vintages, low),
        Line("", "backdrop", vintages, high),
    ]
    note = "Where the interval reaches 1, shocks may be permanent."
    unit_root = Rule("", "threshold", [1], "y")
    yield Chart("The largest root across vintages", "Vintage", "root", lines, [unit_root], note)


def half_life_text(found: HalfLife) -> str:
    ends = f"{format_half_life(found.half_life_low)} to {format_half_life(found.half_life_high)}"
    return f"{format_half_life(found.half_life_years)} ({ends})"


def place(years: float) -> float:
    """Percent of the way along a logarithmic axis, which ends in a place for "permanent"."""
    if math.isinf(years):
        return _FOR_EVER
    held = min(max(years, _SHORTEST), _LONGEST)
    return round(2 + (_FINITE_PART - 2) * math.log(held / _SHORTEST, _LONGEST / _SHORTEST), 2)


TICKS = [(place(years), format_half_life(years)) for years in (0.1, 1, 10, 100, math.inf)]


@dataclass(frozen=True)
class Bar:
    dossier: SeriesReport
    left: float
    point: float
    right: float
    text: str


def bars(dossiers: Sequence[SeriesReport]) -> list[Bar]:
    """The shortest-lived first."""
    found = []
    for dossier in dossiers:
        if p := dossier.latest.half_life:
            left, point, right = map(place, (p.half_life_low, p.half_life_years, p.half_life_high))
            found.append(Bar(dossier, left, point, right, half_life_text(p)))
    return sorted(found, key=lambda bar: (bar.point, bar.left))


def estimate_charts(dossier: SeriesReport, units: str) -> Iterator[Chart]:
    """Of the cycle and of rolling persistence, where the configuration asks for them."""

    def lines(found: Mapping[str, Sequence[Any]], *drawn: tuple[str, str, str]) -> list[Line]:
        periods = np.array(found["periods"], "M8[D]")
        return [
            Line(label, style, periods, np.array(found[key], float)) for key, label, style in drawn
        ]

    zero = Rule("", "threshold", [0], "y")
    if dossier.cycles:
        both = lines(
            dossier.cycles,
            ("latest", "As it looks now", "data"),
            ("real_time", "As it looked at the time", "before"),
        )
        note = "The series less its trend: for GDP, the output gap. A random walk yields one too."
        yield Chart("The cycle, then and now", "Period", units, both, [zero], note)
    if dossier.rolling:
        band = lines(
            dossier.rolling,
            ("share", "Share", "fit"),
            ("low", "Its band", "backdrop"),
            ("high", "", "backdrop"),
        )
        yield Chart(
            "What is left of a shock, by window", "End of the window", "share", band, [zero]
        )
