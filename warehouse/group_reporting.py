"""What reports need of panels and batches, read from the published views alone."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from rootwatch.report.panel_facts import MemberRow, PanelReport, PanelRow
from rootwatch.report.robustness import BatchReport, Robustness, SpecificationRow
from rootwatch.verdicts.rule import band_text
from warehouse.published import records

_PANELS = """
SELECT * FROM panel_results WHERE vintage <= $2 AND ($1::VARCHAR[] IS NULL OR panel_id IN (
    SELECT panel_id FROM panel_members WHERE list_contains($1::VARCHAR[], series_id)))
ORDER BY title, panel_id, vintage DESC"""

_MEMBERS = """
FROM panel_members WHERE panel_id = ? AND vintage = ? AND test = 'panel'
ORDER BY statistic NULLS LAST, series_id"""

# Each specification at its newest vintage, and the newest batch first.
_SPECIFICATIONS = """
SELECT p.*, coalesce(nullif(s.title, ''), series_id) AS title, tests, pvalues, bounds
FROM specifications p LEFT JOIN series s USING (series_id) LEFT JOIN runs USING (run_id) JOIN (
    SELECT batch, series_id, vintage, number,
        list(test) AS tests, list(pvalue) AS pvalues, list(pvalue_bound) AS bounds
    FROM specification_results GROUP BY ALL
) USING (batch, series_id, vintage, number)
WHERE vintage <= $2 AND list_contains($1::VARCHAR[], series_id)
QUALIFY vintage = max(vintage) OVER (PARTITION BY batch, series_id, number)
ORDER BY started_at DESC, batch, list_position($1::VARCHAR[], series_id), number"""


def panel_reports(
    connection: DuckDBPyConnection, series: Sequence[str] | None, known_on: date | None
) -> list[PanelReport]:
    """The panels with a member among `series`; with None, all."""
    titles: dict[str, str] = {}
    histories: dict[str, dict[date, dict[str, PanelRow]]] = defaultdict(lambda: defaultdict(dict))
    for row in records(connection, _PANELS, series, known_on or date.max):
        titles[row["panel_id"]], row["options"] = row["title"], json.loads(row["options"])
        histories[row["panel_id"]][row["vintage"]][row["test"]] = PanelRow(**_for(PanelRow, row))
    reports = []
    for name, history in histories.items():
        rows = records(connection, _MEMBERS, name, max(history))
        members = [MemberRow(**_for(MemberRow, row)) for row in rows]
        reports.append(PanelReport(titles[name], dict(history), members))
    return reports


def batch_reports(
    connection: DuckDBPyConnection, series: Sequence[str], known_on: date | None
) -> list[BatchReport]:
    found: dict[str, dict[tuple[str, str], list[SpecificationRow]]] = {}
    for row in records(connection, _SPECIFICATIONS, list(series), known_on or date.max):
        pvalues = dict(
            zip(row["tests"], zip(row["pvalues"], row["bounds"], strict=True), strict=True)
        )
        in_order = json.loads(row["specification"])["tests"]
        row["pvalues"] = {test: pvalues[test] for test in in_order if test in pvalues}
        row["band"] = band_text(row)
        row["choices"] = json.loads(row["choices"])
        rows = found.setdefault(row["batch"], {}).setdefault((row["series_id"], row["title"]), [])
        rows.append(SpecificationRow(**_for(SpecificationRow, row)))
    return [
        BatchReport(name, [Robustness(*names, rows) for names, rows in by_series.items()])
        for name, by_series in found.items()
    ]


def _for(kind: Any, row: dict[str, Any]) -> dict[str, Any]:
    return {field.name: row[field.name] for field in fields(kind)}
