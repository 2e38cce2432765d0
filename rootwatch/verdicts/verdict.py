"""A battery on one sample, computed at once, with the numbers that a run would store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Unpack

from rootwatch.bootstrap.engine import (
    BootstrapOptions,
    DrawingOptions,
    compute,
    threaded,
    treated_sample,
    whole_seed,
)
from rootwatch.bootstrap.fitted_test import DrawExecutor
from rootwatch.config.battery import VERDICT_NULLS, Battery
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.estimates.persistence import Persistence
from rootwatch.methods.help_pages import documented
from rootwatch.options import BootstrapModel, Gaps, Resampling, unknown
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data
from rootwatch.verdicts.plan import VerdictPlan
from rootwatch.verdicts.result import VerdictResult
from rootwatch.verdicts.rule import Verdict


@dataclass(frozen=True)
class BatteryOutcome:
    results: dict[str, Result]
    refusals: dict[str, str]
    verdict: Verdict | None
    unestimated: dict[str, str | None]  # the reasons


def run_battery(sample: Sample, battery: Battery, executor: DrawExecutor) -> BatteryOutcome:
    specs, plan = battery.specs(escalate=True), VerdictPlan.of(battery)
    for_verdict = {**plan.computations, **battery.estimators()} if plan else {}
    found = compute(sample, {**for_verdict, **specs}, executor)
    results = {name: result for name in specs if (result := found[name].result)}
    refusals = {name: str(found[name].reason) for name in specs if name not in results}
    draft = plan.draft(sample, found) if plan else None
    if draft is None:
        return BatteryOutcome(results, refusals, None, {})
    decided = draft.settle(lambda again, test: compute(again, {"": test}, executor)[""])
    return BatteryOutcome(results, refusals, decided, {n: found[n].reason for n in for_verdict})


@documented
def verdict(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    tests: Sequence[str] | None = None,
    deciding: Sequence[str] = (),
    options: Mapping[str, Mapping[str, Any]] | None = None,
    bootstrap_model: BootstrapModel = "auto",
    exclude: Exclude = "auto",
    gaps: Gaps = "bridge",
    **common: Unpack[DrawingOptions],
) -> VerdictResult:
    """How much of a shock to this series is left after some years, and is any of it permanent?

    This runs a battery of tests, as `rootwatch test` and a monitor's run do, and gives the same
    numbers. One test of stationarity and one of a unit root decide the verdict.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        A constant, or a constant and a linear trend. Use "ct" for a series that grows.
    tests : sequence of str, optional
        By default adf, dfgls, kpss, lmc, uc_lr and walk_lr.
    deciding : sequence of str, optional
        The two tests that decide. By default uc_lr and walk_lr. Where `tests` lacks walk_lr it is
        dfgls, and otherwise the first test of each null.
    options : mapping, optional
        Each test's own options, such as ``{"adf": {"lags": 4}}``, and those of "persistence".
    $bootstrap_model
    $auto_exclude
    $bridged_gaps
    $reps
    $bootstrap
    $seed
    $alpha
    $early_stop
    max_reps : int, optional
        A p-value near `alpha` gets more draws, up to this many. By default the two deciding
        tests get up to four times `reps`.
    $breaks
    $seasonal
    $workers

    Returns
    -------
    VerdictResult
        The share of a shock that is left with its band, the verdict, its caveats, the largest
        root and the half-life, and each test's result.

    Raises
    ------
    UntestableError
        If a deciding test cannot run on the series.
    ConfigError
        If an option is unknown or out of range, or `tests` lacks one of the two nulls.

    See Also
    --------
    persistence : The share that is left, without the tests.
    half_life : The half-life of a whole impulse response, rather than of its slowest part.

    Notes
    -----
    The root is that of the ARMA model that fits best. Its interval holds each root that a
    restricted likelihood-ratio test does not reject, in that model or a close rival.

    References
    ----------
    Morley, J., Panovska, I. B. and Sinclair, T. M. (2014). Testing stationarity with unobserved
    components models. UNSW Business School Research Paper 2012 ECON 41B.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> found = rw.verdict(walk, reps=199)
    >>> found.root_interval[1], found.half_life_interval[1]
    (1.0, inf)
    """
    for key in common.keys() - BootstrapOptions.__optional_keys__:
        known = ["trend", "tests", "deciding", "options", *BootstrapOptions.__annotations__]
        raise ConfigError(f"verdict: {unknown('keyword', key, known)}")
    given: Any = {**common, "exclude": exclude, "gaps": gaps}
    given["seed"] = whole_seed(given.get("seed", 0))
    keys = {key: given[key] for key in given.keys() & Resampling.model_fields.keys()}
    keys |= {"trend": trend, "deciding": deciding, "bootstrap_model": bootstrap_model}
    keys |= {"options": options or {}} | ({} if tests is None else {"tests": tests})
    battery = Battery.parse(keys, "verdict")
    if len(battery.deciders()) < len(VERDICT_NULLS):
        raise ConfigError("verdict: tests should hold one of stationarity and one of a unit root")
    found = run_battery(treated_sample(y, None, given), battery, threaded(common.get("workers")))
    for name in battery.deciders().values():
        if name in found.refusals:
            raise UntestableError(found.refusals[name])
    if found.verdict is None or (diagnosis := found.verdict.diagnosis) is None:
        raise ConfigError("verdict: no table holds for these options, so reps must be above 0")
    remaining = found.verdict.remaining
    if remaining is None:
        raise UntestableError(found.unestimated[Persistence.name])
    life, shortest, longest = diagnosis.half_lives
    return VerdictResult(
        found.verdict.name,
        found.verdict.borderline,
        found.verdict.sentence,
        found.verdict.caveats,
        diagnosis.root.estimate,
        (diagnosis.root.low, diagnosis.root.high),
        life,
        (shortest, longest),
        "years" if diagnosis.per_year else "periods",
        found.results,
        found.refusals,
        found.verdict,
        remaining.frame(),
        remaining.permanent_probability,
    )
