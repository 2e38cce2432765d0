"""Warnings: signs that a test's assumptions do not fit the sample."""

import numpy as np
from scipy.special import chdtrc

from kernels.breaks import regimes as regime_kernels
from kernels.jit import Floats
from rootwatch.options import Bootstrap
from rootwatch.sample import Sample

_OUTLIER_SDS = 6.0
_SD_PER_MEDIAN_DEVIATION = 1.4826
_SHORT_SAMPLE = 150  # below it, a root of 0.98 lies within 3/T of one
_NEAR_ONE = 15  # T × the distance of a fitted root from one


def autocorrelation(residuals: Floats, fitted_lags: int) -> tuple[str, ...]:
    """The Ljung-Box test at 1%."""
    nobs = residuals.size
    lags = np.arange(1, min(fitted_lags + 8, nobs // 2) + 1)
    if lags.size <= fitted_lags:
        return ()
    centred = residuals - residuals.mean()
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    statistic = nobs * (nobs + 2) * np.sum(correlations**2 / (nobs - lags))
    if chdtrc(lags.size - fitted_lags, statistic) >= 0.01:
        return ()
    return (
        f"The residuals of the null's AR({fitted_lags}) are autocorrelated (Ljung-Box, p < 0.01), "
        'so the p-value may be off. Try bootstrap_model="auto", or a higher order.',
    )


def uneven_shocks(residuals: Floats, sample: Sample, bootstrap: Bootstrap) -> tuple[str, ...]:
    """Gross outliers, and a shift in volatility that the bootstrap would smooth away."""
    if bootstrap in ("wild", "awb"):  # each shock keeps its date and its size
        return ()
    first = sample.nobs - residuals.size
    deviations = np.abs(residuals - np.median(residuals))
    spread = _SD_PER_MEDIAN_DEVIATION * np.median(deviations) or deviations.mean()
    found = []
    if deviations.max() > _OUTLIER_SDS * spread:
        found.append(
            f"The null's residuals hold a gross outlier at "
            f"{sample.when(first + int(deviations.argmax()))} "
            f"({deviations.max() / spread:.0f} standard deviations), which the {bootstrap} "
            'bootstrap ignores. Use bootstrap="wild".'
        )
    if (edges := regime_kernels.find_edges(deviations)).size > 2:
        found.append(
            f"The size of the shocks changes near {sample.when(first + edges[1])}, which the "
            f'{bootstrap} bootstrap ignores. Use bootstrap="wild", or a variance break.'
        )
    return tuple(found)


def short_and_persistent(coefficients: Floats, nobs: int) -> tuple[str, ...]:
    """Next to a unit root, a fitted stationary null can err only towards less persistence."""
    if nobs >= _SHORT_SAMPLE:
        return ()
    roots = np.roots([1, *-coefficients])
    if nobs * np.abs(1 - roots).min(initial=np.inf) >= _NEAR_ONE:
        return ()
    return (
        f"With {nobs} observations this persistent, the bootstrap can reject a true null about "
        "twice as often as it should. Doubt a narrow rejection.",
    )
