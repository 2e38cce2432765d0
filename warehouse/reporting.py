"""What reports need, read from the published warehouse."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from rootwatch.errors import ConfigError
from rootwatch.estimates.persistence import Band
from rootwatch.ingest.new_vintages import STAND_IN_DATES
from rootwatch.options import unknown
from rootwatch.report.facts import (
    Change,
    HalfLife,
    Held,
    Overview,
    ResultRow,
    SeriesReport,
    Side,
    Step,
    VintageReport,
)
from rootwatch.report.releases import Comparison, early_releases
from rootwatch.sample import Regimes, Sample
from rootwatch.verdicts.rule import BAND_COLUMNS, is_void
from warehouse.published import records
from warehouse.release_reporting import Releases, read_releases

Row = dict[str, Any]

# Every query starts from each chosen series' newest tested vintage on the chosen day.
_NEWEST = """WITH newest AS (
    SELECT series_id, max(vintage) AS vintage FROM results
    WHERE series_id IN (SELECT unnest(CAST($1 AS VARCHAR[]))) AND vintage <= $2 GROUP BY series_id
) """

_SERIES = """
SELECT series_id, coalesce(nullif(title, ''), series_id) AS title, source, specification, vintage,
    verdict, coalesce(borderline, false) AS borderline, integration_order
FROM newest JOIN series USING (series_id)
LEFT JOIN verdicts USING (series_id, vintage) LEFT JOIN integration_order USING (series_id, vintage)
"""

_FINDINGS = """
SELECT results.*, runs.version
FROM newest JOIN results USING (series_id, vintage) LEFT JOIN runs USING (run_id)"""

_SAMPLES = """
SELECT * EXCLUDE (x, periods), [day - DATE '1970-01-01' FOR day IN periods] AS days FROM (
    SELECT series_id, vintage, first(sample_key ORDER BY deciding DESC, test) AS sample_key
    FROM results SEMI JOIN {vintages} USING (series_id, vintage) GROUP BY series_id, vintage
) JOIN samples USING (sample_key)"""

_HISTORY = """
SELECT series_id, vintage, verdict, coalesce(borderline, false) AS borderline,
    list(test) AS tests, list(pvalue) AS pvalues, list(pvalue_bound) AS bounds
FROM results LEFT JOIN verdicts USING (series_id, vintage)
WHERE vintage <= $2 AND series_id IN (SELECT series_id FROM newest)
GROUP BY series_id, vintage, verdict, borderline ORDER BY vintage"""

_VERDICTS = "FROM verdicts WHERE vintage <= $2 AND series_id IN (SELECT series_id FROM newest)"

# What a table shows of each further estimate, by the heading of its column.
_ESTIMATES = {
    "Cycle": """SELECT series_id, arg_max("cycle", period) AS upper, any_value(method) AS lower
        FROM newest JOIN cycles USING (series_id, vintage) GROUP BY series_id""",
    "Left, last window": """SELECT series_id, arg_max([share, low, high], period) AS upper,
            '' AS lower
        FROM newest JOIN rolling_persistence USING (series_id, vintage) GROUP BY series_id""",
    "Advice": """SELECT series_id, transform AS upper, trend AS lower
        FROM newest JOIN advice USING (series_id, vintage)""",
    # It rests on the whole archive, so a table of an earlier date does without it.
    "Mean revision": """SELECT series_id, mean AS upper, bias_pvalue AS lower
        FROM newest JOIN revision_summary USING (series_id)
        SEMI JOIN (SELECT series_id, max(vintage) AS vintage FROM vintages GROUP BY series_id)
        USING (series_id, vintage)""",
}

_CYCLES = """
SELECT series_id, list(period ORDER BY period) AS periods,
    list(real_time ORDER BY period) AS real_time, list(c.cycle ORDER BY period) AS latest
FROM newest JOIN cycles c USING (series_id, vintage) JOIN real_time_cycles USING (series_id, period)
GROUP BY series_id"""

_ROLLING = """
SELECT series_id, list(period ORDER BY period) AS periods, list(share ORDER BY period) AS share,
    list(low ORDER BY period) AS low, list(high ORDER BY period) AS high,
    any_value(horizon_years) AS horizon
FROM newest JOIN rolling_persistence USING (series_id, vintage) GROUP BY series_id"""

_RESPONSES = """
FROM persistence WHERE vintage <= $2 AND series_id IN (SELECT series_id FROM newest)
ORDER BY horizon_years"""

_CHANGES = """
FROM verdict_changes WHERE vintage <= $2 AND series_id IN (SELECT series_id FROM newest)
ORDER BY vintage"""
_CHANGED = f"(SELECT series_id, unnest([previous_vintage, vintage]) AS vintage FROM ({_CHANGES}))"

_DECIDERS = f"""
SELECT *, NULL AS version FROM results SEMI JOIN {_CHANGED} USING (series_id, vintage)
WHERE deciding"""

_HELD = """
SELECT series_id, vintage, reason FROM held_vintages
WHERE vintage <= $2 AND list_contains(CAST($1 AS VARCHAR[]), series_id) ORDER BY vintage DESC"""

# A formula's vintage bears the date of one of its inputs.
_UNDATED = """
WITH marked AS (FROM vintages SELECT *, list_contains(?, dated_by) AS stand_in)
SELECT series_id, vintage FROM marked WHERE stand_in OR dated_by = 'inputs' AND vintage IN (
    SELECT vintage FROM marked WHERE dated_by <> 'inputs'
    GROUP BY vintage HAVING bool_and(stand_in))
"""


def choose_series(connection: DuckDBPyConnection, wanted: Sequence[str]) -> list[str]:
    """Ids, in the order asked for or else the configuration's. Each wish is an id or a pattern."""
    stored = [row["series_id"] for row in records(connection, "FROM series ORDER BY series_id")]
    if not wanted:
        return _as_configured(connection, stored)
    chosen = []
    for text in wanted:
        for wish in [text] if text in stored else map(str.strip, text.split(",")):
            matches = [wish] if wish in stored else [s for s in stored if fnmatchcase(s, wish)]
            if not matches:
                raise ConfigError(unknown("series", wish, stored))
            chosen += matches
    return list(dict.fromkeys(chosen))


def _as_configured(connection: DuckDBPyConnection, stored: list[str]) -> list[str]:
    entries = json.loads(_last_run(connection).get("configuration") or "{}").get("series", ())
    places = {entry["id"]: at for at, entry in enumerate(entries)}
    patterns = {key.replace("{name}", "*"): at for key, at in places.items() if "{name}" in key}

    def place(name: str) -> int:
        matched = (at for pattern, at in patterns.items() if fnmatchcase(name, pattern))
        return places.get(name, next(matched, len(entries)))

    return sorted(stored, key=place)


def _last_run(connection: DuckDBPyConnection) -> Row:
    query = "FROM runs WHERE edit IS NULL ORDER BY started_at DESC LIMIT 1"
    return next(iter(records(connection, query)), {})


class Reader:
    """The chosen series, as they were known on a day."""

    def __init__(
        self, connection: DuckDBPyConnection, series: Sequence[str], known_on: date | None
    ) -> None:
        self._connection, self._series, self._known_on = connection, list(series), known_on

    def _rows(self, query: str) -> list[Row]:
        return records(self._connection, _NEWEST + query, self._series, self._known_on or date.max)

    def _by_series(self, query: str) -> defaultdict[str, list[Row]]:
        grouped = defaultdict(list)
        for row in self._rows(query):
            grouped[row.pop("series_id")].append(row)
        return grouped

    @cached_property
    def _verdicts(self) -> defaultdict[tuple[str, date], Row]:
        rows = {(row["series_id"], row["vintage"]): row for row in self._rows(_VERDICTS)}
        return defaultdict(dict, rows)

    def _samples(self, vintages: str) -> dict[tuple[str, date], Sample]:
        rows = self._rows(_SAMPLES.format(vintages=vintages))
        return {(row["series_id"], row["vintage"]): _sample(row) for row in rows}

    def assessments(self) -> list[VintageReport]:
        findings = self._by_series(_FINDINGS)
        samples = self._samples("newest")
        estimates = {heading: self._by_series(query) for heading, query in _ESTIMATES.items()}
        found = {}
        for row in self._rows(_SERIES):
            specification = json.loads(row.pop("specification"))
            results = {result["test"]: result for result in findings[row["series_id"]]}
            verdict = self._verdicts[row["series_id"], row["vintage"]]
            band: Any = tuple(map(verdict.get, BAND_COLUMNS))
            found[row["series_id"]] = VintageReport(
                **row,
                half_life=_half_life(verdict),
                band=None if band[0] is None else band,
                permanent_probability=verdict.get("permanent_probability"),
                estimates={
                    heading: (own["upper"], own["lower"])
                    for heading, rows in estimates.items()
                    for own in rows[row["series_id"]]
                },
                sentence=verdict.get("sentence"),
                caveats=verdict.get("caveats") or (),
                specification=specification,
                sample=samples.get((row["series_id"], row["vintage"])),
                findings={t: _finding(results[t]) for t in specification["tests"] if t in results},
            )
        return [found[name] for name in self._series if name in found]

    def overview(self, name: str, tests: Sequence[str] = ()) -> Overview:
        """With `tests`, only those and the ones that decide a verdict."""
        connection, run = self._connection, _last_run(self._connection)
        undated = set(connection.execute(_UNDATED, [list(STAND_IN_DATES)]).fetchall())
        histories, samples = self._histories(undated), self._samples(_CHANGED)
        changes, cycles, rolling = map(self._by_series, (_CHANGES, _CYCLES, _ROLLING))
        deciders = self._by_series(_DECIDERS)
        newest = {one.series_id: _only(one, tests) for one in self.assessments()}
        specifications = {series: one.specification for series, one in newest.items()}
        archives = read_releases(connection, specifications, self._known_on or date.max)
        dossiers = [
            replace(
                _dossier(
                    latest, histories[series], changes[series], deciders[series], samples, releases
                ),
                cycles=next(iter(cycles[series]), None),
                rolling=next(iter(rolling[series]), None),
            )
            for (series, latest), releases in zip(newest.items(), archives, strict=True)
        ]
        return Overview(
            name,
            self._known_on,
            run.get("started_at"),
            dossiers,
            untested=[series for series in self._series if series not in newest],
            failures=run.get("failures") or (),
            held=[Held(**row) for row in self._rows(_HELD)],
            titles=dict(connection.execute("SELECT series_id, title FROM series").fetchall()),
            undated=undated,
        )

    def _histories(self, undated: set[tuple[str, date]]) -> dict[str, dict[date, Step]]:
        responses: dict[tuple[str, date], dict[float, Band]] = defaultdict(dict)
        for row in self._rows(_RESPONSES):
            band = Band(row["share"], row["low"], row["high"])
            responses[row["series_id"], row["vintage"]][row["horizon_years"]] = band
        histories: dict[str, dict[date, Step]] = defaultdict(dict)
        for row in self._rows(_HISTORY):
            key = row["series_id"], row["vintage"]
            verdict, pvalues = self._verdicts[key], zip(row["pvalues"], row["bounds"], strict=True)
            histories[row["series_id"]][row["vintage"]] = Step(
                row["vintage"],
                key in undated,
                row["verdict"],
                row["borderline"],
                dict(zip(row["tests"], pvalues, strict=True)),
                _half_life(verdict),
                {} if is_void(verdict) else responses[key],
            )
        return histories


def _dossier(
    latest: VintageReport,
    steps: Mapping[date, Step],
    changes: Sequence[Row],
    deciders: Sequence[Row],
    samples: Mapping[tuple[str, date], Sample],
    releases: Releases,
) -> SeriesReport:
    def side(day: date) -> Side:
        findings = {row["test"]: _finding(row) for row in deciders if row["vintage"] == day}
        return Side(steps[day], samples.get((latest.series_id, day)), releases.on(day), findings)

    turns = [
        Change(side(row["previous_vintage"]), side(row["vintage"]), row["cause"], row["borderline"])
        for row in changes
    ]
    if not (release := releases.on(latest.vintage)):  # a reader should still see the data
        release = (releases := releases.as_published()).on(latest.vintage)
    days = steps if len(steps) > 1 else releases.days
    before = releases.on(max((day for day in days if day < latest.vintage), default=None))
    update = Comparison(before, release) if before and release else None
    early = early_releases(releases.through(release)) if release else None
    history = list(steps.values())
    return SeriesReport(latest, history, turns, release, update, early, releases.days[-1])


def _only(assessment: VintageReport, tests: Sequence[str]) -> VintageReport:
    kept = {t: f for t, f in assessment.findings.items() if not tests or t in tests or f.deciding}
    return replace(assessment, findings=kept)


def _finding(row: Row) -> ResultRow:
    given = {f.name: row[f.name] for f in fields(ResultRow) if row[f.name] is not None}
    for name in given.keys() & {"critical_values", "critical_values_tabled", "options", "details"}:
        given[name] = json.loads(given[name])
    return ResultRow(**given)


def _sample(row: Row) -> Sample:
    return Sample(
        np.array(row["y"]),
        periods=np.array(row["days"]).astype("datetime64[D]"),
        frequency=row["frequency"],
        regimes=Regimes(tuple(row["mean_breaks"]), tuple(row["variance_breaks"])),
        seasons=row["seasons"],
        gaps=tuple(row.get("gaps") or ()),
        excluded=tuple(row.get("excluded") or ()),
    )


def _half_life(verdict: Row) -> HalfLife | None:
    if verdict.get("root") is None:
        return None
    return HalfLife(*(verdict[field.name] for field in fields(HalfLife)))
