"""Whether a monitor is well, as far as its files can show. It changes nothing."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from shlex import quote
from typing import Any

from duckdb import DuckDBPyConnection

from flows.runtime import failures
from flows.session import MONITOR
from rootwatch.config.settings import Config, load
from rootwatch.errors import ConfigError
from warehouse import alert_facts
from warehouse.published import records
from warehouse.writer import now

_TIME_FOR_A_RUN = timedelta(hours=2)
_A_DAY = timedelta(hours=24)


def configuration(config_file: Path) -> tuple[Config | None, list[str]]:
    """The configuration if it is right, and the failures that no warehouse can show."""
    if config_file.suffix == ".duckdb":
        return None, []
    found, config = [], None
    try:
        config = load(config_file)
    except ConfigError as error:
        found.append(str(error))
    if note := failures.read_note(config_file):
        # `serve` names the file by its absolute path.
        found = [p for p in found if not note.error.endswith(p.removeprefix(str(config_file)))]
        found.append(f"no run has worked since {note.since:%Y-%m-%d %H:%M} UTC: {note.error}")
    return config, found


def last_run(connection: DuckDBPyConnection) -> dict[str, Any] | None:
    """The monitor's, or in a batch's warehouse any flow's. A study does not hide a failure."""
    query = """SELECT * EXCLUDE (configuration) FROM runs
        WHERE edit IS NULL ORDER BY flow = ? DESC, started_at DESC LIMIT 1"""
    return next(iter(records(connection, query, MONITOR)), None)


def failures_of(connection: DuckDBPyConnection, run: dict[str, Any] | None) -> list[str]:
    """The run's, with how long each source has been failing."""
    streaks = dict.fromkeys((run and run["failures"]) or (), "")
    for source in records(connection, "FROM sources WHERE failures > 0 ORDER BY series_id"):
        streak = f" ({source['failures']} run(s) in a row)"
        streaks[f"{source['series_id']}: {source['error']}"] = streak
    return [failure + streak for failure, streak in streaks.items()]


def concerns(connection: DuckDBPyConnection, config: Config | None) -> Iterator[str]:
    """What needs a person although no run has failed."""
    query = """SELECT series_id, max(vintage) AS vintage, arg_max(reason, vintage) AS reason,
        count(*) - 1 AS others FROM held_vintages GROUP BY series_id ORDER BY series_id"""
    for held in records(connection, query):
        name, others = held["series_id"], f" and {held['others']} more" * bool(held["others"])
        yield (
            f"{name}: held, the vintage of {held['vintage']}{others}: {held['reason']}. "
            f"`rootwatch accept {quote(name)} {held['vintage']}` lets it in."
        )
    if config:
        yield from (alert.message for alert in alert_facts.for_overdue_series(connection, config))
    if waiting := records(connection, "SELECT alert_id FROM alerts WHERE waiting"):
        yield f"{len(waiting)} alert(s) are not delivered yet."


def lateness(
    started: datetime, config: Config | None, config_file: Path, max_age: float | None
) -> str | None:
    """Why the run that started then, in UTC, should not be the last. `max_age` is in hours."""
    if max_age is None and config and "schedule" in config.model_fields_set:
        from flows.serve.deployment import checked, time_before

        cron = checked(config.schedule, config_file)
        due = time_before(cron, datetime.now(UTC) - _TIME_FOR_A_RUN)
        if started.replace(tzinfo=UTC) >= due:
            return None
        return f"no run has finished since the one due at {due:%Y-%m-%d %H:%M %Z}."
    hour = timedelta(hours=1)
    allowed = (_A_DAY + _TIME_FOR_A_RUN) / hour if max_age is None else max_age
    if (age := (now() - started) / hour) <= allowed:
        return None
    return f"the last run was {age:.0f} hours ago, and --max-age allows {allowed:g}."
