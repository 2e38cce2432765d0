"""Charts of a tested sample: its breaks, its standardized form, its trend and its cycle."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rootwatch.data.calendars import span
from rootwatch.data.series import Days
from rootwatch.report.chart import Chart, Line, Rule
from rootwatch.report.facts import ResultRow
from rootwatch.report.words import listed, short_name
from rootwatch.sample import Sample
from rootwatch.sample.breaks import standardize
from rootwatch.sample.bridges import runs
from rootwatch.sample.sample import Mask
from rootwatch.sample.seasons import remove_seasons

_BAND = 1.96
_NO_GAP = "It shows what this test fitted. It is no output gap: later releases overturn it."
_COMPONENTS = {"trend", "cycle", "trend_se"}


def shades(periods: Days, marked: Mask) -> list[tuple[float, float]]:
    """Each marked stretch, out to the observations on either side."""
    days = periods.astype(np.int64).tolist()
    return [(days[max(a - 1, 0)], days[min(b + 1, len(days) - 1)]) for a, b in runs(marked)]


def sample_charts(sample: Sample, findings: Sequence[ResultRow], units: str) -> Iterator[Chart]:
    assert sample.periods is not None
    marked = np.isin(np.arange(sample.nobs), [*sample.excluded, *sample.gaps])
    spans = shades(sample.periods, marked)
    shading = " Shaded periods are excluded or missing, and bridged." * bool(spans)
    for chart in _charts(sample, findings, units):
        yield replace(chart, bridged=spans, note=(chart.note + shading).strip())


def _charts(sample: Sample, findings: Sequence[ResultRow], units: str) -> Iterator[Chart]:
    assert sample.periods is not None
    known = _known_breaks(sample)
    fitted = [f for f in findings if f.details.keys() >= _COMPONENTS]
    estimated, note = _estimated_breaks(findings)
    if known or estimated or sample.seasons or not fitted:  # else the trend's chart shows it all
        line = Line("", "data", sample.periods, sample.y)
        title = "The series and its breaks" if known or estimated else "The series as tested"
        yield Chart(title, "Period", units, [line], [*known, *estimated], note)
    if sample.regimes or sample.seasons:
        units = "standardized" if sample.regimes else units
        yield _adjusted(sample, known, units)
    if fitted:
        yield from _components(sample, max(fitted, key=lambda f: f.deciding), units)


def _break_rule(kind: str, style: str, dates: Iterable[object]) -> Rule:
    names = sorted(set(map(str, dates)))
    days = [float(span(name)[0].astype(np.int64)) for name in names]
    return Rule(f"{kind}: {', '.join(names)}", style, days)


def _known_breaks(sample: Sample) -> list[Rule]:
    kinds = {"mean": sample.regimes.mean, "variance": sample.regimes.variance}
    return [
        _break_rule(f"Break in {kind}", f"{kind}_break", map(sample.when, starts))
        for kind, starts in kinds.items()
        if starts
    ]


def _estimated_breaks(findings: Sequence[ResultRow]) -> tuple[list[Rule], str]:
    """The breaks that a test dated itself, as against those of the standardization."""
    dated = {}
    for finding in findings:
        breaks, details = finding.details.get("breaks", ()), finding.details
        if set(breaks) - {*details.get("mean_breaks", ()), *details.get("variance_breaks", ())}:
            dated[finding.test] = breaks
    if not dated:
        return [], ""
    rule = _break_rule("Estimated", "estimated_break", (d for ds in dated.values() for d in ds))
    return [rule], " ".join(f"{short_name(test)}: {listed(ds)}." for test, ds in dated.items())


def _adjusted(sample: Sample, breaks: Sequence[Rule], units: str) -> Chart:
    assert sample.periods is not None
    y = remove_seasons(sample.y, sample.seasons) if sample.seasons else sample.y
    title, note = "Without seasonal means", ""
    if sample.regimes:
        y = standardize(y[None], sample)[0]
        title = "The standardized series"
        note = "What the tests see: changes centred and scaled by regime, then summed."
    return Chart(title, "Period", units, [Line("", "data", sample.periods, y)], breaks, note)


def _components(sample: Sample, finding: ResultRow, units: str) -> Iterator[Chart]:
    assert sample.periods is not None
    trend, cycle, error = (
        np.array(finding.details[key], float) for key in ("trend", "cycle", "trend_se")
    )
    name, periods, spread = short_name(finding.test), sample.periods, (_BAND * error, _BAND * error)
    lines = [
        Line("Trend, with 95% band", "fit", periods, trend, spread),
        Line("Series", "backdrop", periods, trend + cycle),
    ]
    note = "The bands take the fitted parameters as known."
    yield Chart(f"Diagnostic of {name}: its trend", "Period", units, lines, note=note)
    line = Line("Cycle, with 95% band", "fit", periods, cycle, spread)
    zero = Rule("", "threshold", [0], "y")
    yield Chart(f"Diagnostic of {name}: its cycle", "Period", units, [line], [zero], _NO_GAP)
