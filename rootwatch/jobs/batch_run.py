"""One specification of a batch on one series, and the rows that the warehouse keeps of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from rootwatch.config.grid import Choices, label
from rootwatch.data.formats import Row, as_json
from rootwatch.jobs.series_run import SeriesOutcome, SeriesRun
from rootwatch.verdicts.rule import verdict_columns

_AS_TEXT = ("transform", "breaks", "exclude", "gaps", "seasonal", "bootstrap_model")
_AS_THEY_ARE = ("start", "end", "frequency", "bootstrap", "reps", "seed", "alpha")


@dataclass(frozen=True)
class SpecificationRun:
    number: int  # its place in the grid, from 1
    choices: Choices
    run: SeriesRun

    @property
    def vintages(self) -> list[date]:
        """Only those asked for, whatever earlier batches tested."""
        return self.run.select([], None)

    def verdict_rows(self, outcome: SeriesOutcome) -> Iterator[Row]:
        about = {
            "choices": as_json({key: label(value) for key, value in self.choices.items()}),
            "settings": as_json(self._settings()),
            "specification": as_json(outcome.specification),
        }
        for day in self.vintages:
            first, last = outcome.samples.get(day, (None, None))
            row = self._owner(day) | about | {"sample_start": first, "sample_end": last}
            if verdict := outcome.verdicts.get(day):
                pvalues = {
                    "pvalue_stationarity": verdict.pvalues["stationary"],
                    "pvalue_unit_root": verdict.pvalues["unit_root"],
                }
                yield row | pvalues | verdict_columns(verdict)
            else:
                yield row | {"reason": outcome.refusals.get(day) or self._no_verdict()}

    def result_rows(self, outcome: SeriesOutcome) -> Iterator[Row]:
        for link in outcome.results:
            if not link.differenced:
                found = {"deciding": link.deciding, "computation_key": link.computation_key}
                yield self._owner(link.vintage) | found

    def _owner(self, day: date) -> Row:
        return {"series_id": self.run.series_id, "vintage": day, "number": self.number}

    def _no_verdict(self) -> str:
        if self.run.suite.verdict_plan is None:
            return "it takes both a test of stationarity and a unit-root test"
        return "a deciding test gave no p-value: see specification_results"

    def _settings(self) -> Mapping[str, Any]:
        entry, specs = self.run.inputs[0][1], self.run.suite.specs
        leading = [*filter(None, [self.run.suite.deciders.get("unit_root")]), *specs]
        options = [specs[name].method.model_dump() for name in leading]
        used = {
            key: next((label(own[key]) for own in options if key in own), None)
            for key in ("trend", "lags")
        }
        keys = entry.model_dump()
        return used | {k: label(keys[k]) for k in _AS_TEXT} | {k: keys[k] for k in _AS_THEY_ARE}
