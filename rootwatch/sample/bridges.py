"""Straight lines across rows that are missing or excluded, in the data and in draws alike."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kernels.jit import Floats
from rootwatch.errors import UntestableError
from rootwatch.sample import Sample
from rootwatch.sample.sample import Mask

_SPARE_ROWS = 5


def runs(marked: Mask) -> list[tuple[int, int]]:
    """The first and the last position of each stretch that is marked."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [(int(first), int(stop) - 1) for first, stop in edges.reshape(-1, 2)]


def bridge(values: Floats, rows: Mask | None, seasons: int = 0) -> Floats:
    """Along the last axis, whose ends are not among the `rows`. A line keeps the seasons' shape."""
    if rows is None:
        return values
    out = np.array(values)
    pattern = _seasonal_pattern(values, rows, seasons) if seasons else np.zeros(rows.size)
    for first, last in runs(rows):
        before, after = (out[..., [at]] - pattern[..., [at]] for at in (first - 1, last + 1))
        shares = np.arange(1, last - first + 2) / (last - first + 2)
        out[..., first : last + 1] = before + shares * (after - before)
        out[..., first : last + 1] += pattern[..., first : last + 1]
    return out


def _seasonal_pattern(values: Floats, rows: Mask, seasons: int) -> Floats:
    usable = np.flatnonzero(~(rows[1:] | rows[:-1]))
    dummies = usable[:, None] % seasons == np.arange(seasons)
    means = np.diff(values)[..., usable] @ (dummies / np.maximum(dummies.sum(axis=0), 1))
    means -= means.mean(axis=-1, keepdims=True)
    effects: Floats = np.cumsum(means, axis=-1) - means
    return effects[..., np.arange(rows.size) % seasons]


def with_bridges(sample: Sample, rows: Mask | None = None) -> Sample:
    """The sample with these rows bridged too. Any at its ends are cut off."""
    marked = ~sample.observed if rows is None else rows | ~sample.observed
    if not marked.any():
        return sample
    kept = np.flatnonzero(~marked)
    sample = replace(sample, bridged=marked).part(
        *((kept[0], kept[-1] + 1) if kept.size else (0, 0))
    )
    x = None if sample.x is None else bridge(sample.x, sample.bridged, sample.seasons)
    return replace(sample, y=bridge(sample.y, sample.bridged, sample.seasons), x=x)


def borrow_shocks(shocks: Floats, known: Mask) -> Floats:
    """A shock for every date. Those not `known` repeat the ones before, to keep their size."""
    if known.all():
        return shocks
    places, source = np.flatnonzero(known), np.arange(known.size)
    for first, last in runs(~known):
        back = np.searchsorted(places, first) - 1 - np.arange(last - first + 1)
        source[first : last + 1] = places[np.abs(back) % places.size]
    return shocks[..., source]


def clean_rows(sample: Sample, reach: int, coefficients: int = 0) -> Mask:
    """For each date from `reach` on: whether it and the `reach` dates before it are all data."""
    if sample.bridged is None:
        return np.ones(sample.nobs - reach, bool)
    clean: Mask = ~np.asarray(sliding_window_view(sample.bridged, reach + 1).any(axis=1))
    if not clean.all() and clean.sum() < coefficients + _SPARE_ROWS:
        raise UntestableError(
            f"only {clean.sum()} rows are clear of the bridged periods and their lags, and the "
            f"minimum is {coefficients + _SPARE_ROWS}: exclude less, or use fewer lags"
        )
    return clean


def differenced(sample: Sample) -> Sample:
    periods = None if sample.periods is None else sample.periods[1:]
    changes = Sample(np.diff(sample.y), None, periods, sample.frequency)
    unknown = ~(sample.observed[1:] & sample.observed[:-1])
    return with_bridges(replace(changes, seasons=sample.seasons, name=sample.name), unknown)
