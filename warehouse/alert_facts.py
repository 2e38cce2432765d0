"""What the views know about the subject of an alert."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from rootwatch.alerts import messages
from rootwatch.alerts.messages import Alert
from rootwatch.config.settings import Config
from rootwatch.data.periods import label
from rootwatch.verdicts.rule import BAND_COLUMNS
from warehouse.published import records

_FACTS = """
WITH wanted AS (SELECT unnest(?::VARCHAR[]) AS series_id, unnest(?::DATE[]) AS vintage),
tested AS (
    SELECT series_id, vintage, min(periods[1]) AS first_period, max(periods[-1]) AS last_period
    FROM wanted JOIN results USING (series_id, vintage) JOIN samples USING (sample_key)
    GROUP BY series_id, vintage
)
SELECT series_id, vintage, s.title, s.frequency, first_period, last_period,
    half_life_years, half_life_low, half_life_high, caveats,
    remaining_5y, remaining_5y_low, remaining_5y_high, permanent_probability,
    v.n_new, v.n_revised, v.n_withdrawn, r.earliest_revised, r.max_abs_revision, r.rebased
FROM wanted JOIN vintages v USING (series_id, vintage) JOIN series s USING (series_id)
LEFT JOIN tested USING (series_id, vintage)
LEFT JOIN verdicts USING (series_id, vintage)
LEFT JOIN (FROM revisions WHERE list_contains(?, series_id)) r USING (series_id, vintage)"""
_OF_THE_VERDICT = (
    "title",
    "half_life_years",
    "half_life_low",
    "half_life_high",
    "caveats",
    *BAND_COLUMNS,
    "permanent_probability",
)
_OF_THE_RELEASE = ("n_new", "n_revised", "n_withdrawn", "max_abs_revision", "rebased")


def about_vintages(
    connection: DuckDBPyConnection, raised: Sequence[Alert]
) -> dict[tuple[str, date | None], dict[str, Any]]:
    """The title, sample, band, half-life, caveats and revisions, by series and vintage."""
    if not raised:
        return {}
    names, days = map(list, zip(*{(a.series_id, a.vintage) for a in raised}, strict=True))
    rows = records(connection, _FACTS, names, days, names)
    return {(row["series_id"], row["vintage"]): _facts(row) for row in rows}


def _facts(row: dict[str, Any]) -> dict[str, Any]:
    def period(column: str) -> str | None:
        return label(row[column], row["frequency"]) if row[column] else None

    release = {key: row[key] for key in _OF_THE_RELEASE}
    return {key: row[key] for key in _OF_THE_VERDICT} | {
        "sample": [period("first_period"), period("last_period")] if row["first_period"] else None,
        "release": release | {"earliest_revised": period("earliest_revised")},
    }


def for_held_vintages(connection: DuckDBPyConnection) -> list[Alert]:
    """For holds that no alert has told of. Ending one hold, or a new id, repeats no other."""
    query = """SELECT series_id, list((vintage, origin, reason)), run_id FROM held_vintages h
        WHERE NOT EXISTS (
            FROM _rootwatch.alerts a
            WHERE a.kind = 'vintage_held' AND a.series_id = h.series_id AND a.raised_at >= h.since
        ) GROUP BY series_id, run_id ORDER BY series_id"""
    return [messages.for_held(*row) for row in connection.execute(query).fetchall()]


def for_repairs(connection: DuckDBPyConnection) -> list[Alert]:
    query = "SELECT run_id, edit FROM runs WHERE flow = 'repair' ORDER BY started_at"
    return [messages.for_repair(*row) for row in connection.execute(query).fetchall()]


def for_overdue_series(connection: DuckDBPyConnection, config: Config) -> list[Alert]:
    query = """SELECT series_id, entry, frequency, max(vintage)
        FROM _rootwatch.series JOIN _rootwatch.vintages USING (series_id)
        WHERE n_new + n_revised + n_withdrawn > 0 GROUP BY ALL ORDER BY series_id"""
    news = connection.execute(query).fetchall()
    entries = config.entries_by_series({name: key for name, key, *_ in news})
    found = (
        messages.for_silence(name, entries[name], frequency, last, date.today())
        for name, _, frequency, last in news
        if name in entries
    )
    return [alert for alert in found if alert]
