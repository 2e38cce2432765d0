"""The unit-root test of Zivot and Andrews (1992), against a trend that breaks once."""

from collections.abc import Mapping
from typing import Literal, Unpack, get_args

from kernels.breaks.gradual import RAMP, STEP, one_break
from kernels.jit import Floats, Ints
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import TableDesign
from rootwatch.methods.breaks.search import BreakSearch, Trim
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags
from rootwatch.result import Result
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design

Model = Literal["intercept", "trend", "both"]

_DUMMIES = {"intercept": (STEP, STEP), "trend": (RAMP, RAMP), "both": (STEP, RAMP)}


class ZivotAndrews(BreakSearch):
    name = "zivot_andrews"
    title = "Zivot-Andrews test"
    deterministic = "ct"
    draw_microseconds = 25

    model: Model = "intercept"
    trim: Trim = 0.15

    def largest_usable_lag(self, nobs: int) -> int:
        return super().largest_usable_lag(nobs - len(set(_DUMMIES[self.model])))

    def search(self, y: Floats, orders: Ints, earliest: int, latest: int) -> Floats:
        return one_break(y, orders, earliest, latest, self.terms, *_DUMMIES[self.model])

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        methods = (cls(model=model, lags=0) for model in get_args(Model))
        return {method.table_name: design(method) for method in methods}


METHOD = ZivotAndrews


@documented
def zivot_andrews(
    y: Data,
    *,
    model: Model = "intercept",
    lags: Lags = "aic",
    max_lags: int | None = None,
    trim: float = 0.15,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Zivot-Andrews test of a unit root, against a trend that breaks once.

    Null: the series has a unit root, with a drift and no break. Alternative: it is stationary about
    a linear trend that breaks at an unknown date. Low values reject.

    Parameters
    ----------
    $y
    model : {"intercept", "trend", "both"}, default "intercept"
        What breaks: the level of the trend, its slope, or both.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, default "aic"
        The number of lagged differences, or the rule that chooses it once, with no break, before
        the dates are searched. "auto" is "aic".
    $max_lags
    trim : float, default 0.15
        The share of the sample at each end that is not searched, up to 1/3. Only the default has a
        tabled p-value.
    $common

    Returns
    -------
    Result
        ``details["breaks"]`` holds the first observation of the new regime.
        ``details["max_lags"]`` is where the search for lags ended.

    Raises
    ------
    $raises

    See Also
    --------
    mdf : Allows the slope to break under the null too.
    perron_vogelsang : For a series with no trend.

    Notes
    -----
    For each date, a step, a ramp or both are added to the regression of `adf` with a trend. The
    statistic is the lowest t-ratio. Its date is the one least favourable to the null, which often
    falls a little before a large shift. A unit root with a break can also be rejected.

    The default bootstrap is "wild". The tabled p-value is simulated for the sample's length.

    References
    ----------
    Zivot, E. and Andrews, D. W. K. (1992). Further evidence on the Great Crash, the oil-price
    shock, and the unit-root hypothesis. Journal of Business and Economic Statistics 10, 251-270.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> time = np.arange(200)
    >>> y = 0.1 * time - 8 * (time >= 120) + np.random.default_rng(0).standard_normal(200)
    >>> result = rw.zivot_andrews(y, lags=0)
    >>> result.pvalue, result.details["breaks"]
    (0.001, [120])
    """
    options = {"model": model, "lags": lags, "max_lags": max_lags, "trim": trim}
    return run_test(ZivotAndrews, y, None, common, **options)
