"""`rootwatch status`."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter, validators

from cli.locate import DEFAULT_CONFIG, find_warehouse
from cli.output import cell, print_table

_MOST_ROWS = 50
_Hours = Annotated[float | None, Parameter(validator=validators.Number(gt=0))]

_NEWEST = """
SELECT * FROM (
    SELECT series_id, vintage,
        (SELECT count(*) FROM verdict_changes c WHERE c.series_id = r.series_id) AS changes,
        list({'test': test, 'pvalue': pvalue, 'bound': pvalue_bound} ORDER BY null_hypothesis)
            FILTER (deciding AND pvalue IS NOT NULL) AS deciding,
        list(DISTINCT status || ': ' || reason) FILTER (status <> 'ok') AS problems
    FROM (SELECT * FROM results QUALIFY vintage = max(vintage) OVER (PARTITION BY series_id)) r
    GROUP BY series_id, vintage
) LEFT JOIN verdicts USING (series_id, vintage) ORDER BY series_id"""


def _answer(row: dict[str, Any]) -> tuple[str, str]:
    """The band and the probability, unless a caveat voids them."""
    from rootwatch.verdicts.rule import band_text, is_void

    chance = row.get("permanent_probability")
    if chance is not None and is_void(row):
        return "see the caveat", ""
    return band_text(row), "" if chance is None else f"{chance:.2f}"


def print_verdicts(path: Path, most: int | None = _MOST_ROWS) -> None:
    """Each series' newest band and verdict, its caveats, and why any of its tests has no result."""
    from rootwatch.alerts.words import half_life_text
    from rootwatch.data.formats import format_pvalue
    from warehouse.published import reading, records

    with reading(path) as connection:
        newest = records(connection, _NEWEST)
    rows = [
        (
            row["series_id"],
            row["vintage"],
            *_answer(row),
            (row["verdict"] or "none") + (" (borderline)" if row["borderline"] else ""),
            ", ".join(
                f"{test['test']} {format_pvalue(test['pvalue'], test['bound'])}"
                for test in row["deciding"] or ()
            ),
            half_life_text(row),
            row["changes"],
        )
        for row in newest[:most]
    ]
    if rows:
        header = (
            "series",
            "vintage",
            "left after 5 years",
            "P(permanent)",
            "verdict",
            "deciding p-values",
            "half-life",
            "changes",
        )
        print_table(header, rows)
    if len(rows) < len(newest):
        print(f"... and {len(newest) - len(rows)} more: `rootwatch status` lists them all.")
    for row in newest[:most]:
        for caveat in row["caveats"] or ():
            print(cell(f"{row['series_id']}: {caveat}"))
    for row in newest:
        for problem in sorted(row["problems"] or ()):
            print(cell(f"{row['series_id']}: {problem}"))


def status(
    config: Path = DEFAULT_CONFIG,
    *,
    check: Annotated[bool, Parameter(negative="")] = False,
    max_age: _Hours = None,
) -> int:
    """Show the last run, the newest verdicts, what needs attention, and recent alerts.

    Exits with 1 if the last run had a failure.

    Parameters
    ----------
    config
        The configuration file, or the warehouse itself.
    check
        For a watchdog: print only what is wrong, and exit with 1 unless all is well. A held
        vintage, an overdue series, an undelivered alert and a missed run count too.
    max_age
        With --check: the hours that may have passed since the last run. By default the run that
        [schedule] last called for must have happened; without that table, 26 hours.
    """
    if check or max_age is not None:
        problems = _problems(config, max_age)
        print("\n".join(map(cell, problems)) or "healthy")
        return 1 if problems else 0
    return _overview(config)


def _problems(config: Path, max_age: float | None) -> list[str]:
    from flows.runtime import health
    from rootwatch.errors import RootwatchError
    from warehouse.published import reading

    settings, failures = health.configuration(config)
    concerns: list[str] = []
    try:
        with reading(find_warehouse(config)) as connection:
            last = health.last_run(connection)
            failures += health.failures_of(connection, last)
            concerns += health.concerns(connection, settings)
        if not last:
            concerns.append("there has been no run yet.")
        elif late := health.lateness(last["started_at"], settings, config, max_age):
            concerns.append(late)
    except RootwatchError as error:
        if not any(str(error) in failure for failure in failures):
            failures.append(str(error))
    return [f"failed: {text}" for text in failures] + [f"attention: {text}" for text in concerns]


def _overview(config: Path) -> int:
    from flows.runtime import health
    from rootwatch.config.salvage import salvage
    from warehouse.published import reading, records
    from warehouse.withheld import reminders

    settings, failures = health.configuration(config)
    path = salvage(config)[1] if failures else None
    if not (path and path.is_file()):
        path = find_warehouse(config)
    with reading(path) as connection:
        last = health.last_run(connection)
        (size,) = records(
            connection, "SELECT count(DISTINCT series_id) s, count(*) v FROM vintages"
        )
        recorded = health.failures_of(connection, last)
        concerns = [*health.concerns(connection, settings), *reminders(connection)]
        alerts = records(connection, "FROM alerts ORDER BY raised_at DESC, vintage DESC LIMIT 10")
    print(f"{path}: {size['s']} series, {size['v']} vintage(s)")
    if last:
        which = "Runs fail: see below. Last recorded run" if failures else "Last run"
        print(f"{which}: {last['started_at']:%Y-%m-%d %H:%M} UTC, {last['status']}\n")
    print_verdicts(path, most=None)
    for failure in failures + recorded:
        print(cell(f"failed: {failure}"))
    for concern in concerns:
        print(cell(f"attention: {concern}"))
    if alerts:
        print("\nLatest alerts:")
    for alert in alerts:
        headline = alert["message"].partition("\n")[0]
        fate = " (not delivered yet)" if alert["waiting"] else f" (given up: {alert['error']})"
        fate = "" if alert["delivered_at"] else fate
        print(cell(f"  {alert['raised_at']:%Y-%m-%d} {headline}{fate}"))
    return 1 if failures or recorded else 0
