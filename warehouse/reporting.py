"""What reports need, read from the published views alone."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from rootwatch.errors import ConfigError
from rootwatch.options import unknown
from rootwatch.report.facts import (
    Change,
    HalfLife,
    Overview,
    Release,
    ResultRow,
    SeriesReport,
    Step,
    VintageReport,
)
from rootwatch.sample import Regimes, Sample
from rootwatch.verdicts.rule import BAND_COLUMNS
from warehouse.published import records

Row = dict[str, Any]

# Every query starts from each chosen series' newest tested vintage on the chosen day.
_NEWEST = """WITH newest AS (
    SELECT series_id, max(vintage) AS vintage FROM results
    WHERE series_id IN (SELECT unnest(CAST($1 AS VARCHAR[]))) AND vintage <= $2 GROUP BY series_id
) """

_SERIES = """
SELECT series_id, coalesce(nullif(title, ''), series_id) AS title, source, specification, vintage,
    dated_by, verdict, coalesce(borderline, false) AS borderline, integration_order
FROM newest JOIN series USING (series_id) LEFT JOIN vintages USING (series_id, vintage)
LEFT JOIN verdicts USING (series_id, vintage) LEFT JOIN integration_order USING (series_id, vintage)
"""

_FINDINGS = """
SELECT results.*, runs.version
FROM newest JOIN results USING (series_id, vintage) LEFT JOIN runs USING (run_id)"""

_SAMPLES = """
SELECT * EXCLUDE (x, periods), [day - DATE '1970-01-01' FOR day IN periods] AS days FROM samples
WHERE sample_key IN (SELECT sample_key FROM newest JOIN results USING (series_id, vintage))"""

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
    list(low ORDER BY period) AS low, list(high ORDER BY period) AS high
FROM newest JOIN rolling_persistence USING (series_id, vintage) GROUP BY series_id"""

_CHANGES = """
SELECT series_id, vintage, previous_vintage, previous, verdict, cause, borderline
FROM verdict_changes WHERE vintage <= $2 AND series_id IN (SELECT series_id FROM newest)
ORDER BY vintage"""

# Beside each newest vintage: the one before, and the oldest tested or else the oldest stored.
_RELEASES = """, compared AS (
    SELECT n.series_id, n.vintage, max(v.vintage) AS before,
        coalesce(min(t.vintage) FILTER (t.vintage < v.vintage), min(v.vintage)) AS old
    FROM newest n
    LEFT JOIN vintages v ON v.series_id = n.series_id AND v.vintage < n.vintage
    JOIN (SELECT series_id, min(vintage) AS vintage FROM results GROUP BY series_id) t
        ON t.series_id = n.series_id
    GROUP BY n.series_id, n.vintage
), periods AS (
    SELECT series_id, period - DATE '1970-01-01' AS day,
        any_value(value) FILTER (vintage BETWEEN realtime_start AND realtime_end) AS now,
        any_value(value) FILTER (before BETWEEN realtime_start AND realtime_end) AS in_before,
        any_value(value) FILTER (old BETWEEN realtime_start AND realtime_end) AS in_old
    FROM compared JOIN observations USING (series_id) WHERE realtime_start <= vintage
    GROUP BY series_id, period
)
SELECT series_id, n_new, n_revised, before, old,
    list(day) AS days, list(now) AS now, list(in_before) AS in_before, list(in_old) AS in_old
FROM periods JOIN compared USING (series_id) JOIN vintages USING (series_id, vintage)
GROUP BY series_id, n_new, n_revised, before, old"""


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

    def assessments(self) -> list[VintageReport]:
        findings = self._by_series(_FINDINGS)
        samples = {row["sample_key"]: _sample(row) for row in self._rows(_SAMPLES)}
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
                sample=samples.get(next(iter(results.values()))["sample_key"]),
                findings={t: _finding(results[t]) for t in specification["tests"] if t in results},
            )
        return [found[name] for name in self._series if name in found]

    def overview(self, name: str, tests: Sequence[str] = ()) -> Overview:
        """With `tests`, only those and the ones that decide a verdict."""
        history, changes, releases = map(self._by_series, (_HISTORY, _CHANGES, _RELEASES))
        cycles, rolling = self._by_series(_CYCLES), self._by_series(_ROLLING)
        dossiers = [
            SeriesReport(
                _only(latest, tests),
                [
                    _step(row, self._verdicts[latest.series_id, row["vintage"]])
                    for row in history[latest.series_id]
                ],
                [Change(**row) for row in changes[latest.series_id]],
                next(map(_release, releases[latest.series_id]), None),
                next(iter(cycles[latest.series_id]), None),
                next(iter(rolling[latest.series_id]), None),
            )
            for latest in self.assessments()
        ]
        tested, run = {d.latest.series_id for d in dossiers}, _last_run(self._connection)
        untested = [series for series in self._series if series not in tested]
        failures = run.get("failures") or ()
        return Overview(name, self._known_on, run.get("started_at"), dossiers, untested, failures)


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


def _step(row: Row, verdict: Row) -> Step:
    pvalues = dict(zip(row["tests"], zip(row["pvalues"], row["bounds"], strict=True), strict=True))
    return Step(row["vintage"], row["verdict"], row["borderline"], pvalues, _half_life(verdict))


def _release(row: Row) -> Release:
    order = np.argsort(row["days"])
    periods = np.array(row["days"])[order].astype("datetime64[D]")
    values = {key: np.array(row[key], float)[order] for key in ("now", "in_before", "in_old")}
    earlier = {row[key]: values[f"in_{key}"] for key in ("before", "old") if row[key]}
    return Release(periods, values["now"], earlier, row["n_new"], row["n_revised"])
