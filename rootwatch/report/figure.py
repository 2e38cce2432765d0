"""The figure of one series, for `rootwatch test --plot`."""

import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rootwatch.bootstrap.pvalues import percentiles
from rootwatch.data.formats import printable
from rootwatch.errors import ConfigError
from rootwatch.estimates.shown import Shown
from rootwatch.report import words
from rootwatch.report.chart import STYLES, Chart, Line, Style
from rootwatch.report.facts import ResultRow
from rootwatch.report.null_chart import null_chart
from rootwatch.report.output import check_writable, replace_file
from rootwatch.report.sample_charts import sample_charts
from rootwatch.report.sentences import pvalue_clause
from rootwatch.result import Result
from rootwatch.verdicts.one_off import OneOff

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".pdf", ".svg")
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False, "text.usetex": False, "axes.formatter.use_mathtext": False,
    "font.size": 8.5, "axes.titlesize": 9.5, "axes.titlelocation": "left",
    "axes.spines.top": False, "axes.spines.right": False, "date.converter": "concise",
    "legend.fontsize": 7.5, "legend.edgecolor": "none", "lines.scale_dashes": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}  # fmt: skip


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise ConfigError(f"{path}: a plot's name should end in one of {', '.join(_SUFFIXES)}")
    check_writable(path)


def plot(found: OneOff, path: Path) -> None:
    """The series, its breaks, trend and cycle, and each statistic against its draws."""
    _save(lambda: _figure(found), path)


def save_plot(found: Shown, path: Path) -> None:
    def figure() -> "Figure":
        from matplotlib.figure import Figure

        axes = found.plot((whole := Figure(figsize=(8, 3.5), layout="constrained")).subplots())
        axes.set_title(repr(found).partition("\n")[0])
        return whole

    _save(figure, path)


def _save(figure: Callable[[], "Figure"], path: Path) -> None:
    check_plot_path(path)
    import matplotlib

    image = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        figure().savefig(image, format=path.suffix[1:].lower(), dpi=160)
    replace_file(path, image.getvalue())


def _finding(result: Result) -> ResultRow:
    shared = {f.name: getattr(result, f.name) for f in fields(ResultRow) if hasattr(result, f.name)}
    return ResultRow(**shared, null_percentiles=percentiles(result.draws))


def _heading(found: OneOff, undrawn: list[ResultRow]) -> str:
    release = f", vintage {found.vintage}" if found.vintage else ""
    lines = [f"{printable(found.series)}{release}, {words.window(found.sample)}"]
    if found.verdict:
        lines.append(found.verdict.sentence + " Borderline." * found.verdict.borderline)
    results = (
        f"{words.short_name(f.test)} {words.number(f.statistic)}"
        + ("" if f.pvalue is None else f" ({pvalue_clause(f.pvalue, f.pvalue_bound)})")
        for f in undrawn
    )
    lines.append("; ".join(results))
    return "\n".join(textwrap.fill(line, 115) for line in lines if line)


def _figure(found: OneOff) -> "Figure":
    from matplotlib.figure import Figure

    findings = [_finding(result) for result in found.results.values()]
    nulls = {f.test: null_chart(f, found.results[f.test].alpha) for f in findings}
    dated = list(sample_charts(found.sample, findings, "value as tested"))
    drawn = [chart for chart in nulls.values() if chart]
    rows = [dated[at : at + 2] for at in range(0, len(dated), 2)]
    rows += [drawn[at : at + 3] for at in range(0, len(drawn), 3)]
    figure = Figure(figsize=(10, 0.8 + 2.8 * len(rows)), layout="constrained")
    heading = _heading(found, [f for f in findings if nulls[f.test] is None])
    figure.suptitle(heading + "\n", x=0.01, ha="left", fontsize=11)
    grid = figure.add_gridspec(len(rows), 6)
    for at, row in enumerate(rows):
        span = 6 // len(row) if row[0].dated else 6 // min(len(drawn), 3)
        for place, chart in enumerate(row):
            _draw(figure.add_subplot(grid[at, place * span : (place + 1) * span]), chart)
    return figure


def _stroke(style: Style) -> dict[str, Any]:
    dashes = (0, style.dashes) if style.dashes else "solid"
    return {"color": style.colour, "linewidth": 0.8 * style.width, "linestyle": dashes}


def _draw_line(axes: "Axes", line: Line) -> None:
    style = STYLES[line.style]
    if style.shape == "bars":
        axes.stairs(line.y, line.x, fill=True, color=style.colour)
        return
    if line.spread is not None:
        band = line.y - line.spread[0], line.y + line.spread[1]
        axes.fill_between(line.x, *band, color=style.colour, alpha=0.2, linewidth=0)
    axes.plot(line.x, line.y, label=line.label, **_stroke(style))


def _draw(axes: "Axes", chart: Chart) -> None:
    for line in chart.lines:
        _draw_line(axes, line)
    for rule in chart.rules:
        for count, at in enumerate(rule.at):
            place: Any = np.datetime64(int(at), "D") if chart.dated and rule.axis == "x" else at
            label = "" if count else textwrap.fill(rule.label, 50)
            across = axes.axvline if rule.axis == "x" else axes.axhline
            across(place, label=label, clip_on=False, **_stroke(STYLES[rule.style]))
    if chart.shaded:
        axes.axvspan(*chart.shaded, color=STYLES["bootstrap"].colour, alpha=0.08, linewidth=0)
    for span in chart.bridged:
        ends: Any = np.array(span).astype("datetime64[D]")
        axes.axvspan(*ends, color=STYLES["backdrop"].colour, alpha=0.3, linewidth=0)
    if chart.x_limits:
        axes.set_xlim(chart.x_limits)
    title = chart.title if chart.dated else f"{chart.title}\n{chart.note}"
    axes.set(title=title, xlabel=chart.x_label, ylabel=chart.y_label)
    if not chart.dated:  # the marks cross the whole chart, so their key goes beneath it
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.21), ncols=2, columnspacing=1)
    elif axes.get_legend_handles_labels()[0]:
        axes.legend()
