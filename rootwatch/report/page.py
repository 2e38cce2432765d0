"""The HTML report: one file that needs nothing else."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from rootwatch import __version__
from rootwatch.data.formats import format_pvalue
from rootwatch.report import news, scales, sentences, vintage_charts, words
from rootwatch.report.chart import Chart
from rootwatch.report.facts import Change, Overview, SeriesReport, VintageReport
from rootwatch.report.gallery import Gallery
from rootwatch.report.null_chart import null_chart
from rootwatch.report.panel_facts import PanelReport
from rootwatch.report.robustness import BatchReport
from rootwatch.report.sample_charts import sample_charts
from rootwatch.report.specification_curve import specification_curve
from rootwatch.result import NULL_WORDS

_EARLIER_CHANGES = 5
_CHARTED_CHANGES = 3  # the newest of each series; the top of the page links to two at most


def render(
    overview: Overview, panels: Sequence[PanelReport] = (), batches: Sequence[BatchReport] = ()
) -> str:
    environment = Environment(
        loader=PackageLoader("rootwatch.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["percent"] = words.percent
    environment.globals.update(
        words=words,
        news=news,
        scales=scales,
        sentences=sentences,
        vintage_charts=vintage_charts,
        format_pvalue=format_pvalue,
        null_words=NULL_WORDS,
        test_charts=_test_charts,
        null_charts=_null_charts,
        specification_curve=specification_curve,
        gallery=Gallery(),
        anchor=_anchor,
        overview=overview,
        titles=words.readable_titles(overview.titles),
    )
    dossiers = overview.dossiers
    changes = [(change, dossier) for dossier in dossiers for change in dossier.changes]
    changes.sort(key=lambda pair: (pair[0].vintage, not pair[0].borderline), reverse=True)
    newest = overview.updated[0].latest.vintage if overview.updated else None
    fresh = [pair for pair in changes if pair[0].vintage == newest]
    last_before: dict[str, tuple[Change, SeriesReport]] = {}  # of each series
    for change, dossier in changes[len(fresh) :]:
        last_before.setdefault(dossier.latest.series_id, (change, dossier))
    earlier = list(last_before.values())[:_EARLIER_CHANGES]
    return environment.get_template("page.html").render(
        dossiers=dossiers,
        panels=panels,
        batches=batches,
        version=__version__,
        tally=Counter(dossier.latest.verdict for dossier in dossiers),
        followed=[dossier for dossier in dossiers if len(dossier.history) > 1],
        fresh=fresh,
        earlier=earlier,
        older=len(changes) - len(fresh) - len(earlier),
        charted_changes=_CHARTED_CHANGES,
    )


def _anchor(dossier: SeriesReport) -> str:
    """From the id, so that a link still holds in the next report."""
    name = dossier.latest.series_id
    return "series-" + re.sub(r"[^A-Za-z0-9_]", lambda found: f"-{ord(found[0]):x}-", name)


def _test_charts(dossier: SeriesReport) -> Iterator[Chart]:
    yield from vintage_charts.history_charts(dossier)
    if sample := dossier.latest.sample:
        findings = list(dossier.latest.findings.values())
        yield from sample_charts(sample, findings, words.units(dossier.release)[1])


def _null_charts(assessment: VintageReport) -> list[Chart]:
    charts = (null_chart(finding, assessment.alpha) for finding in assessment.findings.values())
    return [chart for chart in charts if chart]
