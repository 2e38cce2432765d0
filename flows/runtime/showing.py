"""What Prefect's pages show of a run: its name, its log and a table of its verdicts."""

import logging
import re
import sys
from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection

from rootwatch.data.formats import plain
from tasks import environment

_MOST_ROWS = 1000  # of the table, which a browser loads whole
_NEWEST_VERDICTS = """
    SELECT v.series_id AS series, v.vintage, v.verdict, c.previous AS changed_from,
        round(v.permanent_probability, 2) AS permanent_probability, v.sentence
    FROM verdicts v LEFT JOIN verdict_changes c USING (series_id, vintage)
    QUALIFY v.vintage = max(v.vintage) OVER (PARTITION BY v.series_id)
    ORDER BY changed_from IS NULL, series"""


def study_name(config_file: str | Path | None) -> str:
    """The configuration's name or, where that is the usual one, its folder's."""
    path = Path(config_file or "rootwatch.toml").absolute()
    return path.parent.name if path.stem == "rootwatch" and path.parent.name else path.stem


def run_name(stage: str, *details: str) -> Callable[[], str]:
    """As in "macro: batch trends". `details` are parameters of the flow, shown if they are text."""

    def name() -> str:
        from prefect.runtime import flow_run

        given = flow_run.parameters
        told = [Path(given[key]).name for key in details if isinstance(given.get(key), str)]
        return " ".join([f"{study_name(given.get('config'))}:", stage, *told])

    return name


def log(message: str, level: int = logging.INFO) -> None:
    """To the flow run that is under way. An idle run has none, and does not import Prefect."""
    if "prefect" in sys.modules:
        from prefect.context import FlowRunContext
        from prefect.logging import get_run_logger

        if FlowRunContext.get():
            get_run_logger().log(level, "%s", message)


def show_verdicts(connection: DuckDBPyConnection, config_file: Path) -> None:
    """Each series' newest verdict, changed ones first."""
    if environment.on_embedded_server.get() and not environment.names_database():
        return  # that server's history ends with the run
    from prefect.artifacts import create_table_artifact

    cursor = connection.execute(_NEWEST_VERDICTS)
    names = [column[0] for column in cursor.description or ()]
    if not (rows := [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]):
        return
    key = "-".join(["verdicts", *re.findall("[a-z0-9]+", study_name(config_file).lower())])
    about = f"The newest verdict of {min(len(rows), _MOST_ROWS):,} of {len(rows):,} series."
    try:
        create_table_artifact(plain(rows[:_MOST_ROWS]), key, about)
    except Exception as error:  # the verdicts are stored, whatever the server says
        log(f"The table of verdicts did not reach Prefect: {type(error).__name__}", logging.WARNING)
