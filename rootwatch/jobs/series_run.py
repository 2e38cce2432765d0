"""One series in a run: what is asked for it, and what was found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from rootwatch.config.battery import Battery
from rootwatch.config.recipe import Recipe, SeriesInput
from rootwatch.config.series import SeriesConfig
from rootwatch.data.hashing import key_of
from rootwatch.data.spans import Archive
from rootwatch.errors import UntestableError
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.jobs.suite import Suite
from rootwatch.verdicts.causes import Change
from rootwatch.verdicts.rule import Verdict

# Of the way from a vintage to its sample, and from outcomes to a verdict and its words. Raising it
# draws every verdict anew, and computes only what has a new sample.
_REVISION = 4


@dataclass(frozen=True, eq=False)
class SeriesRun:
    suite: Suite
    inputs: Sequence[tuple[StoredSeries, SeriesConfig]]  # the series, then its covariates

    @property
    def stored(self) -> StoredSeries:
        return self.inputs[0][0]

    @property
    def series_id(self) -> str:
        return self.stored.series_id

    @property
    def battery(self) -> Battery:
        return self.suite.battery

    @cached_property
    def specification(self) -> Mapping[str, Any]:
        """All that the results depend on, beside the data."""
        return {
            **self.inputs[0][1].model_dump(include=set(Recipe.model_fields)),
            "transform_code": self.stored.transform_code,
            "covariates": [
                {
                    "id": stored.series_id,
                    "transform_code": stored.transform_code,
                    **entry.model_dump(include={"transform", "frequency", "aggregate"}),
                }
                for stored, entry in self.inputs[1:]
            ],
            **self.suite.specification,
            "revision": _REVISION,
        }

    @cached_property
    def key(self) -> str:
        return key_of(self.specification)

    @cached_property
    def fingerprint(self) -> str:
        """While this stays the same, there is nothing to do."""
        return key_of(self.key, [stored.digests for stored, _ in self.inputs])

    def select(self, tested: Sequence[date], seen_through: date | None) -> list[date]:
        """The vintages asked for, those tested before, and any that arrived since the last run."""
        vintages, wanted = list(self.stored.digests), self.battery.vintages
        if wanted == "all":
            return vintages
        if isinstance(wanted, int):
            since = min(tested, default=date.max)
            late = [v for v in vintages if v > min(since, seen_through or date.max)]
            # Under a new specification, news is judged against the last vintage that was seen.
            seen = [v for v in vintages if v <= seen_through][-1:] if seen_through and late else []
            chosen = vintages[-wanted:] + late + seen
        else:
            chosen = [Archive(tuple(vintages)).known_on(day) or day for day in wanted]
        return sorted({*chosen, *(set(tested) & set(vintages))})

    def inputs_on(self, vintage: date, archives: Mapping[str, Archive]) -> list[SeriesInput]:
        """The series and its covariates as known on that date. Raises UntestableError."""
        found = []
        for stored, entry in self.inputs:
            archive = archives[stored.series_id]
            first = archive.vintages[0]
            # The days on which two downloads were saved say nothing of which came out first.
            downloads = vintage in self.stored.undated and first in stored.undated
            if vintage < first and not downloads:
                remedy = ". Put its release date in its file's name" * (first in stored.undated)
                raise UntestableError(
                    f"{stored.series_id} was not yet published on {vintage}: "
                    f"its first vintage is of {first}{remedy}"
                )
            found.append(stored.as_input(archive, entry, max(vintage, first)))
        return found


@dataclass(frozen=True)
class ResultLink:
    """Which computation answers for a vintage, and in what role."""

    vintage: date
    computation_key: str
    differenced: bool
    deciding: bool


@dataclass(frozen=True)
class SeriesOutcome:
    series_id: str
    specification_key: str
    fingerprint: str
    stored_vintages: Sequence[date]
    verdicts: Mapping[date, Verdict]
    changes: Sequence[Change] = ()
    # For each tested vintage, why no test could run on it, or None if one could.
    refusals: Mapping[date, str | None] = field(default_factory=dict)
    errors: Sequence[str] = ()  # of computations that failed for a reason other than the data
    results: Sequence[ResultLink] = ()
    specification: Mapping[str, Any] = field(default_factory=dict)
    # For each vintage that gsadf tested, its details["episodes"].
    explosive_episodes: Mapping[date, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    # For each tested vintage, the first and the last period of its sample.
    samples: Mapping[date, tuple[str, str]] = field(default_factory=dict)
