"""A publication table: a row for each sample, each statistic with its p-value beneath."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rootwatch import __version__, catalogue
from rootwatch.formats import format_pvalue
from rootwatch.method import LEVELS
from rootwatch.report import words
from rootwatch.report.facts import Assessment, Finding
from rootwatch.report.sentences import rejects
from rootwatch.result import NULL_WORDS

CAPTION = "Tests of stationarity and of a unit root"

_TERMS = {"n": "none", "c": "c", "ct": "c, t"}


@dataclass(frozen=True)
class Cell:
    text: str = ""
    value: float | None = None  # the number that the text shows, for a spreadsheet
    mark: str = ""  # stars or a dagger, raised where the format can

    def __str__(self) -> str:
        return self.text + self.mark


Pair = tuple[Cell, Cell]  # a row's upper and lower line


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[Pair]
    null: str = ""  # the heading that it shares with tests of the same null; empty for text


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    note: str

    def groups(self) -> list[tuple[str, int, int]]:
        """Each shared heading, with its first and last column."""
        runs = groupby(enumerate(self.columns), lambda placed: placed[1].null)
        spans = ((null, [at for at, _ in run]) for null, run in runs)
        return [(null, places[0], places[-1]) for null, places in spans]

    def lines(self) -> Iterator[Sequence[Cell]]:
        """The upper and the lower line of each row in turn."""
        for row in zip(*(column.cells for column in self.columns), strict=True):
            yield from zip(*row, strict=True)


def tests_in(assessments: Sequence[Assessment], chosen: Sequence[str] = ()) -> list[str]:
    """The chosen tests or all, with those of one null side by side."""
    tests = list(dict.fromkeys(chosen or (test for a in assessments for test in a.findings)))
    nulls = [catalogue.find(test).null for test in tests]
    return sorted(tests, key=lambda test: nulls.index(catalogue.find(test).null))


def tabulate(assessments: Sequence[Assessment], tests: Sequence[str]) -> Table:
    findings = [f for a in assessments for test in tests if (f := a.findings.get(test))]
    mixed = len({f.reps > 0 for f in findings if f.pvalue is not None}) > 1
    columns = [
        _text("Series", ((a.title, _sample(a)) for a in assessments)),
        _text("Model", ((words.transform_of(a), _terms(a, tests)) for a in assessments)),
    ]
    vintages = {a.vintage for a in assessments}
    if len(vintages) > 1:
        columns.insert(1, _text("Vintage", ((str(a.vintage), "") for a in assessments)))
    for test in tests:
        cells = [_result(a.findings.get(test), mixed) for a in assessments]
        null = NULL_WORDS[catalogue.find(test).null].removeprefix("a ")
        columns.append(Column(words.short_name(test), cells, f"Null: {null}"))
    if any(a.verdict for a in assessments):
        verdicts = ((words.VERDICTS[a.verdict], "(borderline)" * a.borderline) for a in assessments)
        columns.append(_text("Verdict", verdicts))
    notes = [
        f"Data as in the vintage of {min(vintages)}." if len(vintages) == 1 else "",
        "P-values are in brackets beneath the statistics. *, ** and *** mark rejection of the "
        "null at the 10%, 5% and 1% level.",
        "† marks a tabled p-value." if mixed else "",
        "A dash marks a result that could not be computed."
        if any(f.pvalue is None for f in findings)
        else "",
        *(_method(test, [f for f in findings if f.test == test]) for test in tests),
        _model_note(assessments),
        _verdict_note(assessments),
        f"Computed with rootwatch {_either(f.version or __version__ for f in findings)}.",
    ]
    return Table(columns, " ".join(filter(None, notes)))


def _text(heading: str, pairs: Iterable[tuple[str, str]]) -> Column:
    return Column(heading, [(Cell(words.printable(upper)), Cell(lower)) for upper, lower in pairs])


def _sample(assessment: Assessment) -> str:
    sample = assessment.sample
    return f"{words.window(sample)}, T = {sample.nobs}" if sample else ""


def _terms(assessment: Assessment, tests: Sequence[str]) -> str:
    options = (f.options for f in assessment.findings.values() if f.test in tests)
    trends = dict.fromkeys(_TERMS[o["trend"]] for o in options if o.get("trend") in _TERMS)
    sample = assessment.sample
    marks = {"s": sample.seasons, "b": sample.regimes or sample.search} if sample else {}
    return ", ".join(filter(None, [" or ".join(trends), *(m for m, on in marks.items() if on)]))


def _result(finding: Finding | None, mixed: bool) -> Pair:
    if finding is None:
        return Cell(), Cell()
    pvalue, bound = finding.pvalue, finding.pvalue_bound
    stars = "*" * sum(rejects(pvalue, bound, level) for level in LEVELS.values())
    statistic = Cell(words.number(finding.statistic), finding.statistic, stars)
    if pvalue is None:
        return statistic, Cell("" if finding.statistic is None else "[–]")
    dagger = "†" if mixed and not finding.reps else ""
    return statistic, Cell(f"[{format_pvalue(pvalue, bound)}]", pvalue, dagger)


def _either(values: Iterable[object]) -> str:
    return " or ".join(sorted(set(map(str, values))))


def _method(test: str, findings: Sequence[Finding]) -> str:
    parts = [f"{words.short_name(test)}: {words.long_name(test)}"]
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


def _model_note(assessments: Sequence[Assessment]) -> str:
    samples = [a.sample for a in assessments if a.sample]
    terms = ["c is a constant", "t a trend"]
    if any(sample.seasons for sample in samples):
        terms.append("s seasonal dummies")
    if any(sample.regimes or sample.search for sample in samples):
        terms.append("b standardization for breaks in the mean or variance of growth")
    return f"Under Model, beneath the transform, {words.listed(terms)}."


def _verdict_note(assessments: Sequence[Assessment]) -> str:
    judged = [a for a in assessments if a.verdict]
    pairs = (
        " with ".join(words.short_name(f.test) for f in a.findings.values() if f.deciding)
        for a in judged
    )
    levels = _either(words.percent(a.alpha) for a in judged)
    return f"The verdict pairs {_either(pairs)}, at the {levels} level." if judged else ""
