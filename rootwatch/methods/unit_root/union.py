"""The union of rejections of four Dickey-Fuller tests (Smeekes and Taylor 2012)."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from kernels.core.volatility import rescale
from kernels.jit import Floats, Ints
from kernels.unit_root import dickey_fuller
from kernels.unit_root.parts import ols_residuals, refit
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel
from rootwatch.errors import ConfigError
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import C_BAR, Lags, UnitRootMethod, part_pvalues
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data

_PARTS = ("ols_c", "gls_c", "ols_ct", "gls_ct")


class Union(UnitRootMethod):
    name = "union"
    title = "Union of rejections test"
    bootstraps = ("awb", "wild", "sieve", "parametric")
    scaled_by_draws = True
    draw_microseconds = 70
    automatic_rule = "maic"

    lags: Lags = "maic"

    @property
    def terms(self) -> int:
        return TERMS["ct"]

    def _orders(self, detrended: Floats, trend: str) -> Ints:
        """The lags that the OLS and the GLS test share, chosen with the volatility evened out."""
        if isinstance(self.lags, int):
            return self.orders(detrended)
        even, widest = rescale(detrended), self.widest(detrended.shape[1])
        fits = dickey_fuller.search(even, TERMS[trend], TERMS["n"], widest, self.rule)
        return fits[:, 1].astype(np.int64)

    def statistics(self, batch: Batch) -> Floats:
        y, columns = batch.y, []
        for trend, c_bar in C_BAR.items():
            detrended = ols_residuals(y, TERMS[trend])
            orders = self._orders(detrended, trend)
            columns.append(refit(detrended, TERMS["n"], orders)[:, dickey_fuller.T_RATIO])
            columns.append(dickey_fuller.gls_ratios(y, TERMS[trend], c_bar, orders))
        ratios = np.column_stack(columns)
        ratios[np.isnan(ratios).any(axis=1)] = np.nan
        return ratios

    def findings(self, sample: Sample) -> Findings:
        ratios = dict(zip(_PARTS, self.statistics(sample.as_batch())[0].tolist(), strict=True))
        detrended = {trend: ols_residuals(sample.y[None], TERMS[trend]) for trend in C_BAR}
        lags = {trend: int(self._orders(u, trend)[0]) for trend, u in detrended.items()}
        return self.findings_at(sample, lags["ct"], statistics=ratios, lags=lags)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        # No drift: it leaves the tests with a trend unchanged, and makes the others reject less.
        return unit_root_null(sample, "c", findings.lags or 0, bootstrap)

    def combine(self, observed: Floats, draws: Floats, alpha: float) -> tuple[float, Floats]:
        sound = draws[~np.isnan(draws[:, 0])]
        if not sound.size:
            return np.nan, draws[:, 0]
        scale = np.abs(np.quantile(sound, alpha, axis=0))
        return float(np.min(observed / scale)), np.min(draws / scale, axis=1)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        return part_pvalues(_PARTS, observed, draws)


METHOD = Union


@documented
def union(
    y: Data, *, lags: Lags = "maic", max_lags: int | None = None, **common: Unpack[BootstrapOptions]
) -> Result:
    """Union of four unit-root tests, for when it is unclear whether the series has a trend.

    Null: the series has a unit root. Alternative: it is stationary about a constant or a linear
    trend. Low values reject.

    Parameters
    ----------
    $y
    lags : int or {"maic", "aic", "bic", "t-stat", "auto"}, default "maic"
        The number of lagged differences, or the rule that chooses it, again in each draw. "auto"
        is "maic".
    $max_lags
    $common

    Returns
    -------
    Result
        Its ``details`` hold the four ``statistics``, their ``pvalues``, the ``lags`` with a
        constant and with a trend, and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    adf, dfgls : The tests that it combines.

    Notes
    -----
    The four are Dickey-Fuller t-ratios after OLS or GLS detrending, with a constant or a trend.
    Each is divided by the size of its own bootstrap `alpha` quantile, and the statistic is the
    lowest. So it needs draws: ``reps=0`` is an error, and there is no tabled p-value.

    A rule chooses lags on the series with its volatility evened out, as in R's bootUR. The default
    bootstrap is "awb".

    References
    ----------
    Smeekes, S. and Taylor, A. M. R. (2012). Bootstrap union tests for unit roots in the presence
    of nonstationary volatility. Econometric Theory 28, 422-456.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> rw.union(shocks.cumsum()).pvalue > 0.05
    True
    >>> rw.union(shocks + 0.1 * np.arange(200), lags=0).pvalue < 0.05
    True
    """
    if common.get("reps") == 0:
        raise ConfigError(
            "union: reps must be above 0, since its statistic is scaled by bootstrap draws"
        )
    return run_test(Union, y, None, common, lags=lags, max_lags=max_lags)
