"""Rejection rates from outcomes."""

import math
from dataclasses import dataclass

import numpy as np

from rootwatch.bootstrap.pvalues import standard_error
from rootwatch.simulation import outcomes as bits
from rootwatch.simulation.ledger import Ledger
from rootwatch.simulation.study import Experiment, ExperimentGroup, PvalueSource, Study

STANDARD_ERRORS_APART = 3  # with hundreds of printed figures, two would flag dozens by chance


@dataclass(frozen=True)
class Share:
    count: float
    total: int
    spread: float | None = None  # where it is the mean of a number, and no share

    @property
    def value(self) -> float:
        return self.count / self.total

    @property
    def se(self) -> float:
        if self.spread is not None:
            return self.spread / math.sqrt(self.total)
        return standard_error(self.value, self.total)


@dataclass(frozen=True)
class Rate:
    """One cell at one level. Shares are of the samples that could be tested."""

    table: ExperimentGroup
    cell: Experiment
    alpha: float
    rejected: dict[
        PvalueSource, Share
    ]  # by each kind of p-value that the test gave, the leading one first
    warned: Share | None
    rejected_unwarned: Share | None  # by the leading p-value, and with no warning
    untestable: int
    reason: str | None

    @property
    def leading(self) -> Share | None:
        return next(iter(self.rejected.values()), None)

    def printed(self, kind: PvalueSource) -> float | None:
        return self.cell.printed.get((kind, self.alpha))

    def misses_aim(self) -> bool:
        aim, share = self.table.aim, self.leading
        return bool(aim and share and not aim[0] <= share.value <= aim[1])

    def differs_from_print(self, kind: PvalueSource) -> bool:
        """By more than the Monte Carlo error of both studies can explain."""
        ours, theirs, count = self.rejected.get(kind), self.printed(kind), self.cell.printed_samples
        if ours is None or theirs is None or count is None:
            return False
        pooled = (ours.count + theirs * count) / (ours.total + count)
        error = math.sqrt(pooled * (1 - pooled) * (1 / ours.total + 1 / count))
        # One sample more or less never counts, which matters for rates next to 0 or 1.
        return abs(ours.value - theirs) > STANDARD_ERRORS_APART * error + 1 / ours.total


@dataclass(frozen=True)
class Findings:
    study: Study
    rates: tuple[Rate, ...]


def tally(study: Study, ledger: Ledger) -> tuple[Rate, ...]:
    """The rates of the cells that have all their samples."""
    return tuple(
        _rate(table, cell, level, codes, ledger.reason(cell))
        for table in study.tables
        for cell in table.cells
        for level, codes in zip(cell.levels, ledger.outcomes(cell).T, strict=True)
        if codes.all()
    )


def _rate(
    table: ExperimentGroup, cell: Experiment, level: float, codes: bits.Outcomes, reason: str | None
) -> Rate:
    def share(bit: int, among: int, given: bits.Outcomes = codes) -> Share | None:
        total = int(np.count_nonzero(codes & among))
        return Share(int(np.count_nonzero(given & bit)), total) if total else None

    kinds: dict[PvalueSource, tuple[int, int]] = {
        "bootstrap": (bits.BOOTSTRAP_REJECTS, bits.BOOTSTRAP),
        "tabled": (bits.TABLED_REJECTS, bits.TABLED),
    }
    if cell.event and cell.event.largest:
        values = codes[codes != bits.DONE] // bits.STEP * cell.event.largest / bits.STEPS
        means: dict[PvalueSource, Share] = {}
        if values.size:
            means["bootstrap"] = Share(values.sum(), values.size, values.std())
        lost = codes.size - values.size
        return Rate(table, cell, level, means, None, None, lost, reason if lost else None)
    rejected = {kind: found for kind, pair in kinds.items() if (found := share(*pair))}
    unwarned = share(*kinds[next(iter(rejected), "tabled")], codes[codes & bits.WARNED == 0])
    warned, untestable = share(bits.WARNED, bits.TESTED), int(np.sum(codes == bits.DONE))
    return Rate(
        table, cell, level, rejected, warned, unwarned, untestable, reason if untestable else None
    )
