"""The unit-root test of Perron and Vogelsang (1992), with one shift in the mean."""

from collections.abc import Mapping
from typing import Unpack, get_args

from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import TableDesign
from rootwatch.methods.breaks.search import LevelShifts, Outlier
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags
from rootwatch.result import Result
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design


class PerronVogelsang(LevelShifts):
    name = "perron_vogelsang"
    title = "Perron-Vogelsang test"
    shifts = 1
    draw_microseconds = 75

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        methods = (cls(model=model, lags=0) for model in get_args(Outlier))
        return {method.table_name: design(method) for method in methods}


METHOD = PerronVogelsang


@documented
def perron_vogelsang(
    y: Data,
    *,
    model: Outlier = "ao",
    lags: Lags = "aic",
    max_lags: int | None = None,
    trim: float = 0.05,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Perron-Vogelsang test of a unit root, against a mean that shifts once.

    Null: the series has a unit root and no drift. Alternative: it is stationary about a mean that
    shifts at an unknown date. Low values reject.

    Parameters
    ----------
    $y
    model : {"ao", "io"}, default "ao"
        "ao", an additive outlier: a shift happens at once. "io", an innovational outlier: it builds
        up like any other shock.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, default "aic"
        The number of lagged differences, or the rule that chooses it once, with no break, before
        the dates are searched. "auto" is "aic".
    $max_lags
    trim : float, default 0.05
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
    clemente : Two shifts.
    zivot_andrews : For a series with a trend.

    Notes
    -----
    With "ao", the two means are removed first, and the Dickey-Fuller regression of what is left has
    a pulse at the break and at each of its lags. With "io", a step and a pulse enter the regression
    of `adf`. The statistic is the lowest t-ratio over the dates. Its date is the one least
    favourable to the null, which often falls just before a large shift.

    The default bootstrap is "wild". The tabled p-value is simulated for the sample's length.

    References
    ----------
    Perron, P. and Vogelsang, T. J. (1992). Nonstationarity and level shifts with an application to
    purchasing power parity. Journal of Business and Economic Statistics 10, 301-320.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> y = 8 * (np.arange(200) >= 120) + np.random.default_rng(0).standard_normal(200)
    >>> result = rw.perron_vogelsang(y, lags=0)
    >>> result.pvalue, result.details["breaks"]
    (0.001, [119])
    """
    options = {"model": model, "lags": lags, "max_lags": max_lags, "trim": trim}
    return run_test(PerronVogelsang, y, None, common, **options)
