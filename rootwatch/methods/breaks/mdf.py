"""The minimum DF-GLS test of Harvey, Leybourne and Taylor (2013), with a break in the trend."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Unpack

import numpy as np
from pydantic import Field

from kernels.breaks import mdf as kernels
from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled, TableDesign
from rootwatch.limits import check_longest
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags, UnitRootMethod, schwert
from rootwatch.models.long_run import long_run_variance
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap
from rootwatch.result import Result
from rootwatch.sample import Batch, Regimes, Sample
from rootwatch.sample.bridges import clean_rows
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design, table

_LONGEST = 5_000
_EVIDENT_WALD = 12.3  # sup-F's 1% point for one coefficient


class Mdf(UnitRootMethod):
    name = "mdf"
    title = "Minimum DF-GLS test with a trend break (MDF)"
    draw_microseconds = 900
    automatic_rule = "maic"

    lags: Lags = "maic"
    trim: Annotated[float, Field(ge=0.01, le=1 / 3)] = 0.15

    @property
    def terms(self) -> int:
        return TERMS["ct"]

    def largest_usable_lag(self, nobs: int) -> int:
        return super().largest_usable_lag(nobs - 1)

    def widest(self, nobs: int) -> int:
        if isinstance(self.lags, int) or self.max_lags is not None:
            return super().widest(nobs)
        return min(int(schwert(nobs)), self.largest_usable_lag(nobs))

    def check(self, sample: Sample) -> None:
        check_longest(sample.nobs, _LONGEST, "fit the regression at every break date")
        super().check(sample)

    def draw_seconds(self, nobs: int) -> float:
        return super().draw_seconds(nobs) * nobs / 260

    def _dates(self, nobs: int) -> tuple[int, int]:
        """The first and the last position at which the new slope may begin."""
        return max(int(self.trim * nobs) + 1, 2), min(int((1 - self.trim) * nobs) + 1, nobs - 2)

    def _fit(self, y: Floats) -> Floats:
        return kernels.mdf(y, *self._dates(y.shape[1]), self.widest(y.shape[1]), self.rule)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        _, lags, date = self._fit(sample.y[None])[0]
        return self.findings_at(sample, lags, breaks=[sample.when(int(date))])

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if self.trim != type(self).model_fields["trim"].default:
            return None
        return table(self.name).tabled(statistic, self.tail, sample.nobs)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        """The draws keep a change of drift only if it is evident: a spurious one costs size."""
        if not (sample.regimes or sample.search):
            sample = replace(sample, regimes=Regimes(_evident_change_of_drift(sample, self.trim)))
        return unit_root_null(sample, "ct", findings.lags or 0, bootstrap)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        return {cls.name: design(cls(lags=0), draws=20_000)}


def _evident_change_of_drift(sample: Sample, trim: float) -> tuple[int, ...]:
    dates = 1 + np.flatnonzero(clean_rows(sample, 1))
    growth, margin = np.diff(sample.y)[dates - 1], max(3, int(trim * dates.size))
    growth -= growth.mean()
    splits = np.arange(margin, dates.size - margin + 1)
    if not splits.size:
        return ()
    split = splits[np.argmax(growth.cumsum()[splits - 1] ** 2 / (splits * (dates.size - splits)))]
    before, after = growth[:split], growth[split:]
    errors = np.append(before - before.mean(), after - after.mean())
    spread = long_run_variance(errors, fewest_lags=1) * (1 / before.size + 1 / after.size)
    evident = (after.mean() - before.mean()) ** 2 > _EVIDENT_WALD * spread
    return (int(dates[split]),) if evident else ()


METHOD = Mdf


@documented
def mdf(
    y: Data,
    *,
    lags: Lags = "maic",
    max_lags: int | None = None,
    trim: float = 0.15,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Unit-root test that allows the trend's slope to break once, under the null too.

    Null: the series has a unit root, and its drift may change once. Alternative: it is stationary
    about a trend whose slope may change once. Low values reject.

    Parameters
    ----------
    $y
    lags : int or {"maic", "aic", "bic", "t-stat", "auto"}, default "maic"
        The number of lagged differences, or the rule that chooses it at each break date. A rule
        chooses at least one lag, on the least-squares residuals. "auto" is "maic".
    max_lags : int, optional
        The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded down.
    trim : float, default 0.15
        The share of the sample at each end in which no break is sought, from 0.01 to 1/3.
    $common

    Returns
    -------
    Result
        ``details["breaks"]`` holds the date with the lowest t-ratio, as the first observation
        with the new slope. ``details["max_lags"]`` is where the search for lags ended.

    Raises
    ------
    $raises

    See Also
    --------
    zivot_andrews : Allows a shift in the level, but no break under the null.
    bai_perron : Tests whether there is a break at all.

    Notes
    -----
    For each date b, the series is GLS-detrended on 1, t and max(t - b, 0), with the root
    1 - 17.6/T. The statistic is the lowest Dickey-Fuller t-ratio of these residuals.

    The default bootstrap is "wild". Its draws keep a change of drift that a sup-Wald test finds at
    1%. The tabled p-value is simulated with no break, for the default `trim`. The defaults give
    the statistic of MDF.single in R's breaktest. Time grows with the square of the length, and
    the limit is 5,000 observations.

    References
    ----------
    Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2013). Testing for unit roots in the
    possible presence of multiple trend breaks using minimum Dickey-Fuller statistics. Journal of
    Econometrics 177, 265-284.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(120)
    >>> slowdown = np.where(np.arange(120) < 60, 1.0, 0.2)
    >>> rw.mdf((slowdown + shocks).cumsum(), reps=199).pvalue > 0.05
    True
    >>> rw.mdf(slowdown.cumsum() + shocks, lags="bic", reps=199).pvalue < 0.05
    True
    """
    return run_test(Mdf, y, None, common, lags=lags, max_lags=max_lags, trim=trim)
