"""What the tests of stationarity share: the process behind the draws, and the ARMA fits."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import NonNegativeInt, model_validator

from kernels.arma import starts as arma_starts
from kernels.arma.fits import Fits, Growth, growth
from kernels.arma.starts import all_lags
from kernels.jit import Floats, Ints
from rootwatch.bootstrap.method import Findings, Method, NullModel, Tail
from rootwatch.errors import UntestableError
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models.null_models import chosen_null, stationary_null
from rootwatch.options import Bootstrap, BootstrapModel
from rootwatch.sample import Batch, Sample

Lags = tuple[int, ...]
ModelName = Literal["stationary", "arima", "correlated", "uncorrelated"]

_ALTERNATIVES: dict[ModelName, Callable[[Growth, Fits], Fits]] = {
    "arima": arma_starts.fit_arima,
    "correlated": arma_starts.fit_correlated,
    "uncorrelated": arma_starts.fit_uncorrelated,
}
_DEFAULT_MAX_LAGS = 4
_SHORTEST, _OBSERVATIONS_PER_LAG = 10, 3


class StationarityTest(Method):
    null = "stationary"
    tail: ClassVar[Tail] = "upper"
    bootstraps = ("parametric", "sieve", "wild")
    diffuse_level: ClassVar[bool] = True  # see `chosen_null`

    trend: Literal["c", "ct"] = "c"
    bootstrap_model: BootstrapModel = "auto"

    def chooses_its_model(self) -> bool:
        return self.bootstrap_model == "auto"

    def default_bootstrap(self) -> Bootstrap:
        return "wild" if self.chooses_its_model() else "parametric"

    def cycle_model(
        self, sample: Sample, order: int | Literal["aic", "bic"], bootstrap: Bootstrap
    ) -> NullModel:
        """The model that fits best or, in the published procedure, the AR of this order."""
        if self.chooses_its_model():
            return chosen_null(sample, self.trend, bootstrap, self.diffuse_level)
        return stationary_null(sample, self.trend, order, bootstrap)


class ArmaTest(StationarityTest):
    """A test on an ARMA model of the differences, its AR order fixed or chosen in each draw."""

    lags: NonNegativeInt | Literal["bic"] = 2
    max_lags: NonNegativeInt | None = None

    @model_validator(mode="after")
    def _identified(self) -> Self:
        name, value = ("max_lags", self.max_lags) if self.lags == "bic" else ("lags", self.lags)
        if isinstance(value, int) and value < self.fewest_lags():
            raise ValueError(
                f"{name} should be at least {self.fewest_lags()}, not {value}: with a shorter "
                "cycle the correlation of the shocks is not identified"
            )
        return self

    @abstractmethod
    def statistics_at(self, batch: Batch, lags: Lags) -> Floats:
        """The statistic of each sample, with these lags."""

    def chosen_on(self) -> ModelName:
        """The model whose BIC chooses the order."""
        return "stationary"

    def fewest_lags(self) -> int:
        return 0

    def candidates(self, nobs: int) -> Sequence[Lags]:
        """The sets of lags to choose from, the longest last."""
        if isinstance(self.lags, int):
            return [all_lags(self.lags)]
        usable = min(_DEFAULT_MAX_LAGS, _largest_usable_lag(nobs))
        most = usable if self.max_lags is None else self.max_lags
        fewest = min(most, max(1, self.fewest_lags()))  # missed persistence costs size
        return [all_lags(order) for order in range(fewest, most + 1)]

    def check(self, sample: Sample) -> None:
        shortest = _SHORTEST + _OBSERVATIONS_PER_LAG * self.fewest_lags()
        if sample.nobs < shortest:
            raise UntestableError(
                f"{sample.nobs} observations are too few for {self.name}: "
                f"the minimum length is {shortest}"
            )
        longest = self.max_lags if self.lags == "bic" else self.lags
        check_lags(int(np.max(longest or 0)), _largest_usable_lag(sample.nobs), sample.nobs)

    def differences(self, batch: Batch) -> Growth:
        return batch.once(("growth", self.trend), lambda: growth(batch.y, self.trend == "ct"))

    def fits(self, batch: Batch, kind: ModelName, lags: Lags) -> Fits:
        """Each model is fitted once to a batch, whichever tests ask for it."""

        def compute() -> Fits:
            data = self.differences(batch)
            if kind == "stationary":
                return arma_starts.fit_stationary(data, lags)
            return _ALTERNATIVES[kind](data, self.fits(batch, "stationary", lags))

        return batch.once(("fits", kind, self.trend, lags), compute)

    def _choices(self, batch: Batch, candidates: Sequence[Lags]) -> Ints:
        count, nobs = batch.y.shape
        if len(candidates) == 1:
            return np.zeros(count, np.int64)
        criteria = [
            len(lags) * np.log(nobs - 1)
            - 2 * self.fits(batch, self.chosen_on(), lags).loglikelihood
            for lags in candidates
        ]
        choices: Ints = np.nan_to_num(criteria, nan=np.inf).argmin(axis=0)
        return choices

    def chosen_lags(self, batch: Batch) -> Lags:
        """The lags of a batch's first sample."""
        candidates = self.candidates(batch.y.shape[1])
        return candidates[int(self._choices(batch, candidates)[0])]

    def statistics(self, batch: Batch) -> Floats:
        candidates = self.candidates(batch.y.shape[1])
        choices, out = self._choices(batch, candidates), np.empty(len(batch.y))
        for choice in np.unique(choices):
            rows = choices == choice
            out[rows] = self.statistics_at(_subset(batch, rows), candidates[choice])
        return out

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return self.cycle_model(sample, findings.lags or 0, bootstrap)

    def draw_seconds(self, nobs: int) -> float:
        # Past two lags the recursion leaves the registers, and each lag adds a coordinate.
        orders = [max((0, *lags)) for lags in self.candidates(nobs)]
        return super().draw_seconds(nobs) * sum(order**2 if order > 2 else 1 for order in orders)


def _largest_usable_lag(nobs: int) -> int:
    return (nobs - _SHORTEST) // _OBSERVATIONS_PER_LAG


def _subset(batch: Batch, rows: np.typing.NDArray[np.bool_]) -> Batch:
    if rows.all():
        return batch
    return batch.once(("rows", rows.tobytes()), lambda: Batch(batch.y[rows]))
