"""What the Dickey-Fuller family shares: its lag options and its null."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import NonNegativeInt

from kernels.jit import Floats, Ints
from kernels.unit_root import dickey_fuller
from rootwatch.bootstrap.method import Findings, Method, NullModel
from rootwatch.bootstrap.pvalues import bootstrap_pvalue
from rootwatch.errors import UntestableError
from rootwatch.models.null_models import noisy_walk_null, unit_root_null
from rootwatch.options import TERMS, Bootstrap, BootstrapModel, Trend
from rootwatch.sample import Sample

Lags = NonNegativeInt | Literal["aic", "bic", "maic", "t-stat", "auto"]

C_BAR = {"c": -7.0, "ct": -13.5}  # the local alternative of GLS detrending

_RULES = {
    "aic": dickey_fuller.AIC,
    "bic": dickey_fuller.BIC,
    "maic": dickey_fuller.MAIC,
    "t-stat": dickey_fuller.T_STAT,
}
_FEWEST_DEGREES_OF_FREEDOM = 5


def check_lags(lags: int, largest: int, nobs: int) -> None:
    if largest < 0:
        raise UntestableError(
            f"{nobs} observations are too few for this test: "
            f"the minimum length is {nobs - 2 * largest}"
        )
    if lags > largest:
        raise UntestableError(
            f"{lags} lags are too many for {nobs} observations: the largest usable lag is {largest}"
        )


def schwert(nobs: int) -> float:
    """Schwert's longest lag. Stata rounds it down; statsmodels and arch round it up."""
    return float(12 * (nobs / 100) ** 0.25)


def part_pvalues(names: Sequence[str], observed: Floats, draws: Floats) -> dict[str, Any]:
    """The details that give each part of a statistic its own lower-tail bootstrap p-value."""
    parts = zip(names, observed, draws.T, strict=True)
    pvalues = {name: bootstrap_pvalue(value, column, "lower") for name, value, column in parts}
    return {"pvalues": pvalues} if draws.size else {}


class UnitRootMethod(Method):
    """A unit-root test whose lagged differences are fixed or chosen, again in each draw."""

    null = "unit_root"
    tail = "lower"
    bootstraps: ClassVar[tuple[Bootstrap, ...]] = ("wild", "sieve", "parametric", "awb")
    automatic_rule: ClassVar[str] = "aic"

    lags: Lags = "aic"
    max_lags: NonNegativeInt | None = None

    @property
    @abstractmethod
    def terms(self) -> int:
        """The number of deterministic terms."""

    @property
    def rule(self) -> int:
        """The kernels' code for the rule."""
        if isinstance(self.lags, int):
            return dickey_fuller.FIXED
        return _RULES[self.automatic_rule if self.lags == "auto" else self.lags]

    def largest_usable_lag(self, nobs: int) -> int:
        return (nobs - 2 - self.terms - _FEWEST_DEGREES_OF_FREEDOM) // 2

    def widest(self, nobs: int) -> int:
        """The fixed order, or the end of the search: Schwert's rule unless max_lags is given."""
        if isinstance(self.lags, int):
            return self.lags
        if self.max_lags is not None:
            return self.max_lags
        return min(math.ceil(schwert(nobs)), self.largest_usable_lag(nobs))

    def orders(self, y: Floats) -> Ints:
        """The lags of each row's augmented Dickey-Fuller regression."""
        widest = self.widest(y.shape[1])
        if isinstance(self.lags, int):
            return np.full(len(y), widest, np.int64)
        return dickey_fuller.adf(y, self.terms, widest, self.rule)[:, 1].astype(np.int64)

    def findings_at(self, sample: Sample, lags: float, /, **details: Any) -> Findings:
        """The estimate of a regression with these lags, on its own rows."""
        details = {"max_lags": self.widest(sample.nobs), **details}
        return Findings(sample.nobs - 1 - int(lags), int(lags), details)

    def check(self, sample: Sample) -> None:
        check_lags(self.widest(sample.nobs), self.largest_usable_lag(sample.nobs), sample.nobs)


class UnitRootWithTrend(UnitRootMethod):
    """One whose deterministic terms are the user's choice."""

    trend: Trend = "c"

    @property
    def terms(self) -> int:
        return TERMS[self.trend]

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return unit_root_null(sample, self.trend, findings.lags or 0, bootstrap)


class AllowsNoise(UnitRootWithTrend):
    """One whose draws may come from a walk plus noise."""

    bootstrap_model: BootstrapModel = "auto"

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        noisy = None
        if self.bootstrap_model == "auto" and self.trend != "n":
            noisy = noisy_walk_null(sample, self.trend, findings.lags or 0, bootstrap)
        return noisy or super().null_model(sample, bootstrap, findings)
