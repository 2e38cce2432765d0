"""How a vintage becomes a sample: frequency, window, transform, gaps, episodes and breaks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from kernels.jit import Floats
from rootwatch.config.battery import Battery
from rootwatch.config.recipe import KnownBreaks, Recipe, SeriesInput
from rootwatch.data.aggregation import lowest
from rootwatch.data.calendars import count_forecasts, first_days, first_gap, period_start, span
from rootwatch.data.periods import label
from rootwatch.data.series import Days, Frequency, Snapshot
from rootwatch.data.transforms import transform_named
from rootwatch.errors import UntestableError
from rootwatch.options import Gaps
from rootwatch.sample import Sample
from rootwatch.sample.breaks import Breaks, with_breaks
from rootwatch.sample.bridges import bridge, runs, with_bridges
from rootwatch.sample.exclusion import Exclude, with_exclusions
from rootwatch.sample.gaps import LONGEST_GAP, check_gaps, unbroken, with_every_period
from rootwatch.sample.inputs import as_sample
from rootwatch.sample.screening import check_length
from rootwatch.sample.seasons import with_seasons

Window = tuple[np.datetime64, np.datetime64]  # the first and the last period


def build_sample(
    inputs: Sequence[SeriesInput],
    growing: bool = False,
    within: Window | None = None,
    battery: Battery | None = None,
) -> Sample:
    """The sample of a series and then its covariates. Raises UntestableError.

    While a series is `growing`, a break may lie ahead of it. `within` narrows the sample further.
    The `battery` says what to do about gaps and episodes; without one, gaps are refused.
    """
    gaps, exclude = (battery.gaps, battery.exclude) if battery else ("refuse", "none")
    if np.isnat(inputs[0].snapshot.periods[:1]).any():
        return undated_sample(inputs, gaps, exclude)
    recipe = inputs[0].recipe
    sample = _aligned(inputs, gaps) if recipe.end else _minding_forecasts(inputs, gaps)
    if within:
        sample = _narrowed(sample, *within)
    sample = with_bridges(with_seasons(sample, recipe.seasonal))
    sample = with_exclusions(sample, exclude, lenient=True)
    if not isinstance(recipe.breaks, KnownBreaks):
        return with_breaks(sample, recipe.breaks)
    for when in (*recipe.breaks.mean, *recipe.breaks.variance):
        if recipe.end and span(when)[0] > span(recipe.end)[1]:
            raise UntestableError(f"the break at {when} lies after the sample's end, {recipe.end}")
    return with_breaks(sample, Breaks(recipe.breaks.mean, recipe.breaks.variance), growing)


def _minding_forecasts(inputs: Sequence[SeriesInput], gaps: Gaps) -> Sample:
    """An agency's forecasts are left out. A file's dates are less sure, so it gets a caveat."""
    parts, notes, doubted = [], [], []
    for part in inputs:
        snapshot = part.snapshot
        kept = snapshot.periods.size - count_forecasts(snapshot, part.frequency)
        if ahead := [label(period, part.frequency) for period in snapshot.periods[kept:]]:
            when = " to ".join(dict.fromkeys((ahead[0], ahead[-1])))
            what = f"{part.name} has values for {when}, which lay ahead when they were published."
            if part.from_agency:
                notes.append(f"{what} These forecasts are not tested; set end to include them.")
                past = Snapshot(snapshot.vintage, snapshot.periods[:kept], snapshot.values[:kept])
                part = replace(part, snapshot=past)
            else:
                doubted.append((snapshot.periods[kept], what))
        parts.append(part)
    sample = _aligned(parts, gaps)
    assert sample.periods is not None
    caveats = tuple(
        f"{what} If they are forecasts, set end to leave them out."
        for first, what in doubted
        if sample.periods[-1] >= first_days(np.array([first]), sample.frequency or "D")[0]
    )
    return replace(sample, notes=(*sample.notes, *notes, *caveats), forecasts=caveats)


def _narrowed(sample: Sample, first: np.datetime64, last: np.datetime64) -> Sample:
    assert sample.periods is not None
    start, stop = np.searchsorted(sample.periods, first), np.sum(sample.periods <= last)
    check_length(int(stop - start))
    return sample.part(int(start), int(stop))


def _aligned(parts: Sequence[SeriesInput], gaps: Gaps) -> Sample:
    """The transformed series and covariates over the periods that they share in the window."""
    frequency = lowest(*(part.own_frequency for part in parts))
    converted = [_converted(part, frequency, gaps) for part in parts]
    snapshots = [snapshot for snapshot, _ in converted]
    first, last = _window(parts[0].recipe, frequency, parts, snapshots)
    columns, guessed = zip(
        *(
            _transformed(part, _cut(snapshot, part, frequency, first, last), frequency, gaps, not n)
            for n, (part, snapshot) in enumerate(zip(parts, snapshots, strict=True))
        ),
        strict=True,
    )
    periods = columns[0].periods
    for column in columns[1:]:
        periods = np.intersect1d(periods, column.periods)
    values = np.array([c.values[np.searchsorted(c.periods, periods)] for c in columns])
    sample = unbroken(values, periods, frequency, gaps)
    assert sample.periods is not None
    unknown = np.isin(sample.periods, np.concatenate(guessed))
    touched, notes = unknown.copy(), []
    for part, (_, filled) in zip(parts, converted, strict=True):
        inside = filled[np.isin(first_days(filled, frequency), sample.periods)]
        touched |= np.isin(sample.periods, first_days(inside, frequency))
        if names := ", ".join(label(day, part.frequency) for day in inside):
            notes.append(
                f"{part.name} has no value for {names}: a straight line stands in before "
                "the periods are aggregated."
            )
    marked = tuple(sorted({*sample.gaps, *np.flatnonzero(touched).tolist()}))
    return with_bridges(
        replace(
            sample,
            name=parts[0].name,
            x_names=tuple(part.name for part in parts[1:]),
            gaps=marked,
            notes=tuple(notes),
        ),
        unknown,
    )


def _converted(part: SeriesInput, frequency: Frequency, gaps: Gaps) -> tuple[Snapshot, Days]:
    """At the frequency, and which periods of its own were bridged to complete a longer one."""
    if frequency == part.frequency or gaps == "refuse":
        return part.at(frequency), part.snapshot.periods[:0]
    values, periods = with_every_period(part.snapshot.values, part.snapshot.periods, part.frequency)
    missing, groups = np.isnan(values), first_days(periods, frequency)
    kept = np.isin(groups, groups[~missing])  # a period with no value at all is a gap of its own
    for first, last in runs(missing):
        kept[first : last + 1] &= last - first < LONGEST_GAP
    filled = Snapshot(part.snapshot.vintage, periods[kept], bridge(values, missing)[kept])
    return replace(part, snapshot=filled).at(frequency), periods[kept & missing]


def _window(
    recipe: Recipe, frequency: Frequency, parts: Sequence[SeriesInput], snapshots: list[Snapshot]
) -> tuple[np.datetime64, np.datetime64]:
    """The days from start to end that every part covers. A flaw outside them does no harm."""
    firsts = [period_start(recipe.start, frequency) if recipe.start else np.datetime64(date.min)]
    lasts = [span(recipe.end)[1] if recipe.end else np.datetime64(date.max)]
    for part, snapshot in zip(parts, snapshots, strict=True):
        firsts += list(
            snapshot.periods[transform_named(part.transform_name(), frequency).lost :][:1]
        )
        lasts += list(snapshot.periods[-1:])
    return max(firsts), min(lasts)


def _cut(
    snapshot: Snapshot,
    part: SeriesInput,
    frequency: Frequency,
    first: np.datetime64,
    last: np.datetime64,
) -> Snapshot:
    periods = snapshot.periods
    start, stop = np.searchsorted(periods, first), np.searchsorted(periods, last, side="right")
    # A difference at the start of the window draws on the periods just before it.
    for _ in range(transform_named(part.transform_name(), frequency).lost):
        if start and not first_gap(periods[start - 1 : start + 1], frequency):
            start -= 1
    return Snapshot(snapshot.vintage, periods[start:stop], snapshot.values[start:stop])


def _transformed(
    part: SeriesInput, cut: Snapshot, frequency: Frequency, gaps: Gaps, tested: bool
) -> tuple[Snapshot, Days]:
    """The transformed values, and the periods at which they rest on one that is missing."""
    name, (values, periods) = (
        part.transform_name(),
        with_every_period(cut.values, cut.periods, frequency),
    )
    transform = transform_named(name, frequency)
    subject = "the series" if tested else f"the covariate {part.name}"
    missing = np.isnan(values)
    way_out = "set start or end to avoid it"
    check_gaps(missing, gaps, subject, lambda at: label(periods[at], frequency), way_out)
    if transform.needs_positive and (values <= 0).any():
        at = int(np.argmax(values <= 0))
        raise UntestableError(
            f"the transform {name} takes logs, which need positive values, "
            f"but {subject} is {values[at]:g} at {label(periods[at], frequency)}"
        )
    with np.errstate(all="ignore"):
        result = transform.apply(bridge(values, missing))
    for at in np.flatnonzero(~np.isfinite(result))[:1]:
        when = label(periods[at + transform.lost], frequency)
        raise UntestableError(f"the transform {name} divides by zero in {subject} at {when}")
    with np.errstate(all="ignore"):
        guessed = periods[transform.lost :][np.isnan(transform.apply(values))]
    return Snapshot(cut.vintage, periods[transform.lost :], result), guessed


def undated_sample(inputs: Sequence[SeriesInput], gaps: Gaps, exclude: Exclude) -> Sample:
    """The sample of a series and then its covariates, all of one length. Raises UntestableError."""
    recipe = inputs[0].recipe
    if recipe.start or recipe.end or recipe.frequency or isinstance(recipe.breaks, KnownBreaks):
        raise UntestableError(
            "the numbers have no dates, which start, end and known breaks need; "
            "give the first with the option `first_period`, such as 1947Q1"
        )
    y, *covariates = map(_undated_values, inputs)
    sample = as_sample(y, np.column_stack(covariates) if covariates else None, gaps=gaps)
    name, *others = (part.name for part in inputs)
    sample = with_seasons(replace(sample, name=name, x_names=tuple(others)), recipe.seasonal)
    return with_breaks(with_exclusions(with_bridges(sample), exclude), recipe.breaks)


def _undated_values(part: SeriesInput) -> Floats:
    """NaN stands for what a difference uses up, so that positions stay those of the file."""
    name, values = part.transform_name(), part.snapshot.values
    transform = transform_named(name, None)
    if transform.needs_positive and (values <= 0).any():
        at = int(np.argmax(values <= 0))
        raise UntestableError(
            f"the transform {name} takes logs, which need positive values, "
            f"but {part.name} is {values[at]:g} at position {at}"
        )
    with np.errstate(all="ignore"):
        return np.append(np.full(transform.lost, np.nan), transform.apply(values))
