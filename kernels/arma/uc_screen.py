"""Starting values for the correlated model with an AR(2) cycle.

Its differences are an ARMA(2,2). For a fixed MA polynomial the best admissible AR part is known
in closed form: the Yule-Walker solution if the shocks' correlation it implies lies in [-1, 1],
otherwise a point on one of at most four lines where that correlation is 1 or -1. What remains is
a surface in two dimensions, whose peaks a grid can find. The likelihood used here is the
approximate one of kernels.arma.spectrum.
"""

import numpy as np

from kernels.core.lanes import WIDTH, Lanes, if_less, multiply_add, put, spread, sqrt, window
from kernels.core.logarithm import log
from kernels.jit import Floats, Ints, kernel

STARTS = 23  # with the null's fit, three passes of eight lanes

_ACROSS, _DOWN = 20, 14  # the grid, which fills whole lanes
_PLACES = np.indices((_ACROSS, _DOWN), float).reshape(2, -1)
_COMPASS = np.array([[-1.0, -1, -1, 0, 0, 1, 1, 1], [-1.0, 0, 1, -1, 1, -1, 0, 1]])
_MARGIN = 6.0  # of deviance, for a peak to be worth refining
_CLIMBS = 6

_Moments = tuple[Lanes, Lanes, Lanes]
# A measure of misfit, phi1, phi2, and the trend's loadings on the cycle's shock and on its own.
_Candidate = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


@kernel
def _better(
    moments: _Moments, phi1: Lanes, phi2: Lanes, common: Lanes, own: Lanes, best: _Candidate
) -> _Candidate:
    """This model where its cycle is stationary and its sum of squares beats that of `best`."""
    lag0, lag1, lag2 = moments
    rest, never = 1.0 - phi2, spread(np.inf)
    squares = lag0 * (1.0 + phi1 * phi1 + phi2 * phi2) - 2.0 * (lag1 * phi1 * rest + lag2 * phi2)
    squares = if_less(phi1 * phi1, rest * rest, squares, never)
    squares = if_less(phi2 * phi2, spread(1.0), squares, never)
    squares = if_less(own, never, squares, never)  # NaN for a correlation beyond 1
    return (
        if_less(squares, best[0], squares, best[0]),
        if_less(squares, best[0], phi1, best[1]),
        if_less(squares, best[0], phi2, best[2]),
        if_less(squares, best[0], common, best[3]),
        if_less(squares, best[0], own, best[4]),
    )


@kernel
def _on_line(moments: _Moments, ma0: Lanes, ma1: Lanes, ma2: Lanes, best: _Candidate) -> _Candidate:
    """Improve on `best` with a model of one shock, where MA = a phi(z) + b (1 - z)."""
    lag0, lag1, lag2 = moments
    first = ma0 + ma1
    slope = (lag0 - lag1) * first + (lag1 - lag2) * ma2
    distance = slope / (lag0 * (first * first + ma2 * ma2) + 2.0 * lag1 * first * ma2)
    common = 1.0 / (distance * ma0 - 1.0)
    return _better(moments, 1.0 - distance * first, -distance * ma2, common, spread(0.0), best)


@kernel
def _best_cycle(moments: _Moments, ma1: Lanes, ma2: Lanes) -> _Candidate:
    lag0, lag1, lag2 = moments
    phi2 = (lag0 * lag2 - lag1 * lag1) / (lag0 * lag0 - lag1 * lag1)
    phi1 = lag1 / lag0 * (1.0 - phi2)
    sd_trend = (1.0 + ma1 + ma2) / (1.0 - phi1 - phi2)
    trend, ar_at_pi, ma_at_pi = sd_trend * sd_trend, 1.0 + phi1 - phi2, 1.0 - ma1 + ma2
    both = -ma2 / phi2 - trend
    cycle = 0.25 * (ma_at_pi * ma_at_pi - trend * ar_at_pi * ar_at_pi) - both * ar_at_pi
    own, zero, one = sqrt(trend * cycle - both * both) / cycle, spread(0.0), spread(1.0)
    best = _better(moments, phi1, phi2, both / cycle, own, (spread(np.inf), zero, zero, zero, zero))
    # Inverting MA roots leaves the autocorrelations alone, but gives another line.
    best = _on_line(moments, ma2, ma1, one, _on_line(moments, one, ma1, ma2, best))
    root = 0.5 * (sqrt(ma1 * ma1 - 4.0 * ma2) - ma1)  # NaN for a complex pair
    best = _on_line(moments, root, -1.0 - ma2, -ma1 - root, best)
    return _on_line(moments, -ma1 - root, -1.0 - ma2, root, best)


@kernel
def _profile(
    power: Floats, cosines: Floats, n: int, across: Lanes, down: Lanes, out: Floats, group: int
) -> None:
    """The best models at these places of the grid, which covers the invertible MA(2)s."""
    u, v = (across + 0.5) / _ACROSS, (down + 0.5) / _DOWN
    # The places crowd towards the unit root, where the surface changes fastest.
    ma2 = (2.0 * v - 1.0) * (0.8 + 0.2 * v)
    ma1 = (1.0 + ma2) * (2.0 * u * u * u * (2.0 - u) - 1.0)
    flat, linear, square = 1.0 + ma1 * ma1 + ma2 * ma2, 2.0 * ma1 * (1.0 + ma2), 2.0 * ma2
    lag0 = lag1 = lag2 = zero = spread(0.0)
    for cell in range(len(power)):
        first, second = spread(cosines[1, cell]), spread(cosines[2, cell])
        filtered = power[cell] / multiply_add(square, second, multiply_add(linear, first, flat))
        lag0 = lag0 + filtered
        lag1, lag2 = multiply_add(filtered, first, lag1), multiply_add(filtered, second, lag2)
    squares, phi1, phi2, common, own = _best_cycle((lag0, lag1, lag2), ma1, ma2)
    # A root r adds about log(1 - r^2) to the log determinant, levelling off at -log(n).
    ar_ends = n * (1.0 - phi2 - phi1) * (1.0 - phi2 + phi1)
    ma_ends = n * (1.0 + ma2 - ma1) * (1.0 + ma2 + ma1)
    misfit = n * log(squares) + 0.5 * log((1.0 + ar_ends * ar_ends) / (1.0 + ma_ends * ma_ends))
    misfit = if_less(misfit, spread(np.inf), misfit, spread(np.inf))  # NaN could not be ranked
    misfit = if_less(zero, u * (1.0 - u), misfit, spread(np.inf))
    misfit = if_less(zero, v * (1.0 - v), misfit, spread(np.inf))
    for row, value in enumerate((misfit, phi1, phi2, common, own)):
        put(out, row, group, value)


@kernel
def _climb(power: Floats, cosines: Floats, n: int, place: int, grid: Floats, near: Floats) -> None:
    """Replace a place of the grid with the end of a compass search from it."""
    across, down, step = _PLACES[0, place], _PLACES[1, place], 0.5
    for _ in range(_CLIMBS):
        moves = step * window(_COMPASS[0], 0), step * window(_COMPASS[1], 0)
        _profile(power, cosines, n, across + moves[0], down + moves[1], near, 0)
        best = -1
        for lane in range(WIDTH):
            if near[0, 0, lane] < grid[0, place]:
                best = lane
                for i in range(5):
                    grid[i, place] = near[i, 0, lane]
        if best < 0:
            step *= 0.5
        else:
            across, down = across + step * _COMPASS[0, best], down + step * _COMPASS[1, best]


@kernel
def _is_peak(grid: Floats, place: int) -> bool:
    value, across, down = grid[0, place], place // _DOWN, place % _DOWN
    return not (
        (across > 0 and grid[0, place - _DOWN] < value)
        or (across < _ACROSS - 1 and grid[0, place + _DOWN] < value)
        or (down > 0 and grid[0, place - 1] < value)
        or (down < _DOWN - 1 and grid[0, place + 1] < value)
    )


@kernel
def _copy_best(grid: Floats, places: Ints, out: Floats) -> None:
    """The models of least misfit, in order. `places` is room for one more than fit into `out`."""
    count = 0
    for place in range(grid.shape[1]):
        rank = count
        while rank and grid[0, place] < grid[0, places[rank - 1]]:
            places[rank] = places[rank - 1]
            rank -= 1
        places[rank], count = place, min(count + 1, len(out))
    for rank in range(len(out)):
        for i in range(4):
            out[rank, i] = grid[i + 1, places[rank]]


@kernel
def _survey(
    power: Floats,
    cosines: Floats,
    n: int,
    grid: Floats,
    in_lanes: Floats,
    places: Ints,
    out: Floats,
) -> None:
    """`in_lanes` is another view of `grid`."""
    near, peaks = np.zeros((5, 1, WIDTH)), np.empty(_ACROSS * _DOWN)
    for row in range(len(power)):
        lowest = np.inf
        for group in range(len(peaks) // WIDTH):
            across, down = window(_PLACES[0], group * WIDTH), window(_PLACES[1], group * WIDTH)
            _profile(power[row], cosines, n, across, down, in_lanes, group)
        for place in range(len(peaks)):
            lowest = min(lowest, grid[0, place])
        for place in range(len(peaks)):
            peaks[place] = grid[0, place] < lowest + _MARGIN and _is_peak(grid, place)
        for place in range(len(peaks)):
            if peaks[place]:
                _climb(power[row], cosines, n, place, grid, near)
                grid[0, place] -= 2.0 * _MARGIN
        _copy_best(grid, places, out[row])


def screen(power: Floats, cosines: Floats, n: int) -> Floats:
    """phi1, phi2 and the two loadings of each row's best candidates, as (rows, STARTS, 4).

    The refined peaks come first. The best other places follow, because the exact likelihood
    can have two peaks on a ridge where the approximation has one.
    """
    grid, out = np.empty((5, _ACROSS * _DOWN)), np.empty((len(power), STARTS, 4))
    places = np.empty(STARTS + 1, np.int64)
    _survey(power, cosines, n, grid, grid.reshape(5, -1, WIDTH), places, out)
    return out
