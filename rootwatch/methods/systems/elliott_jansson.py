"""The point-optimal unit-root test with stationary covariates of Elliott and Jansson (2003)."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from kernels.jit import Floats
from kernels.systems import elliott_jansson as kernels
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family
from rootwatch.methods.systems.covariates import level_loadings, unfit_covariates
from rootwatch.methods.systems.family import Order, SystemMethod, covariates_of, rule_of
from rootwatch.methods.unit_root.family import C_BAR
from rootwatch.models.system_nulls import covariate_null
from rootwatch.options import Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.covariate_limits import elliott_jansson_limit

Case = Literal[1, 2, 3, 4, 5]

_CASE_OF_TREND = {"n": 1, "c": 3, "ct": 5}
_TERMS_OF_Y_AND_X = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (2, 1), 5: (2, 2)}
_LARGEST_TABLED_R2 = 0.99


class ElliottJansson(SystemMethod):
    name = "elliott_jansson"
    title = "Elliott-Jansson test"
    null = "unit_root"
    tail = "lower"
    covariates = "required"
    draw_microseconds = 25

    case: Case | None = None

    @property
    def _case(self) -> int:
        return self.case or _CASE_OF_TREND[self.trend]

    @property
    def terms(self) -> int:
        return _TERMS_OF_Y_AND_X[self._case][0]

    @property
    def x_terms(self) -> int:
        return _TERMS_OF_Y_AND_X[self._case][1]

    @property
    def c_bar(self) -> float:
        return C_BAR["ct" if self.terms == 2 else "c"]

    def rows_needed(self, covariates: int, seasons: int) -> tuple[int, int]:
        return 2 + self.terms + covariates + family.SPARE_ROWS, covariates + 2

    def check(self, sample: Sample) -> None:
        super().check(sample)
        family.check_random_covariates(sample)

    def _fit(self, batch: Batch) -> tuple[Floats, Floats]:
        model = self.terms, self.x_terms, self.c_bar, self.widest(batch), rule_of(self.lags)
        return kernels.elliott_jansson(batch.y, covariates_of(batch), *model)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch)[0][:, 0]

    def findings(self, sample: Sample) -> Findings:
        (fit,), (precision,) = self._fit(sample.as_batch())
        lags, scales = int(fit[1]), np.sqrt(precision.diagonal())
        r2 = 1 - 1 / float(np.linalg.inv(precision / np.outer(scales, scales))[0, 0])
        details = {"r2": r2, "case": self._case, "max_lags": self.widest(sample)}
        caveats = unfit_covariates(sample, self.terms, self.x_terms)
        return Findings(sample.nobs - lags, lags, details, caveats=caveats)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        r2 = abs(round(findings.details["r2"], 3))  # rounded, so that samples share a cached limit
        if r2 > _LARGEST_TABLED_R2 or level_loadings(sample, self.terms).any():
            return None
        limit = elliott_jansson_limit(self.terms, self.x_terms, self.c_bar, r2)
        return limit.tabled(statistic, self.tail)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        loadings = level_loadings(sample, self.terms)
        return covariate_null(sample, loadings, self.terms, findings.lags or 0, bootstrap)

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        return [("R squared", f"{details['r2']:.3f} (0 if the covariates are no help)")]


METHOD = ElliottJansson


@documented
def elliott_jansson(
    y: Data,
    x: Data | None = None,
    *,
    trend: Trend = "c",
    lags: Order = "aic",
    max_lags: int | None = None,
    case: Case | None = None,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Elliott and Jansson's point-optimal test of a unit root, with stationary covariates.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y_or_table
    x : array_like, pandas.Series or pandas.DataFrame, optional
        Stationary series, a column for each. Dated inputs are matched by date, others by position.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms of both `y` and `x`: the paper's cases 3, 5 and 1.
    lags : int or {"aic", "bic", "auto"}, default "aic"
        The order of the VAR in Δy and x, or the rule that chooses it, again in each draw.
    $system_max_lags
    case : {1, 2, 3, 4, 5}, optional
        Overrides `trend`. Case 2 is a constant in `y` alone, and case 4 a trend in `y` with a
        constant in `x`.
    $common

    Returns
    -------
    Result
        Its ``details`` hold ``r2``, the long-run R² of Δy on `x`, which is near 1 for useful
        covariates; ``case`` and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    cadf : The same idea in one regression.
    ers : The test without covariates.

    Notes
    -----
    The system is GLS-detrended and a VAR is fitted, once with the root of `y` at 1 and once at
    a = 1 - 7/T, or 1 - 13.5/T with a trend. With their residual covariances S(1) and S(a), and m
    covariates, the statistic is T (tr(S(1)⁻¹ S(a)) - m - a).

    The default bootstrap is "wild", from a VAR in Δy and x. A covariate that moves with the level
    of `y` is not stationary under the null. The draws then copy that link, the conclusion says so,
    and there is no tabled p-value.

    References
    ----------
    Elliott, G. and Jansson, M. (2003). Testing for unit roots with stationary covariates. Journal
    of Econometrics 115, 75-89.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> x, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> rw.elliott_jansson((x + errors).cumsum(), x).pvalue > 0.05
    True
    >>> rw.elliott_jansson(x + errors, x).pvalue < 0.05
    True
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags, "case": case}
    return run_test(ElliottJansson, y, x, common, **options)
