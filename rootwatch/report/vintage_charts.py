"""The page's charts of one series: its answer, its data, its revisions and its history."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kernels.jit import Floats
from rootwatch.data.periods import label
from rootwatch.data.series import Days
from rootwatch.estimates.persistence import Band
from rootwatch.report import news
from rootwatch.report.chart import Chart, Line, Rule
from rootwatch.report.facts import Change, SeriesReport, Step
from rootwatch.report.releases import Comparison, Release
from rootwatch.report.sample_charts import shades
from rootwatch.report.words import brief, percent, revision_units, short_name, units, years
from rootwatch.result import NULL_WORDS
from rootwatch.sample import Sample

_SMALLEST_PVALUE = 0.001
_PVALUE_TICKS = {-3.0: "≤0.001", -2.0: "0.01", -1.0: "0.1", 0.0: "1"}
_ZERO = Rule("", "threshold", [0], "y")
_SHARE = "% of the shock"


def _banded(name: str, style: str, x: Floats | Days, rows: Any, scale: float = 100) -> Line:
    """Each of `rows` is an estimate with its lower and its upper end."""
    middle, low, high = scale * np.array(rows, float).T
    return Line(name, style, x, middle, (middle - low, high - middle))


def _days(steps: Sequence[Step]) -> tuple[Days, str]:
    axis = "Day received (undated vintages)" if all(s.undated for s in steps) else "Vintage"
    return np.array([step.vintage for step in steps], "M8[D]"), axis


def lead_chart(dossier: SeriesReport) -> Chart | None:
    """The response to a shock, or else the data."""
    if not (response := dossier.now.response):
        return data_chart(dossier.release, dossier.latest.sample) if dossier.release else None
    line = _banded("", "estimate", np.array([0.0, *response]), [Band(1, 1, 1), *response.values()])
    note = f"The shaded band holds the true share with {percent(dossier.latest.level)} probability."
    return Chart("The response to a shock", "Years after it", _SHARE, [line], [_ZERO], note)


def data_chart(release: Release, sample: Sample | None, before: Release | None = None) -> Chart:
    periods, values, marked = release.periods, release.values, release.left_out(sample)
    if sample and sample.gaps and sample.periods is not None:  # a gap is left open, and shaded
        missing = np.setdiff1d(sample.periods[list(sample.gaps)], periods)
        places = np.searchsorted(periods, missing)
        periods, values = np.insert(periods, places, missing), np.insert(values, places, np.nan)
        marked = np.insert(marked, places, True)
    lines = [Line("The later" if before else "", "data", periods, values)]
    if before:
        lines.insert(0, Line("The earlier", "old", before.periods, before.values))
    note = "Shaded periods are left out of the tests, or missing." * bool(marked.any())
    title = "The two vintages" if before else "The data, as tested" if sample else "The data"
    axis = units(release)[1]
    return Chart(title, "Period", axis, lines, note=note, bridged=shades(periods, marked))


def _revision_chart(found: Comparison, title: str) -> Iterator[Chart]:
    if found.n_revised:
        line = Line("", "fit", found.pairs.periods, found.pairs.revisions)
        note = "The later vintage less the one before."
        yield Chart(title, "Period", revision_units(found.after), [line], [_ZERO], note)


def change_charts(change: Change) -> Iterator[Chart]:
    if found := change.comparison:
        yield data_chart(found.after, change.after.sample, found.before)
        yield from _revision_chart(found, "What was revised")


def further_charts(dossier: SeriesReport) -> Iterator[Chart]:
    """Those that follow the lead chart."""
    release, early = dossier.release, dossier.early
    if release and dossier.now.response:
        yield data_chart(release, dossier.latest.sample)
    if len(steps := [step for step in dossier.history if step.band]) > 1:
        days, axis = _days(steps)
        line = _banded("", "estimate", days, [step.band for step in steps])
        note = "The share that each vintage gave, with its band."
        yield Chart("Left after 5 years, by vintage", axis, _SHARE, [line], [_ZERO], note)
    if dossier.update:
        yield from _revision_chart(dossier.update, "What the newest vintage revised")
    if release and early:
        line = Line("", "fit", early.periods, early.revisions)
        note, axis = news.early_revisions(early, release), revision_units(release)
        yield Chart("How first releases were revised", "Period", axis, [line], [_ZERO], note)
    yield from _cycle_chart(dossier)
    if found := dossier.rolling:
        rows = list(zip(found["share"], found["low"], found["high"], strict=True))
        line = _banded("", "fit", np.array(found["periods"], "M8[D]"), rows)
        note = f"What is left after {years(found['horizon'])} in a moving window, with its band."
        yield Chart("Persistence over time", "End of the window", _SHARE, [line], [_ZERO], note)


def _cycle_chart(dossier: SeriesReport) -> Iterator[Chart]:
    if not (dossier.cycles and (release := dossier.release)):
        return
    periods = np.array(dossier.cycles["periods"], "M8[D]")
    now, then = (np.array(dossier.cycles[key], float) for key in ("latest", "real_time"))
    lines = [Line("As it looks now", "data", periods, now)]
    if np.isfinite(then[:-1]).any():
        lines.append(Line("As it looked at the time", "before", periods, then))
    logged, last = release.transform == "log100", label(periods[-1], release.frequency)
    note = (
        "The series less its trend: for GDP, the output gap. "
        f"It stands at {brief(now[-1])}{'%' * logged} in {last}."
    )
    axis = "% of trend" if logged else units(release)[1]
    yield Chart("The gap to trend, then and now", "Period", axis, lines, [_ZERO], note)


def history_charts(dossier: SeriesReport) -> Iterator[Chart]:
    """Of the tests across vintages. The deciding ones share a chart; without any, each has one."""
    findings, alpha = list(dossier.latest.findings.values()), dossier.latest.alpha
    deciding = [finding for finding in findings if finding.deciding]
    vintages, axis = _days(dossier.history)
    threshold = Rule(f"α = {alpha:g}", "threshold", [np.log10(max(alpha, _SMALLEST_PVALUE))], "y")
    for group in [deciding] if deciding else [[finding] for finding in findings]:
        lines = []
        for finding, style in zip(group, ("first_test", "second_test"), strict=False):
            found = [step.pvalues.get(finding.test, (None,))[0] for step in dossier.history]
            heights = np.log10(np.maximum(np.array(found, float), _SMALLEST_PVALUE))
            name = f"{short_name(finding.test)}, null of {NULL_WORDS[finding.null_hypothesis]}"
            lines.append(Line(name, style, vintages, heights))
        if vintages.size > 1 and any(np.isfinite(line.y).any() for line in lines):
            yield Chart(
                "P-values across vintages",
                axis,
                "p-value (log scale)",
                lines,
                [threshold],
                "Below the dotted line, the null is rejected.",
                y_ticks=_PVALUE_TICKS,
            )
    rooted = [(step, p) for step in dossier.history if (p := step.half_life)]
    if len(rooted) > 1:
        vintages, axis = _days([step for step, _ in rooted])
        roots = [(p.root, p.root_low, p.root_high) for _, p in rooted]
        note = f"Where its {percent(1 - alpha)} interval reaches 1, a unit root is possible."
        line, one = _banded("", "estimate", vintages, roots, 1), Rule("", "threshold", [1], "y")
        yield Chart("The largest root across vintages", axis, "root", [line], [one], note)
