"""The exact Gaussian likelihood of an ARMA(p, q), for eight parameter sets at once.

The Kalman filter of a stationary model reduces to Schur's recursion for the partial
autocorrelations, whose step costs max(p, q) operations and not their square. The mean and the scale
are concentrated out. The MA part is given by its autocovariances, so a sum of independent
components needs no factorisation.

Kernels here allocate nothing. They share `work`, an array of lanes whose rows are named below.
"""

import numpy as np

from kernels.core.lanes import WIDTH, Lanes, get, if_less, multiply_add, put, spread, sqrt
from kernels.core.logarithm import log
from kernels.jit import Floats, inline, kernel

# Rows of `work`, indexed by lag: the inputs AR (from lag 1) and MA, then what follows from them.
AR, MA, CROSS, GAMMA, SCRATCH = range(5)
# The filter's state: Schur's two generators, and the parts of the next values that are foreseen.
_GAIN, _LEAD, _FORESEEN = range(5, 8)
# A row of results, and a row for the caller's own parameters.
RESULT, POINT = 8, 9
# Columns of RESULT. The deviance is -2 ln L less n (1 + ln 2 pi); SCALE multiplies the MA row.
DEVIANCE, MEAN, SCALE = range(3)

# Variances are multiplied up and logged once for each block, before the product can overflow.
_SHORT_BLOCK, _LONG_BLOCK_TIMES_ORDER = 360, 480
_TINY = 1e-100  # keeps a fading generator clear of subnormal numbers, which are slow

# Weighted products of the innovations of the data and of a constant, and the log determinant.
_Sums = tuple[Lanes, Lanes, Lanes, Lanes]
# Those three sums so far, the block's product of variances, the constant's next innovation, the
# next variance, and the least one yet.
_Run = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
_Lag = tuple[Lanes, Lanes, Lanes]
_Date = tuple[Lanes, Lanes, Lanes]  # the value, its weighted innovation, and the turn


@kernel
def workspace(order: int) -> Floats:
    """`work` for AR or MA orders up to this one."""
    return np.zeros((POINT + 1, order + 5, WIDTH))


@inline
def reflect(work: Floats, row: int, order: int, partial: Lanes, scale: Lanes) -> None:
    """One Levinson step on lags 1 to order - 1 of a row: add `partial` times its mirror image."""
    for lag in range(1, order // 2 + 1):
        near, far = get(work, row, lag), get(work, row, order - lag)
        put(work, row, lag, (near + partial * far) * scale)
        put(work, row, order - lag, (far + partial * near) * scale)


@kernel
def _start_covariances(work: Floats, p: int, q: int) -> None:
    """Covariances of the series with itself and with its filtered future; NaN if explosive."""
    for lag in range(max(p, q), -1, -1):
        total = get(work, MA, lag) if lag <= q else spread(0.0)
        for j in range(1, min(p, q - lag) + 1):
            total += get(work, AR, j) * get(work, CROSS, lag + j)
        put(work, CROSS, lag, total)
        put(work, GAMMA, lag, total)
        put(work, SCRATCH, lag, get(work, AR, lag))
    # Solve gamma(h) - sum phi(j) gamma(h - j) = cross(h): step the order down, then up again.
    for order in range(p, 0, -1):
        partial = get(work, SCRATCH, order)
        root = sqrt(1.0 - partial * partial)
        scale = 1.0 / (root * root)
        put(work, GAMMA, 0, (get(work, GAMMA, 0) + partial * get(work, GAMMA, order)) * scale)
        reflect(work, GAMMA, order, partial, scale)
        reflect(work, SCRATCH, order, partial, scale)
    for order in range(1, p):
        reflect(work, SCRATCH, order, 0.0 - get(work, SCRATCH, order), spread(1.0))
        total = get(work, GAMMA, order)
        for j in range(1, order + 1):
            total += get(work, SCRATCH, j) * get(work, GAMMA, order - j)
        put(work, GAMMA, order, total)


@kernel
def _start_filter(work: Floats, p: int, q: int) -> Lanes:
    """Fill the filter's state, and return the first variance, both in units of MA(0)."""
    unit, variance = 1.0 / get(work, MA, 0), get(work, GAMMA, 0)
    for lag in range(1, max(p, q, 2) + 1):
        gain = get(work, CROSS, lag)
        for far in range(lag + 1, p + 1):
            gain += get(work, AR, far) * get(work, GAMMA, far - lag)
        put(work, _GAIN, lag, gain * unit)
        put(work, _LEAD, lag, (gain + get(work, AR, lag) * variance) * unit)
        put(work, _FORESEEN, lag, spread(0.0))
    put(work, _LEAD, max(p, q, 2) + 1, spread(_TINY))
    return variance * unit


@inline
def _observe(error: Lanes, lead: Lanes, run: _Run) -> tuple[Lanes, Lanes, _Run]:
    """Take in one innovation. Returns it over its variance, the generators' turn, and the run."""
    squares, mixed, constants, product, constant, variance, least = run
    precision = 1.0 / variance
    weighted, turn = error * precision, -lead * precision
    run = (
        multiply_add(error, weighted, squares),
        multiply_add(constant, weighted, mixed),
        multiply_add(constant * constant, precision, constants),
        product * variance,
        multiply_add(turn, constant, constant),
        multiply_add(-lead * lead, precision, variance),
        if_less(variance, least, variance, least),
    )
    return weighted, turn, run


@inline
def _first_run(variance: Lanes) -> _Run:
    return spread(0.0), spread(0.0), spread(0.0), spread(1.0), spread(1.0), variance, variance


@inline
def _end_block(run: _Run, logs: Lanes) -> tuple[_Run, Lanes]:
    return (run[0], run[1], run[2], spread(1.0), run[4], run[5], run[6]), logs + log(run[3])


@inline
def _advance(state: _Lag, ar: Lanes, date: _Date) -> _Lag:
    """One lag's gain, lead and foreseen part, from its gain and the next lag's other two."""
    (gain, lead, foreseen), (value, weighted, turn) = state, date
    foreseen = multiply_add(gain, weighted, multiply_add(ar, value, foreseen))
    return multiply_add(turn, lead, gain), multiply_add(turn, gain, lead), foreseen


@inline
def _advance_stored(work: Floats, lag: int, date: _Date) -> _Lag:
    state = get(work, _GAIN, lag), get(work, _LEAD, lag + 1), get(work, _FORESEEN, lag + 1)
    return _advance(state, get(work, AR, lag), date)


@inline
def _store(work: Floats, lag: int, state: _Lag) -> None:
    put(work, _GAIN, lag, state[0])
    put(work, _LEAD, lag, state[1])
    put(work, _FORESEEN, lag, state[2])


@inline
def _observe_stored(value: Lanes, work: Floats, run: _Run) -> tuple[Lanes, Lanes, _Run]:
    return _observe(value - get(work, _FORESEEN, 1), get(work, _LEAD, 1), run)


@kernel
def _filter(x: Floats, work: Floats, order: int, variance: Lanes) -> _Sums:
    """Two dates to a sweep over the lags, which halves the state's trips to memory."""
    run, logs = _first_run(variance), spread(0.0)
    block, last = 2 * max(1, _LONG_BLOCK_TIMES_ORDER // (2 * order)), len(x) - 1
    for start in range(0, last, block):
        for t in range(start, min(start + block, last), 2):
            weighted, turn, run = _observe_stored(spread(x[t]), work, run)
            first = spread(x[t]), weighted, turn
            gain, lead, foreseen = _advance_stored(work, 1, first)
            weighted, turn, run = _observe(x[t + 1] - foreseen, lead, run)
            second = spread(x[t + 1]), weighted, turn
            for lag in range(1, order):
                next_gain, lead, foreseen = _advance_stored(work, lag + 1, first)
                _store(work, lag, _advance((gain, lead, foreseen), get(work, AR, lag), second))
                gain = next_gain
            beyond = gain, spread(_TINY), spread(0.0)
            _store(work, order, _advance(beyond, get(work, AR, order), second))
        run, logs = _end_block(run, logs)
    if len(x) % 2:
        run, logs = _end_block(_observe_stored(spread(x[last]), work, run)[2], logs)
    # No variance lies below 4^-order. With several roots near the unit circle rounding can put one
    # there, and the likelihood would then be hundreds too high.
    return (
        run[0],
        run[1],
        run[2],
        if_less(spread(0.25 ** float(order)), run[6], logs, spread(np.nan)),
    )


@kernel
def _short_filter(x: Floats, work: Floats, variance: Lanes) -> _Sums:
    """`_filter` for orders up to 2, with its state in registers."""
    ar1, ar2 = get(work, AR, 1), get(work, AR, 2)
    gain1, gain2 = get(work, _GAIN, 1), get(work, _GAIN, 2)
    lead1, lead2 = get(work, _LEAD, 1), get(work, _LEAD, 2)
    run, logs, foreseen1, foreseen2 = _first_run(variance), spread(0.0), spread(0.0), spread(0.0)
    for start in range(0, len(x), _SHORT_BLOCK):
        for t in range(np.uint64(start), np.uint64(min(start + _SHORT_BLOCK, len(x)))):
            value = spread(x[t])
            weighted, turn, run = _observe(value - foreseen1, lead1, run)
            gain1, lead1, foreseen1 = _advance(
                (gain1, lead2, foreseen2), ar1, (value, weighted, turn)
            )
            foreseen2 = multiply_add(gain2, weighted, ar2 * value)
            lead2 = multiply_add(turn, gain2, spread(_TINY))
        run, logs = _end_block(run, logs)
    return run[0], run[1], run[2], logs


@kernel
def _shortest_filter(x: Floats, work: Floats, variance: Lanes) -> _Sums:
    """`_short_filter` for an MA(1), whose second gain is zero."""
    ar1, ar2 = get(work, AR, 1), get(work, AR, 2)
    run, logs, value = _first_run(variance), spread(0.0), spread(x[0])
    weighted, turn, run = _observe_stored(value, work, run)
    gain, lead, foreseen = _advance_stored(work, 1, (value, weighted, turn))
    for start in range(1, len(x), _SHORT_BLOCK):
        for t in range(np.uint64(start), np.uint64(min(start + _SHORT_BLOCK, len(x)))):
            value, older = spread(x[t]), ar2 * x[t - np.uint64(1)]
            weighted, turn, run = _observe(value - foreseen, lead, run)
            foreseen = multiply_add(gain, weighted, multiply_add(ar1, value, older))
            lead = multiply_add(turn, gain, spread(_TINY))
        run, logs = _end_block(run, logs)
    return run[0], run[1], run[2], logs


@inline
def likelihood(x: Floats, work: Floats, p: int, q: int, drift: bool) -> None:
    """Fill the RESULT row of `work` from its AR and MA rows."""
    _start_covariances(work, p, q)
    order, variance = max(p, q), _start_filter(work, p, q)
    if order > 2:
        sums = _filter(x, work, order, variance)
    else:
        sums = _short_filter(x, work, variance) if q == 2 else _shortest_filter(x, work, variance)
    squares, mixed, constants, logs = sums
    mean = mixed / constants if drift else spread(0.0)
    scale = (squares - mean * mixed) / len(x)
    put(work, RESULT, DEVIANCE, len(x) * log(scale) + logs)
    put(work, RESULT, MEAN, mean)
    put(work, RESULT, SCALE, scale / get(work, MA, 0))
