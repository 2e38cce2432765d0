"""What the page says of a series' newest vintage: its answer, and what lies behind it."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rootwatch import catalogue
from rootwatch.config.battery import VERDICT_NULLS
from rootwatch.data.formats import format_pvalue
from rootwatch.report.facts import HalfLife, ResultRow, SeriesReport, VintageReport
from rootwatch.report.words import counted, listed, number, percent, short_name, units
from rootwatch.result import NULL_WORDS, bridge_rows
from rootwatch.verdicts.rule import SENTENCES, format_half_life

_LONGEST_LIST = 8


def pvalue_clause(pvalue: float | None, bound: str | None) -> str:
    return f"p\u00a0{bound or '='}\u00a0{format_pvalue(pvalue)}"


def rejects(pvalue: float | None, bound: str | None, level: float) -> bool:
    return pvalue is not None and pvalue <= level and bound != ">"


def verdict(assessment: VintageReport) -> str:
    if assessment.verdict:
        return assessment.sentence or SENTENCES[assessment.verdict]
    for null in VERDICT_NULLS:
        if (finding := assessment.decider(null)) is None:
            return (
                f"There is no verdict: no test in the battery has {NULL_WORDS[null]} as its null."
            )
        if finding.pvalue is None:
            return f"There is no verdict: {short_name(finding.test)} gave no p-value."
    return "There is no verdict."


def evidence(assessment: VintageReport) -> str:
    clauses = [
        f"{NULL_WORDS[f.null_hypothesis]} is "
        f"{'' if rejects(f.pvalue, f.pvalue_bound, assessment.alpha) else 'not '}rejected "
        f"({short_name(f.test)}, {pvalue_clause(f.pvalue, f.pvalue_bound)})"
        for f in map(assessment.decider, VERDICT_NULLS)
        if f and f.pvalue is not None
    ]
    return f"At the {percent(assessment.alpha)} level, {listed(clauses)}." if clauses else ""


def tested(dossier: SeriesReport) -> str:
    latest = dossier.latest
    if (sample := latest.sample) is None or sample.periods is None:
        return ""
    source = "an undated vintage" if dossier.now.undated else f"the vintage of {latest.vintage}"
    said = (
        f"What was tested is {units(dossier.release)[0]}: {counted(sample.nobs, 'observation')} "
        f"from {sample.when(0)} to {sample.when(sample.nobs - 1)}, in {source}."
    )
    if not (release := dossier.release):
        return said
    pandemic = release.periods.astype("M8[Y]") == np.datetime64("2020")
    if not pandemic.any() or release.left_out(sample)[pandemic].any():
        return said
    searched = latest.specification.get("exclude") == "auto"
    why = "no violent episode was found there" if searched else "the configuration says so"
    return f"{said} 2020 is kept in the sample, since {why}."


def why_no_band(dossier: SeriesReport) -> str:
    latest = dossier.latest
    if latest.caveats and not dossier.now.response:
        return re.split(r"[.,:] ", f"{latest.caveats[0]} ")[0] + "."
    failed = all(finding.reason for finding in latest.findings.values())
    return "It could not be tested." if failed else "Not estimated."


def probability(dossier: SeriesReport) -> str:
    if (chance := dossier.latest.permanent_probability) is None or not dossier.now.response:
        return ""
    return f"The probability that part of a shock stays for good is {chance:.2f}."


def half_life(assessment: VintageReport) -> str:
    if (found := assessment.half_life) is None:
        return ""
    return (
        f"The largest root is {number(found.root)} ({number(found.root_low)} to "
        f"{number(found.root_high)}), and its half-life in years is {half_life_text(found)}. "
        "That is the time in which the slowest part of a shock halves; a root of 1 never does. "
        f"The intervals in brackets hold the values that the data do not reject at "
        f"{percent(assessment.alpha)}."
    )


def half_life_text(found: HalfLife) -> str:
    ends = f"{format_half_life(found.half_life_low)} to {format_half_life(found.half_life_high)}"
    return f"{format_half_life(found.half_life_years)} ({ends})"


def cautions(dossier: SeriesReport) -> Iterator[str]:
    """What bears on the answer, and is not in its sentence."""
    latest = dossier.latest
    if latest.borderline:
        yield (
            f"The verdict is borderline: a p-value is so close to {latest.alpha:g} that other "
            "random draws might turn it."
        )
    details = (finding.details for finding in latest.findings.values())
    for name, dates in dict.fromkeys(row for found in details for row in bridge_rows(found)):
        if dates not in (latest.sentence or ""):
            yield f"{name.capitalize()}: {dates}."
    for finding in latest.findings.values():
        if finding.deciding:
            yield from (f"{short_name(finding.test)}: {text}" for text in finding.rival_models)
    if latest.integration_order == 2 and not any("of their own" in c for c in latest.caveats):
        yield "A unit root is not rejected in the changes either: the series may be I(2)."
    if not latest.verdict:
        yield from dict.fromkeys(
            f"No result: {f.reason}." for f in latest.findings.values() if f.reason
        )


def remarks(assessment: VintageReport) -> Iterator[str]:
    """What bears on single tests."""
    yield from _disagreements(assessment)
    said, found = assessment.sentence or "", defaultdict(list)
    for finding in assessment.findings.values():
        failure = [f"No result: {finding.reason}."] if finding.reason else []
        for remark in (*failure, *(w for w in finding.warnings if w not in said)):
            found[remark].append(short_name(finding.test))
    for remark, tests in found.items():
        yield remark if len(tests) == len(assessment.findings) else f"{listed(tests)}: {remark}"


def _disagreements(assessment: VintageReport) -> Iterator[str]:
    """Tests that contradict the deciding one, and tables that contradict the bootstrap."""
    alpha = assessment.alpha
    judged = [f for f in assessment.findings.values() if f.pvalue is not None]
    rejected = {f.test: rejects(f.pvalue, f.pvalue_bound, alpha) for f in judged}
    for decider in (f for f in judged if f.deciding):
        rivals = [f.test for f in judged if f.null_hypothesis == decider.null_hypothesis]
        if others := [short_name(t) for t in rivals if rejected[t] != rejected[decider.test]]:
            yield (
                f"{listed(others)} would {'not ' if rejected[decider.test] else ''}reject "
                f"{NULL_WORDS[decider.null_hypothesis]}, unlike {short_name(decider.test)}."
            )
    if misled := [
        short_name(f.test)
        for f in judged
        if f.pvalue_tabled is not None
        and rejects(f.pvalue_tabled, f.pvalue_tabled_bound, alpha) != rejected[f.test]
    ]:
        yield f"For {listed(misled)}, the tabled p-value would give the opposite answer."


def call(finding: ResultRow, assessment: VintageReport) -> str:
    """The line of Python that computes it again, less the options that are off by default."""
    method = catalogue.find(finding.test)
    defaults = {key: field.default for key, field in method.model_fields.items()}
    data = "y, x" if method.covariates != "none" and assessment.specification["covariates"] else "y"
    keywords = "".join(
        f", {key}={value!r}"
        for key, value in finding.options.items()
        if (value not in (None, "none") and value is not False) or defaults.get(key)
    )
    return f"rw.{finding.test}({data}{keywords})"


def estimates(finding: ResultRow) -> str:
    """The details that fit in a line. Breaks, episodes and gaps are in the charts."""
    charted = ("breaks", "mean_breaks", "variance_breaks", "excluded", "gaps")
    brief = {key: _brief(value) for key, value in finding.details.items() if key not in charted}
    return "; ".join(f"{key} {text}" for key, text in brief.items() if text)


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        inner = ", ".join(f"{key} {_brief(item)}" for key, item in value.items() if _brief(item))
        return inner and f"({inner})"
    if isinstance(value, Sequence) and not isinstance(value, str):
        fits = 0 < len(value) <= _LONGEST_LIST and not isinstance(value[0], Mapping)
        return f"[{', '.join(map(_brief, value))}]" if fits else ""
    if isinstance(value, float):
        return f"{value:.4g}"
    return value if isinstance(value, str) else json.dumps(value)
