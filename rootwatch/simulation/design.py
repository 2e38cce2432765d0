"""Design files: the shipped ones and users' own. docs/reference/designs.md explains each key."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from rootwatch import catalogue
from rootwatch.config.battery import VERDICT_NULLS, Battery
from rootwatch.config.file import read_toml
from rootwatch.errors import ConfigError
from rootwatch.options import Options, Trend, unknown
from rootwatch.simulation.process import Process
from rootwatch.simulation.study import (
    DEFAULT_REPS,
    DEFAULT_SAMPLES,
    PVALUE_SOURCES,
    VERDICT,
    Experiment,
    ExperimentGroup,
    Overrides,
    PvalueSource,
    Reps,
    Samples,
    Seed,
    Study,
    VerdictEvent,
)

SHIPPED = {path.stem: path for path in sorted(Path(__file__).with_name("designs").glob("*.toml"))}


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Level = Annotated[float, Field(gt=0, lt=1)]
Levels = Annotated[tuple[Level, ...], BeforeValidator(_listed), Field(min_length=1)]


class _Settings(Options):
    """A design sets these, and a table or a test can set them again."""

    samples: Samples = DEFAULT_SAMPLES
    reps: Reps = DEFAULT_REPS
    seed: Seed = 0
    trend: Trend | None = None

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=self.model_fields_set & _Settings.model_fields.keys())


class _Printed(Options):
    bootstrap: tuple[float, ...] = ()
    tabled: tuple[float, ...] = ()

    def of_test(
        self, column: int, levels: tuple[float, ...]
    ) -> dict[tuple[PvalueSource, float], float]:
        first = column * len(levels)
        return {
            (kind, level): figure
            for kind in PVALUE_SOURCES
            for level, figure in zip(levels, getattr(self, kind)[first:], strict=False)
            if not math.isnan(figure)
        }


class _Table(_Settings):
    title: str = ""
    tests: tuple[str, ...] = ()
    alpha: Levels | None = None
    aim: tuple[float, float] | None = None
    common: Mapping[str, Any] = {}
    processes: tuple[Mapping[str, Any], ...] = Field(min_length=1)


class Design(_Settings):
    title: str = ""
    alpha: Levels = (0.05,)
    aim: tuple[float, float] | None = None
    tests: Mapping[str, Mapping[str, Any]] = {}
    table: tuple[_Table, ...] = Field(min_length=1)

    def labels(self, table: _Table) -> tuple[str, ...]:
        return table.tests or tuple(self.tests) or catalogue.DEFAULT_BATTERY

    def test_of(self, label: str) -> str:
        return str(self.tests.get(label, {}).get("test", label))


def read_design(name: str) -> Design:
    """A shipped design by its name, or a file by its path."""
    path = SHIPPED.get(name, Path(name))
    if not path.exists():
        missing = f"{name}: no such file" if path.suffix else unknown("design", name, SHIPPED)
        raise ConfigError(missing)
    return Design.parse(read_toml(path), name)


def load_study(name: str, overrides: Overrides) -> Study:
    design = read_design(name)
    labels = [label for table in design.table for label in design.labels(table)]
    overrides.check_tests(list(dict.fromkeys([*labels, *map(design.test_of, labels)])))
    tables = []
    for number, table in enumerate(design.table, 1):
        try:
            cells = _cells(design, table, overrides)
        except ConfigError as error:
            raise ConfigError(f"{name}: table[{number}]: {error}") from None
        if cells:
            tables.append(
                ExperimentGroup(table.title or f"Table {number}", cells, table.aim or design.aim)
            )
    _refuse_repeats(f"{name}: two tables have the title", [table.title for table in tables])
    return Study(Path(name).stem, design.title, tuple(tables))


def _cells(design: Design, table: _Table, overrides: Overrides) -> tuple[Experiment, ...]:
    labels, levels = design.labels(table), table.alpha or design.alpha
    rows, cells = list(_rows(table, len(labels) * len(levels))), []
    _refuse_repeats("it lists twice the test", list(labels))
    _refuse_repeats("it lists twice the level", [f"{level:g}" for level in levels])
    _refuse_repeats("two processes are named", [f"{name}, T = {p.nobs}" for name, p, _ in rows])
    for column, label in enumerate(labels):
        if not overrides.keeps(label, design.test_of(label)):
            continue
        own = {key: value for key, value in design.tests.get(label, {}).items() if key != "test"}
        shared = {key: own.pop(key) for key in ("samples", "reps", "seed") if key in own}
        stated = _Settings.parse(design.given() | table.given() | shared, label)
        used = stated.model_copy(update=overrides.model_dump(exclude={"tests"}, exclude_none=True))
        for key in own.keys() & {"alpha", "early_stop", "max_reps"}:
            raise ConfigError(f"{label}: {key} cannot be set for one test of a simulation")
        battery = Battery(reps=used.reps, seed=used.seed, trend=used.trend, alpha=max(levels))
        test, event, partner = design.test_of(label), None, None
        if test == VERDICT:
            if len(levels) > 1 or not used.reps:
                raise ConfigError(f"{label}: a verdict needs a single alpha, and reps above 0")
            event, own = VerdictEvent.parse(own, label), {}
            test, partner = (battery.deciders()[null] for null in VERDICT_NULLS)
        for name, process, printed in rows:
            spec = battery.spec(test, _at_length(own, process.nobs), None)
            takes_x = spec.method.covariates != "none" and not process.residuals
            spec.check_inputs(takes_x and bool(process.covariates), process.breaks is not None)
            figures = printed.of_test(column, levels)
            cell = Experiment(
                name, process, label, spec, levels, used.samples, figures, stated.samples
            )
            if partner:
                cell = replace(cell, event=event, partner=battery.spec(partner, {}, None))
            cells.append(cell)
    return tuple(cells)


def _at_length(options: Mapping[str, Any], nobs: int) -> dict[str, Any]:
    """An option that is a table has a value for each sample length."""
    for key, value in options.items():
        if isinstance(value, dict) and str(nobs) not in value:
            raise ConfigError(f"{key} has no value for {nobs} observations")
    return {k: v[str(nobs)] if isinstance(v, dict) else v for k, v in options.items()}


def _rows(table: _Table, figures: int) -> Iterator[tuple[str, Process, _Printed]]:
    """Each process at each of its lengths."""
    for number, row in enumerate(table.processes, 1):
        where, given = f"processes[{number}]", {**table.common, **row}
        printed = _Printed.parse(given.pop("printed", {}), f"{where}.printed")
        own = [f"{k}={v}" for k, v in row.items() if k not in ("nobs", "printed")]
        name = str(given.pop("name", ", ".join(own)))
        lengths = [{"nobs": nobs} for nobs in _listed(given.pop("nobs", []))] or [{}]
        for kind in PVALUE_SOURCES:
            values = getattr(printed, kind)
            if values and (len(values) != figures or len(lengths) > 1):
                raise ConfigError(
                    f"{where}.printed.{kind} should hold {figures} figure(s), one for each test "
                    "and level, of a process with one length"
                )
            if any(value < 0 or value > 1 for value in values):
                raise ConfigError(f"{where}.printed.{kind} should hold rates from 0 to 1")
        for length in lengths:
            yield name, Process.parse(given | length, where), printed


def _refuse_repeats(complaint: str, names: list[str]) -> None:
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise ConfigError(f"{complaint} {name!r}")
