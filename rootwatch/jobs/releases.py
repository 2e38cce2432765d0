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


def releases_of(stored: StoredSeries, archive: Archive, recipe: Recipe) -> list[Snapshot]:
    """Each vintage at the recipe's frequency, transformed and cut to its window."""
    check_size(np.unique(archive.rows["period"]).size, len(archive.vintages))
    frequency = recipe.frequency or stored.frequency
    first = period_start(recipe.start, frequency) if recipe.start else np.datetime64(date.min)
    last = span(recipe.end)[1] if recipe.end else np.datetime64(date.max)
    found = []
    for day in archive.vintages:
        part = stored.as_input(archive, recipe, day)
        whole = transformed(part.at(frequency), frequency, part.transform_name())
        inside = (whole.periods >= first) & (whole.periods <= last)
        if part.from_agency and not recipe.end:  # as in a sample
            inside[inside.size - count_forecasts(whole, frequency) :] = False
        found.append(Snapshot(day, whole.periods[inside], whole.values[inside]))
    return found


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
