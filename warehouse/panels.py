"""Storing the results of panel tests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from rootwatch.jobs.panel_run import PanelRows, PanelRun
from warehouse.writer import Writer


def tested_dates(writer: Writer) -> defaultdict[str, list[date]]:
    query = "SELECT panel_id, list(DISTINCT vintage) FROM _rootwatch.panel_results GROUP BY ALL"
    return defaultdict(list, writer.rows(query))


def computed(writer: Writer) -> set[str]:
    """Errors are left out, so that they are tried again."""
    query = "SELECT panel_key FROM _rootwatch.panel_computations WHERE status <> 'error'"
    return {key for (key,) in writer.rows(query)}


def store_computations(writer: Writer, found: Sequence[PanelRows], run_id: str) -> None:
    rows = [one.computation | {"run_id": run_id} for one in found]
    with writer.transaction():
        writer.upsert("panel_computations", ("panel_key",), rows)
        writer.delete("panel_members", ({"panel_key": row["panel_key"]} for row in rows))
        writer.insert("panel_members", [member for one in found for member in one.members])


def store_results(writer: Writer, dates: Mapping[PanelRun, Sequence[date]]) -> None:
    """These panels and dates become all that the view `panel_results` shows."""
    rows = [
        {
            "panel_id": run.config.id,
            "title": run.config.title or run.config.id,
            "vintage": day,
            "published": list(in_force),
            "published_on": list(in_force.values()),
            "panel_key": key,
        }
        for run, days in dates.items()
        for day, in_force in zip(days, map(run.in_force, days), strict=True)
        for key in run.keyed_tests(day)
    ]
    with writer.transaction():
        writer.rows("DELETE FROM _rootwatch.panel_results")
        writer.insert("panel_results", rows)


def problems(writer: Writer) -> list[tuple[str, str, str]]:
    """Panel, status and reason of each error, and of what a panel's newest date could not test."""
    query = """SELECT panel_id, status, reason FROM panel_results
        QUALIFY status = 'error'
            OR status = 'untestable' AND vintage = max(vintage) OVER (PARTITION BY panel_id)"""
    absent = """SELECT panel_id, 'untestable', series_id || ' is left out: ' || reason
        FROM panel_members
        QUALIFY reason IS NOT NULL AND vintage = max(vintage) OVER (PARTITION BY panel_id)"""
    return sorted({*writer.rows(query), *writer.rows(absent)})
