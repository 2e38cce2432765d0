"""Storing computations, and the results, verdicts and changes that rest on them."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from itertools import starmap

from rootwatch.bootstrap.pvalues import percentiles
from rootwatch.computation import TESTS_WITH_DETAILS, Computation, Outcome, Quantity
from rootwatch.data.formats import Row, as_json
from rootwatch.jobs.queue import Job, Outcomes
from rootwatch.jobs.series_run import SeriesOutcome
from rootwatch.sample import Sample
from rootwatch.sample.bridges import runs
from rootwatch.verdicts.rule import verdict_columns
from warehouse.writer import Writer

_AS_THEY_ARE = (
    "statistic", "pvalue", "pvalue_bound", "pvalue_se", "pvalue_tabled", "pvalue_tabled_bound",
    "reps", "failed_draws", "lags", "nobs",
)  # fmt: skip
_AS_JSON = ("critical_values", "critical_values_tabled", "details")


def tested_vintages(writer: Writer, names: list[str]) -> defaultdict[tuple[str, str], list[date]]:
    """By series and specification."""
    query = """SELECT series_id, specification_key, list(DISTINCT vintage)
        FROM _rootwatch.results WHERE series_id IN (SELECT unnest(?::VARCHAR[])) GROUP BY ALL"""
    rows = writer.rows(query, names)
    return defaultdict(list, {(name, key): days for name, key, days in rows})


def outcomes(writer: Writer, keys: list[str]) -> dict[str, Outcome]:
    """What later stages read of each computation. Errors are left out, to be tried again."""
    query = """WITH wanted(computation_key) AS (SELECT unnest(?::VARCHAR[]))
        SELECT computation_key, status, reason, pvalue, pvalue_se,
            CASE WHEN list_contains(?, test) THEN details END, NULL
        FROM _rootwatch.computations WHERE status <> 'error' AND computation_key IN (FROM wanted)
        UNION ALL SELECT computation_key, status, reason, NULL, NULL, details, quantities
        FROM _rootwatch.estimations LEFT JOIN (
            SELECT computation_key, list((quantity, value, low, high, horizon) ORDER BY rowid)
            FROM _rootwatch.estimates
            WHERE period IS NULL AND computation_key IN (FROM wanted) GROUP BY ALL
        ) _undated(computation_key, quantities) USING (computation_key)
        WHERE status <> 'error' AND computation_key IN (FROM wanted)"""
    return {
        key: Outcome(
            status, reason, pvalue, error, json.loads(details or "{}"),
            tuple(starmap(Quantity, quantities or ())),
        )
        for key, status, reason, pvalue, error, details, quantities
        in writer.rows(query, keys, list(TESTS_WITH_DETAILS))
    }  # fmt: skip


def store_computations(writer: Writer, jobs: Sequence[Job], found: Outcomes, run_id: str) -> None:
    tables: dict[str, list[Row]] = defaultdict(list)
    for job in jobs:
        if isinstance(job.sample, Sample):
            tables["samples"].append(_sample_row(job.key, job.sample))
        for key, computation in job.computations.items():
            outcome, owner = found[key], {"computation_key": key}
            row = owner | {"sample_key": job.key, "run_id": run_id}
            columns = row | {"status": outcome.status, "reason": outcome.reason}
            if computation.null:
                tables["computations"].append(columns | _test_columns(job, computation, outcome))
                continue
            about = {"options": as_json(computation.options), "details": as_json(outcome.details)}
            tables["estimations"].append(columns | about | {"estimate": computation.name})
            tables["estimates"] += [owner | one._asdict() for one in outcome.quantities]
    with writer.transaction():
        writer.upsert("samples", ("sample_key",), tables["samples"])
        for table in ("computations", "estimations", "estimates"):
            writer.upsert(table, ("computation_key",), tables[table])


def _test_columns(job: Job, test: Computation, outcome: Outcome) -> Row:
    options = {**test.options, **(_keywords(job.sample) if isinstance(job.sample, Sample) else {})}
    named = {"test": test.name, "null_hypothesis": test.null, "seed": options["seed"]}
    if (result := outcome.result) is None:
        return named | {"options": as_json(options)}
    return named | {
        **{name: getattr(result, name) for name in _AS_THEY_ARE},
        **{name: as_json(getattr(result, name)) for name in _AS_JSON},
        "options": as_json(options),
        "null_percentiles": percentiles(result.draws) or None,
        "warnings": list(result.warnings),
        "breaks": [str(when) for when in result.details.get("breaks", ())],
    }


def _keywords(sample: Sample) -> Row:
    """Those that make Python treat the stored sample, whose gaps are filled, as the run did."""
    known = {
        kind: [sample.when(at) for at in starts]
        for kind, starts in asdict(sample.regimes).items()
        if starts
    }
    spans = [f"{sample.when(a)}:{sample.when(b)}" for a, b in runs(~sample.observed)]
    return {
        "breaks": sample.search or known or None,
        "seasonal": sample.seasons or False,
        "exclude": spans or "none",
    }


def _sample_row(key: str, sample: Sample) -> Row:
    assert sample.periods is not None
    return {
        "sample_key": key,
        "frequency": sample.frequency,
        "periods": sample.periods.tolist(),
        "y": sample.y.tolist(),
        "x": None if sample.x is None else sample.x.tolist(),
        "mean_breaks": list(sample.regimes.mean),
        "variance_breaks": list(sample.regimes.variance),
        "seasons": sample.seasons,
        "excluded": list(sample.excluded),
        "gaps": list(sample.gaps),
    }


def retire_others(writer: Writer, tested: Sequence[str]) -> None:
    """Series that the configuration no longer tests keep their rows, but leave `results`."""
    query = """UPDATE _rootwatch.reviews SET specification_key = NULL, fingerprint = NULL
        WHERE series_id NOT IN (SELECT unnest(?::VARCHAR[]))"""
    writer.rows(query, list(tested))


def store_verdicts(writer: Writer, finished: Sequence[SeriesOutcome]) -> None:
    """Replace what each series has under its specification. Call it in a transaction."""
    tables: dict[str, list[Row]] = defaultdict(list)
    owners, specifications = [], {}
    for outcome in finished:
        key = outcome.specification_key
        owner = {"series_id": outcome.series_id, "specification_key": key}
        owners.append(owner)
        specifications[key] = as_json(outcome.specification)
        tables["results"] += [owner | vars(link) for link in outcome.results]
        tables["changes"] += [owner | asdict(change) for change in outcome.changes]
        tables["verdicts"] += [
            owner | {"vintage": vintage} | verdict_columns(verdict)
            for vintage, verdict in outcome.verdicts.items()
        ]
    for table in ("results", "verdicts", "changes"):
        writer.delete(table, owners)
        writer.insert(table, tables[table])
    rows = [{"specification_key": k, "specification": text} for k, text in specifications.items()]
    writer.upsert("specifications", ("specification_key",), rows)
