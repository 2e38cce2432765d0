"""Every fitted model as an ARMA of the differenced series, in unconstrained coordinates.

A point holds the AR coordinates, then the model's own. Each edge of the parameter space is a
fold in these coordinates, so a maximum on an edge is a smooth one that Newton steps converge to.
"""

from typing import NamedTuple

from kernels.arma.likelihood import AR, MA, POINT, likelihood, reflect
from kernels.arma.stationary import stationary_likelihood
from kernels.core.lanes import Lanes, get, put, spread
from kernels.jit import Floats, helper, kernel

STATIONARY, ARIMA, UNCORRELATED, CORRELATED, LOCAL_TREND = range(5)

LONGEST_SUBSET = 62  # lags that fit the bits of Model.skipped

# The largest partial autocorrelation. At 1 the covariances are 0/0, though their limit exists.
MAX_PARTIAL = 1.0 - 1e-6


class Model(NamedTuple):
    """Bit j of `skipped` fixes the AR coefficient of lag j at zero."""

    kind: int
    order: int
    drift: bool
    skipped: int = 0


@kernel
def ma_order(model: Model) -> int:
    """The order of the model's MA part."""
    if model.kind <= ARIMA:
        return 1
    return 2 if model.kind == LOCAL_TREND else max(model.order, 1)


@helper
def shock_covariance(kind: int, first: Lanes, second: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Variances of the trend's and the cycle's shock and their covariance, up to scale.

    `first` turns the pair of loadings on a common shock: 0 is no trend, 1 or -1 no cycle.
    `second` loads the trend on a shock of its own: 0 is perfect correlation.
    """
    trend, cycle = 2.0 * first, 1.0 - first * first
    if kind == CORRELATED:
        return trend * trend + second * second, cycle * cycle, trend * cycle
    return trend * trend, cycle * cycle, 0.0 * cycle


@helper
def local_trend_variances(first: Lanes, second: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Variances of the noise and of the level's and the slope's shock, up to scale."""
    noise = 1.0 - first * first
    return noise * noise, 4.0 * first * first, second * second


@kernel
def _set_ar(work: Floats, model: Model) -> int:
    """Full sets of lags go by their partial autocorrelations, subsets by their coefficients."""
    used = 0
    for lag in range(1, model.order + 1):
        if model.skipped and (model.skipped >> lag) & 1:
            put(work, AR, lag, spread(0.0))
            continue
        value = get(work, POINT, used)
        used += 1
        if model.skipped == 0:
            value = 2.0 * MAX_PARTIAL * value / (1.0 + value * value)
            reflect(work, AR, lag, 0.0 - value, spread(1.0))
        put(work, AR, lag, value)
    return used


@kernel
def _set_components(work: Floats, model: Model, first: Lanes, second: Lanes) -> None:
    """Autocovariances of phi(L) eta + (1 - L) epsilon."""
    trend, cycle, both = shock_covariance(model.kind, first, second)
    p = model.order
    put(work, AR, 0, spread(-1.0))
    for lag in range(max(p, 1) + 1):
        total = spread(0.0)
        for j in range(p - lag + 1):
            total += trend * get(work, AR, j) * get(work, AR, j + lag)
        if lag <= p:
            total -= both * get(work, AR, lag)
        if lag < p:
            total += both * get(work, AR, lag + 1)
        put(work, MA, lag, total)
    put(work, MA, 0, get(work, MA, 0) + 2.0 * cycle + both * (1.0 + get(work, AR, 1)))
    put(work, MA, 1, get(work, MA, 1) - cycle - both)


@kernel
def evaluate(x: Floats, work: Floats, model: Model) -> None:
    """Fill the AR, MA and RESULT rows of `work` from its POINT row.

    `x` holds the differences or, for a STATIONARY model, their `stationary.moments`.
    """
    used = _set_ar(work, model)
    if model.kind == STATIONARY:
        stationary_likelihood(x, work, model.order, model.drift)
        return
    first, second = get(work, POINT, used), get(work, POINT, used + 1)
    if model.kind == ARIMA:
        put(work, MA, 0, 1.0 + first * first)
        put(work, MA, 1, 0.0 - first)
    elif model.kind == LOCAL_TREND:
        noise, level, slope = local_trend_variances(first, second)
        put(work, MA, 0, 6.0 * noise + 2.0 * level + slope)
        put(work, MA, 1, 0.0 - 4.0 * noise - level)
        put(work, MA, 2, noise)
    else:
        _set_components(work, model, first, second)
    likelihood(x, work, model.order, ma_order(model), model.drift)
