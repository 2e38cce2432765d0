"""The test for seasonal unit roots of Hylleberg, Engle, Granger and Yoo (1990)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, Unpack

import numpy as np
from pydantic import NonNegativeInt

from kernels.jit import Floats, Ints
from kernels.unit_root import seasonal
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel
from rootwatch.bootstrap.pvalues import bootstrap_pvalue
from rootwatch.errors import UntestableError
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family
from rootwatch.methods.systems.family import Order, rule_of
from rootwatch.methods.unit_root.family import check_lags, schwert
from rootwatch.models import system_nulls
from rootwatch.models.airline import airline_null
from rootwatch.options import TERMS, Bootstrap, BootstrapModel, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks, clean_rows
from rootwatch.sample.inputs import Data

_MOST_SEASONS = 60  # time grows with their square


@dataclass(frozen=True)
class _Roots:
    """Filters `first` to `stop`, which are tested together."""

    name: str  # as in R's uroot
    first: int
    stop: int
    words: str


@cache
def _layout(seasons: int) -> tuple[Floats, tuple[_Roots, ...]]:
    """The weights on lags 1 to S that isolate each root, and the groups, the leading one first."""
    lags = np.arange(1, seasons + 1)
    filters, single = [np.ones(seasons)], [_Roots("t_1", 0, 1, "long run")]
    if seasons % 2 == 0:
        filters.append(np.cos(np.pi * lags))
        single.append(_Roots("t_2", 1, 2, "cycle of 2"))
    for harmonic in range(1, (seasons + 1) // 2):
        at, angles = len(filters), 2 * np.pi * harmonic / seasons * lags
        filters += [np.cos(angles), -np.sin(angles)]
        words = f"cycle of {seasons / harmonic:.3g}"
        single.append(_Roots(f"F_{at + 1}:{at + 2}", at, at + 2, words))
    every_season = _Roots(f"F_2:{seasons}", 1, seasons, "all seasonal")
    others = [roots for roots in single if roots.name != every_season.name]
    return np.array(filters), (every_season, *others, _Roots(f"F_1:{seasons}", 0, seasons, "all"))


def _run_lengths(data: Batch | Sample) -> Ints:
    """How many observations in a row, up to each date, are not bridged."""
    dates = np.arange(data.y.shape[-1])
    if data.bridged is None:
        return dates + 1
    lengths: Ints = dates - np.maximum.accumulate(np.where(data.bridged, dates, -1))
    return lengths


class Hegy(Method):
    name = "hegy"
    title = "HEGY test for seasonal unit roots"
    revision = Method.revision + 1
    null = "seasonal_unit_root"
    tail = "upper"
    bootstraps = ("wild", "sieve", "parametric")
    fits_seasons = True
    needs_seasons = True
    draw_microseconds = 50

    trend: Literal["c", "ct"] = "c"
    lags: Order = "aic"
    max_lags: NonNegativeInt | None = None
    bootstrap_model: BootstrapModel = "auto"

    def _spare_rows(self, data: Batch | Sample) -> Ints:
        """The degrees of freedom beyond the minimum, with 0, 1, ... lags."""
        seasons, lengths = data.seasons, np.sort(_run_lengths(data))
        lags = np.arange(lengths.size)
        rows = lengths.size - np.searchsorted(lengths, seasons + lags, side="right")
        spare: Ints = rows - lags - 2 * seasons - (self.trend == "ct") - family.SPARE_ROWS
        return spare

    def _widest(self, data: Batch | Sample) -> int:
        if isinstance(self.lags, int):
            return self.lags
        if self.max_lags is not None:
            return self.max_lags
        spare = self._spare_rows(data)  # a search may spend a third of them
        affordable = int(np.sum(spare >= 2 * spare[0] / 3)) - 1
        return max(0, min(math.ceil(schwert(spare.size)), affordable))

    def check(self, sample: Sample) -> None:
        if sample.seasons > _MOST_SEASONS:
            raise UntestableError(
                f"too many seasons: {sample.seasons}, and the limit is {_MOST_SEASONS}"
            )
        spare = self._spare_rows(sample)
        family.check_enough(sample.nobs, sample.nobs - int(spare[0]))
        check_lags(self._widest(sample), int(np.sum(spare >= 0)) - 1, sample.nobs)

    def _fit(self, batch: Batch) -> Floats:
        filters, groups = _layout(batch.seasons)
        spans = np.array([(roots.first, roots.stop) for roots in groups])
        search = self._widest(batch), rule_of(self.lags)
        fits = seasonal.hegy(
            batch.y, filters, TERMS[self.trend], *search, _run_lengths(batch), spans
        )
        if batch.seasons == 2:  # the F of one root is its squared t-ratio
            fits[:, 0] **= 2
        return fits

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch)[:, :-1]

    def findings(self, sample: Sample) -> Findings:
        *values, lags = self._fit(sample.as_batch())[0].tolist()
        names = [roots.name for roots in _layout(sample.seasons)[1]]
        details = {
            "statistics": dict(zip(names, values, strict=True)),
            "seasons": sample.seasons,
            "max_lags": self._widest(sample),
        }
        rows = clean_rows(sample, sample.seasons + int(lags)).sum()
        return Findings(int(rows), int(lags), details)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        """Every root imposed, with the lags and the residuals of the unrestricted regression.

        Those stay right at a frequency that has no unit root, where annual changes would not.
        They cannot mimic a seasonal moving average, which has a null of its own.
        """
        if self.bootstrap_model == "auto" and (airline := airline_null(sample, bootstrap)):
            return airline
        seasons, lags = sample.seasons, findings.lags or 0
        columns = seasonal.design(
            sample.y, _layout(seasons)[0], TERMS[self.trend], lags, _run_lengths(sample)
        )
        (fitted,) = system_nulls.regress(columns[-1:], columns[:-1])
        short_run = system_nulls.stable(fitted[fitted.size - lags :, None, None], sample.nobs)
        annual = np.concatenate([[1.0], np.zeros(seasons - 1), [-1.0]])
        polynomial = np.convolve(annual, np.append(1.0, -short_run))
        clean = clean_rows(sample, seasons + lags)
        residuals = np.zeros((1, clean.size))
        residuals[0, clean] = columns[-1] - fitted @ columns[:-1]
        return system_nulls.VectorAutoregression(
            -polynomial[1:, None, None],
            start=np.zeros((1, seasons + lags)),
            residuals=borrow_shocks(residuals, clean),
            bootstrap=bootstrap,
        )

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        if not draws.size:
            return {}
        pvalues = {
            roots.name: bootstrap_pvalue(
                value, column, "lower" if roots.name[0] == "t" else "upper"
            )
            for roots, value, column in zip(
                _layout(sample.seasons)[1], observed, draws.T, strict=True
            )
        }
        return {"pvalues": pvalues}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        rows = []
        for roots in _layout(sample.seasons)[1][1:]:
            text = f"{roots.name} = {details['statistics'][roots.name]:.3f}"
            if "pvalues" in details:
                text += f", p = {details['pvalues'][roots.name]:.3f}"
            rows.append((roots.words, text))
        return rows

    def null_in_words(self, details: Mapping[str, Any]) -> str:
        return "unit roots at all the seasonal frequencies"


METHOD = Hegy


@documented
def hegy(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Order = "aic",
    max_lags: int | None = None,
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Test whether a seasonal pattern wanders, or stays fixed.

    Null: the series has a unit root at every seasonal frequency. Alternative: at one or more of
    them it is stationary about fixed seasonal means. High values reject. Each frequency also gets
    its own p-value.

    Give it data that is not seasonally adjusted. Quarterly or monthly dates tell the number of
    seasons. For other data pass it, as in ``seasonal=4``.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: seasonal dummies, or those and a linear trend.
    lags : int or {"aic", "bic", "auto"}, default "aic"
        The number of lagged annual changes, or the rule that chooses it, again in each draw.
    max_lags : int, optional
        The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded up, or less in
        a short sample.
    bootstrap_model : {"auto", "ar"}, default "auto"
        What the draws come from. "ar" is the test's own regression with every root imposed. "auto"
        takes the airline model instead where the pattern seems to wander slowly, since "ar" then
        rejects far too often. ``details["bootstrap_model"]`` says when it did.
    $common

    Returns
    -------
    Result
        ``details["statistics"]`` and ``details["pvalues"]`` are keyed as in R's uroot. With S
        seasons, "t_1" is the ordinary unit root, and "t_2" the cycle of two periods. "F_3:4" is the
        cycle of S periods, "F_5:6" that of S/2, and so on. "F_2:S" is the leading statistic, and
        "F_1:S" tests all the roots. ``details`` also holds ``seasons`` and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    adf : With ``seasonal=True``, for a series whose pattern is fixed.

    Notes
    -----
    The annual change y(t) - y(t-S) is regressed on the terms, on its own lags, and on S weighted
    sums of y(t-1) to y(t-S), each of which keeps one root. A root is present if the coefficients
    of its sums are zero. The t-ratios reject when low, and the F statistics when high.

    The default bootstrap is "wild", which allows each season its own variance. There is no tabled
    p-value. Rows that touch a gap or an excluded period are left out of the regression. The limit
    is 60 seasons.

    Telling a slowly wandering pattern from a fixed one takes about 12 years of months or 25 of
    quarters. With less, the test takes it for fixed too often.

    References
    ----------
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44, 215-238.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> result = rw.hegy(walk + np.tile([3, -1, 0, -2], 50), seasonal=4)
    >>> result.pvalue, result.details["pvalues"]["t_1"] > 0.05
    (0.001, True)
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags}
    return run_test(Hegy, y, None, common, bootstrap_model=bootstrap_model, **options)
