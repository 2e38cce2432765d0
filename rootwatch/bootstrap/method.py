"""What a test must provide. The engine, flows, SQL and reports know tests only through this."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Protocol

import numpy as np

from kernels.jit import Floats
from rootwatch.models.noise import Noise
from rootwatch.options import Bootstrap, Bound, Null, Options, Resampling
from rootwatch.result import NULL_WORDS
from rootwatch.sample import Batch, Sample

Tail = Literal["lower", "upper", "both"]

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


@dataclass(frozen=True)
class Tabled:
    """What the test's limiting distribution says. With `bound`, the p-value is only a bound."""

    pvalue: float | None
    critical_values: Mapping[str, float]  # keyed as LEVELS
    bound: Bound | None = None


@dataclass(frozen=True)
class Findings:
    """What a test learned from the observed data, beside its statistic."""

    nobs: int
    lags: int | None = None
    # Numbers, text, periods (from Sample.when), arrays, and lists and dicts of these.
    # Estimated break dates go under "breaks", each the first observation of its new regime.
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # Signs that the test answers another question than the one meant. They end its conclusion.
    caveats: tuple[str, ...] = ()


class NullModel(Protocol):
    """The null hypothesis fitted to a sample. It must pickle, to reach a cluster's workers."""

    def simulate(self, noise: Noise) -> Batch:
        """One sample for each of the noise's draws."""

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        """Signs that this model does not describe the sample."""


@dataclass(frozen=True)
class TableDesign:
    """How `python -m rootwatch.tables` simulates a null distribution."""

    simulate: Callable[[np.random.Generator, int, int], Floats]  # (generator, T, draws)
    sizes: tuple[int, ...] = (25, 50, 100, 250, 1000)
    draws: int = 100_000


class Method(Options):
    """A test. The fields of a subclass are its options.

    Required: `name`, `title`, `null`, `tail`, `bootstraps`, and the three abstract hooks. The rest
    have defaults that suit most tests.

    Every hook but `null_model` sees the sample after seasonal adjustment and standardization.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    revision: ClassVar[int] = 4  # see `Computation.revision`
    null: ClassVar[Null]
    tail: ClassVar[Tail]  # where it rejects
    bootstraps: ClassVar[tuple[Bootstrap, ...]]  # the first is the default, as a rule
    covariates: ClassVar[Literal["none", "optional", "required"]] = "none"
    fits_seasons: ClassVar[bool] = False  # it reads Batch.seasons, and wants unadjusted data
    needs_seasons: ClassVar[bool] = False  # it takes them from the dates unless told their number
    fits_shifts: ClassVar[bool] = False  # it allows for a shift in level, which needs no caveat
    scaled_by_draws: ClassVar[bool] = False  # `combine` moves the statistic with every draw
    draw_microseconds: ClassVar[float] = 10  # roughly, at T = 260; only sizes parallel tasks

    def default_bootstrap(self) -> Bootstrap:
        return self.bootstraps[0]

    def check(self, sample: Sample) -> None:
        """Raise UntestableError if the sample is too short for these options, stating the limit."""

    @abstractmethod
    def statistics(self, batch: Batch) -> Floats:
        """One statistic for each sample of the batch, or a row of parts; NaN where it fails."""

    @abstractmethod
    def findings(self, sample: Sample) -> Findings:
        """The lags, details and warnings of the observed sample."""

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        """The tabled p-value and critical values, where a distribution is known."""
        return None

    @abstractmethod
    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        """Fit the null to the sample as it was before standardization, with its regimes."""

    def combine(self, observed: Floats, draws: Floats, alpha: float) -> tuple[float, Floats]:
        """The statistic and its draws from their parts, of shape (parts,) and (draws, parts)."""
        return float(observed[0]), draws[:, 0]

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        """Further details that need resampling, such as the p-value of each part."""
        return {}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        """Rows for the printed result, as (label, text): what the test is run for."""
        return ()

    def null_in_words(self, details: Mapping[str, Any]) -> str:
        """What follows "The null of" in the closing sentence."""
        return NULL_WORDS[self.null]

    def draw_seconds(self, nobs: int) -> float:
        return self.draw_microseconds * 1e-6 * nobs / 260

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        """The simulated null tables that `tabled` reads, by file name."""
        return {}
