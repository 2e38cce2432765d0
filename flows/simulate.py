"""The simulate flow: size and power of tests, under a design or for one series."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.ingest import ingest
from flows.runtime import progress
from flows.runtime.showing import run_name
from flows.session import Session, open_session
from rootwatch.config.sampling import build_sample
from rootwatch.config.settings import Config
from rootwatch.errors import ConfigError, RootwatchError, UntestableError
from rootwatch.options import unknown
from rootwatch.simulation.design import load_study
from rootwatch.simulation.fitted import Subject, fitted_study, subject_in_file
from rootwatch.simulation.ledger import Ledger
from rootwatch.simulation.rates import Findings, tally
from rootwatch.simulation.study import Overrides, Study
from tasks.pool import open_pool
from tasks.simulate import dispatch_chunks
from warehouse import simulations, vintages

_DEFAULT_CONFIG = Path("rootwatch.toml")


@flow(
    name="rootwatch-simulate",
    flow_run_name=run_name("simulate", "design", "series"),
    persist_result=False,
)
def simulate(
    design: str | None = None,
    series: str | dict[str, Any] | None = None,
    config: str | Path | None = None,
    samples: int | None = None,
    reps: int | None = None,
    seed: int | None = None,
    tests: list[str] | None = None,
    workers: int | None = None,
) -> Findings:
    """Compute whichever of a study's samples the warehouse does not hold yet, and store its rates.

    `series` is an id of the configuration, or the keys of a [[series]] table that names a file.
    """
    if (design is None) == (series is None):
        raise ConfigError("give either a design or a series")
    overrides = Overrides.parse(
        {"samples": samples, "reps": reps, "seed": seed, "tests": tests or ()}
    )
    study = load_study(design, overrides) if design is not None else None
    if isinstance(series, dict):
        study = fitted_study(subject_in_file(series), overrides)
    unconfigured = config is None and study is not None and not _DEFAULT_CONFIG.exists()
    with open_session(config or _DEFAULT_CONFIG, Config() if unconfigured else None) as session:
        if unconfigured:
            session.notice(f"No {_DEFAULT_CONFIG} here: the rates go to {session.writer.path}.")
        study = study or fitted_study(_stored_subject(session, str(series)), overrides)
        ledger = Ledger(study.cells)
        ledger.record(simulations.pieces(session.writer, ledger.cell_keys))
        _compute(session, study, ledger, workers)
        rates = tally(study, ledger)
        simulations.store_rates(session.writer, study, rates, session.summary.run_id)
    return Findings(study, rates)


def _compute(session: Session, study: Study, ledger: Ledger, workers: int | None) -> None:
    """Each task's outcomes are committed as they come, so a killed run keeps its finished work."""
    if not (chunks := ledger.missing()):
        return
    count = sum(chunk.tests for chunk in chunks)
    label = f"Simulating {study.name}: {count:,} test(s) to run"
    workers = session.config.workers if workers is None else workers
    with (
        open_pool(workers, session.config.cluster) as pool,
        progress.bar(label, sum(chunk.seconds() for chunk in chunks)) as advance,
    ):
        for done, found in dispatch_chunks(chunks, pool, study.name):
            if not isinstance(found, Exception):
                simulations.store_pieces(session.writer, found, session.summary.run_id)
                ledger.record(found)
                session.summary.n_computed += sum(chunk.tests for chunk in done)
            else:
                session.fail(f"{type(found).__name__}: {found}")
            advance(sum(chunk.seconds() for chunk in done))


def _stored_subject(session: Session, name: str) -> Subject:
    """The newest stored vintage. Sources are read only if the warehouse has none."""
    writer, config = session.writer, session.config
    entries = config.entries_by_series(vintages.owners(writer))
    if name not in vintages.stored_series(writer):
        if name in entries or any(entry.match for entry in config.series):
            session.stage(ingest)
        entries = config.entries_by_series(vintages.owners(writer))
    if name not in entries:
        raise ConfigError(f"{session.config_file}: {unknown('series', name, entries)}")
    entry, held = entries[name], vintages.stored_series(writer).get(name)
    if held is None or not held.digests:
        raise RootwatchError(f"{name} has no data: {'; '.join(session.summary.failures)}")
    archive = vintages.archives(writer, [held])[name]
    try:
        newest = held.as_input(archive, entry, max(held.digests))
        sample = build_sample([newest], growing=True, battery=config.battery_for(entry))
    except UntestableError as error:
        raise UntestableError(f"{name}: {error}") from None
    return Subject(name, sample, config.battery_for(entry), bool(entry.covariates))
