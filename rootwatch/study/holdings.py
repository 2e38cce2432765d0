"""A series as the warehouse holds it."""

from dataclasses import dataclass, field
from datetime import date

from rootwatch.series import Frequency
from rootwatch.spans import Archive
from rootwatch.study.recipe import Ingredient, Recipe


@dataclass(frozen=True)
class Holding:
    series_id: str
    frequency: Frequency
    entry: str  # the key of the entry that delivered it
    origin: str  # see Entry.origin
    transform_code: int | None = None
    digests: dict[date, str] = field(default_factory=dict)  # of each vintage, oldest first
    undated: frozenset[date] = frozenset()  # vintages dated by when they were saved or fetched

    def gives_way_to(self, other: "Holding") -> bool:
        """Whether an edited entry has put another series under this id."""
        return self.entry != other.entry and self.origin != other.origin

    def ingredient(self, archive: Archive, recipe: Recipe, day: date) -> Ingredient:
        snapshot = archive.snapshot(day)
        return Ingredient(self.series_id, snapshot, self.frequency, recipe, self.transform_code)
