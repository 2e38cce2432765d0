"""`exclude`: from spans of dates, or the search for episodes, to rows that are bridged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from rootwatch.errors import ConfigError, UntestableError
from rootwatch.sample import Sample
from rootwatch.sample.bridges import runs, with_bridges
from rootwatch.sample.episodes import find_episodes
from rootwatch.sample.positions import rows_of
from rootwatch.sample.sample import Mask
from rootwatch.sample.screening import SHORTEST

Exclude = Literal["none", "auto"] | str | Sequence[Any] | None

_LARGEST_SHARE = 0.5


def span_ends(span: Any) -> tuple[Any, Any]:
    """The first and the last period of "2020Q1:2021Q2", of one period, or of a pair."""
    ends = span.split(":") if isinstance(span, str) else span
    ends = list(ends) if isinstance(ends, list | tuple) else [ends]
    if len(ends) not in (1, 2) or not any(end not in ("", None) for end in ends):
        raise ConfigError(
            f'exclude should be "none", "auto" or spans such as ["2020Q1:2021Q2"], not {span!r}'
        )
    first, last = (
        end.strip() or None if isinstance(end, str) else end for end in (ends[0], ends[-1])
    )
    return first, last


def excluded_rows(sample: Sample, exclude: Exclude, lenient: bool = False) -> Mask:
    """If `lenient`, a span may lie outside the sample, as it does for an early vintage."""
    if exclude is None or (isinstance(exclude, str) and exclude == "none"):
        return np.zeros(sample.nobs, bool)
    searched = isinstance(exclude, str) and exclude == "auto"
    return find_episodes(sample) if searched else _given(sample, exclude, lenient)


def with_exclusions(sample: Sample, exclude: Exclude, lenient: bool = False) -> Sample:
    rows = excluded_rows(sample, exclude, lenient)
    searched = isinstance(exclude, str) and exclude == "auto"
    if not rows.any():
        return sample
    kept = np.flatnonzero(~rows & sample.observed)
    if searched and kept.size < SHORTEST:
        return sample
    if kept.size < SHORTEST or kept.size < _LARGEST_SHARE * (kept[-1] - kept[0]):
        raise UntestableError(
            f"exclude leaves {kept.size} of {sample.nobs} observations: at least {SHORTEST} must "
            "remain, and at least half of those between the first and the last of them"
        )
    notes = list(sample.notes)
    if searched and rows[-1]:
        notes.append(
            f"An episode that began with a jump in {sample.when(runs(rows)[-1][0])} may still be "
            f"running, so the test ends at {sample.when(kept[-1])}."
        )
    spans = tuple((sample.when(first), sample.when(last)) for first, last in runs(rows))
    positions = tuple(np.flatnonzero(rows).tolist())
    marked = replace(
        sample, excluded=positions, episodes=spans, notes=tuple(notes), uncut=replace(sample)
    )
    return with_bridges(marked, rows)


def _given(sample: Sample, exclude: Any, lenient: bool) -> Mask:
    rows = np.zeros(sample.nobs, bool)
    for span in exclude if isinstance(exclude, list | tuple) else [exclude]:
        first, last = span_ends(span)
        start = 0 if first is None else rows_of(sample, first, "excluded period")[0]
        stop = sample.nobs if last is None else rows_of(sample, last, "excluded period")[1]
        if start > stop or (start == stop and 0 < start < sample.nobs and first != last):
            raise ConfigError(f"the excluded span {span} ends before it begins")
        if not lenient and (stop <= 0 or start >= sample.nobs):
            raise UntestableError(
                f"the excluded span {span} is not inside the sample, which runs from "
                f"{sample.when(0)} to {sample.when(sample.nobs - 1)}"
            )
        rows[max(start, 0) : max(stop, 0)] = True
    return rows
