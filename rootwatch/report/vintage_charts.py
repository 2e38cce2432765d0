"""Charts across vintages: the published data, its revisions, and the p-values."""

from collections.abc import Iterator

import numpy as np

from rootwatch.report.chart import Chart, Line, Rule
from rootwatch.report.facts import Dossier, Release
from rootwatch.report.sentences import news
from rootwatch.report.words import short_name
from rootwatch.result import NULL_WORDS

_SMALLEST_PVALUE = 0.001
_PVALUE_TICKS = {-3.0: "≤0.001", -2.0: "0.01", -1.0: "0.1", 0.0: "1"}


def release_charts(release: Release, in_percent: bool) -> Iterator[Chart]:
    periods, values = release.periods, release.values
    earlier = {
        "Since the first stored release": ("earlier", release.first),
        "Since the vintage before": ("data", release.before),
    }
    revisions = []
    for label, (style, old) in earlier.items():
        with np.errstate(all="ignore"):
            revision = 100 * (values / old - 1) if in_percent else values - old
        if np.any(np.abs(revision) > 0):
            revisions.append(Line(label, style, periods, revision))
    lines = [Line("This vintage", "data", periods, values)]
    if revisions:
        lines.append(Line("First stored release", "earlier", periods, release.first))
    yield Chart("The data", "Period", "as published", lines, note=news(release))
    if revisions:
        units = "percent" if in_percent else "published units"
        note = "This vintage's value against the earlier one. A change of base counts too."
        yield Chart(
            "Revisions", "Period", units, revisions, [Rule("", "threshold", [0], "y")], note
        )


def pvalue_charts(dossier: Dossier) -> Iterator[Chart]:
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
