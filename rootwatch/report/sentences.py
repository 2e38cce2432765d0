"""The page's prose: verdicts, their caveats, changes, and what lies behind a result."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rootwatch import catalogue
from rootwatch.config.battery import VERDICT_NULLS
from rootwatch.data.formats import format_pvalue
from rootwatch.report.facts import Change, Release, ResultRow, SeriesReport, VintageReport
from rootwatch.report.words import counted, listed, percent, short_name
from rootwatch.result import NULL_WORDS, bridge_rows
from rootwatch.verdicts.causes import CAUSE_WORDS
from rootwatch.verdicts.rule import SENTENCES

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
        f"{short_name(f.test)} "
        f"{'rejects' if rejects(f.pvalue, f.pvalue_bound, assessment.alpha) else 'does not reject'}"
        f" {NULL_WORDS[f.null_hypothesis]} ({pvalue_clause(f.pvalue, f.pvalue_bound)})"
        for f in map(assessment.decider, VERDICT_NULLS)
        if f and f.pvalue is not None
    ]
    return f"At the {percent(assessment.alpha)} level, {listed(clauses)}." if clauses else ""


def caveats(dossier: SeriesReport) -> Iterator[str]:
    latest = dossier.latest
    said = latest.sentence or ""
    if latest.borderline:
        yield (
            "The verdict is borderline: a deciding p-value is within two Monte Carlo standard "
            f"errors of {latest.alpha:g}, so more draws may turn it."
        )
    details = (finding.details for finding in latest.findings.values())
    for name, dates in dict.fromkeys(row for found in details for row in bridge_rows(found)):
        if dates not in said:
            yield f"{name.capitalize()}: {dates}."
    if latest.integration_order == 2 and not any("of their own" in c for c in latest.caveats):
        yield "A unit root is not rejected in the changes either: the series may be I(2)."
    if count := len(dossier.changes):
        yield (
            f"The verdict changed {'once' if count == 1 else f'{count} times'} in "
            f"{len(dossier.history)} tested vintages, last on {dossier.changes[-1].vintage}."
        )
    yield from _disagreements(latest)
    remarks: dict[str, list[str]] = {}
    for finding in latest.findings.values():
        failure = [f"No result: {finding.reason}."] if finding.reason else []
        for remark in (*failure, *(w for w in finding.warnings if w not in said)):
            remarks.setdefault(remark, []).append(short_name(finding.test))
    for remark, tests in remarks.items():
        yield remark if len(tests) == len(latest.findings) else f"{listed(tests)}: {remark}"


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
        yield f"For {listed(misled)}, the table and the bootstrap give opposite answers."


def why(change: Change, dossier: SeriesReport) -> str:
    """The cause of a change, and the deciding p-values that crossed alpha."""
    steps = {step.vintage: step.pvalues for step in dossier.history}
    old, new = steps.get(change.previous_vintage, {}), steps[change.vintage]
    alpha = dossier.latest.alpha
    moves = [
        f"from {format_pvalue(*old[f.test])} to {format_pvalue(*new[f.test])} for "
        f"{NULL_WORDS[f.null_hypothesis]}"
        for f in map(dossier.latest.decider, VERDICT_NULLS)
        if f and f.test in old and rejects(*old[f.test], alpha) != rejects(*new[f.test], alpha)
    ]
    cause = f"Caused by {CAUSE_WORDS[change.cause]}. " if change.cause else ""
    moved = f"The p-value went {listed(moves)}." if moves else ""
    noise = " Borderline, so this may be Monte Carlo noise." if change.borderline else ""
    return cause + moved + noise


def news(release: Release) -> str:
    if not release.earlier:
        return "No earlier vintage is stored, so there are no revisions to show."
    new, revised = counted(release.n_new, "observation"), counted(release.n_revised, "value")
    return f"This vintage added {new} and revised {revised}."


def latest_news(dossiers: Sequence[SeriesReport]) -> str:
    """What the newest of all vintages brought, where it had one before it."""
    updated = [(d.latest.vintage, d.release) for d in dossiers if d.release and d.release.earlier]
    if not updated:
        return ""
    day = max(vintage for vintage, _ in updated)
    releases = [release for vintage, release in updated if vintage == day]
    return (
        f"The newest update, of {day}, added "
        f"{counted(sum(r.n_new for r in releases), 'observation')} and revised "
        f"{counted(sum(r.n_revised for r in releases), 'value')} in {len(releases)} series."
    )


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
