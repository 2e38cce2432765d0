"""What the tests of several series share: their lag options, their inputs and their names."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt

from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from rootwatch.bootstrap.method import Method
from rootwatch.data.formats import printable
from rootwatch.errors import UntestableError
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models.system_nulls import short_lag_limit
from rootwatch.options import TERMS, Trend
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.sample.screening import screen

Order = NonNegativeInt | Literal["aic", "bic", "auto"]

SPARE_ROWS = 5  # degrees of freedom that the widest model must leave

_RULES = {"aic": dickey_fuller.AIC, "auto": dickey_fuller.AIC, "bic": dickey_fuller.BIC}


def rule_of(order: Order) -> int:
    """The kernels' code for the rule."""
    return dickey_fuller.FIXED if isinstance(order, int) else _RULES[order]


def covariates_of(data: Batch | Sample) -> Floats:
    """The covariates, with none as an empty array."""
    *draws, nobs = data.y.shape
    return np.empty((*draws, 0, nobs)) if data.x is None else data.x


def variables_of(sample: Sample) -> Floats:
    return np.vstack([sample.y, covariates_of(sample)])


def check_random_covariates(sample: Sample, count: int | None = None) -> None:
    """The first `count` covariates, or all, are modelled as random: screen them as the series."""

    def screen_each() -> None:
        for number, covariate in enumerate(covariates_of(sample)[:count], 1):
            try:
                screen(Sample(covariate))
            except UntestableError as error:
                reason = str(error).removeprefix("the series ")
                raise UntestableError(f"covariate {number} {reason}") from None

    sample.once(("random covariates", count), screen_each)


class SystemMethod(Method):
    """A test whose lag order is fixed or chosen by AIC or BIC, again in each draw."""

    bootstraps = ("wild", "sieve", "parametric")

    trend: Trend = "c"
    lags: Order = "aic"
    max_lags: NonNegativeInt | None = None

    @property
    def terms(self) -> int:
        return TERMS[self.trend]

    @abstractmethod
    def rows_needed(self, covariates: int, seasons: int) -> tuple[int, int]:
        """The observations that the model needs with no lags, and for each lag."""

    def search_limit(self, data: Batch | Sample) -> int:
        """`max_lags`, or else a limit that spends at most a third of the spare observations."""
        if self.max_lags is not None:
            return self.max_lags
        *_, covariates, nobs = covariates_of(data).shape
        fixed, each = self.rows_needed(covariates, data.seasons)
        return max(0, min(short_lag_limit(nobs), (nobs - fixed) // (3 * each)))

    def widest(self, data: Batch | Sample) -> int:
        return self.lags if isinstance(self.lags, int) else self.search_limit(data)

    def check(self, sample: Sample) -> None:
        fixed, each = self.rows_needed(len(covariates_of(sample)), sample.seasons)
        check_enough(sample.nobs, fixed)
        check_lags(self.widest(sample), (sample.nobs - fixed) // each, sample.nobs)


def check_enough(nobs: int, minimum: int) -> None:
    if nobs < minimum:
        raise UntestableError(
            f"{nobs} observations are too few for this test with these options and covariates: "
            f"the minimum length is {minimum}"
        )


def names_of(sample: Sample) -> list[str]:
    """The series and each covariate, by their own names where they have any."""
    count = 0 if sample.x is None else len(sample.x)
    own = [sample.name, *(sample.x_names or [None] * count)[:count]]
    plain = ["y", *(["x"] if count == 1 else (f"x{number + 1}" for number in range(count)))]
    # A table made from an array has the columns 0, 1, ..., which would read as numbers.
    return [
        printable(name) if name and not name.isdigit() else fallback
        for name, fallback in zip(own, plain, strict=True)
    ]


def equation(left: str, terms: Iterable[tuple[float, str]]) -> str:
    """As in "y = 1.5 - 0.25 x". The constant's name is empty."""
    right = " ".join(
        f"{'-' if weight < 0 else '+'} {abs(weight):.4g} {name}".rstrip() for weight, name in terms
    )
    return f"{left} = {'-' * right.startswith('-')}{right[2:] or 0}"


def side_by_side(left: Data, right: Data, names: str) -> Data:
    """Join by label if both have labels, and otherwise by position."""
    parts = left, right
    indexes = [part.index for part in parts if isinstance(part, pd.Series | pd.DataFrame)]
    try:
        if len(indexes) < 2:
            columns = [name for part in parts for name in _column_names(part)]
            values = np.ma.column_stack(parts)
            return pd.DataFrame(values, indexes[0] if indexes else None, columns)
        if indexes[0].dtype != indexes[1].dtype:
            raise ValueError(f"one is indexed by {indexes[0].dtype}, one by {indexes[1].dtype}")
        return pd.concat(parts, axis=1, sort=not indexes[0].equals(indexes[1]))
    except (ValueError, TypeError, pd.errors.InvalidIndexError) as error:
        raise UntestableError(f"{names} cannot be put side by side: {error}") from None


def count_columns(table: Data) -> int:
    return int(np.shape(table)[1]) if np.ndim(table) > 1 else 1


def _column_names(table: Data) -> list[object]:
    if isinstance(table, pd.DataFrame):
        return list(table.columns)
    return [getattr(table, "name", None) or 0] * count_columns(table)
