"""One test on one sample: its statistic, its fitted null, its draws and its result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kernels.jit import Floats
from rootwatch.bootstrap import caveats, pvalues
from rootwatch.bootstrap.method import Findings, Method, NullModel, Tabled
from rootwatch.computation import Outcome
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.models.noise import BLOCK, Noise
from rootwatch.models.null_models import ArmaCycle
from rootwatch.options import Bootstrap, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.breaks import searched, standardize
from rootwatch.sample.bridges import bridge, with_bridges
from rootwatch.sample.screening import screen
from rootwatch.sample.seasons import remove_seasons, with_seasons
from rootwatch.sample.treatment import treatment

MODELS_DISAGREE = "Models that fit equally well disagree"
_BATCH_VALUES = 70_000  # keeps a batch of draws in the processor's cache
_RIVAL_DRAWS, _FAR_APART = 99, 0.25

# Once it has freed a block this large, glibc keeps each batch's memory for the next one.
np.empty(30 * _BATCH_VALUES)


@dataclass(frozen=True)
class TestSpec:
    """A test as a `Computation`: with its options, and how to resample it."""

    method: Method
    resampling: Resampling

    def __post_init__(self) -> None:
        if self.bootstrap not in self.method.bootstraps:
            raise ConfigError(
                f"{self.method.name} has no {self.bootstrap} bootstrap. "
                f"Choose from: {', '.join(self.method.bootstraps)}."
            )

    @property
    def bootstrap(self) -> Bootstrap:
        return self.resampling.bootstrap or self.method.default_bootstrap()

    @property
    def name(self) -> str:
        return self.method.name

    @property
    def revision(self) -> int:
        return self.method.revision

    @property
    def null(self) -> str:
        return self.method.null

    @property
    def options(self) -> Mapping[str, Any]:
        """The keywords that compute it again from Python."""
        resampling = self.resampling.model_dump() | {"bootstrap": self.bootstrap}
        return self.method.model_dump() | resampling

    def run(self, sample: Sample) -> Outcome:
        return Outcome.of(evaluate(sample, [self])[0])

    def seconds(self, nobs: int) -> float:
        return 0.002 + self.resampling.reps * self.method.draw_seconds(nobs)

    def check_inputs(self, covariates: bool, breaks: bool) -> None:
        name, covariates = self.method.name, covariates and self.method.covariates != "none"
        if self.method.covariates == "required" and not covariates:
            raise ConfigError(
                f"{name} needs covariates: x in Python, --covariate, or the key covariates"
            )
        if breaks and (covariates or self.method.null not in ("stationary", "unit_root")):
            what = f"{name} with covariates" if covariates else name
            raise ConfigError(f"{what} cannot be standardized for breaks")


@dataclass(frozen=True, eq=False)
class FittedTest:
    spec: TestSpec
    sample: Sample  # seasonally adjusted, if the test leaves that to us
    tested: Sample  # and then standardized
    observed: Floats
    findings: Findings
    null: NullModel

    @classmethod
    def start(cls, sample: Sample, spec: TestSpec) -> Self:
        """Everything but the draws. Raises UntestableError."""
        method = spec.method
        given = prepared(sample, spec)
        sample = with_faint_kink(given, getattr(method, "trend", None))
        tested = sample.once("standardized", lambda: _standardized(sample))
        method.check(tested)
        try:
            observed = method.statistics(tested.as_batch()).reshape(-1)
            if np.isnan(observed[0]):
                raise np.linalg.LinAlgError
            findings = method.findings(tested)
            # A walk always seems to kink somewhere, so its null keeps the evident breaks alone.
            fitted_to = sample if method.null == "stationary" else given
            null = method.null_model(fitted_to, spec.bootstrap, findings)
        except np.linalg.LinAlgError:
            raise UntestableError(
                f"{method.name} cannot be computed on this sample: its fit is degenerate, as "
                "with collinear regressors or a series that rarely moves; try fewer lags"
            ) from None
        return cls(spec, sample, tested, observed, findings, null)

    def no_draws(self) -> Floats:
        return np.empty((0, self.observed.size))

    def compare(self, draws: Floats) -> tuple[float, Floats]:
        return self.spec.method.combine(self.observed, draws, self.spec.resampling.alpha)

    def draws_wanted(self, draws: Floats) -> int:
        tail = self.spec.method.tail
        extreme = pvalues.count_extreme(*self.compare(draws), tail) if draws.size else 0
        return pvalues.draws_wanted(self.spec.resampling, len(draws), extreme)

    def result(self, parts: Floats) -> Result:
        method, resampling = self.spec.method, self.spec.resampling
        statistic, draws = self.compare(parts)
        # No table holds after standardization, nor after a search for breaks.
        standardized = self.sample.regimes or self.sample.search
        tabled = None if standardized else method.tabled(statistic, self.findings, self.tested)
        tabled = tabled or Tabled(None, {})
        leading, error, failed = tabled, None, int(np.isnan(draws).sum())
        if draws.size:
            pvalue = pvalues.bootstrap_pvalue(statistic, draws, method.tail)
            error = pvalues.standard_error(pvalue, draws.size)
            critical = pvalues.critical_values(draws, method.tail)
            leading = Tabled(pvalue, critical, "<" if pvalue * (draws.size + 1) < 1.5 else None)
        extra = method.bootstrap_details(self.tested, self.observed, parts, resampling)
        model = {"bootstrap_model": name} if (name := getattr(self.null, "name", None)) else {}
        details = {**treatment(self.sample), **model, **self.findings.details, **extra}
        return Result(
            test=method.name,
            title=method.title,
            null_hypothesis=method.null,
            statistic=statistic,
            pvalue=leading.pvalue,
            pvalue_bound=leading.bound,
            pvalue_se=error,
            pvalue_tabled=tabled.pvalue,
            pvalue_tabled_bound=tabled.bound,
            critical_values=leading.critical_values,
            critical_values_tabled=tabled.critical_values,
            lags=self.findings.lags,
            nobs=self.findings.nobs,
            reps=draws.size,
            failed_draws=failed,
            bootstrap=self.spec.bootstrap if draws.size else None,
            seed=resampling.seed,
            alpha=resampling.alpha,
            options=method.model_dump(),
            warnings=(
                *self.warnings(),
                *self._disagreement(parts),
                *_draw_warnings(draws.size, failed, resampling.alpha),
            ),
            details=details,
            draws=np.array(draws),
            series=self.sample.name,
            start=self.sample.when(0),
            end=self.sample.when(self.sample.nobs - 1),
            caveats=self.caveats(),
            summary=tuple(method.summary(details, self.tested)),
            null_in_words=method.null_in_words(details),
        )

    def _disagreement(self, parts: Floats) -> tuple[str, ...]:
        """Whether a model that fits as well as the chosen one gives another p-value."""
        if not isinstance(self.null, ArmaCycle) or len(parts) < _RIVAL_DRAWS:
            return ()

        def pvalue(draws: Floats) -> float:
            return pvalues.bootstrap_pvalue(*self.compare(draws), self.spec.method.tail)

        own = pvalue(parts[:_RIVAL_DRAWS])  # the same random numbers, so that noise cancels
        for rival in self.null.rivals:
            other = pvalue(draw([replace(self, null=rival)], 0, _RIVAL_DRAWS)[0])
            if abs(other - own) > _FAR_APART:
                return (
                    f"{MODELS_DISAGREE}: the draws come from an "
                    f"{self.null.name}, and those from an {rival.name} give a p-value of about "
                    f"{other:.2f}.",
                )
        return ()

    def caveats(self) -> tuple[str, ...]:
        found = caveats.for_test(self.sample, self.spec.method)
        return tuple(dict.fromkeys((*self.findings.caveats, *(caveat.text for caveat in found))))

    def warnings(self) -> tuple[str, ...]:
        found = (
            *self.sample.notes,
            *self.caveats(),
            *self.findings.warnings,
            *self.null.warnings(self.sample),
        )
        return tuple(dict.fromkeys(found))

    def simulate(self, noise: Noise) -> Batch:
        """Draws from the null, treated as the data was."""
        batch, seasons, rows = self.null.simulate(noise), self.sample.seasons, self.sample.bridged
        y = bridge(batch.y, rows, seasons)
        x = None if batch.x is None else bridge(batch.x, rows, seasons)
        if seasons and not self.spec.method.fits_seasons:
            y, x = remove_seasons(y, seasons), None if x is None else remove_seasons(x, seasons)
        return Batch(standardize(y, self.sample), x, seasons, self.sample.bridged)


def prepared(sample: Sample, spec: TestSpec) -> Sample:
    """The sample as this test needs it, short of standardization. Raises UntestableError."""
    method = spec.method
    if method.covariates == "none" and sample.x is not None:
        sample = sample.once("alone", lambda: replace(sample, x=None))
    spec.check_inputs(sample.x is not None, bool(sample.regimes or sample.search))
    sample.once("screened", lambda: screen(sample))
    if method.needs_seasons and not sample.seasons:
        sample = sample.once("seasonal", lambda: with_bridges(with_seasons(sample, True)))
    if sample.seasons and not method.fits_seasons:
        sample = sample.once("adjusted", lambda: _without_seasons(sample))
    return sample


def with_faint_kink(sample: Sample, trend: object) -> Sample:
    """A slowdown too faint to be significant still looks like a permanent shock, so allow one."""
    if sample.search != "auto" or trend != "ct":
        return sample
    return sample.once("kinked", lambda: searched(sample, "kinked"))


def draw(fitted_tests: Sequence[FittedTest], start: int, stop: int) -> list[Floats]:
    """Draws `start` to `stop` of each trial, as (draws, parts). Trials with one null share them."""
    out = [np.empty((stop - start, fitted.observed.size)) for fitted in fitted_tests]
    step = BLOCK * max(
        1, _BATCH_VALUES // (BLOCK * max(fitted.sample.nobs for fitted in fitted_tests))
    )
    for edge in range(start - start % step, stop, step):
        low, high = max(edge, start), min(edge + step, stop)
        batches: dict[tuple[int, int], Batch] = {}
        for fitted, draws in zip(fitted_tests, out, strict=True):
            seed = fitted.spec.resampling.seed
            if (key := (id(fitted.null), seed)) not in batches:
                batches[key] = fitted.simulate(Noise(seed, low, high))
            values = fitted.spec.method.statistics(batches[key])
            draws[low - start : high - start] = values.reshape(high - low, -1)
    return out


# Like `draw`, by whatever means: (trials, start, stop) to each trial's draws.
DrawExecutor = Callable[[Sequence[FittedTest], int, int], list[Floats]]


def evaluate(
    sample: Sample, specs: Sequence[TestSpec], executor: DrawExecutor = draw
) -> list[Result | UntestableError]:
    """The result of each request, or the reason that it has none."""
    outcomes: dict[int, Result | UntestableError] = {}
    fitted_tests: dict[int, FittedTest] = {}
    for index, spec in enumerate(specs):
        try:
            fitted_tests[index] = FittedTest.start(sample, spec)
        except UntestableError as error:
            outcomes[index] = error
    draws = {index: fitted.no_draws() for index, fitted in fitted_tests.items()}
    while fitted_tests:
        spans = {
            i: (len(draws[i]), fitted.draws_wanted(draws[i])) for i, fitted in fitted_tests.items()
        }
        start, stop = min(spans.values())
        due = [index for index, span in spans.items() if span == (start, stop)]
        if stop == start:
            outcomes |= {index: fitted_tests.pop(index).result(draws[index]) for index in due}
            continue
        for index, more in zip(
            due, executor([fitted_tests[i] for i in due], start, stop), strict=True
        ):
            draws[index] = np.concatenate([draws[index], more])
    return [outcomes[index] for index in range(len(specs))]


def _without_seasons(sample: Sample) -> Sample:
    x = None if sample.x is None else remove_seasons(sample.x, sample.seasons)
    return replace(sample, y=remove_seasons(sample.y, sample.seasons), x=x)


def _standardized(sample: Sample) -> Sample:
    return replace(sample, y=standardize(sample.y[None], sample)[0]) if sample.regimes else sample


def _draw_warnings(reps: int, failed: int, alpha: float) -> tuple[str, ...]:
    found = []
    if failed:
        found.append(f"{failed} of {reps} draws failed; they are counted in favour of the null.")
    if reps and 1 / (reps + 1) > alpha:
        found.append(f"With only {reps} draws no p-value can reach {alpha:g}.")
    return tuple(found)
