"""`rootwatch.panel` and `rootwatch.cips`."""

from rootwatch.bootstrap.engine import (
    BootstrapOptions,
    Seed,
    count_workers,
    treated_sample,
    whole_seed,
)
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags
from rootwatch.options import Gaps, Trend
from rootwatch.panels.engine import evaluate
from rootwatch.panels.members import as_members
from rootwatch.panels.options import (
    CipsLags,
    CipsOptions,
    GroupMeanOptions,
    JointBootstrap,
    MemberTest,
    PanelOptions,
)
from rootwatch.result import Result
from rootwatch.sample.breaks import BreaksOption
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data


@documented
def panel(
    frame: Data,
    *,
    test: MemberTest = "adf",
    fdr: float = 0.05,
    trend: Trend | None = None,
    lags: Lags | None = None,
    max_lags: int | None = None,
    reps: int = 999,
    bootstrap: JointBootstrap = "wild",
    block: int | None = None,
    seed: Seed = 0,
    alpha: float = 0.05,
    breaks: BreaksOption = None,
    seasonal: bool | int = False,
    exclude: Exclude = "none",
    gaps: Gaps = "refuse",
    workers: int | None = None,
) -> Result:
    """Test many series for unit roots at once, and say which of them are stationary.

    Null: every series has a unit root. Alternative: some are stationary. Low values reject.
    The series may move together, and may start and end at different dates.

    Parameters
    ----------
    frame : pandas.DataFrame or array_like
        One column for each series and one row for each period. Missing values at the ends of a
        column are trimmed. `exclude`, `gaps`, `breaks` and `seasonal` apply to each column.
        A long table, with a row for each series and period, is refused: pivot it first.
    test : {"adf", "dfgls", "union"}, default "adf"
        The test of each series. "adf" finds the most stationary series. The other two are safer
        where the series are noisy, so that a rise tends to follow a fall.
    fdr : float, default 0.05
        The false discovery rate: of the series called stationary, the share that may on average
        have a unit root.
    trend : {"c", "ct", "n"}, optional
        The deterministic terms of "adf" or "dfgls"; by default a constant. "union" tries both a
        constant and a trend, so it takes none.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, optional
        The lagged differences of each series, or the rule that chooses them, again in each draw.
        By default, the rule of `test`.
    max_lags : int, optional
        The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded up.
    reps : int, default 999
        Bootstrap draws, from 1 to 1,000,000.
    bootstrap : {"wild", "awb"}, default "wild"
        The random weight that all series share at each date: a sign, or a slowly moving number.
    block : int, optional
        How many dates in a row share a sign. By default 1, or 1.75 T^(1/3) if some series follow
        others with a lag. ``details["block"]`` is the number used.
    $seed
    alpha : float, default 0.05
        The level of the conclusion.
    $breaks
    $seasonal
    $exclude
    $gaps
    $workers

    Returns
    -------
    Result
        The statistic is the mean of the series' statistics. ``details["stationary"]`` lists the
        columns found stationary, and ``details["members"]`` all of them. These details map each
        column to its own value: "statistics", "pvalues" (not adjusted for testing many series),
        "thresholds" (see the notes), "lags", "nobs" and "warnings".

    Raises
    ------
    UntestableError
        If there are fewer than two columns, or one cannot be tested. The message names it.
    ConfigError
        If an option is out of range.

    See Also
    --------
    cips : The same null, after taking out what the series have in common.

    Notes
    -----
    An autoregression is fitted to each series' changes. A draw multiplies all the residuals of one
    date by the same random weight, which keeps the dependence between the series.

    The series are ranked from the lowest statistic up. Each is called stationary until the first
    whose statistic is not below its threshold. The thresholds are Romano, Shaikh and Wolf's, as
    in R's bootUR, with one addition: a series' own p-value must also be at most `fdr`.

    References
    ----------
    Romano, J. P., Shaikh, A. M. and Wolf, M. (2008). Control of the false discovery rate under
    dependence using the bootstrap and subsampling. TEST 17, 417-442.

    Smeekes, S. and Wilms, I. (2023). bootUR: an R package for bootstrap unit root tests. Journal
    of Statistical Software 106(12).

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal((150, 4))
    >>> frame = pd.DataFrame(shocks.cumsum(axis=0), columns=["DE", "FR", "IT", "ES"])
    >>> frame["IT"] = shocks[:, 2]
    >>> rw.panel(frame).details["stationary"]
    ['IT']
    """
    options = {
        "test": test, "fdr": fdr, "trend": trend, "lags": lags, "max_lags": max_lags,
        "reps": reps, "bootstrap": bootstrap, "block": block,
        "seed": whole_seed(seed), "alpha": alpha,
    }  # fmt: skip
    treatment = BootstrapOptions(breaks=breaks, seasonal=seasonal, exclude=exclude, gaps=gaps)
    return _run(frame, GroupMeanOptions.parse(options, "panel"), treatment, workers)


@documented
def cips(
    frame: Data,
    *,
    trend: Trend = "c",
    lags: CipsLags = "bic",
    max_lags: int | None = None,
    reps: int = 999,
    bootstrap: JointBootstrap = "wild",
    block: int | None = None,
    seed: Seed = 0,
    alpha: float = 0.05,
    breaks: BreaksOption = None,
    seasonal: bool | int = False,
    exclude: Exclude = "none",
    gaps: Gaps = "refuse",
    workers: int | None = None,
) -> Result:
    """Pesaran's cross-sectionally augmented panel test of unit roots.

    Null: every series has a unit root of its own, beside what the series have in common.
    Alternative: some are stationary, or keep close to the mean of all. Low values reject.

    Parameters
    ----------
    frame : pandas.DataFrame or array_like
        One column for each series, all in the same units, and one row for each period. Missing
        values at the ends of a column are trimmed. `exclude`, `gaps`, `breaks` and `seasonal`
        apply to each column. A long table is refused, as in `panel`.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none.
    lags : int or {"aic", "bic"}, default "bic"
        The number of lagged differences, or the rule that chooses it for each series, again in
        each draw.
    max_lags : int, optional
        The most lags that a rule may choose. By default 4 (T/100)^(1/4), rounded up, and fewer
        in a very short series.
    reps : int, default 999
        Bootstrap draws, up to 1,000,000. With 0 there is a statistic, but no p-value.
    bootstrap : {"wild", "awb"}, default "wild"
        The random weight that all series share at each date, as in `panel`.
    block : int, optional
        How many dates in a row share a sign, as in `panel`.
    $seed
    alpha : float, default 0.05
        The level of the conclusion.
    $breaks
    $seasonal
    $exclude
    $gaps
    $workers

    Returns
    -------
    Result
        ``details["members"]`` lists the columns. These details map each to its own value:
        "statistics" (its t-ratio), "pvalues" (not adjusted for testing many series), "lags",
        "nobs" and "warnings".

    Raises
    ------
    UntestableError
        If there are fewer than two columns, or one cannot be tested. The message names it.
    ConfigError
        If an option is out of range.

    See Also
    --------
    panel : Tests the series as they are, and says which are stationary.

    Notes
    -----
    With m the mean of all series, the statistic is the mean over the series of the t-ratio of g in

        Δy(t) = terms + g y(t-1) + c m(t-1) + d0 Δm(t) + ... + dk Δm(t-k)
                + b1 Δy(t-1) + ... + bk Δy(t-k) + e(t).

    It equals that of `cipstest` in R's plm. Where the series start or end at different dates, m is
    the running sum of the mean change of those present, so that it does not jump when one joins.

    The p-value comes from a joint wild bootstrap, not from Pesaran's tables. Each series is drawn
    as a multiple of m plus a rest, and m and each rest have an autoregression of their own. If the
    rests share a root that is clearly below one, it is set to one before those are fitted.

    References
    ----------
    Pesaran, M. H. (2007). A simple panel unit root test in the presence of cross-section
    dependence. Journal of Applied Econometrics 22, 265-312.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> generator = np.random.default_rng(0)
    >>> shocks = generator.standard_normal((100, 1)) + generator.standard_normal((100, 8))
    >>> rw.cips(shocks.cumsum(axis=0)).pvalue > 0.05
    True
    >>> rw.cips(shocks).pvalue
    0.001
    """
    options = {
        "trend": trend, "lags": lags, "max_lags": max_lags,
        "reps": reps, "bootstrap": bootstrap, "block": block,
        "seed": whole_seed(seed), "alpha": alpha,
    }  # fmt: skip
    treatment = BootstrapOptions(breaks=breaks, seasonal=seasonal, exclude=exclude, gaps=gaps)
    return _run(frame, CipsOptions.parse(options, "cips"), treatment, workers)


def _run(
    frame: Data, options: PanelOptions, treatment: BootstrapOptions, workers: int | None
) -> Result:
    members = as_members(frame, lambda column: treated_sample(column, None, treatment))
    return evaluate(members, options, count_workers(workers))[0]
