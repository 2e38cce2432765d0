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
    origin: str
    transform_code: int | None = None
    digests: dict[date, str] = field(default_factory=dict)  # of each vintage, oldest first

    def ingredient(self, archive: Archive, recipe: Recipe, day: date) -> Ingredient:
        snapshot = archive.snapshot(day)
        return Ingredient(self.series_id, snapshot, self.frequency, recipe, self.transform_code)
