"""The residual-based cointegration test of Engle and Granger (1987)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from kernels.jit import Floats
from kernels.systems import cointegration
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family
from rootwatch.methods.systems.covariates import unfit_for_cointegration
from rootwatch.methods.systems.family import covariates_of, equation, names_of
from rootwatch.methods.unit_root.family import Lags, UnitRootWithTrend
from rootwatch.models.system_nulls import integrated_null
from rootwatch.options import Bootstrap, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.mackinnon import engle_granger_tabled

_TERM_WORDS = {"constant": "", "trend": "t"}


class EngleGranger(UnitRootWithTrend):
    name = "engle_granger"
    title = "Engle-Granger test"
    null = "no_cointegration"  # type: ignore[assignment]
    covariates = "required"
    bootstraps = ("wild", "sieve", "parametric")
    draw_microseconds = 20

    def check(self, sample: Sample) -> None:
        coefficients = self.terms + len(covariates_of(sample))
        family.check_enough(sample.nobs, 2 + coefficients + family.SPARE_ROWS)
        super().check(sample)
        family.check_random_covariates(sample)

    def _fit(self, batch: Batch) -> Floats:
        x, widest = covariates_of(batch), self.widest(batch.y.shape[1])
        return cointegration.engle_granger(batch.y, x, self.terms, widest, self.rule)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        ratio, lags, *slopes = self._fit(sample.as_batch())[0].tolist()
        rest, time = sample.y - slopes @ covariates_of(sample), np.arange(sample.nobs)
        line = np.polyfit(time, rest, self.terms - 1)[::-1].tolist() if self.terms else []
        terms = dict(zip(("constant", "trend"), line, strict=False))
        findings = self.findings_at(sample, lags, slopes=slopes, **terms)
        tabled, levels = self.tabled(ratio, findings, sample), family.variables_of(sample)
        pvalue = tabled.pvalue if tabled else None
        return replace(
            findings, caveats=unfit_for_cointegration(sample, levels, self.trend, pvalue)
        )

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        name, *others = names_of(sample)
        terms = [(details[key], word) for key, word in _TERM_WORDS.items() if key in details]
        slopes = zip(details["slopes"], others, strict=True)
        return [("relation", equation(name, [*terms, *slopes]))]

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        covariates = len(covariates_of(sample))
        return engle_granger_tabled(statistic, self.trend, sample.nobs - 1, covariates)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        levels = family.variables_of(sample)
        return integrated_null(
            sample, levels, len(levels), self.terms, findings.lags or 0, bootstrap
        )


METHOD = EngleGranger


@documented
def engle_granger(
    y: Data,
    x: Data | None = None,
    *,
    trend: Trend = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Engle-Granger test of cointegration.

    Null: `y` and `x` each have a unit root, and are not cointegrated. Alternative: the residuals of
    `y` on `x` are stationary. Low values reject.

    Parameters
    ----------
    $y_or_table
    x : array_like, pandas.Series or pandas.DataFrame, optional
        The other series, a column for each.
        Dated inputs are matched by date, others by position.
    trend : {"c", "ct", "n"}, default "c"
        The terms of the regression of `y` on `x`: a constant, a constant and a trend, or none.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, default "aic"
        The lagged differences in the Dickey-Fuller test of the residuals, or the rule that chooses
        them, again in each draw. "auto" is "aic".
    $max_lags
    $common

    Returns
    -------
    Result
        Its ``details`` hold the relation: the ``slopes`` on `x`, and any ``constant`` and
        ``trend``, with time counted from 0. They also hold ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    johansen : Finds how many relations there are.

    Notes
    -----
    The statistic is the Dickey-Fuller t-ratio of the least-squares residuals. If a series looks
    stationary by itself, the conclusion says so, since a rejection then shows no relation.

    The default bootstrap is "wild", from a VAR in the changes of all the series. The tabled
    p-value is MacKinnon's, for up to five covariates.

    References
    ----------
    Engle, R. F. and Granger, C. W. J. (1987). Co-integration and error correction: representation,
    estimation, and testing. Econometrica 55, 251-276.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> steps, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> x = steps.cumsum()
    >>> result = rw.engle_granger(2 * x + errors, x)
    >>> result.pvalue, round(result.details["slopes"][0], 1)
    (0.001, 2.0)
    """
    return run_test(EngleGranger, y, x, common, trend=trend, lags=lags, max_lags=max_lags)
