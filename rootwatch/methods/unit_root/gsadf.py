"""The test for explosive episodes of Phillips, Shi and Yu (2015), and their dates."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy.ndimage import uniform_filter1d

from kernels.core import autoregression
from kernels.jit import Floats
from kernels.unit_root.explosive import window_ratios
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel, Tabled, TableDesign
from rootwatch.bootstrap.pvalues import bootstrap_pvalue
from rootwatch.errors import UntestableError
from rootwatch.limits import check_longest
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models.long_run import partials_by_bic
from rootwatch.models.system_nulls import VectorAutoregression, in_levels, lags_of
from rootwatch.options import Bootstrap, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks, clean_rows, runs
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import table

_LONGEST = 10_000
_TABLED_SIZES = (25, 50, 100, 200, 400, 800, 1700)
_SPARE_ROWS = 2  # degrees of freedom in the smallest window
_VOLATILITY_SPAN = 0.25  # of the sample


class Gsadf(Method):
    name = "gsadf"
    title = "GSADF test for explosive episodes"
    null = "not_explosive"
    tail = "upper"
    bootstraps = ("wild", "sieve", "parametric")
    draw_microseconds = 300

    lags: NonNegativeInt = 0
    min_window: PositiveInt | None = None
    ar_order: NonNegativeInt | Literal["bic"] = "bic"

    def _window(self, nobs: int) -> int:
        return self.min_window or int(nobs * (0.01 + 1.8 / math.sqrt(nobs)))

    def _first_end(self, nobs: int) -> int:
        return self._window(nobs) + self.lags

    def check(self, sample: Sample) -> None:
        nobs, window = sample.nobs, self._window(sample.nobs)
        check_longest(nobs, _LONGEST, "fit the regression in every window")
        if not 2 + _SPARE_ROWS <= window < nobs:
            raise UntestableError(
                f"min_window is {window} rows: the minimum is {2 + _SPARE_ROWS}, and with {nobs} "
                f"observations the largest usable is {nobs - 1}"
            )
        if self.lags > (largest := min(window - 2 - _SPARE_ROWS, nobs - 1 - window)):
            raise UntestableError(
                f"{self.lags} lags are too many for a min_window of {window} rows and {nobs} "
                f"observations: the largest usable lag is {largest}"
            )
        if isinstance(self.ar_order, int):
            check_lags(self.ar_order, nobs // 4, nobs)

    def draw_seconds(self, nobs: int) -> float:
        return super().draw_seconds(nobs) * nobs / 260 * (1 + self.lags / 2) ** 2

    def _fit(self, y: Floats) -> Floats:
        return window_ratios(y, self.lags, self._window(y.shape[1]))

    def statistics(self, batch: Batch) -> Floats:
        """GSADF, and then BSADF at each date."""
        bsadf = self._fit(batch.y)[0]
        largest = bsadf.max(axis=1)
        return np.column_stack([np.where(np.isfinite(largest), largest, np.nan), bsadf])

    def _by_date(self, values: Floats, nobs: int) -> Floats:
        """One value for each observation, NaN where no window ends or none can be fitted."""
        finite = np.where(np.isfinite(values), values, np.nan)
        return np.append(np.full(self._first_end(nobs), np.nan), finite)

    def findings(self, sample: Sample) -> Findings:
        bsadf, starts, expanding = self._fit(sample.y[None])[:, 0]
        best = int(bsadf.argmax())
        window = int(starts[best]) + self.lags + 1, self._first_end(sample.nobs) + best
        details = {
            "adf": float(expanding[-1]),
            "sadf": float(expanding.max()),
            "bsadf": self._by_date(bsadf, sample.nobs),
            "window": [sample.when(at) for at in window],
            "min_window": self._window(sample.nobs),
        }
        return Findings(sample.nobs - 1 - self.lags, self.lags, details)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        as_simulated = not self.lags and self._window(sample.nobs) == Gsadf()._window(sample.nobs)
        if not (as_simulated and _TABLED_SIZES[0] <= sample.nobs <= _TABLED_SIZES[-1]):
            return None
        return table(self.name).tabled(statistic, self.tail, sample.nobs)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        def simulate(generator: np.random.Generator, nobs: int, draws: int) -> Floats:
            walks = generator.standard_normal((draws, nobs)).cumsum(axis=1)
            return cls().statistics(Batch(walks))[:, 0]

        return {cls.name: TableDesign(simulate, _TABLED_SIZES, 8_000)}

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        """A walk with drift, whose changes are autocorrelated.

        Both are fitted with the volatility evened out. Otherwise the large changes of an episode
        would pass for drift and momentum, and the draws would have episodes of their own.
        """
        changes = np.diff(sample.y)
        ordinary = changes[clean_rows(sample, 1)]
        variance = _local_mean((ordinary - np.median(ordinary)) ** 2)
        drift = np.average(ordinary, weights=1 / variance)
        even = (ordinary - drift) / np.sqrt(variance)
        if isinstance(self.ar_order, int):
            partials = np.nan_to_num(autoregression.burg(even, self.ar_order))
        else:
            partials = partials_by_bic(even)
        order, slopes = partials.size, autoregression.predictors(partials)[-1, :-1]
        cycle = changes - drift
        residuals = cycle[order:] - slopes @ lags_of(cycle[None], order)
        return VectorAutoregression(
            in_levels(slopes[:, None, None], 1),
            start=sample.y[None, : order + 1] - sample.y[0],
            residuals=borrow_shocks(residuals[None], clean_rows(sample, order + 1)),
            bootstrap=bootstrap,
            drift=np.full((1, residuals.size), drift * (1 - slopes.sum())),
        )

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        rank = int(resampling.alpha * (len(draws) + 1) + 1e-9)
        if not rank:
            return {}
        critical = np.partition(draws[:, 1:], -rank, axis=0)[-rank]
        bsadf, critical = (self._by_date(row, sample.nobs) for row in (observed[1:], critical))
        episodes = []
        for start, end in runs(bsadf > critical):
            if end + 1 - start < math.log(sample.nobs):
                continue
            peak = start + int(bsadf[start : end + 1].argmax())
            pvalue = bootstrap_pvalue(bsadf[peak], draws[:, 0], self.tail)
            episodes.append(
                {
                    "start": sample.when(start),
                    "end": sample.when(end),
                    "peak": sample.when(peak),
                    "ongoing": end == sample.nobs - 1,
                    "pvalue": pvalue,
                    "significant": pvalue <= resampling.alpha,
                }
            )
        return {"episodes": episodes, "bsadf_critical": critical}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        rows = [("strongest window", "{} to {}".format(*details["window"]))]
        for found in details.get("episodes", ()):
            end = f"{found['end']}{' and still running' if found['ongoing'] else ''}"
            doubt = "" if found["significant"] else ", which may be chance"
            rows.append(
                ("episode", f"{found['start']} to {end} (p = {found['pvalue']:.3f}{doubt})")
            )
        return rows


def _local_mean(squares: Floats) -> Floats:
    span = max(12, int(_VOLATILITY_SPAN * squares.size))
    # The floor keeps a stretch in which the series stands still from taking all the weight.
    floor = 0.1 * np.median(squares[squares > 0]) if squares.any() else 1.0
    smooth: Floats = np.maximum(uniform_filter1d(squares, span), floor)
    return smooth


METHOD = Gsadf


@documented
def gsadf(
    y: Data,
    *,
    lags: int = 0,
    min_window: int | None = None,
    ar_order: int | Literal["bic"] = "bic",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Test for explosive episodes, such as bubbles, and date them.

    Null: the series has a unit root throughout. Alternative: its root exceeds one in some part of
    the sample. High values reject.

    Parameters
    ----------
    $y
    lags : int, default 0
        The number of lagged differences in each window's regression.
    min_window : int, optional
        The rows of the smallest regression. By default T (0.01 + 1.8/√T), rounded down.
        R's psymonitor counts observations, which are `lags` + 1 more.
    ar_order : int or "bic", default "bic"
        The order of the autoregression in the changes that the bootstrap simulates. With 0 the
        changes are taken to be uncorrelated, as in the published critical values.
    $common

    Returns
    -------
    Result
        Its ``details`` hold:

        - ``episodes``: for each, its ``start``, ``end`` and ``peak``; whether it is ``ongoing`` at
          the end of the sample; the ``pvalue`` of its peak against the whole test's draws; and
          whether that is ``significant`` at `alpha`. They need draws.
        - ``bsadf`` and ``bsadf_critical``: one value for each observation, NaN before the first
          window ends. The second needs draws.
        - ``window``: the first and the last date of the regression behind the statistic.
        - ``sadf``, ``adf``: the largest t-ratio of the windows that begin with the sample, and the
          t-ratio of the whole sample.
        - ``min_window``.

    Raises
    ------
    $raises

    See Also
    --------
    adf : The same regression on the whole sample, against a root below one.

    Notes
    -----
    BSADF at a date is the largest Dickey-Fuller t-ratio, with a constant, of the windows that end
    there. The statistic is the largest BSADF. An episode is a run of at least ln T dates at which
    BSADF exceeds its own bootstrap critical value. Such runs also occur by chance, so read those
    that are significant. A steep fall counts as well as a rise.

    The default bootstrap is "wild". Its draws have the series' drift, and the autocorrelation of
    its changes. The tabled p-value has neither, and assumes a constant variance, so it rejects far
    more often. It is given for the default `lags` and `min_window`, and 25 to 1,700 observations.
    Time grows with the square of the length, and the limit is 10,000 observations.

    References
    ----------
    Phillips, P. C. B., Shi, S. and Yu, J. (2015). Testing for multiple bubbles: historical
    episodes of exuberance and collapse in the S&P 500. International Economic Review 56,
    1043-1078.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> price = 100 + np.random.default_rng(0).standard_normal(200).cumsum()
    >>> price[170:] *= 1.03 ** np.arange(30)
    >>> result = rw.gsadf(price)
    >>> result.pvalue < 0.05, result.details["episodes"][-1]["ongoing"]
    (True, True)
    """
    return run_test(Gsadf, y, None, common, lags=lags, min_window=min_window, ar_order=ar_order)
