"""A design's findings as paragraphs and grids, whatever prints them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rootwatch.simulation.rates import STANDARD_ERRORS_APART, Findings, Rate, Share
from rootwatch.simulation.study import PVALUE_SOURCES, ExperimentGroup, PvalueSource


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = Heading | TextTable | str


def as_markdown(block: Block) -> str:
    if isinstance(block, TextTable):
        lines = [block.header, ["---"] * len(block.header), *block.rows]
        return "\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)
    return f"### {_escaped(block.text)}" if isinstance(block, Heading) else _escaped(block)


def _escaped(text: str) -> str:
    return re.sub(r"([\\|<*`&]|\b_|(?<=\])\()", r"\\\1", " ".join(text.split()))


def percent(share: Share | None) -> str:
    return "" if share is None else f"{100 * share.value:.1f}"


def with_error(share: Share | None) -> str:
    return "" if share is None else f"{percent(share)} ± {100 * share.se:.1f}"


def design_blocks(findings: Findings) -> Iterator[Block]:
    for table in findings.study.tables:
        if rates := [rate for rate in findings.rates if rate.table is table]:
            yield Heading(table.title)
            for kind in _kinds_to_show(table, rates):
                yield _caption(table, rates, kind)
                yield _grid(rates, kind)
            yield from _misses(rates)
            yield from untestable_notes(rates)


def untestable_notes(rates: Sequence[Rate]) -> Iterator[str]:
    for label in dict.fromkeys(rate.cell.label for rate in rates if rate.untestable):
        cells = {rate.cell: rate for rate in rates if rate.cell.label == label}
        lost, total = sum(r.untestable for r in cells.values()), sum(c.samples for c in cells)
        reason = next(rate.reason for rate in cells.values() if rate.reason)
        yield (
            f"{label} could not test {lost:,} of {total:,} samples, which its rates leave out. "
            f"One reason: {reason.rstrip('.')}."
        )


def _kinds_to_show(table: ExperimentGroup, rates: Sequence[Rate]) -> list[PvalueSource]:
    """An aim concerns the leading p-value alone."""
    given = {kind for rate in rates for kind in list(rate.rejected)[: 1 if table.aim else None]}
    return [kind for kind in PVALUE_SOURCES if kind in given]


def _either(numbers: Iterable[int]) -> str:
    return " or ".join(f"{number:,}" for number in sorted(set(numbers)))


def _caption(table: ExperimentGroup, rates: Sequence[Rate], kind: PvalueSource) -> str:
    shown = [rate for rate in rates if kind in rate.rejected]
    levels = {rate.alpha for rate in shown}
    at = f" at {100 * levels.pop():g}%" if len(levels) == 1 else ""
    draws = _either(rate.cell.spec.resampling.reps for rate in shown)
    text = (
        f"Rejections{at} by the {kind} p-value, in percent of "
        f"{_either(rate.cell.samples for rate in shown)} samples"
        f"{f' with {draws} draws' if kind == 'bootstrap' else ''}. Standard errors are at most "
        f"{100 * max(rate.rejected[kind].se for rate in shown):.1f}."
    )
    if printed := [rate for rate in shown if rate.printed(kind) is not None]:
        text += " The published figure is in brackets."
        if any(rate.differs_from_print(kind) for rate in printed):
            text += f" † marks a rate more than {STANDARD_ERRORS_APART} standard errors from it."
    if events := dict.fromkeys(
        rate.cell.label for rate in shown if rate.cell.event and not rate.cell.event.largest
    ):
        text += f" Under {', '.join(events)}: the percent of samples with that outcome."
    if means := dict.fromkeys(r.cell.label for r in shown if r.cell.event and r.cell.event.largest):
        text += f" Under {', '.join(means)}: the mean, times 100."
    if table.aim and any(rate.misses_aim() for rate in shown):
        text += f" ! marks a rate outside {100 * table.aim[0]:g} to {100 * table.aim[1]:g}."
    return text


def _column(rate: Rate) -> str:
    return rate.cell.label + (f" {100 * rate.alpha:g}%" if len(rate.cell.levels) > 1 else "")


def _entry(rate: Rate, kind: PvalueSource) -> str:
    printed = rate.printed(kind)
    return (
        percent(rate.rejected.get(kind))
        + ("" if printed is None else f" ({100 * printed:.1f})")
        + "†" * rate.differs_from_print(kind)
        + "!" * rate.misses_aim()
    )


def _grid(rates: Sequence[Rate], kind: PvalueSource) -> TextTable:
    columns = list(dict.fromkeys(_column(rate) for rate in rates if kind in rate.rejected))
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for rate in rates:
        row = rows.setdefault((rate.cell.process_name, str(rate.cell.process.nobs)), {})
        row[_column(rate)] = _entry(rate, kind)
    first = 0 if any(name for name, _ in rows) else 1
    return TextTable(
        ["process", "T", *columns][first:],
        [[*key, *(row.get(c, "") for c in columns)][first:] for key, row in rows.items()],
    )


def _misses(rates: Sequence[Rate]) -> Iterator[Block]:
    rows = [
        [
            _column(rate),
            rate.cell.process_name,
            str(rate.cell.process.nobs),
            with_error(rate.leading),
            percent(rate.warned),
            percent(rate.rejected_unwarned),
        ]
        for rate in rates
        if rate.misses_aim()
    ]
    if rows:
        yield "The misses, in percent of the samples:"
        yield TextTable(
            ["test", "process", "T", "rejects", "warns", "rejects with no warning"], rows
        )
