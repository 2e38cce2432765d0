"""Signs that the series of a system are not of the kind that its test assumes."""

import math

import numpy as np

from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from rootwatch.methods.systems.family import covariates_of, names_of
from rootwatch.methods.unit_root.family import schwert
from rootwatch.models.long_run import long_run_variance
from rootwatch.models.system_nulls import detrended, regress, short_lag_limit
from rootwatch.options import TERMS
from rootwatch.sample import Sample
from rootwatch.sample.bridges import clean_rows
from rootwatch.tables.mackinnon import dickey_fuller_tabled

_NEAR_UNIT_ROOT = 8  # T(1 − ρ) is below this for four random walks in five
_EVIDENT_DRIFT = 3.0  # standard errors
_EVIDENT, _EXPLOSIVE = 0.005, 0.997  # Dickey-Fuller p-values, far out in each tail

_EVIDENT_LOADING = 3.0  # standard errors
_PLAINLY_STATIONARY = 0.005
_OWN_LAGS = 2


def unfit_covariates(sample: Sample, y_terms: int, x_terms: int) -> tuple[str, ...]:
    """For the tests whose covariates must be stationary about `x_terms`."""
    found, x = [], covariates_of(sample)
    cycles, loadings = detrended(x, max(x_terms, 1)), level_loadings(sample, y_terms)
    for number, (raw, cycle, loading) in enumerate(zip(x, cycles, loadings, strict=True), 1):
        gap = -(np.diff(cycle) @ cycle[:-1]) / (cycle[:-1] @ cycle[:-1])  # 1 − ρ
        if loading:
            found.append(
                f"Covariate {number} moves with the level of the series, so it is not stationary "
                "if the series has a unit root. The bootstrap allows for that, but such a "
                "covariate is no help: try its changes, or dfgls."
            )
        elif sample.nobs * gap < _NEAR_UNIT_ROOT:
            found.append(
                f"Covariate {number} looks non-stationary, which this test does not allow. "
                "Try its changes."
            )
        elif not x_terms and sample.nobs * raw.mean() ** 2 * gap > 9 * (2 - gap) * cycle.var():
            found.append(
                f"Covariate {number} has a mean far from zero, which these deterministic terms do "
                'not allow. Try trend="c".'
            )
    return tuple(found)


def unfit_for_cointegration(
    sample: Sample, levels: Floats, trend: str, tabled: float | None
) -> tuple[str, ...]:
    """For the tests whose series, the rows of `levels`, must each have a unit root.

    `tabled` is the tabled p-value of no cointegration.
    """
    names, found = names_of(sample), []
    rows = _stationary_rows(levels, TERMS[trend], related=tabled is None or tabled < 0.1)
    with_trend = np.array([unit_root_pvalue(row, TERMS["ct"]) for row in levels])
    kind = "stationary"
    if not rows:
        rows, kind = np.flatnonzero(with_trend < _EVIDENT).tolist(), "stationary about a trend"
    if rows:
        found.append(
            f"{_look([names[row] for row in rows])} {kind}, and "
            "cointegration is a question about series with a unit root. A stationary series "
            "counts as a relation by itself, so a rejection does not show that the series are "
            "related."
        )
    if explosive := [names[row] for row in np.flatnonzero(with_trend > _EXPLOSIVE)]:
        found.append(
            f"{_look(explosive)} explosive, which can pass for a relation. Take logs if the "
            "growth is a steady percentage, or date the episode with gsadf."
        )
    if trend == "n" and any(map(_drifts, np.diff(levels)[:, clean_rows(sample, 1)])):
        found.append('The series drift, which trend="n" does not allow. Try trend="ct".')
    return tuple(found)


def _look(names: list[str]) -> str:
    return f"{' and '.join(names)} look{'s' * (len(names) == 1)}"


def _stationary_rows(levels: Floats, terms: int, related: bool) -> list[int]:
    """Less evidence will do where a relation seems to hold, yet explains little of a row."""
    pvalues = np.array([unit_root_pvalue(row, terms) for row in levels])
    row, cycles = int(pvalues.argmin()), detrended(levels, max(terms, 1))
    own, others = cycles[row : row + 1], np.delete(cycles, row, axis=0)
    unexplained = (regress(own, others) @ others).var() < 0.25 * own.var()
    evident = np.flatnonzero(pvalues < _EVIDENT).tolist()
    return evident or ([row] if related and unexplained and pvalues[row] < 0.1 else [])


def _drifts(changes: Floats) -> bool:
    spread = long_run_variance(changes - changes.mean(), fewest_lags=1) / changes.size
    return bool(changes.mean() ** 2 > _EVIDENT_DRIFT**2 * spread)


def unit_root_pvalue(series: Floats, terms: int) -> float:
    """The tabled p-value of a Dickey-Fuller test, with at least a constant."""
    nobs, terms = series.size, max(terms, 1)
    widest = min(math.ceil(schwert(nobs)), nobs // 6)
    ((ratio, lags),) = dickey_fuller.adf(series[None].copy(), terms, widest, dickey_fuller.AIC)
    if not np.isfinite(ratio):
        return 1.0
    tabled = dickey_fuller_tabled(ratio, "ct" if terms == 2 else "c", nobs - 1 - int(lags))
    return 1.0 if tabled.pvalue is None else tabled.pvalue


def level_loadings(sample: Sample, terms: int) -> Floats:
    """One for each covariate, and 0 unless it is evident."""

    def fit() -> Floats:
        x = covariates_of(sample)
        if unit_root_pvalue(sample.y, terms) < _PLAINLY_STATIONARY:  # then so is any share of it
            return np.zeros(len(x))
        return np.array([_loading(sample, row, max(terms, 1)) for row in x])

    return sample.once(("level loadings", terms), fit)


def _loading(sample: Sample, covariate: Floats, terms: int) -> float:
    order = max(_OWN_LAGS, min(short_lag_limit(sample.nobs), (sample.nobs - 20) // 6))
    y, x = detrended(np.array([sample.y, covariate]), terms)
    dates = order + 1 + np.flatnonzero(clean_rows(sample, order + 1))
    today, *changes = (y[dates - lag] - y[dates - lag - 1] for lag in range(order + 1))
    known = [y[dates - 1], *changes, *(dates**power for power in range(terms))]
    past = [x[dates - lag] for lag in range(1, _OWN_LAGS + 1)]
    if dates.size < 2 * (len(known) + len(past)):
        return 0.0
    # Today's change sharpens the evidence for a near copy. But it would also implicate a useful
    # covariate of a series that reverts, so it is used only where the two look alike.
    alike = np.corrcoef(x, y)[0, 1] ** 2 > 0.5
    slope, error = _first_slope(x[dates], np.array([*known, *past, *[today] * int(alike)]))
    if not abs(slope) > _EVIDENT_LOADING * error:
        return 0.0
    return _first_slope(x[dates], np.array([*known, today]))[0]


def _first_slope(response: Floats, regressors: Floats) -> tuple[float, float]:
    """The slope on the first regressor, and its standard error."""
    lengths = np.linalg.norm(regressors, axis=1)
    scaled = regressors.T / np.where(lengths > 0, lengths, 1)
    inverse = np.linalg.pinv(scaled, rcond=1e-10)
    slopes = inverse @ response
    errors = response - scaled @ slopes
    variance = errors @ errors / (errors.size - len(regressors))
    return slopes[0] / lengths[0], np.sqrt(variance * inverse[0] @ inverse[0]) / lengths[0]
