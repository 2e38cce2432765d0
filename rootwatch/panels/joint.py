"""One wild bootstrap for a whole panel: all members share the multiplier of each date."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kernels.jit import Floats, Ints
from rootwatch.bootstrap.fitted_test import FittedTest
from rootwatch.errors import UntestableError
from rootwatch.models.noise import BLOCK, Noise
from rootwatch.models.null_models import Autoregression
from rootwatch.panels.members import Members, calendar_rows, check_count
from rootwatch.panels.nulls import JointNull, OwnDynamics
from rootwatch.panels.options import PanelOptions
from rootwatch.sample import Batch, Sample

_VALUES_AT_ONCE = 1_000_000  # of all members' draws

_LEAD_PERIODS = 3
_FLIPS, _LEAD_LEVEL = 49, 0.1


@dataclass(frozen=True, eq=False)
class _Drawn:
    """Stands in for a member's null, so that joint draws are treated as its data was."""

    y: Floats

    def simulate(self, noise: Noise) -> Batch:
        return Batch(self.y)

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return ()


@dataclass(frozen=True, eq=False)
class FittedPanel:
    options: PanelOptions
    members: Mapping[Any, FittedTest]
    rows: Sequence[Ints]  # see calendar_rows
    left_out: Mapping[Any, str]  # with the reason
    null: JointNull

    @classmethod
    def start(
        cls,
        samples: Members,
        options: PanelOptions,
        left_out: Mapping[Any, str] | None,
        check: Callable[[Sample], None],
    ) -> Self:
        """A member that cannot be tested joins those `left_out`; if that is None, it stops all."""
        spec, members, refused = options.member_spec(), {}, dict(left_out or {})
        for name, sample in samples.items():
            try:
                check(sample)
                members[name] = FittedTest.start(sample, spec)
            except UntestableError as error:
                if left_out is None:
                    raise UntestableError(f"column {name!r}: {error}") from None
                refused[name] = str(error)
        check_count(len(members), refused)
        rows = calendar_rows([fitted.sample for fitted in members.values()])
        models = [f.null for f in members.values() if isinstance(f.null, Autoregression)]
        return cls(options, members, rows, refused, OwnDynamics(models, rows))

    @property
    def length(self) -> int:
        return 1 + max(int(rows[-1]) for rows in self.rows)

    @cached_property
    def block(self) -> int | None:
        """How many dates in a row share a sign; None where no signs are drawn."""
        if self.options.bootstrap != "wild" or not self.options.reps:
            return None
        return self.options.block or choose_block(self.null.residuals())

    def simulate(self, start: int, stop: int) -> Iterator[Batch]:
        """Draws `start` to `stop` of each member in turn."""
        noise, changes = Noise(self.options.seed, start, stop), self.length - 1
        if self.block:
            shared = block_signs(noise, changes, self.block)
        else:
            shared = noise.shocks(np.ones(changes), "awb")
        for fitted, y in zip(self.members.values(), self.null.simulate(shared), strict=True):
            yield replace(fitted, null=_Drawn(y)).simulate(noise)

    def draw(self, statistics: Callable[[Iterator[Batch]], Floats], workers: int) -> Floats:
        """The `statistics` of all the draws, which lie along the first axis."""
        if not (reps := self.options.reps):
            return np.empty((0, len(self.members)))
        if self.block and self.block > self.length / 4:
            raise UntestableError(
                f"blocks of {self.block} periods leave too few signs to draw in {self.length}: "
                f"the longest usable block is {self.length // 4}"
            )
        blocks = _VALUES_AT_ONCE // (BLOCK * self.length * len(self.members))
        step = BLOCK * min(max(1, blocks), 4)

        def piece(start: int) -> Floats:
            return statistics(self.simulate(start, min(start + step, reps)))

        with ThreadPoolExecutor(workers) as pool:
            return np.concatenate(list(pool.map(piece, range(0, reps, step))))


def block_signs(noise: Noise, length: int, block: int) -> Floats:
    """(dates, draws): signs that hold for `block` dates, with edges placed anew in each draw."""
    phase = (noise.uniform(1, stream=1) * block).astype(np.intp)
    numbers = (np.arange(length)[:, None] + phase) // block
    return np.take_along_axis(noise.signs(length // block + 2), numbers, axis=0)


def choose_block(residuals: Floats) -> int:
    """bootUR's block length if some members follow others with a lag, and else 1.

    `residuals` is (dates, members), with 0 where a member is absent. A sign for each date cuts
    such links, and the test then rejects too often. Blocks where none is needed make it cautious.
    """
    scaled = residuals / np.linalg.norm(residuals, axis=0)
    flips = Noise(0, 0, _FLIPS).signs(len(scaled))
    observed = _lagged_links(scaled)
    as_strong = sum(_lagged_links(scaled * signs[:, None]) >= observed for signs in flips.T)
    linked = (1 + as_strong) / (1 + _FLIPS) <= _LEAD_LEVEL
    return min(round(1.75 * float(np.cbrt(len(scaled)))), len(scaled) // 4) if linked else 1


def _lagged_links(scaled: Floats) -> float:
    """The sum of squared correlations of each member with the recent past of each other one."""
    past = np.zeros_like(scaled)
    for lag in range(1, _LEAD_PERIODS + 1):
        past[lag:] += scaled[:-lag] / lag
    links = scaled.T @ past
    return float(np.sum(links**2) - np.sum(np.diag(links) ** 2))
