"""The research batch: a configuration under other specifications, in a warehouse of its own."""

from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow

from flows.battery import find_outcomes, series_runs, update_verdicts
from flows.ingest import ingest
from flows.runtime.showing import run_name
from flows.session import Session, open_session
from rootwatch.config.batch import BatchConfig
from rootwatch.config.panels import fits
from rootwatch.jobs.batch_run import SpecificationRun
from warehouse import batches, vintages
from warehouse.batches import configure
from warehouse.edits.vintages import follow_retractions
from warehouse.runs import Summary


@flow(name="rootwatch-batch", flow_run_name=run_name("batch", "name"), persist_result=False)
def batch(
    config: str | Path = "rootwatch.toml",
    series: list[str] | None = None,
    tests: list[str] | None = None,
    reps: int | None = None,
    vintages: int | str | list[str | date] | None = None,
    seed: int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    warehouse: str | None = None,
    vary: dict[str, Any] | None = None,
    name: str | None = None,
    from_monitor: bool = False,
) -> Summary:
    """Test with some keys replaced or varied, apart from the monitor and with no alerts.

    Args:
        config: The configuration file.
        series: Ids, or patterns such as "real*". Series that they need are read, but not tested.
        tests: The tests to run.
        reps: The number of bootstrap draws.
        vintages: The newest so many, "all", or dates that each mean "as known on".
        seed: The bootstrap's seed.
        start: The sample's first period.
        end: The sample's last period.
        warehouse: Where to write, relative to the configuration. By default, the monitor's
            warehouse with "-batch" added to its name.
        vary: A list of values for each key, such as {"trend": ["c", "ct"], "adf.lags": [2, 4]}.
            Every combination is tested.
        name: What the view `specifications` calls this batch. It replaces one of the same name.
        from_monitor: Take the vintages that the monitor has stored, and read no source.
    """
    overrides = {"tests": tests, "reps": reps, "vintages": vintages, "seed": seed}
    overrides |= {"start": start, "end": end}
    plan, monitored = configure(
        Path(config), series, overrides, vary, warehouse, name, from_monitor
    )
    with open_session(config, plan.config, alerting=False) as session:
        for notice in plan.notices:
            session.notice(notice)
        copied = None
        if from_monitor:
            run_id = session.summary.run_id
            copied = batches.copy_vintages(session.writer, monitored, plan.config, run_id)
        else:
            for notice in follow_retractions(session.writer, monitored, session.summary.run_id):
                session.notice(notice)
            session.stage(ingest)
        if runs := list(_runs(session, plan, copied)):
            _test(session, runs, name)
            session.show_verdicts()
    return session.summary


def _runs(
    session: Session, plan: BatchConfig, only: Collection[str] | None
) -> Iterator[SpecificationRun]:
    held = vintages.stored_series(session.writer)
    held = {name: one for name, one in held.items() if only is None or name in only}
    entries = session.config.entries_by_series(vintages.owners(session.writer))
    names = [n for n, e in entries.items() if e.id in plan.variants and n in held and plan.wants(n)]
    wishes = plan.wishes or [entry_id.replace("{name}", "*") for entry_id in plan.variants]
    if not session.summary.failures:  # or else a source has said why
        where = "" if only is None else " in the monitor's warehouse"
        unmet = [wish for wish in wishes if not any(fits(name, wish) for name in names)]
        session.fail(*(f"no series fits {wish!r}{where}" for wish in unmet))
    for name in names:
        variants = [(name, variant) for variant in plan.variants[entries[name].id]]
        cells = zip(plan.grid.cells(), series_runs(session, variants, entries, held), strict=True)
        for number, (choices, run) in enumerate(cells, 1):
            if run:
                yield SpecificationRun(number, choices, run)


def _test(session: Session, runs: list[SpecificationRun], name: str | None) -> None:
    writer, digest = session.writer, batches.digest(runs)
    name = name or batches.default_name(writer, digest)
    if batches.stored(writer).get(name, digest) != digest:
        session.notice(f"This batch replaces the earlier one named {name!r}.")
    outcomes = find_outcomes(session, [(one.run, one.vintages) for one in runs])
    batches.store(writer, name, runs, outcomes, session.summary.run_id)
    # `results` and `verdicts` hold one specification of a series: the first.
    update_verdicts(session, [one.run for one in runs if one.number == 1])
