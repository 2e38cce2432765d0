"""A battery on one vintage of one file, with nothing stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from rootwatch.bootstrap.engine import threaded
from rootwatch.config.sampling import build_sample
from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import plain
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.ingest.one_source import read_source
from rootwatch.methods.compile_ahead import compile_side_by_side
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.verdicts.rule import Verdict, verdict_columns
from rootwatch.verdicts.verdict import run_battery


@dataclass(frozen=True)
class OneOff:
    series: str
    vintage: date | None
    sample: Sample
    results: dict[str, Result]
    refusals: dict[str, str]
    verdict: Verdict | None
    remarks: Sequence[str] = ()  # on how the file was read

    def to_dict(self) -> Any:
        done = [{"status": "ok", **result.to_dict()} for result in self.results.values()]
        refused = [
            {"test": t, "status": "untestable", "reason": r} for t, r in self.refusals.items()
        ]
        summary = {
            "series": self.series,
            "vintage": self.vintage,
            "start": self.sample.when(0),
            "end": self.sample.when(self.sample.nobs - 1),
            "verdict": self.verdict and self.verdict.name,
            "borderline": self.verdict and self.verdict.borderline,
            **(verdict_columns(self.verdict) if self.verdict else {}),
        }
        if self.verdict and self.verdict.remaining:
            summary["remaining"] = self.verdict.remaining.frame().reset_index().to_dict("records")
        return plain(summary) | {"results": done + refused}


def one_off(
    given: Mapping[str, Any], vintage: str | None, covariates: Sequence[str], workers: int | None
) -> OneOff:
    """`given` holds the keys of a [[series]] table."""
    entry = SeriesConfig.parse(given)
    specs, executor = entry.specs(escalate=True), threaded(workers)
    source = read_source(entry, vintage, covariates)
    series = source.inputs[0]
    if covariates and all(r.method.covariates == "none" for r in specs.values()):
        raise ConfigError(f"none of these tests takes covariates: {', '.join(specs)}")
    where = f"{entry.source}: {series.name}"
    try:
        sample = build_sample(source.inputs, source.growing, battery=entry)
    except UntestableError as error:
        raise UntestableError(f"{where}: {error}") from None
    if workers != 1:
        compile_side_by_side(specs.values())
    found = run_battery(sample, entry, executor)
    results, refusals, verdict = found.results, found.refusals, found.verdict
    if not results and len(set(refusals.values())) == 1:
        raise UntestableError(f"{where}: {refusals.popitem()[1]}")
    return OneOff(
        series.name, series.snapshot.vintage, sample, results, refusals, verdict, source.remarks
    )
