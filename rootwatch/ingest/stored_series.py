"""A series as the warehouse holds it."""

from dataclasses import dataclass, field
from datetime import date

from rootwatch.config.recipe import Recipe, SeriesInput
from rootwatch.data.series import Frequency
from rootwatch.data.spans import Archive


@dataclass(frozen=True)
class StoredSeries:
    series_id: str
    frequency: Frequency
    entry: str  # the key of the entry that delivered it
    origin: str  # see SeriesConfig.origin
    transform_code: int | None = None
    digests: dict[date, str] = field(default_factory=dict)  # of each vintage, oldest first
    undated: frozenset[date] = frozenset()  # vintages dated by when they were saved or fetched

    def gives_way_to(self, other: "StoredSeries") -> bool:
        """Whether an edited entry has put another series under this id."""
        return self.entry != other.entry and self.origin != other.origin

    def as_input(self, archive: Archive, recipe: Recipe, day: date) -> SeriesInput:
        snapshot = archive.snapshot(day)
        code, remote = self.transform_code, self.origin.startswith(("sdmx:", "fred:"))
        return SeriesInput(self.series_id, snapshot, self.frequency, recipe, code, remote)
