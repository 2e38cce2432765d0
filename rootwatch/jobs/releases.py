"""A stored series' archive after its transform, and the statistics of its revisions."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from rootwatch.config.recipe import Recipe
from rootwatch.data.calendars import count_forecasts, period_start, span
from rootwatch.data.series import Snapshot
from rootwatch.data.spans import Archive
from rootwatch.estimates.revisions import (
    Revisions,
    RevisionsResult,
    Triangle,
    check_size,
    transformed,
)
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.sample.exclusion import Exclude


def release_on(
    stored: StoredSeries, archive: Archive, recipe: Recipe, day: date
) -> tuple[Snapshot, str]:
    """At the recipe's frequency, transformed and cut to its window; and the transform's name."""
    frequency, part = recipe.frequency or stored.frequency, stored.as_input(archive, recipe, day)
    first = period_start(recipe.start, frequency) if recipe.start else np.datetime64(date.min)
    last = span(recipe.end)[1] if recipe.end else np.datetime64(date.max)
    whole = transformed(part.at(frequency), frequency, part.transform_name())
    inside = (whole.periods >= first) & (whole.periods <= last)
    if part.from_agency and not recipe.end:  # as in a sample
        inside[inside.size - count_forecasts(whole, frequency) :] = False
    return Snapshot(day, whole.periods[inside], whole.values[inside]), part.transform_name()


def releases_of(stored: StoredSeries, archive: Archive, recipe: Recipe) -> list[Snapshot]:
    check_size(np.unique(archive.rows["period"]).size, len(archive.vintages))
    return [release_on(stored, archive, recipe, day)[0] for day in archive.vintages]


def revisions_of(
    stored: StoredSeries,
    releases: Sequence[Snapshot],
    recipe: Recipe,
    asked: Revisions,
    exclude: Exclude,
) -> RevisionsResult:
    """Raises UntestableError."""
    triangle = Triangle(releases, recipe.frequency or stored.frequency)
    return asked.estimate(triangle, exclude, stored.series_id, recipe.transform)
