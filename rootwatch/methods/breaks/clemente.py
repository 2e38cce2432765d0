"""The unit-root test of Clemente, Montañés and Reyes (1998), with two shifts in the mean."""

from collections.abc import Mapping
from typing import Unpack, get_args

from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import TableDesign
from rootwatch.limits import check_longest
from rootwatch.methods.breaks.search import LevelShifts, Outlier
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags
from rootwatch.result import Result
from rootwatch.sample import Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.simulated import design

_LONGEST = 20_000  # the pairs of dates grow with the square of the length


class Clemente(LevelShifts):
    name = "clemente"
    title = "Clemente-Montañés-Reyes test"
    shifts = 2
    draw_microseconds = 1000

    def check(self, sample: Sample) -> None:
        check_longest(sample.nobs, _LONGEST, "search for two breaks")
        super().check(sample)

    def draw_seconds(self, nobs: int) -> float:
        return super().draw_seconds(nobs) * nobs / 260 / (5 if self.model == "io" else 1)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        methods = (cls(model=model, lags=0) for model in get_args(Outlier))
        size = {"sizes": (25, 50, 100, 250, 500), "draws": 20_000}
        return {method.table_name: design(method, **size) for method in methods}


METHOD = Clemente


@documented
def clemente(
    y: Data,
    *,
    model: Outlier = "ao",
    lags: Lags = "aic",
    max_lags: int | None = None,
    trim: float = 0.05,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Clemente-Montañés-Reyes test of a unit root, against a mean that shifts twice.

    Null: the series has a unit root and no drift. Alternative: it is stationary about a mean that
    shifts at two unknown dates. Low values reject.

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
        ``details["breaks"]`` holds the first observation of each new regime.
        ``details["max_lags"]`` is where the search for lags ended.

    Raises
    ------
    $raises

    See Also
    --------
    perron_vogelsang : One shift.

    Notes
    -----
    The regressions are those of `perron_vogelsang`, with two shifts at least two periods apart. The
    statistic is the lowest t-ratio over all pairs of dates. A date often falls just before a large
    shift.

    The default bootstrap is "wild". The tabled p-value is simulated for the sample's length. Time
    grows with the square of the length, and the limit is 20,000 observations.

    References
    ----------
    Clemente, J., Montañés, A. and Reyes, M. (1998). Testing for a unit root in variables with a
    double change in the mean. Economics Letters 59, 175-182.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> y = np.repeat([0, 8, 2], 40) + np.random.default_rng(0).standard_normal(120)
    >>> result = rw.clemente(y, lags=0, reps=199)
    >>> result.pvalue, result.details["breaks"]
    (0.005, [39, 79])
    """
    options = {"model": model, "lags": lags, "max_lags": max_lags, "trim": trim}
    return run_test(Clemente, y, None, common, **options)
