"""The note on method beneath a publication table."""

from collections.abc import Iterable, Iterator, Sequence

from rootwatch.report import words
from rootwatch.report.facts import ResultRow, VintageReport
from rootwatch.result import bridge_rows

_ESTIMATES = {
    "Cycle": "Cycle is the series less its trend in the last period, with the filter beneath.",
    "Left, last window": "Left, last window is for the newest rolling window alone.",
    "Advice": "Advice is the transform that makes it stationary, with its terms beneath.",
    "Mean revision": "Mean revision is from first release to two years on, with its p-value.",
}


def note(assessments: Sequence[VintageReport], findings: Sequence[ResultRow], mixed: bool) -> str:
    """`mixed`: some p-values are a bootstrap's and others a table's."""
    return " ".join(filter(None, _sentences(assessments, findings, mixed)))


def _sentences(
    assessments: Sequence[VintageReport], findings: Sequence[ResultRow], mixed: bool
) -> Iterator[str]:
    if len(vintages := {a.vintage for a in assessments}) == 1:
        yield f"Data as in the vintage of {vintages.pop()}."
    yield "P-values are in brackets beneath the statistics."
    yield "*, ** and *** mark rejection of the null at the 10%, 5% and 1% level."
    if mixed:
        yield "† marks a tabled p-value."
    if any(f.pvalue is None for f in findings):
        yield "A dash marks a result that could not be computed."
    for test in dict.fromkeys(f.test for f in findings):
        yield _method(test, [f for f in findings if f.test == test])
    yield _model_note(assessments)
    for assessment in assessments:
        details = (finding.details for finding in assessment.findings.values())
        for name, dates in dict.fromkeys(row for found in details for row in bridge_rows(found)):
            yield f"{assessment.title}, {name}: {dates}."
    yield _verdict_note(assessments)
    bands = (a.specification["estimates"]["persistence"] for a in assessments if a.band)
    if levels := _either(words.percent(options["level"]) for options in bands):
        yield (
            f"The share of a shock that is left after five years has its {levels} band beneath it. "
            "P(permanent) is the probability of a stochastic trend. Both average over models with "
            "and without a unit root."
        )
    yield from (
        text for name, text in _ESTIMATES.items() if any(name in a.estimates for a in assessments)
    )
    if versions := _either(f.version for f in findings if f.version):
        yield f"Computed with rootwatch {versions}."


def _either(values: Iterable[object]) -> str:
    return " or ".join(sorted(set(map(str, values))))


def _method(test: str, findings: Sequence[ResultRow]) -> str:
    short, long = words.short_name(test), words.long_name(test)
    parts = [long if short in long else f"{short}: {long}"]
    if rules := [f.options["lags"] for f in findings if f.options.get("lags") is not None]:
        named = (f"by {rule.upper()}" if isinstance(rule, str) else rule for rule in rules)
        parts.append(f"lags {_either(named)}".replace("by AUTO", "automatic"))
    if drawn := [f for f in findings if f.reps]:
        fewest, most = min(f.reps for f in drawn), max(f.reps for f in drawn)
        draws = f"{most}" if fewest == most else f"{fewest} to {most}"
        parts.append(f"{_either(f.options['bootstrap'] for f in drawn)} bootstrap, {draws} draws")
        parts.append(f"seed {_either(f.options['seed'] for f in drawn)}")
    elif any(f.pvalue is not None for f in findings):
        parts.append("tabled p-values")
    return ", ".join(parts) + "."


def _model_note(assessments: Sequence[VintageReport]) -> str:
    samples = [a.sample for a in assessments if a.sample]
    terms = ["c is a constant", "t a trend"]
    if any(sample.seasons for sample in samples):
        terms.append("s seasonal dummies")
    if any(sample.regimes or sample.search for sample in samples):
        terms.append("b standardization for breaks in the mean or variance of growth")
    return f"Under Model, beneath the transform, {words.listed(terms)}."


def _verdict_note(assessments: Sequence[VintageReport]) -> str:
    judged = [a for a in assessments if a.verdict]
    pairs = (
        " with ".join(words.short_name(f.test) for f in a.findings.values() if f.deciding)
        for a in judged
    )
    levels = _either(words.percent(a.alpha) for a in judged)
    return f"The verdict pairs {_either(pairs)}, at the {levels} level." if judged else ""
