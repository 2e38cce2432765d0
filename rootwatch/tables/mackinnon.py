"""Dickey-Fuller p-values (MacKinnon 1994) and critical values (MacKinnon 2010)."""

from numpy.polynomial.polynomial import polyval
from scipy.special import ndtr

from rootwatch.method import LEVELS, Tabled

_RESOLUTION = 1e-4

# The probit of the p-value is a polynomial in t: one below the split, another above.
# (lowest t, split, highest t, lower polynomial, upper polynomial)
_PROBITS = {
    "n": (-19.04, -1.04, 4.0, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    "c": (-18.83, -1.61, 2.74, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    "ct": (-16.18, -2.89, 0.7, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}

# Polynomials in 1/T for 1%, 5% and 10%.
_CRITICAL = {
    "n": (
        (-2.56574, -2.2358, -3.627),
        (-1.941, -0.2686, -3.365, 31.223),
        (-1.61682, 0.2656, -2.714, 25.364),
    ),
    "c": (
        (-3.43035, -6.5393, -16.786, -79.433),
        (-2.86154, -2.8903, -4.234, -40.04),
        (-2.56677, -1.5384, -2.809),
    ),
    "ct": (
        (-3.95877, -9.0531, -28.428, -134.155),
        (-3.41049, -4.3904, -9.036, -45.374),
        (-3.12705, -2.5856, -3.925, -22.38),
    ),
}


def dickey_fuller_tabled(statistic: float, trend: str, nobs: int) -> Tabled:
    surfaces = zip(LEVELS, _CRITICAL[trend], strict=True)
    critical = {name: float(polyval(1 / nobs, surface)) for name, surface in surfaces}
    lowest, split, highest, lower, upper = _PROBITS[trend]
    inside = min(max(statistic, lowest), highest)
    pvalue = float(ndtr(polyval(inside, lower if inside <= split else upper)))
    if pvalue < _RESOLUTION:
        return Tabled(_RESOLUTION, critical, "<")
    if statistic > highest or pvalue > 1 - _RESOLUTION:
        return Tabled(min(pvalue, 1 - _RESOLUTION), critical, ">")
    return Tabled(pvalue, critical)
