"""What each test decides on one simulated sample, with no more draws than the decision needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats
from rootwatch.errors import UntestableError
from rootwatch.method import Method
from rootwatch.pvalues import count_extreme
from rootwatch.simulation.study import Cell
from rootwatch.trial import Trial, draw

# The bits of an outcome, which the warehouse stores. An untestable sample has DONE alone.
DONE, TESTED, WARNED, BOOTSTRAP, BOOTSTRAP_REJECTS, TABLED, TABLED_REJECTS = (
    1 << bit for bit in range(7)
)

Outcomes = NDArray[np.uint8]  # (samples, levels)

_FIRST_LOOK = 16


def judge(cells: Sequence[Cell], index: int) -> list[list[int] | str]:
    """Each cell's outcome at each level, or why it has none. They share a process and a seed."""
    try:
        sample, seed = cells[0].process.sample(cells[0].seed, index)
    except UntestableError as error:
        return [str(error)] * len(cells)
    found: dict[Cell, list[int] | str] = {}
    trials: dict[Cell, Trial] = {}
    for cell in cells:
        resampling = cell.request.resampling.model_copy(update={"seed": seed})
        try:
            trials[cell] = Trial.start(sample, replace(cell.request, resampling=resampling))
        except UntestableError as error:
            found[cell] = str(error)
    for cell, draws in _curtailed_draws(trials).items():
        found[cell] = _outcome(trials[cell], draws, cell.levels)
    return [found[cell] for cell in cells]


def needs_all_draws(method: Method) -> bool:
    """A statistic that is built from its own draws changes with each of them."""
    return type(method).combine is not Method.combine


def _curtailed_draws(trials: dict[Cell, Trial]) -> dict[Cell, Floats]:
    """All trials look at the same draw counts, so that those with one null share their draws."""
    draws = {cell: trial.no_draws() for cell, trial in trials.items()}
    undecided, done = [cell for cell in trials if cell.request.resampling.reps], 0
    while undecided:
        stop = done + max(_FIRST_LOOK, done // 2)
        stop = min(stop, *(cell.request.resampling.reps for cell in undecided))
        more = draw([trials[cell] for cell in undecided], done, stop)
        for cell, new in zip(undecided, more, strict=True):
            draws[cell] = np.concatenate([draws[cell], new])
        undecided = [c for c in undecided if not _decided(trials[c], draws[c], c.levels)]
        done = stop
    return draws


def _decided(trial: Trial, draws: Floats, levels: Sequence[float]) -> bool:
    """Whether no level's decision can change, however the remaining draws fall."""
    reps = trial.request.resampling.reps
    if len(draws) == reps or needs_all_draws(trial.request.method):
        return len(draws) == reps
    extreme = count_extreme(*trial.compare(draws), trial.request.method.tail)
    most = extreme + reps - len(draws)
    return all(_rejects(extreme, reps, level) == _rejects(most, reps, level) for level in levels)


def _rejects(extreme: int, reps: int, level: float) -> bool:
    return (1 + extreme) / (1 + reps) <= level


def _outcome(trial: Trial, draws: Floats, levels: Sequence[float]) -> list[int]:
    method, reps = trial.request.method, trial.request.resampling.reps
    result = trial.result(trial.no_draws())  # with draws, some tests would resample for details
    warned = bool(result.warnings) or bool(np.isnan(draws[:, 0]).any())
    codes = []
    for level in levels:
        code = DONE | TESTED | WARNED * warned
        if reps:
            extreme = count_extreme(*method.combine(trial.observed, draws, level), method.tail)
            code |= BOOTSTRAP | BOOTSTRAP_REJECTS * _rejects(extreme, reps, level)
        if (pvalue := result.pvalue_tabled) is not None:
            rejects = pvalue <= level and result.pvalue_tabled_bound != ">"
            code |= TABLED | TABLED_REJECTS * rejects
        codes.append(code)
    return codes
