"""The covariate-augmented Dickey-Fuller test of Hansen (1995)."""

from collections.abc import Mapping, Sequence
from typing import Any, Self, Unpack

import numpy as np
from pydantic import model_validator

from kernels.jit import Floats, Ints
from kernels.systems import cadf as kernels
from kernels.unit_root.dickey_fuller import FIXED
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family
from rootwatch.methods.systems.covariates import level_loadings, unfit_covariates
from rootwatch.methods.systems.family import Order, SystemMethod, covariates_of, rule_of
from rootwatch.models.system_nulls import covariate_null, detrended, regress
from rootwatch.options import Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.covariate_limits import cadf_limit


class Cadf(SystemMethod):
    name = "cadf"
    title = "Covariate-augmented Dickey-Fuller test"
    null = "unit_root"
    tail = "lower"
    covariates = "required"
    draw_microseconds = 25

    x_lags: Order = 0
    x_leads: Order = 0

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if len({rule_of(order) for order in self.orders} - {FIXED}) > 1:
            raise ValueError("lags, x_lags and x_leads are chosen together: give them one rule")
        return self

    @property
    def orders(self) -> tuple[Order, Order, Order]:
        return self.lags, self.x_lags, self.x_leads

    def rows_needed(self, covariates: int, seasons: int) -> tuple[int, int]:
        # A lag or lead costs a row, and a coefficient for each series that has it.
        fixed, each = 2 + self.terms + covariates + family.SPARE_ROWS, 0
        costs = (2, covariates + 1, covariates + 1)
        for order, cost in zip(self.orders, costs, strict=True):
            if isinstance(order, int):
                fixed += order * cost
            else:
                each += cost
        # With no search, the limit to state is that on `lags`.
        return (fixed, each) if each else (fixed - 2 * int(self.lags), 2)

    @property
    def _searches_x(self) -> bool:
        return isinstance(self.x_lags, str) or isinstance(self.x_leads, str)

    def widest(self, data: Batch | Sample) -> int:
        return self.search_limit(data) if self._searches_x else super().widest(data)

    def check(self, sample: Sample) -> None:
        super().check(sample)
        family.check_random_covariates(sample)

    def draw_seconds(self, nobs: int) -> float:
        return super().draw_seconds(nobs) * (5 if self._searches_x else 1)

    def _largest_model(self, data: Batch | Sample) -> list[int]:
        return [order if isinstance(order, int) else self.widest(data) for order in self.orders]

    def _fit(self, batch: Batch) -> Floats:
        fewest = np.array([order if isinstance(order, int) else 0 for order in self.orders])
        most, rule = np.array(self._largest_model(batch)), max(map(rule_of, self.orders))
        return kernels.cadf(batch.y, covariates_of(batch), self.terms, fewest, most, rule)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch)[:, kernels.T_RATIO]

    def findings(self, sample: Sample) -> Findings:
        fit, most = self._fit(sample.as_batch())[0], self._largest_model(sample)
        lags, x_lags, x_leads = (int(order) for order in fit[kernels.LAGS :])
        dates = np.arange(max(most[0] + 1, most[1]), sample.nobs - most[2])
        errors = _errors(sample, self.terms, dates, lags, range(-x_leads, x_lags + 1))
        details = {
            "rho2": _long_run_squared_correlation(errors),
            "delta": float(fit[kernels.DELTA]),
            "x_lags": x_lags,
            "x_leads": x_leads,
            "max_lags": most[0],
        }
        caveats = unfit_covariates(sample, self.terms, min(self.terms, 1))
        return Findings(dates.size, lags, details, caveats=caveats)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if level_loadings(sample, self.terms).any():
            return None
        return cadf_limit(self.trend, findings.details["rho2"]).tabled(statistic, self.tail)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        order = max(findings.lags or 0, findings.details["x_lags"], findings.details["x_leads"])
        loadings = level_loadings(sample, self.terms)
        return covariate_null(sample, loadings, self.terms, order, bootstrap)

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        return [
            ("covariates", f"{details['x_lags']} lag(s) and {details['x_leads']} lead(s)"),
            ("rho squared", f"{details['rho2']:.3f} (1 if the covariates are no help)"),
        ]


def _errors(sample: Sample, terms: int, dates: Ints, lags: int, shifts: range) -> Floats:
    """The regression's residuals, and the same with the covariates' part put back."""
    (y,), x = detrended(sample.y[None], terms), detrended(covariates_of(sample), min(terms, 1))
    change = np.diff(y, prepend=np.nan)
    covariates = np.array([row[dates - shift] for row in x for shift in shifts])
    own = [y[dates - 1], *(change[dates - lag] for lag in range(1, lags + 1))]
    design = np.vstack([covariates, *own, *(dates**power for power in range(terms))])
    (slopes,) = regress(change[None, dates], design)
    residuals = change[dates] - slopes @ design
    return detrended(np.array([residuals, residuals + slopes[: len(covariates)] @ covariates]), 1)


def _long_run_squared_correlation(pair: Floats) -> float:
    """By the Parzen kernel, with Andrews' (1991) bandwidth for two first-order autoregressions."""
    nobs = pair.shape[1]
    before, after = detrended(pair[:, :-1], 1), detrended(pair[:, 1:], 1)
    roots = np.sum(before * after, axis=1) / np.sum(before**2, axis=1)
    variances = np.sum((after - roots[:, None] * before) ** 2, axis=1)
    weights = (variances / variances.max()) ** 2 / (1 - roots) ** 4
    bandwidth = (
        2.6614 * (nobs * np.average(4 * roots**2 / (1 - roots) ** 4, weights=weights)) ** 0.2
    )
    covariance = pair @ pair.T
    for lag in range(1, min(int(bandwidth) + 1, nobs)):
        u, products = lag / bandwidth, pair[:, lag:] @ pair[:, :-lag].T
        window = 1 - 6 * u**2 + 6 * u**3 if u <= 0.5 else 2 * (1 - u) ** 3
        covariance += window * (products + products.T)
    return min(1.0, float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1])))


METHOD = Cadf


@documented
def cadf(
    y: Data,
    x: Data | None = None,
    *,
    trend: Trend = "c",
    lags: Order = "aic",
    max_lags: int | None = None,
    x_lags: Order = 0,
    x_leads: Order = 0,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Hansen's test of a unit root, sharpened by stationary covariates.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    Low values reject.

    Parameters
    ----------
    $y_or_table
    x : array_like, pandas.Series or pandas.DataFrame, optional
        Stationary series, a column for each. Dated inputs are matched by date, others by position.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none.
    lags : int or {"aic", "bic", "auto"}, default "aic"
        The number of lagged differences of `y`, or the rule that chooses it, again in each draw.
    $system_max_lags
    x_lags, x_leads : int or {"aic", "bic", "auto"}, default 0
        The lags and the leads of `x`. Orders given as a rule are chosen together, by one rule.
    $common

    Returns
    -------
    Result
        Its ``details`` hold ``delta``, the coefficient of the level; ``rho2``, which is near 0 for
        useful covariates and 1 for useless ones; ``x_lags``, ``x_leads`` and ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    elliott_jansson : The same idea with GLS detrending.

    Notes
    -----
    The statistic is the t-ratio of g in

        Δy(t) = terms + g y(t-1) + lags of Δy + x(t) with its lags and leads + e(t).

    Its tabled limit is ρ DF + √(1 - ρ²) N(0, 1).

    The default bootstrap is "wild", from a VAR in Δy and x. A covariate that moves with the level
    of `y` is not stationary under the null. The draws then copy that link, the conclusion says so,
    and there is no tabled p-value.

    References
    ----------
    Hansen, B. E. (1995). Rethinking the univariate approach to unit root testing: using covariates
    to increase power. Econometric Theory 11, 1148-1171.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> x, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> rw.cadf((x + errors).cumsum(), x).pvalue > 0.05
    True
    >>> rw.cadf(x + errors, x).pvalue < 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "x_lags": x_lags, "x_leads": x_leads}
    return run_test(Cadf, y, x, common, trend=trend, **options)
