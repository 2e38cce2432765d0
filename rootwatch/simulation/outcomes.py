"""What each test decides on one simulated sample, with no more draws than the decision needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats
from rootwatch.bootstrap.fitted_test import FittedTest, TestSpec, draw
from rootwatch.bootstrap.pvalues import count_extreme
from rootwatch.errors import UntestableError
from rootwatch.sample import Sample
from rootwatch.simulation.study import Experiment
from rootwatch.verdicts.plan import VerdictPlan

# The bits of an outcome, which the warehouse stores. An untestable sample has DONE alone.
DONE, TESTED, WARNED, BOOTSTRAP, BOOTSTRAP_REJECTS, TABLED, TABLED_REJECTS = (
    1 << bit for bit in range(7)
)

STEP, STEPS = WARNED, 63  # an event that is a number has it in place of the other six bits

Outcomes = NDArray[np.uint8]  # (samples, levels)

_FIRST_LOOK = 16


def judge(cells: Sequence[Experiment], index: int) -> list[list[int] | str]:
    """Each cell's outcome at each level, or why it has none. They share a process and a seed."""
    try:
        sample, seed = cells[0].process.sample(cells[0].seed, index)
    except UntestableError as error:
        return [str(error)] * len(cells)
    needed = {part.key: part for cell in cells for part in _tests_of(cell)}
    found: dict[str, list[int] | str] = {}
    fitted_tests: dict[Experiment, FittedTest] = {}
    for key, cell in needed.items():
        try:
            fitted_tests[cell] = FittedTest.start(sample, _seeded(cell.spec, seed))
        except UntestableError as error:
            found[key] = str(error)
    for cell, draws in _curtailed_draws(fitted_tests).items():
        found[cell.key] = _outcome(fitted_tests[cell], draws, cell.levels)
    return [_event(c, sample, seed, found) if c.event else found[c.key] for c in cells]


def _seeded(spec: TestSpec, seed: int) -> TestSpec:
    return replace(spec, resampling=spec.resampling.model_copy(update={"seed": seed}))


@lru_cache(maxsize=256)
def _tests_of(cell: Experiment) -> list[Experiment]:
    """The cells whose draws this one needs."""
    if not (cell.event and cell.partner):
        return [cell]
    specs = (cell.spec, cell.partner) if cell.event.needs_draws else ()
    return [replace(cell, spec=spec, event=None, partner=None) for spec in specs]


def _event(
    cell: Experiment, sample: Sample, seed: int, found: Mapping[str, list[int] | str]
) -> list[int] | str:
    assert cell.event and cell.partner
    parts, spec = [found[part.key] for part in _tests_of(cell)], _seeded(cell.spec, seed)
    rejected = [bool(part[0] & BOOTSTRAP_REJECTS) for part in parts if isinstance(part, list)]
    if len(rejected) < len(parts):
        return next(part for part in parts if isinstance(part, str))
    plan = VerdictPlan(spec, cell.partner, spec.resampling.alpha)
    happened: float
    try:
        if parts:
            happened = cell.event.of_verdict(sample, plan, rejected)
        elif cell.event.counts.startswith("interval"):
            happened = cell.event.of_interval(sample, plan, cell.process.root)
        else:
            happened = cell.event.of_band(sample, plan, cell.process)
    except UntestableError as error:
        return str(error)
    if largest := cell.event.largest:  # rounded up or down at random, which leaves its mean alone
        steps = min(int(happened / largest * STEPS + seed % 1000 / 1000), STEPS)
        return [DONE | TESTED | steps * STEP]
    return [DONE | TESTED | BOOTSTRAP | BOOTSTRAP_REJECTS * bool(happened)]


def _curtailed_draws(fitted_tests: dict[Experiment, FittedTest]) -> dict[Experiment, Floats]:
    """All trials look at the same draw counts, so that those with one null share their draws."""
    draws = {cell: fitted.no_draws() for cell, fitted in fitted_tests.items()}
    undecided, done = [cell for cell in fitted_tests if cell.spec.resampling.reps], 0
    while undecided:
        stop = done + max(_FIRST_LOOK, done // 2)
        stop = min(stop, *(cell.spec.resampling.reps for cell in undecided))
        more = draw([fitted_tests[cell] for cell in undecided], done, stop)
        for cell, new in zip(undecided, more, strict=True):
            draws[cell] = np.concatenate([draws[cell], new])
        undecided = [c for c in undecided if not _decided(fitted_tests[c], draws[c], c.levels)]
        done = stop
    return draws


def _decided(fitted: FittedTest, draws: Floats, levels: Sequence[float]) -> bool:
    """Whether no level's decision can change, however the remaining draws fall."""
    reps = fitted.spec.resampling.reps
    if len(draws) == reps or fitted.spec.method.scaled_by_draws:
        return len(draws) == reps
    extreme = count_extreme(*fitted.compare(draws), fitted.spec.method.tail)
    most = extreme + reps - len(draws)
    return all(_rejects(extreme, reps, level) == _rejects(most, reps, level) for level in levels)


def _rejects(extreme: int, reps: int, level: float) -> bool:
    return (1 + extreme) / (1 + reps) <= level


def _outcome(fitted: FittedTest, draws: Floats, levels: Sequence[float]) -> list[int]:
    method, reps = fitted.spec.method, fitted.spec.resampling.reps
    result = fitted.result(fitted.no_draws())  # with draws, some tests would resample for details
    warned = bool(result.warnings) or bool(np.isnan(draws[:, 0]).any())
    codes = []
    for level in levels:
        code = DONE | TESTED | WARNED * warned
        if reps:
            extreme = count_extreme(*method.combine(fitted.observed, draws, level), method.tail)
            code |= BOOTSTRAP | BOOTSTRAP_REJECTS * _rejects(extreme, reps, level)
        if (pvalue := result.pvalue_tabled) is not None:
            rejects = pvalue <= level and result.pvalue_tabled_bound != ">"
            code |= TABLED | TABLED_REJECTS * rejects
        codes.append(code)
    return codes
