"""Short autoregressions chosen by BIC, and the long-run variances that they imply."""

import numpy as np

from kernels.core import autoregression
from kernels.jit import Floats
from rootwatch.models.system_nulls import short_lag_limit


def partials_by_bic(series: Floats, fewest_lags: int = 0) -> Floats:
    """Burg's partial autocorrelations of a series with mean zero, as many as BIC keeps."""
    nobs = series.size
    widest = min(short_lag_limit(nobs), nobs // 6)
    partials = np.clip(np.nan_to_num(autoregression.burg(series, widest)), -0.999, 0.999)
    criteria = np.cumsum(np.append(0.0, nobs * np.log1p(-(partials**2)) + np.log(nobs)))
    return partials[: max(fewest_lags, int(criteria.argmin()))]


def long_run_variance(series: Floats, fewest_lags: int = 0) -> float:
    """T times the variance of the mean of a series whose expectation is zero."""
    partials = partials_by_bic(series, fewest_lags)
    return float(series @ series / series.size * np.prod((1 + partials) / (1 - partials)))
