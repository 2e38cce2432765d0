"""Violent moves: an episode such as 2020, which is soon taken back, or a jump that stays."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from rootwatch.data.calendars import PER_YEAR
from rootwatch.sample import Sample
from rootwatch.sample.artefacts import flat_stretch
from rootwatch.sample.sample import Mask
from rootwatch.sample.seasons import remove_seasons

# Sizes of a change, in robust standard deviations.
_ONSET = 6.0
_AFTERSHOCK = 4.0
_FORESHOCK = 2.0

_RUN_UP = 3  # changes of one sign
_YEARS_TO_HALVE = 1.5
_EVIDENT = 2.0  # times the series' usual move, for it to have come back and not wandered back
_YEARS_TO_STAND, _UNFADED = 0.75, 0.9  # a move that keeps this share for so long is a jump
_LONGEST_YEARS = 3
_NEIGHBOURS = 20  # changes that show how volatile the times were
_LARGEST_SHARE = 0.2


class _Move(NamedTuple):
    size: float
    first: int
    stop: int  # the row after its last, which may lie past the end; `first` for a jump


def find_episodes(sample: Sample) -> Mask:
    """The rows of the episodes in the series or in any covariate."""
    columns = sample.y[None] if sample.x is None else np.vstack([sample.y, sample.x])
    found = sorted((move for y in columns for move in _moves(y, sample)), reverse=True)
    rows = np.zeros(sample.nobs, bool)
    for _, first, stop in found:  # the grossest first
        if rows.sum() + (~rows[first:stop]).sum() <= _LARGEST_SHARE * sample.nobs:
            rows[first:stop] = True
    return rows


def largest_jump(sample: Sample) -> tuple[int, float] | None:
    """The first row after a jump that stays, and its share of the series' squared changes."""
    jumps = [move for move in _moves(sample.y, sample) if move.stop == move.first]
    if not jumps:
        return None
    row, changes = max(jumps).first, np.diff(sample.y)
    squares = (changes - np.median(changes)) ** 2
    return row, float(squares[max(row - 2, 0) : row + 1].sum() / squares.sum())


def _spread(changes: Floats) -> float:
    """A standard deviation that a few wild values cannot raise, nor many flat ones erase."""
    sizes = np.sort(np.abs(changes))
    return float(max(sizes[sizes.size // 2] / 0.674, sizes[int(0.85 * sizes.size)] / 1.44))


def _moves(y: Floats, sample: Sample) -> Iterator[_Move]:
    # Without dates, a sample of some forty years is the best guess.
    guess = min(max(sample.nobs // 40, 4), 12)
    year = min(PER_YEAR[sample.frequency], 52) if sample.frequency else guess
    y = remove_seasons(y[None], sample.seasons)[0] if sample.seasons else y
    changes = np.diff(y)
    changes -= np.median(changes)
    moves = changes[np.abs(changes) > 1e-9 * np.abs(changes).max()]
    if not moves.size:
        return
    # A rate that seldom moves is judged by the moves that it does make.
    changes /= _spread(moves if moves.size < changes.size / 2 else changes)
    seen, free, longest = 0, 0, max(_LONGEST_YEARS * year, 4)
    for onset in np.flatnonzero(np.abs(changes) > _ONSET).tolist():
        if onset < seen:
            continue
        early = onset < _NEIGHBOURS / 2
        near = changes[onset + year + 1 :] if early else changes[:onset][::-1]
        scale = max(1.0, _spread(near[:_NEIGHBOURS]) if near.size else 0.0)
        if abs(changes[onset]) <= _ONSET * scale:
            continue
        start, last = _beginning(changes, onset, max(free, onset - longest - 1)), onset
        while (later := np.abs(changes[last + 1 :][: year + 1]) > _AFTERSHOCK * scale).any():
            last += 1 + int(np.flatnonzero(later)[-1])
        seen = last + 1
        # A longer one is a volatile era, which the bootstrap can reproduce.
        if last - start <= longest and (move := _fate(changes / scale, start, last, year)):
            if move.stop > move.first:
                seen = free = max(seen, move.stop - 1)
            if move.stop <= changes.size or not flat_stretch(y):  # leaving a floor is no episode
                yield move


def _beginning(changes: Floats, onset: int, earliest: int) -> int:
    """The first change of a move. Change k leads from row k to row k + 1."""
    start = onset
    while start > earliest:
        before = changes[start - 1]
        leads_in = before * np.sign(changes[start]) >= _FORESHOCK or abs(before) >= _AFTERSHOCK
        run = np.sign(before) * changes[max(start - _RUN_UP, 0) : start]
        if not leads_in and np.sum(run >= _FORESHOCK) < _RUN_UP:
            break
        start -= 1
    # One that gathered pace began when the level left its usual range.
    gradual = onset - start >= _RUN_UP and abs(np.sign(changes[start:][:_RUN_UP]).sum()) == _RUN_UP
    levels = np.sign(changes[start]) * np.append(0, np.cumsum(changes))
    while gradual and start > earliest:
        if levels[start] - np.median(levels[max(start - _NEIGHBOURS, 0) : start]) <= 1:
            break
        start -= 1
    return start


def _fate(changes: Floats, start: int, last: int, year: int) -> _Move | None:
    """Whether the violent changes from `start` to `last` are an episode, a jump or neither."""
    longest, patience = max(_LONGEST_YEARS * year, 4), max(round(_YEARS_TO_HALVE * year), 2)
    path, violent = np.cumsum(changes[start:]), last - start  # from where the series was heading
    away = np.abs(path)
    peak = away[: violent + 1].max()
    top = int(np.flatnonzero(away[: violent + 1] > peak / 2)[-1])
    crest = int(away[: top + 1].argmax())
    calm = np.cumsum(np.delete(changes, slice(start, last + 1)))

    def wander(periods: int) -> float:
        """How far the series usually moves in so many periods."""
        return _spread(calm[periods:] - calm[:-periods]) if 0 < 2 * periods < calm.size else 1.0

    halved = top + np.flatnonzero(away[top:][: patience + 1] <= peak / 2)
    back = next((k for k in halved.tolist() if peak - away[k] > _EVIDENT * wander(k - crest)), None)
    if back is None:
        since = away.size - 1 - top
        stands = since >= max(_YEARS_TO_STAND * year, 2) and away[top:].min() > _UNFADED * peak
        if since < patience and not stands and not halved.size:
            return _Move(peak, start + 1, changes.size + 1)
        steepest = start + int(np.abs(changes[start : last + 1]).argmax())
        abrupt = abs(changes[steepest]) > peak / 2 and away[violent] > peak / 2
        return _Move(peak, steepest + 1, steepest + 1) if abrupt else None
    # It ends when the series is back or, fading at its pace so far, would be within a usual change.
    pace = math.log(peak / max(away[back], 1.0)) / (back - crest)
    shortest = max(back, violent)
    length = min(max(crest + math.ceil(math.log(peak) / pace), shortest), longest)
    left = np.sign(path[top]) * path
    near = 1.0 if length >= left.size else 0.5  # or else it would cut off the rest of the sample
    later = range(shortest, min(length, left.size))
    home = (k for k in later if left[k] <= max(1, near * wander(k)))
    return _Move(peak, start + 1, start + 1 + next(home, length))
