"""Breaks in a regression at unknown dates: Andrews (1993), and Bai and Perron (1998)."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, Unpack

import numpy as np
from pydantic import Field, PositiveInt

from kernels.breaks import bai_perron as kernels
from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel, Tabled
from rootwatch.errors import UntestableError
from rootwatch.limits import check_longest
from rootwatch.methods.breaks import stability
from rootwatch.methods.breaks.broken_regression import next_break, regime_residuals
from rootwatch.methods.breaks.regimes import RegimeFit, date_interval, fit_regimes
from rootwatch.methods.breaks.stability import ErrorOrder, null_errors, regression
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems.family import check_enough, covariates_of, equation, names_of
from rootwatch.models.system_nulls import stable_null
from rootwatch.options import TERMS, Bootstrap, Resampling, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.distribution import Distribution
from rootwatch.tables.stability_limits import sup_f_limit

Statistic = Literal["sup_f", "ave_f", "exp_f"]
Selection = Literal["bic", "sequential"]

_LONGEST = 30_000  # for two breaks or more: time grows with the square of the length
_SEQUENTIAL_LEVEL = 0.05
_SLACK = 1e-9  # 0.29 × 100 falls just short of 29 in floating point


class BaiPerron(Method):
    name = "bai_perron"
    title = "Bai-Perron test"
    null = "stable"
    tail = "upper"
    bootstraps = ("wild", "sieve", "parametric")
    covariates = "optional"
    draw_microseconds = 15

    trend: Trend = "c"
    statistic: Statistic = "sup_f"
    trim: float = Field(0.15, ge=0.01, lt=0.5)
    min_regime: PositiveInt | None = None
    max_breaks: int = Field(5, ge=1, le=50)
    select: Selection = "bic"
    ar_order: ErrorOrder = "bic"

    def _shortest(self, nobs: int) -> int:
        return self.min_regime or int(self.trim * nobs + _SLACK)

    def _coefficients(self, sample: Sample) -> int:
        return TERMS[self.trend] + len(covariates_of(sample))

    def check(self, sample: Sample) -> None:
        if min(self.max_breaks, sample.nobs // max(1, self._shortest(sample.nobs)) - 1) > 1:
            remedy = "Give max_breaks=1, or test a shorter sample."
            check_longest(sample.nobs, _LONGEST, "date two breaks or more", remedy)
        size = self._coefficients(sample)
        stability.check_regression(sample, size, self.ar_order)
        if self.min_regime is None:
            check_enough(sample.nobs, math.ceil((size + 1 - _SLACK) / self.trim))
        elif self.min_regime <= size:
            raise UntestableError(
                f"a regime of {self.min_regime} is too short for {size} coefficient(s): "
                f"the minimum is {size + 1}"
            )
        else:
            check_enough(sample.nobs, 2 * self.min_regime)

    def statistics(self, batch: Batch) -> Floats:
        y, x = regression(batch, TERMS[self.trend])
        return _summary(kernels.f_statistics(y, x, self._shortest(len(x))), self.statistic)

    def _limit(self, sample: Sample) -> Distribution:
        trim = max(0.001, round(self._shortest(sample.nobs) / sample.nobs, 3))
        return sup_f_limit(self._coefficients(sample), trim)

    def _search(self, sample: Sample) -> tuple[list[dict[str, Any]], list[int]]:
        """The table of the best partitions, and the dates of the chosen one."""
        (y,), x = regression(sample.as_batch(), TERMS[self.trend])
        shortest = self._shortest(y.size)
        rss, starts = kernels.partitions(
            y, x, shortest, min(self.max_breaks, y.size // shortest - 1)
        )
        dates = [row[:count].tolist() for count, row in enumerate(starts)]
        table = [
            {
                "n_breaks": count,
                "breaks": [sample.when(date) for date in dates[count]],
                **_fit_summary(rss, count, *x.shape),
                "sup_f_next": (next_break(y, x, dates[count], shortest) or (None,))[0],
            }
            for count in range(rss.size)
        ]
        return table, dates[self._number_of_breaks(table, sample)]

    def _searched(self, sample: Sample) -> tuple[list[dict[str, Any]], list[int]]:
        return sample.once(("partitions", self), lambda: self._search(sample))

    def _regimes(self, sample: Sample) -> list[RegimeFit]:
        terms = np.vander(np.arange(sample.nobs), TERMS[self.trend], increasing=True)
        x = np.hstack([terms, covariates_of(sample).T])
        return fit_regimes(sample.y, x, self._searched(sample)[1])

    def findings(self, sample: Sample) -> Findings:
        (y,), x = regression(sample.as_batch(), TERMS[self.trend])
        table, dates = self._searched(sample)
        shortest, chosen = self._shortest(y.size), len(dates)
        f = kernels.f_statistics(y[None], x, shortest)
        details = {
            "breaks": table[chosen]["breaks"],
            "n_breaks": chosen,
            "break_table": table,
            "min_regime": shortest,
            **{name: float(_summary(f, name)[0]) for name in ("sup_f", "ave_f", "exp_f")},
        }
        errors = regime_residuals(y, x, dates)
        consequence = "the tabled p-value and the number of breaks do not"
        warnings = stability.autocorrelation_warning(errors, consequence)
        return Findings(y.size, None, details, warnings)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        fits = self._regimes(sample)
        intervals = (date_interval(*pair, resampling.alpha) for pair in pairwise(fits))
        regimes = [
            {
                "start": sample.when(fit.start),
                "end": sample.when(fit.stop - 1),
                "coefficients": fit.coefficients,
                "standard_errors": fit.standard_errors,
            }
            for fit in fits
        ]
        return {
            "break_intervals": [[sample.when(at) for at in ends] for ends in intervals],
            "coverage": 1 - resampling.alpha,
            "regressors": [*("constant", "t")[: TERMS[self.trend]], *names_of(sample)[1:]],
            "regimes": regimes,
        }

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        name, *covariates = names_of(sample)
        words, rows = [*("", "t")[: TERMS[self.trend]], *covariates], []
        for date, (low, high) in zip(details["breaks"], details["break_intervals"], strict=True):
            level = f"{100 * details['coverage']:g}%"
            rows.append((f"{level} interval", f"{low} to {high}, for the break at {date}"))
        for number, regime in enumerate(details["regimes"], 1):
            fitted = equation(name, zip(regime["coefficients"], words, strict=True))
            errors = ", ".join(f"{error:.3g}" for error in regime["standard_errors"])
            span = f"{regime['start']} to {regime['end']}"
            rows.append((f"regime {number}", f"{span}: {fitted} (s.e. {errors})"))
        return rows

    def _number_of_breaks(self, table: list[dict[str, Any]], sample: Sample) -> int:
        if self.select == "bic":
            return int(np.argmin([row["bic"] for row in table]))
        if self.trend == "ct":
            raise UntestableError('the sequential tests have no table with a trend: use "bic"')
        limit = self._limit(sample)
        for count, row in enumerate(table[:-1]):
            # The statistic is the largest of count + 1 independent ones.
            critical = limit.quantile((1 - _SEQUENTIAL_LEVEL) ** (1 / (count + 1)))
            if row["sup_f_next"] is None or row["sup_f_next"] <= critical:
                return count
        return len(table) - 1

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if self.statistic != "sup_f" or self.trend == "ct":
            return None
        return self._limit(sample).tabled(statistic, self.tail)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        errors = null_errors(sample, TERMS[self.trend])
        return stable_null(sample, errors, self.trend, self.ar_order, bootstrap)


def _summary(f: Floats, statistic: str) -> Floats:
    """Each row of F statistics over dates as one number."""
    summary: Floats = f.mean(axis=1) if statistic == "ave_f" else f.max(axis=1)
    if statistic == "exp_f":
        summary = summary / 2 + np.log(np.exp((f - summary[:, None]) / 2).mean(axis=1))
    return summary


def _fit_summary(rss: Floats, breaks: int, nobs: int, size: int) -> dict[str, float | None]:
    deviance = nobs * (np.log(2 * np.pi * rss[breaks] / nobs) + 1)
    gain = (nobs - (breaks + 1) * size) * (rss[0] / rss[breaks] - 1)
    return {
        "rss": float(rss[breaks]),
        "bic": float(deviance + (size + 1) * (breaks + 1) * np.log(nobs)),
        "sup_f": float(gain / breaks) if breaks else None,
    }


METHOD = BaiPerron


@documented
def bai_perron(
    y: Data,
    x: Data | None = None,
    *,
    trend: Trend = "c",
    statistic: Statistic = "sup_f",
    trim: float = 0.15,
    min_regime: int | None = None,
    max_breaks: int = 5,
    select: Selection = "bic",
    ar_order: ErrorOrder = "bic",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Test for breaks in a regression, date them, and estimate each regime.

    Null: the coefficients of `y` on `trend` and `x` never change. Alternative: they all may change
    at an unknown date. With no `x` it tests the mean. High values reject.

    Parameters
    ----------
    $y
    x : array_like, pandas.Series or pandas.DataFrame, optional
        Regressors, a column for each. Dated inputs are matched by date, others by position.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none. They break too.
    statistic : {"sup_f", "ave_f", "exp_f"}, default "sup_f"
        The largest, the mean or the exponential mean of the F statistics of one break.
    trim : float, default 0.15
        The shortest regime, as a share of the sample.
    min_regime : int, optional
        The shortest regime in observations. It overrides `trim`.
    max_breaks : int, default 5
        The most breaks to date, up to 50. It is lowered to what fits.
    select : {"bic", "sequential"}, default "bic"
        How their number is chosen: by BIC, or by adding one while a test at 5% asks for it.
    ar_order : int or {"bic", "aic"}, default "bic"
        The order of the errors' autoregression that the bootstrap simulates.
    $common

    Returns
    -------
    Result
        Its ``details`` hold:

        - ``breaks``: the first observation of each new regime; and their number, ``n_breaks``.
        - ``break_intervals``: the earliest and the latest date of each, with ``coverage``
          1 - `alpha`.
        - ``regimes``: for each, its ``start`` and ``end``, and the ``coefficients`` and
          ``standard_errors`` of the ``regressors``. The trend t counts from 0 at the start of the
          sample. A coefficient that its regime does not determine has the standard error NaN.
        - ``break_table``: for each number of breaks, the best ``breaks``, with ``rss``, ``bic``,
          ``sup_f`` against none, and ``sup_f_next`` for one more.
        - ``sup_f``, ``ave_f``, ``exp_f`` and ``min_regime``.

    Raises
    ------
    $raises

    See Also
    --------
    qll : Also finds gradual change.

    Notes
    -----
    With q coefficients, F(b) = (T - 2q) (RSS - RSS(b)) / RSS(b) for a break at b. It is not divided
    by q. The dates minimise the residual sum of squares over all partitions.

    The intervals are Bai's. They and the standard errors allow for autocorrelated errors whose
    variance differs between regimes, and take the number of breaks as known. The choice of that
    number and the tabled p-value do not allow for autocorrelation. The bootstrap does; it is "wild"
    by default. Dating two breaks or more is limited to 30,000 observations.

    References
    ----------
    Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple structural
    changes. Econometrica 66, 47-78.

    Bai, J. (1997). Estimation of a change point in multiple regression models. Review of Economics
    and Statistics 79, 551-563.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> y = 4 * (np.arange(200) >= 120) + np.random.default_rng(0).standard_normal(200)
    >>> details = rw.bai_perron(y).details
    >>> details["breaks"], details["break_intervals"]
    ([120], [[119, 121]])
    """
    search = {"trim": trim, "min_regime": min_regime, "max_breaks": max_breaks, "select": select}
    options = {"trend": trend, "statistic": statistic, "ar_order": ar_order}
    return run_test(BaiPerron, y, x, common, **options, **search)
