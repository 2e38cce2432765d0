"""The HTML report: one file that needs nothing else."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from rootwatch import __version__
from rootwatch.data.formats import format_band, format_pvalue
from rootwatch.report import sentences, vintage_charts, words
from rootwatch.report.chart import Chart
from rootwatch.report.facts import Change, Overview, SeriesReport, Step, VintageReport
from rootwatch.report.gallery import Gallery
from rootwatch.report.null_chart import null_chart
from rootwatch.report.panel_facts import PanelReport
from rootwatch.report.robustness import BatchReport
from rootwatch.report.sample_charts import sample_charts
from rootwatch.report.specification_curve import specification_curve
from rootwatch.report.vintage_charts import pvalue_charts, release_charts
from rootwatch.result import NULL_WORDS
from rootwatch.verdicts.rule import SENTENCES

_EARLIER_CHANGES = 5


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
    environment.globals.update(
        words=words,
        vintage_charts=vintage_charts,
        sentences=sentences,
        format_band=format_band,
        format_pvalue=format_pvalue,
        null_words=NULL_WORDS,
        series_charts=_series_charts,
        null_charts=_null_charts,
        specification_curve=specification_curve,
        gallery=Gallery(),
    )
    dossiers = overview.dossiers
    followed = [dossier for dossier in dossiers if len(dossier.history) > 1]
    fresh, earlier = _changes(overview)
    return environment.get_template("page.html").render(
        overview=overview,
        panels=panels,
        batches=batches,
        version=__version__,
        meanings=SENTENCES,
        anchors={d.latest.series_id: f"series-{at}" for at, d in enumerate(dossiers, 1)},
        tally=Counter(dossier.latest.verdict for dossier in dossiers),
        followed=followed,
        map=VerdictMap([dossier.history for dossier in followed]),
        fresh=fresh,
        earlier=earlier[:_EARLIER_CHANGES],
        older=len(earlier[_EARLIER_CHANGES:]),
    )


def _changes(overview: Overview) -> tuple[list[tuple[Change, SeriesReport]], ...]:
    """Those that a series' newest vintage brought, and the rest; newest first."""
    changes = [(change, dossier) for dossier in overview.dossiers for change in dossier.changes]
    changes.sort(key=lambda pair: (pair[0].vintage, not pair[0].borderline), reverse=True)
    fresh = [(c, d) for c, d in changes if c.vintage == d.latest.vintage]
    return fresh, [(c, d) for c, d in changes if c.vintage != d.latest.vintage]


def _series_charts(dossier: SeriesReport) -> Iterator[Chart]:
    latest = dossier.latest
    units = words.transform_of(latest)
    if dossier.release:
        yield from release_charts(dossier.release, logged="log" in units)
    if latest.sample:
        yield from sample_charts(latest.sample, list(latest.findings.values()), units)
    yield from vintage_charts.estimate_charts(dossier, units)
    yield from pvalue_charts(dossier)
    yield from vintage_charts.root_chart(dossier)


def _null_charts(assessment: VintageReport) -> list[Chart]:
    charts = (null_chart(finding, assessment.alpha) for finding in assessment.findings.values())
    return [chart for chart in charts if chart]


@dataclass(frozen=True)
class Stretch:
    """Vintages in a row with one verdict, which stands until the next one."""

    verdict: str | None
    borderline: bool
    first: date
    last: date
    left: float  # in percent of the map's width
    width: float


class VerdictMap:
    def __init__(self, histories: Sequence[Sequence[Step]]) -> None:
        self.dates = sorted({step.vintage for history in histories for step in history})
        self._lefts = {day: 100 * at / len(self.dates) for at, day in enumerate(self.dates)}

    def stretches(self, history: Sequence[Step]) -> list[Stretch]:
        runs = [list(run) for _, run in groupby(history, lambda s: (s.verdict, s.borderline))]
        edges = [*(self._lefts[run[0].vintage] for run in runs), 100]
        return [
            Stretch(run[0].verdict, run[0].borderline, run[0].vintage, run[-1].vintage, at, to - at)
            for run, at, to in zip(runs, edges, edges[1:], strict=False)
        ]

    def ticks(self) -> list[tuple[date, float]]:
        """Up to five dates, evenly spaced from first to last, each at its column's middle."""
        count = len(self.dates)
        places = sorted({round(quarter * (count - 1) / 4) for quarter in range(5)})
        return [(self.dates[at], 100 * (at + 0.5) / count) for at in places]
