"""`rootwatch batch`."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from cli.locate import DEFAULT_CONFIG
from cli.output import cell, print_table
from cli.test import Several, Switch

if TYPE_CHECKING:
    from rootwatch.report.robustness import Robustness

_MOST_SERIES_PRINTED = 10
_MOST_ROWS_PRINTED = 60


def batch(
    config: Path = DEFAULT_CONFIG,
    *,
    vary: Several = None,
    name: str | None = None,
    series: Several = None,
    test: Annotated[Several, Parameter(alias="--tests")] = None,
    reps: int | None = None,
    vintages: Annotated[str | None, Parameter(alias="--vintage")] = None,
    seed: int | None = None,
    start: str | None = None,
    end: str | None = None,
    from_monitor: Switch = False,
    warehouse: str | None = None,
) -> int:
    """Test series under every combination of some choices, apart from the monitor.

    Parameters
    ----------
    config
        The configuration file.
    vary
        A key and its values, such as trend=c,ct or adf.lags=2,4,aic or
        breaks=none,auto,mean=1973Q1+variance=1984Q1. Repeat it for more keys.
    name
        What to call the batch. It replaces an earlier one of that name. By default, a number.
    series
        Ids or patterns such as "real*", separated by commas. By default, all that are tested.
    test
        Tests, separated by commas.
    reps
        Bootstrap draws.
    vintages
        The newest so many, all, or dates separated by commas that each mean "as known on".
    seed
        Seed of the draws.
    start
        First period, such as 1947Q1.
    end
        Last period.
    from_monitor
        Take the vintages that the monitor has stored, and read no source.
    warehouse
        Where to write, relative to the configuration. By default, the monitor's warehouse with
        -batch added to its name.
    """
    from flows.runtime.embedded import quiet_prefect
    from rootwatch.config import flags, grid
    from rootwatch.config.file import locate
    from warehouse.batches import configure

    overrides: dict[str, Any] = {
        "tests": flags.split(test) or None, "reps": reps, "seed": seed, "start": start, "end": end,
        "vintages": vintages and grid.read_value("vintages", "+".join(flags.split([vintages]))),
    }  # fmt: skip
    wishes, varied = flags.split(series) or None, grid.from_flags(vary or ())
    # A mistake shows at once, not after Prefect has started.
    plan, _ = configure(config, wishes, overrides, varied, warehouse, name, from_monitor)
    with quiet_prefect():
        from flows.batch import batch as flow
        from flows.session import PartialRunError

        named: dict[str, Any] = {"vary": varied, "name": name, "warehouse": warehouse}
        try:
            summary = flow(str(config), wishes, from_monitor=from_monitor, **overrides, **named)
        except PartialRunError as error:
            summary = error.summary
    _print(locate(config, plan.config.warehouse), summary.run_id)
    for failure in summary.failures:
        print(cell(f"rootwatch: failed: {failure}"), file=sys.stderr)
    return 1 if summary.failures else 0


def _print(warehouse: Path, run_id: str) -> None:
    from warehouse.group_reporting import batch_reports
    from warehouse.published import reading

    query = """SELECT batch, list(DISTINCT series_id ORDER BY series_id)
        FROM specifications WHERE run_id = ? GROUP BY batch"""
    with reading(warehouse) as connection:
        if not (made := connection.execute(query, [run_id]).fetchall()):
            return
        ((name, series),) = made
        (report,) = (one for one in batch_reports(connection, series, None) if one.name == name)
    brief = sum(len(found.rows) for found in report.series) > _MOST_ROWS_PRINTED
    many = len(report.series) > _MOST_SERIES_PRINTED
    for found in report.series:
        if not many or len(found.tally) > 1:
            print(cell(f"{found.series_id}: {found.agreement} {found.what_matters}").rstrip())
        if not many and not brief:
            _print_rows(found)
    if many:
        print_table(("series", "have"), report.totals)
    here = warehouse.relative_to(Path.cwd()) if warehouse.is_relative_to(Path.cwd()) else warehouse
    page = shlex.quote(str(here.with_suffix(".html")))
    print(cell(f"Stored as {name!r} in the view `specifications` of {here}."))
    print(cell(f"For its report: rootwatch report {shlex.quote(str(here))} -o {page}"))


def _print_rows(found: "Robustness") -> None:
    from rootwatch.data.formats import format_pvalue

    notes = found.notes
    rows = (
        (
            *(row.choices[key] for key in found.varied),
            row.band,
            row.verdict,
            *(format_pvalue(*row.pvalues.get(test, (None, None))) for test in found.tests),
            None if row.root is None else f"{row.root:.3f}",
            *([", ".join(str(notes.index(text) + 1) for text in row.notes)] if notes else ()),
        )
        for row in found.rows
    )
    header = (
        *found.varied,
        "left after 5 years",
        "verdict",
        *(f"{test} p" for test in found.tests),
        "root",
    )
    print()
    print_table((*header, *["notes"] * bool(notes)), rows)
    for number, text in enumerate(notes, 1):
        print(cell(f"{number}. {text}"))
    print()
