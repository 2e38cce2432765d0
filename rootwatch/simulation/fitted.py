"""A study of the user's own series: each test under the null and alternative fitted to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kernels.jit import Floats
from rootwatch import catalogue
from rootwatch.bootstrap.fitted_test import FittedTest, TestSpec
from rootwatch.config.battery import VERDICT_NULLS, Battery
from rootwatch.config.sampling import build_sample
from rootwatch.config.series import SeriesConfig
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.ingest.one_source import read_source
from rootwatch.models.null_models import Autoregression
from rootwatch.options import Resampling
from rootwatch.sample import Sample
from rootwatch.simulation.process import Process, largest_root
from rootwatch.simulation.study import (
    DEFAULT_REPS,
    DEFAULT_SAMPLES,
    Experiment,
    ExperimentGroup,
    Overrides,
    Study,
)

SIZE, POWER = "size", "power"  # the titles of the two tables

_DIGITS = 6  # so that a platform's rounding cannot change the process, and with it the samples


@dataclass(frozen=True)
class Subject:
    name: str
    sample: Sample
    battery: Battery
    has_covariates: bool = False


def subject_in_file(given: Mapping[str, Any]) -> Subject:
    """The newest vintage. `given` holds the keys of a [[series]] table."""
    entry = SeriesConfig.parse({"id": Path(given["file"]).name, **given})
    source = read_source(entry)
    return Subject(source.inputs[0].name, build_sample(source.inputs, battery=entry), entry)


def fitted_study(subject: Subject, overrides: Overrides) -> Study:
    sample, battery = subject.sample, subject.battery
    specs, notes = _specs(subject, overrides)
    tables: dict[str, list[Experiment]] = {SIZE: [], POWER: []}
    samples, fits = overrides.samples or DEFAULT_SAMPLES, {}
    for label, spec in specs.items():
        trend = "ct" if getattr(spec.method, "trend", battery.trend) == "ct" else "c"
        if trend not in fits:
            fits[trend] = _fit(sample, trend)
        stationary, unit_root, permanent = fits[trend]
        null_is_stationary = spec.method.null == "stationary"
        pair = (stationary, permanent) if null_is_stationary else (unit_root, stationary)
        levels = (spec.resampling.alpha,)
        for title, (name, process) in zip(tables, pair, strict=True):
            tables[title].append(Experiment(name, process, label, spec, levels, samples))
    window = f"{sample.when(0)} to {sample.when(sample.nobs - 1)}, {sample.nobs} observations"
    made = tuple(ExperimentGroup(title, tuple(cells)) for title, cells in tables.items())
    return Study(subject.name, f"{subject.name}: {window}", made, notes)


def _specs(subject: Subject, overrides: Overrides) -> tuple[dict[str, TestSpec], tuple[str, ...]]:
    """The tests that have a fitted alternative, and a note on the others."""
    battery, has_x = subject.battery, subject.has_covariates
    fixed = {"reps": DEFAULT_REPS, "early_stop": False, "max_reps": None}
    fixed |= overrides.model_dump(include={"reps", "seed"}, exclude_none=True)
    specs, left_out = {}, []
    for name in overrides.tests or battery.tests:
        kind = catalogue.find(name)
        uses_x = kind.covariates == "required" or (kind.covariates == "optional" and has_x)
        if uses_x or kind.null not in VERDICT_NULLS:
            left_out.append(name)
        else:
            specs[name] = battery.spec(name, {**battery.options.get(name, {}), **fixed}, None)
    scope = "an alternative is fitted only for stationarity and unit-root tests without covariates"
    if not specs:
        raise ConfigError(f"{subject.name}: no test to simulate: {scope}. Write a design instead.")
    return specs, (f"Left out: {', '.join(left_out)}, since {scope}.",) if left_out else ()


def _fit(sample: Sample, trend: str) -> tuple[tuple[str, Process], ...]:
    """A stationary process, a unit root, and the likeliest process with permanent shocks."""
    cycle = _fitted(sample, "kpss", trend=trend, bootstrap_model="ar").null
    growth = _fitted(sample, "adf", trend=trend, lags="bic", bootstrap_model="ar").null
    assert isinstance(cycle, Autoregression) and isinstance(growth, Autoregression)
    about = "a trend" if trend == "ct" or sample.regimes.mean else "a constant"
    scale = np.ones(sample.nobs) if cycle.shock_scale is None else cycle.shock_scale
    stationary = (
        f"AR({cycle.coefficients.size}) about {about}",
        _process(sample, np.diff(cycle.shift), scale[1:], **_autoregression(cycle)),
    )
    drifting = " with drift" if growth.shift.any() else ""
    unit_root = (
        f"ARIMA({growth.coefficients.size},1,0){drifting}",
        _process(sample, growth.shift, growth.scale, integrated=1, **_autoregression(growth)),
    )
    if (components := _components(sample, trend, growth.scale[0])) is None:
        return stationary, unit_root, unit_root
    process = _process(sample, growth.shift, growth.scale, **components)
    return stationary, unit_root, (f"random walk{drifting} plus AR(2) cycle", process)


def _fitted(sample: Sample, test: str, **options: Any) -> FittedTest:
    return FittedTest.start(
        sample, TestSpec(catalogue.find(test).parse(options), Resampling(reps=0))
    )


def _autoregression(model: Autoregression) -> dict[str, Any]:
    return {"ar": model.coefficients, "sd": model.residuals.std()}


def _components(sample: Sample, trend: str, first_scale: float) -> dict[str, Any] | None:
    """The unobserved-components fit, unless it has no permanent shocks or a spurious cycle."""
    try:
        findings = _fitted(sample, "uc_lr", trend=trend).findings
    except UntestableError:
        return None
    fit = findings.details["alternative"]
    if findings.warnings or not fit["sd_trend"]:
        return None
    unit = 1.0 if sample.regimes else first_scale  # with regimes, the fit is standardized
    spreads = {"sd": fit["sd_cycle"] / unit, "walk_sd": fit["sd_trend"] / unit}
    return {"ar": fit["phi"], "correlation": fit["correlation"], **spreads}


def _process(sample: Sample, drift: Floats, scale: Floats, **parts: Any) -> Process:
    """`drift` and `scale` run from the second observation; spreads are in units of `scale`."""
    parts |= {key: parts[key] * scale[0] for key in ("sd", "walk_sd") if key in parts}
    regimes = [{"at": at, "drift": _rounded(drift[at - 1])} for at in sample.regimes.mean]
    regimes += [
        {"at": at, "scale": _rounded(scale[at - 1] / scale[0])} for at in sample.regimes.variance
    ]
    known = {"mean": sample.regimes.mean, "variance": sample.regimes.variance}
    given = {key: _rounded(value) for key, value in parts.items() if key != "ar"} | {
        "nobs": sample.nobs,
        "ar": _stationary_when_rounded(parts["ar"]),
        "drift": _rounded(drift[0]) if abs(drift[0]) > 1e-9 * parts["sd"] else 0,
        "regimes": regimes,
        "breaks": sample.search or (known if sample.regimes else None),
        "seasonal": sample.seasons,
    }
    return Process.parse(given)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _stationary_when_rounded(ar: Floats) -> list[float]:
    """A fit can lie so near the edge that rounding crosses it."""
    rounded = tuple(map(_rounded, ar))
    return list(rounded if largest_root(rounded) < 1 - 10.0**-_DIGITS else ar)
