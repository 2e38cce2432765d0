"""The outcomes that a study has so far, and the chunks of work that it still needs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rootwatch.bootstrap.engine import split_draws
from rootwatch.simulation.outcomes import DONE, Outcomes, judge
from rootwatch.simulation.study import Experiment

_SECONDS_WITHOUT_DRAWS = 0.001
_SECONDS_FOR_EVENTS = 0.1  # which share their work
_SHARE_OF_DRAWS = 0.5  # curtailment leaves a quarter under the null, and all far from it


@dataclass(frozen=True)
class Piece:
    """One cell's outcomes on consecutive samples."""

    cell_key: str
    first_sample: int
    outcomes: bytes  # by sample, then level
    reason: str | None  # why the first untestable sample was so


@dataclass(frozen=True)
class Chunk:
    """Samples `start` to `stop` of cells that share a process and a seed."""

    cells: tuple[Experiment, ...]
    start: int
    stop: int

    @property
    def tests(self) -> int:
        return len(self.cells) * (self.stop - self.start)

    def seconds(self) -> float:
        drawing = sum(
            cell.spec.resampling.reps * cell.spec.method.draw_seconds(cell.process.nobs)
            for cell in self.cells
            if not cell.event
        )
        each = _SECONDS_WITHOUT_DRAWS * len(self.cells) + _SHARE_OF_DRAWS * drawing
        each += _SECONDS_FOR_EVENTS * any(cell.event for cell in self.cells)
        return each * (self.stop - self.start)

    def split(self, budget: float) -> list["Chunk"]:
        spans = split_draws(self.start, self.stop, math.ceil(self.seconds() / budget))
        return [Chunk(self.cells, *span) for span in spans]

    def run(self) -> list[Piece]:
        by_sample = [judge(self.cells, index) for index in range(self.start, self.stop)]
        pieces = []
        for cell, found in zip(self.cells, zip(*by_sample, strict=True), strict=True):
            untestable = [DONE] * len(cell.levels)
            codes = (code for f in found for code in (untestable if isinstance(f, str) else f))
            reason = next((f for f in found if isinstance(f, str)), None)
            pieces.append(Piece(cell.key, self.start, bytes(codes), reason))
        return pieces


class Ledger:
    def __init__(self, cells: Sequence[Experiment]) -> None:
        # Of cells that differ only in their number of samples, the largest covers the rest.
        self._cells = {cell.key: cell for cell in sorted(cells, key=lambda cell: cell.samples)}
        self._outcomes = {
            key: np.zeros((cell.samples, len(cell.levels)), np.uint8)
            for key, cell in self._cells.items()
        }
        self._reasons: dict[str, dict[int, str]] = defaultdict(dict)

    @property
    def cell_keys(self) -> list[str]:
        return list(self._cells)

    def record(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            rest = self._outcomes[piece.cell_key][piece.first_sample :]
            new = np.frombuffer(piece.outcomes, np.uint8).reshape(-1, rest.shape[1])[: len(rest)]
            rest[: len(new)] = new
            if piece.reason:
                self._reasons[piece.cell_key][piece.first_sample] = piece.reason

    def outcomes(self, cell: Experiment) -> Outcomes:
        return self._outcomes[cell.key][: cell.samples]

    def reason(self, cell: Experiment) -> str | None:
        reasons = self._reasons[cell.key]
        return reasons[min(reasons)] if reasons else None

    def missing(self) -> list[Chunk]:
        groups: dict[tuple[str, int], list[Experiment]] = defaultdict(list)
        for cell in self._cells.values():
            groups[cell.process.key, cell.seed].append(cell)
        return [chunk for cells in groups.values() for chunk in self._gaps(cells)]

    def _gaps(self, cells: list[Experiment]) -> Iterator[Chunk]:
        """A chunk for each stretch of samples that the same cells lack."""
        lacking = np.zeros((len(cells), max(cell.samples for cell in cells)), bool)
        for row, cell in zip(lacking, cells, strict=True):
            row[: cell.samples] = self.outcomes(cell)[:, 0] == 0
        edges = 1 + np.flatnonzero(np.diff(lacking).any(axis=0))
        for start, stop in pairwise([0, *edges.tolist(), lacking.shape[1]]):
            if due := tuple(cells[row] for row in np.flatnonzero(lacking[:, start])):
                yield Chunk(due, start, stop)
