"""A publication table: a row for each sample, each statistic with its p-value beneath."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rootwatch import catalogue
from rootwatch.bootstrap.method import LEVELS
from rootwatch.data.formats import format_band, format_pvalue, printable
from rootwatch.report import words
from rootwatch.report.facts import ResultRow, VintageReport
from rootwatch.report.sentences import rejects
from rootwatch.report.table_note import note
from rootwatch.result import NULL_WORDS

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
    caption: str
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


def tests_in(assessments: Sequence[VintageReport], chosen: Sequence[str] = ()) -> list[str]:
    """The chosen tests or all, with those of one null side by side."""
    tests = list(dict.fromkeys(chosen or (test for a in assessments for test in a.findings)))
    nulls = [catalogue.find(test).null for test in tests]
    return sorted(tests, key=lambda test: nulls.index(catalogue.find(test).null))


def tabulate(assessments: Sequence[VintageReport], tests: Sequence[str]) -> Table:
    findings = [f for a in assessments for test in tests if (f := a.findings.get(test))]
    mixed = len({f.reps > 0 for f in findings if f.pvalue is not None}) > 1
    columns = [
        _text("Series", ((a.title, _sample(a)) for a in assessments)),
        _text("Model", ((words.transform_of(a), _terms(a, tests)) for a in assessments)),
    ]
    if len({a.vintage for a in assessments}) > 1:
        columns.insert(1, _text("Vintage", ((str(a.vintage), "") for a in assessments)))
    for test in tests:
        cells = [_result(a.findings.get(test), mixed) for a in assessments]
        null = NULL_WORDS[catalogue.find(test).null].removeprefix("a ")
        columns.append(Column(words.short_name(test), cells, f"Null: {null}"))
    if any(a.verdict for a in assessments):
        verdicts = ((words.VERDICTS[a.verdict], "(borderline)" * a.borderline) for a in assessments)
        columns.append(_text("Verdict", verdicts))
    if any(a.band for a in assessments):
        columns.append(Column("Left after 5 years", [_band(a.band) for a in assessments]))
        columns.append(Column("P(permanent)", [_probability(a) for a in assessments]))
    for heading in dict.fromkeys(heading for a in assessments for heading in a.estimates):
        cells = [_estimate(*a.estimates.get(heading, ("", ""))) for a in assessments]
        columns.append(Column(heading, cells))
    nulls = dict.fromkeys(NULL_WORDS[catalogue.find(test).null] for test in tests)
    caption = "Tests " + words.listed(f"for {null.removeprefix('no ')}" for null in nulls)
    return Table(caption, columns, note(assessments, findings, mixed))


def _text(heading: str, pairs: Iterable[tuple[str, str]]) -> Column:
    return Column(heading, [(Cell(printable(upper)), Cell(lower)) for upper, lower in pairs])


def _band(band: Sequence[float] | None) -> Pair:
    if band is None:
        return Cell(), Cell()
    share, _, ends = format_band(*band).replace("-", "−").partition(" ")
    return Cell(share, band[0]), Cell(ends)


def _estimate(upper: str | float | list[float], lower: str | float) -> Pair:
    """Text, a band, or a number; with text or a p-value beneath it."""
    if isinstance(upper, list):
        return _band(upper)
    return (
        Cell(upper) if isinstance(upper, str) else Cell(words.number(upper), upper),
        Cell(lower) if isinstance(lower, str) else Cell(f"[{format_pvalue(lower)}]", lower),
    )


def _probability(assessment: VintageReport) -> Pair:
    chance = assessment.permanent_probability
    return Cell() if chance is None else Cell(f"{chance:.2f}", chance), Cell()


def _sample(assessment: VintageReport) -> str:
    sample = assessment.sample
    return f"{words.window(sample)}, T = {sample.nobs}" if sample else ""


def _terms(assessment: VintageReport, tests: Sequence[str]) -> str:
    options = (f.options for f in assessment.findings.values() if f.test in tests)
    trends = dict.fromkeys(_TERMS[o["trend"]] for o in options if o.get("trend") in _TERMS)
    sample = assessment.sample
    marks = {"s": sample.seasons, "b": sample.regimes or sample.search} if sample else {}
    return ", ".join(filter(None, [" or ".join(trends), *(m for m, on in marks.items() if on)]))


def _result(finding: ResultRow | None, mixed: bool) -> Pair:
    if finding is None:
        return Cell(), Cell()
    pvalue, bound = finding.pvalue, finding.pvalue_bound
    stars = "*" * sum(rejects(pvalue, bound, level) for level in LEVELS.values())
    statistic = Cell(words.number(finding.statistic), finding.statistic, stars)
    if pvalue is None:
        return statistic, Cell("" if finding.statistic is None else "[–]")
    dagger = "†" if mixed and not finding.reps else ""
    return statistic, Cell(f"[{format_pvalue(pvalue, bound)}]", pvalue, dagger)
