"""A battery's outcome as users see it, in Python and from `rootwatch test`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from rootwatch.data.formats import format_pvalue, printable
from rootwatch.estimates.persistence import draw_remaining
from rootwatch.estimates.shown import Shown
from rootwatch.result import NULL_WORDS, Result, bridge_rows
from rootwatch.verdicts.rule import Verdict, format_half_life

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ("test", "null", "statistic", "p-value", "tabled p", "lags", "draws")


@dataclass(frozen=True, eq=False, repr=False)
class VerdictResult(Shown):
    """What a battery found: the verdict, how long shocks last, and each test's result.

    It prints as a table, as `rootwatch test` does.

    Attributes
    ----------
    remaining : pandas.DataFrame
        The share of a shock that is left, and its 90% band, in the columns share, low and high.
        1.0 is all of the shock. The index is the horizon, in `half_life_unit`.
    permanent_probability : float
        The probability that the series has a stochastic trend: see `persistence`.
    verdict : {"stationary", "unit_root", "inconclusive", "conflict"}
        "inconclusive" if neither deciding test rejects its null, and "conflict" if both do.
    borderline : bool
        Whether a deciding p-value lies within two Monte Carlo standard errors of alpha.
    sentence : str
        The share that is left after five years and the verdict, in words, with the caveats.
    caveats : tuple of str
        Signs that the verdict answers another question than the one meant.
    root : float
        The largest autoregressive root, in absolute value.
    root_interval : tuple of float
        Its interval at 1 - alpha. An upper end of 1 means that shocks may be permanent.
    half_life : float
        Of the slowest part of a shock: ln 0.5 / ln `root`, in `half_life_unit`. It is infinite
        for a root of 1 or more.
    half_life_interval : tuple of float
        The half-lives at the ends of `root_interval`.
    half_life_unit : {"years", "periods"}
        "years" if the series has dates.
    results : mapping of str to Result
        Each test's result, by its name.
    refusals : mapping of str to str
        The reason why a test other than the deciding two could not run, by its name.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> found = rw.verdict(np.random.default_rng(0).standard_normal(200), reps=199)
    >>> found.verdict, found.results["dfgls"].null_hypothesis
    ('stationary', 'unit_root')
    """

    verdict: str
    borderline: bool
    sentence: str
    caveats: tuple[str, ...]
    root: float
    root_interval: tuple[float, float]
    half_life: float
    half_life_interval: tuple[float, float]
    half_life_unit: str
    results: Mapping[str, Result]
    refusals: Mapping[str, str]
    _verdict: Verdict
    remaining: pd.DataFrame
    permanent_probability: float

    def _draw(self, ax: "Axes") -> None:
        draw_remaining(self.remaining, self.half_life_unit, ax)

    def _heading(self) -> str:
        first = next(iter(self.results.values()))
        return (
            f"{printable(first.series) + ': ' if first.series else ''}{first.start} to {first.end}"
        )

    def __repr__(self) -> str:
        results = list(self.results.values())
        rows = [COLUMNS, *table_rows(results)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n\n".join([self._heading(), "\n".join(table), *closing(results, self._verdict)])

    def _repr_html_(self) -> str:
        results = list(self.results.values())
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in [("th", COLUMNS), *(("td", row) for row in table_rows(results))]
        )
        words = "".join(
            f'<p style="white-space:pre-wrap">{escape(text)}</p>'
            for text in closing(results, self._verdict)
        )
        return f"<table><caption>{escape(self._heading())}</caption>{rows}</table>{words}"


def table_rows(results: Sequence[Result]) -> list[tuple[str, ...]]:
    return [
        (
            r.test,
            NULL_WORDS[r.null_hypothesis],
            f"{r.statistic:.3f}",
            format_pvalue(r.pvalue, r.pvalue_bound),
            format_pvalue(r.pvalue_tabled, r.pvalue_tabled_bound),
            "-" if r.lags is None else str(r.lags),
            str(r.reps),
        )
        for r in results
    ]


def closing(results: Sequence[Result], verdict: Verdict | None) -> list[str]:
    """The paragraphs under a battery's table. A caveat stands in the verdict alone."""
    facts = dict.fromkeys(row for result in results for row in bridge_rows(result.details))
    if verdict:  # whose sentence says what was excluded
        facts = {row: None for row in facts if row[0] != "excluded"}
    for result in results[:1]:
        if breaks := result.details.get("breaks"):
            facts["breaks", ", ".join(map(str, breaks))] = None
    if verdict and verdict.diagnosis:
        root, low, high = verdict.diagnosis.root
        level = f"{100 * (1 - results[0].alpha):g}% interval"
        facts["largest root", f"{root:.3f} ({level} {low:.3f} to {high:.3f})"] = None
        life, shortest, longest = map(format_half_life, verdict.diagnosis.half_lives)
        unit = "years" if verdict.diagnosis.per_year else "periods"
        facts["half-life of the slowest part", f"{life} {unit} ({shortest} to {longest})"] = None
    paragraphs = ["\n".join(verdict.remaining.lines())] if verdict and verdict.remaining else []
    paragraphs += ["\n".join(f"{name.capitalize()}: {text}" for name, text in facts)]
    warned: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            if not (verdict and warning in verdict.sentence):
                warned.setdefault(warning, []).append(result.test)
    paragraphs += [f"Warning ({', '.join(names)}): {text}" for text, names in warned.items()]
    if verdict:
        close = " (borderline: more draws may turn it)" if verdict.borderline else ""
        paragraphs.append(f"Verdict: {verdict.name}{close}. {verdict.sentence}")
    return [paragraph for paragraph in paragraphs if paragraph]
