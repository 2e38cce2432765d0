"""What is in a series but comes from no shock: a floor or a peg, and interpolated values."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from kernels.jit import Floats

_FLAT_WITHIN = 0.025  # of the series' range
_SHORTEST_FLAT, _SHORTEST_SHARE = 12, 0.2
_FEWEST_OFF_IT = 6  # observations, or one wild value would make the rest look flat
_WANDERS = 4.0  # a stretch's interquartile range, in its own usual changes
_SPACINGS = (2, 3, 4, 6, 12)  # of the values that an interpolation starts from
_NEARLY_NONE = 0.15


def flat_stretch(y: Floats) -> tuple[int, int] | None:
    """The first and the last row of the longest stretch on which the series hardly moves."""
    shortest, width = max(_SHORTEST_FLAT, int(_SHORTEST_SHARE * y.size)), _FLAT_WITHIN * np.ptp(y)

    def first_of(length: int) -> int | None:
        spread = maximum_filter1d(y, length) - minimum_filter1d(y, length)
        whole = spread[length // 2 :][: y.size - length + 1]
        return int(whole.argmin()) if whole.min(initial=np.inf) <= width else None

    if (first := first_of(shortest)) is None:
        return None
    length, too_long = shortest, y.size + 1
    while too_long - length > 1:
        tried = (length + too_long) // 2
        if (start := first_of(tried)) is None:
            too_long = tried
        else:
            length, first = tried, start
    stretch = y[first : first + length]
    low, middle, high = np.quantile(stretch, [0.25, 0.5, 0.75])
    # The quiet start of an explosive series is narrow too, but it wanders.
    if high - low > _WANDERS * np.median(np.abs(np.diff(stretch))):
        return None
    if np.sum(np.abs(y - middle) > width) < _FEWEST_OFF_IT:
        return None
    on_it = first + np.flatnonzero(np.abs(stretch - middle) <= 3 * (high - low))
    return int(on_it[0]), int(on_it[-1])


def _quantile(values: Floats, share: float) -> Floats:
    """Along the first axis. On so few values, numpy's own takes ten times as long."""
    ordered, (row, rest) = np.sort(values, axis=0), divmod(share * (len(values) - 1), 1)
    low, high = ordered[int(row)], ordered[int(row) + 1]
    found: Floats = low + rest * (high - low)
    return found


def interpolation(y: Floats) -> int | None:
    """Every how many periods the series has a value of its own, if it repeats or joins those."""
    for spacing in reversed(_SPACINGS):
        for order in (1, 2):  # a repeated value changes, and a straight line bends, once a spacing
            moves = np.diff(y, order)
            if (rounds := moves.size // spacing) < 6:
                continue
            table = moves[: rounds * spacing].reshape(rounds, spacing)
            own = _quantile(np.abs(table - _quantile(table, 0.5)), 0.75).max()
            # Measured against the news in the busiest season, so that a fixed pattern is none.
            sizes = _quantile(np.abs(table - _quantile(table.ravel(), 0.5)), 0.75)
            moving = np.flatnonzero(sizes > _NEARLY_NONE * own)
            # Where its own values fall between two periods, a line bends in both.
            side_by_side = (
                order == 2 and spacing > 2 and np.diff(moving).tolist() in ([1], [spacing - 1])
            )
            if own and (moving.size == 1 or side_by_side):
                return spacing
    return None
