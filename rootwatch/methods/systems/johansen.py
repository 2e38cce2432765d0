"""Johansen's likelihood-ratio tests of the cointegration rank."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Self, Unpack

import numpy as np
from pydantic import NonNegativeInt
from scipy.special import chdtri

from kernels.jit import Floats, Ints
from kernels.systems import cointegration
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.fitted_test import FittedTest, TestSpec, draw
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.bootstrap.pvalues import bootstrap_pvalue
from rootwatch.errors import UntestableError
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems import family, rank_report
from rootwatch.methods.systems.covariates import unfit_for_cointegration
from rootwatch.methods.systems.family import (
    Order,
    SystemMethod,
    count_columns,
    covariates_of,
    rule_of,
    side_by_side,
)
from rootwatch.methods.systems.rank_report import ErrorCorrection
from rootwatch.options import Bootstrap, Resampling, Trend
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import clean_rows
from rootwatch.sample.inputs import Data
from rootwatch.tables.johansen_limit import johansen_tabled

Statistic = Literal["trace", "max_eig"]

_DRIFT_LEVEL = 0.05


class Johansen(SystemMethod):
    """A restricted constant allows no drift, and takes one for a relation.

    So that case has three parts: its statistic, the one with a free constant, and whether the
    series drift. If they do, the second is judged, and the difference is added to its draws.
    """

    name = "johansen"
    title = "Johansen test"
    null = "no_cointegration"
    tail = "upper"
    covariates = "required"
    fits_seasons = True
    draw_microseconds = 55

    statistic: Statistic = "trace"
    rank: NonNegativeInt = 0
    restricted: bool = True
    dummies: NonNegativeInt = 0  # how many of the last covariates

    @property
    def _restricted_terms(self) -> int:
        return int(self.restricted and self.terms > 0)

    @property
    def _denies_drift(self) -> bool:
        return self.restricted and self.trend == "c"

    def _count(self, data: Batch | Sample) -> int:
        return int(covariates_of(data).shape[-2]) + 1 - self.dummies

    def rows_needed(self, covariates: int, seasons: int) -> tuple[int, int]:
        count = covariates + 1 - self.dummies
        terms = self.terms + max(seasons - 1, 0) + self.dummies
        return 1 + terms + 2 * count + family.SPARE_ROWS, count + 1

    def check(self, sample: Sample) -> None:
        count, x = self._count(sample), covariates_of(sample)
        if count < 2:
            raise UntestableError(
                f"dummies is {self.dummies}, which leaves none of the {len(x)} covariate(s) to be "
                "cointegrated with the series"
            )
        if self.rank >= count:
            raise UntestableError(
                f"rank {self.rank} cannot be tested with {count} series: "
                f"the largest usable rank is {count - 1}"
            )
        super().check(sample)
        family.check_random_covariates(sample, count - 1)
        first = self.widest(sample) + 1
        for number, dummy in enumerate(x[count - 1 :, first:][:, clean_rows(sample, first)], 1):
            if not np.ptp(dummy):
                raise UntestableError(
                    f"dummy {number} never changes in the rows that are fitted, which begin at "
                    f"{sample.when(first)} and leave out any bridged periods: drop it"
                )

    def _data(self, batch: Batch) -> tuple[Floats, int]:
        """Each sample's terms, lagged levels and changes; and the number of unrestricted terms."""
        count, x = self._count(batch), covariates_of(batch)
        levels = np.concatenate([batch.y[:, None], x[:, : count - 1]], axis=1)
        if self.terms:
            levels -= levels[:, :, :1].copy()  # keeps the digits of a series with a huge level
        draws, _, nobs = levels.shape
        time, seasons = np.arange(nobs - 1), batch.seasons
        terms = [*x[0, count - 1 :, 1:]]
        terms += [(time % seasons == season) - 1 / seasons for season in range(1, seasons)]
        terms += [(time / nobs - 0.5) ** power for power in range(self.terms)]
        data = np.empty((draws, len(terms) + 2 * count, nobs - 1))
        data[:, : len(terms)] = np.reshape(terms, (len(terms), nobs - 1))
        data[:, len(terms) : -count] = levels[:, :, :-1]
        np.subtract(levels[:, :, 1:], levels[:, :, :-1], out=data[:, -count:])
        return data, len(terms) - self._restricted_terms

    def _fit(self, batch: Batch) -> tuple[Floats, Ints]:
        """Maximum-eigenvalue statistics by (model, sample, rank), and each sample's lags.

        Where the model denies a drift, a second one follows with its constant free.
        """
        count, widest = self._count(batch), self.widest(batch)
        ratios, lags = cointegration.johansen(*self._data(batch), count, widest, rule_of(self.lags))
        fitted = np.isfinite(ratios).all(axis=(1, 2))
        odds = np.full((1 + self._denies_drift, len(ratios), count), np.nan)
        for freed, model in enumerate(odds):
            model[fitted] = np.linalg.svd(ratios[fitted, :, freed:], compute_uv=False) ** 2
        return (batch.y.shape[1] - 1 - lags[:, None]) * np.log1p(odds), lags

    def _at_rank(self, max_eig: Floats, rank: int) -> Floats:
        beyond = max_eig[..., rank:]
        statistics: Floats = beyond.sum(axis=-1) if self.statistic == "trace" else beyond[..., 0]
        return statistics

    @staticmethod
    def _drifts(max_eig: Floats) -> Any:
        """By the likelihood ratio of the two models at rank 0."""
        gain = max_eig[0].sum(axis=-1) - max_eig[-1].sum(axis=-1)
        return gain > chdtri(max_eig.shape[-1], _DRIFT_LEVEL)

    def statistics(self, batch: Batch) -> Floats:
        max_eig = self._fit(batch)[0]
        statistics = self._at_rank(max_eig, self.rank)
        if not self._denies_drift:
            return statistics.T
        return np.column_stack([*statistics, self._drifts(max_eig)])

    def combine(self, observed: Floats, draws: Floats, alpha: float) -> tuple[float, Floats]:
        if self._denies_drift and observed[2]:
            return float(observed[0]), draws[:, 1] + (observed[0] - observed[1])
        return super().combine(observed, draws, alpha)

    def _judged(self, drifts: bool) -> Self:
        return self.model_copy(update={"restricted": False}) if drifts else self

    def _model(self, sample: Sample, lags: int, clean: bool) -> ErrorCorrection:
        (data,), free = self._data(sample.as_batch())
        count, rows = self._count(sample), np.ones(sample.nobs - 1 - lags, bool)
        if clean:
            rows = clean_rows(sample, lags + 1, len(data) + count * lags)
        return ErrorCorrection(data, free, count, lags, rows)

    def findings(self, sample: Sample) -> Findings:
        models, (lags,) = self._fit(sample.as_batch())
        max_eig, count, nobs = models[:, 0], self._count(sample), sample.nobs - 1 - int(lags)
        drifts = bool(self._drifts(max_eig))
        vectors = self._judged(drifts)._model(sample, int(lags), False).vectors[:, -count:]
        table = [self._row(max_eig, rank, drifts) for rank in range(count)]
        details = {
            "eigenvalues": -np.expm1(-max_eig[0] / nobs),
            "rank_table": table,
            "drift": drifts,
            "vectors": vectors / vectors[:, :1],
            "max_lags": self.widest(sample),
        }
        levels = family.variables_of(sample)[:count]
        caveats = unfit_for_cointegration(sample, levels, self.trend, table[0]["pvalue_tabled"])
        return Findings(nobs, int(lags), details, caveats=caveats)

    def _row(self, max_eig: Floats, rank: int, drifts: bool) -> dict[str, Any]:
        asked, free = self._at_rank(max_eig, rank)[[0, -1]].tolist()
        row = {
            "rank": rank,
            "trace": float(max_eig[0, rank:].sum()),
            "max_eig": float(max_eig[0, rank]),
            "from_drift": asked - free if drifts else 0.0,
        }
        tabled = self._tabled(row, max_eig.shape[1], drifts) or Tabled(None, {})
        return row | {"pvalue_tabled": tabled.pvalue, "pvalue_tabled_bound": tabled.bound}

    def _tabled(self, row: Mapping[str, Any], count: int, drifts: bool) -> Tabled | None:
        if self.dummies:  # a step changes the limit
            return None
        case, shift = 2 * self.terms - self._judged(drifts)._restricted_terms, row["from_drift"]
        found = johansen_tabled(
            row[self.statistic] - shift, self.statistic, case, count - row["rank"]
        )
        critical = {level: value + shift for level, value in found.critical_values.items()}
        return replace(found, critical_values=critical)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        row = findings.details["rank_table"][self.rank]
        return self._tabled(row, self._count(sample), findings.details["drift"])

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        model = self._judged(findings.details["drift"])._model(sample, findings.lags or 0, True)
        dummies = covariates_of(sample)[model.count - 1 :]
        return replace(model.simulator(self.rank, bootstrap), fixed=dummies)

    def _pvalue_at(self, rank: int, sample: Sample, resampling: Resampling, reps: int) -> float:
        spec = TestSpec(self.model_copy(update={"rank": rank}), resampling)
        fitted = FittedTest.start(sample, spec)
        return bootstrap_pvalue(*fitted.compare(draw([fitted], 0, reps)[0]), self.tail)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        """Each rank's p-value, from draws of that rank; the rank they choose; and its relations."""
        findings = self.findings(sample)
        table = findings.details["rank_table"]
        for rank, row in enumerate(table):
            if not draws.size:
                row["pvalue"] = row["pvalue_tabled"]
            elif rank == self.rank:
                compared = self.combine(observed, draws, resampling.alpha)
                row["pvalue"] = bootstrap_pvalue(*compared, self.tail)
            else:
                row["pvalue"] = self._pvalue_at(rank, sample, resampling, len(draws))
        chosen = rank_report.first_not_rejected(table, resampling.alpha)
        model = self._judged(findings.details["drift"])._model(sample, findings.lags or 0, False)
        shown = self.rank if chosen is None else chosen
        relations = rank_report.relations(model, shown, sample, self.terms)
        return {"rank_table": table, "rank": chosen, "relations": relations}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        return rank_report.rows(details, self.statistic, self.rank, sample)

    def null_in_words(self, details: Mapping[str, Any]) -> str:
        if not self.rank:
            return super().null_in_words(details)
        return f"at most {self.rank} cointegrating relation{'s' * (self.rank > 1)}"


METHOD = Johansen


@documented
def johansen(
    y: Data,
    x: Data | None = None,
    *,
    trend: Trend = "c",
    lags: Order = "aic",
    max_lags: int | None = None,
    statistic: Statistic = "trace",
    rank: int = 0,
    restricted: bool = True,
    dummies: int | Data = 0,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Johansen's test of the number of cointegrating relations.

    Null: the series have at most `rank` cointegrating relations. Alternative: they have more. High
    values reject. Every other rank is tested too, and the result gives the rank that they choose.

    Parameters
    ----------
    $y_or_table
    x : array_like, pandas.Series or pandas.DataFrame, optional
        The other series, a column for each. Dated inputs are matched by date, others by position.
    trend : {"c", "ct", "n"}, default "c"
        The deterministic terms: a constant, a constant and a linear trend, or none.
    lags : int or {"aic", "bic", "auto"}, default "aic"
        The number of lagged differences, which is one less than the order of the VAR in levels; or
        the rule that chooses it at full rank, again in each draw.
    $system_max_lags
    statistic : {"trace", "max_eig"}, default "trace"
        Test against any higher rank, or against one more relation.
    rank : int, default 0
        The number of relations under the null.
    restricted : bool, default True
        Whether the last term of `trend` enters only the relations.
    dummies : array_like, pandas.Series, pandas.DataFrame or int, default 0
        Regressors that enter each equation as they are, with no lags, such as 1 in a period with a
        strike and 0 elsewhere. A number says how many of the last covariates are dummies.
    $common

    Returns
    -------
    Result
        Its ``details`` hold:

        - ``rank``: the lowest rank that is not rejected at `alpha`. None if there are no p-values.
        - ``rank_table``: for each ``rank``, its ``trace`` and ``max_eig``, and the chosen
          statistic's ``pvalue``, ``pvalue_tabled`` and part that comes ``from_drift``.
        - ``relations``: one for each of that rank, solved for the first series. Its ``weights``
          times the series, plus its ``constant`` and its ``trend`` times t, are stationary about
          zero; t counts from 0. Its ``loadings`` are the response of each series' change.
        - ``vectors`` and ``eigenvalues``: all of them, the most stationary first, with weight 1 on
          `y`.
        - ``drift``: whether the p-values allow for a drift that a restricted constant denies.
        - ``max_lags``.

    Raises
    ------
    $raises

    See Also
    --------
    engle_granger : A test of one relation, from a regression.

    Notes
    -----
    The model is Δz(t) = a b'z(t-1) + terms + G1 Δz(t-1) + ... + Gk Δz(t-k) + e(t), and the rank is
    the number of columns of b. With its eigenvalues l(i), the trace is -T Σ ln(1 - l(i)) over
    i > `rank`, and "max_eig" is the first term of that sum.

    A restricted constant allows no drift, and would take one for a relation. So where a
    likelihood-ratio test finds a drift at 5%, the p-values and the relations are those of
    ``restricted=False``. The statistic stays as asked, and its critical values rise by the part of
    it that comes from the drift.

    The default bootstrap is "wild". Each rank has its own draws, from the model fitted at that
    rank. The tabled p-value is Doornik's gamma approximation; there is none with `dummies`.
    `seasonal` adds centred seasonal dummies to the model.

    References
    ----------
    Johansen, S. (1991). Estimation and hypothesis testing of cointegration vectors in Gaussian
    vector autoregressive models. Econometrica 59, 1551-1580.

    Cavaliere, G., Rahbek, A. and Taylor, A. M. R. (2012). Bootstrap determination of the
    co-integration rank in vector autoregressive models. Econometrica 80, 1721-1740.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> steps, errors = np.random.default_rng(0).standard_normal((2, 200))
    >>> x = steps.cumsum()
    >>> result = rw.johansen(2 * x + errors, x)
    >>> result.details["rank"], result.details["relations"][0]["weights"].round(1)
    (1, array([ 1., -2.]))
    """
    if np.ndim(dummies):
        if x is None:
            y = side_by_side(y, dummies, "the series and the dummies")
        else:
            x = side_by_side(x, dummies, "x and the dummies")
        dummies = count_columns(dummies)
    options = {"statistic": statistic, "rank": rank, "restricted": restricted, "dummies": dummies}
    return run_test(Johansen, y, x, common, trend=trend, lags=lags, max_lags=max_lags, **options)
