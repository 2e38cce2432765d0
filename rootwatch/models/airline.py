"""A seasonal pattern that wanders slowly: Box and Jenkins' airline model, with an AR beside it.

    AR(L) (1 - L) (1 - L^S) y = (1 - θL) (1 - ΘL^S) e

No autoregression of a usable length mimics its seasonal moving average. At Θ = 1 that cancels the
seasonal roots, and the pattern is fixed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter

from kernels.arma import kalman
from kernels.jit import Floats
from rootwatch.models import misfit
from rootwatch.models.noise import Noise
from rootwatch.options import Bootstrap
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks

# The likelihood ratios by which a free Θ must beat each rival. The second trades size for
# power: up to one fixed pattern in eight passes it, and is then not rejected.
_OVER_NONE, _OVER_FIXED, _OVER_FADING = 2.0, 1.3, -4.0
_ALL_BUT_FIXED, _CLEARLY = 0.9, 3.84  # only a long sample finds such a Θ, and it can ask for more
_STEP = 0.02  # the search's unit: a long first step would end at 1, and stay
_AR = (-0.999, 0.999)
# A point: two partial autocorrelations, θ, Θ, and the coefficient of a seasonal AR.
_SHORT_RUN = (_AR, _AR, (-0.99, 1.0))


@dataclass(frozen=True, eq=False)
class Airline:
    name: str
    ar: Floats  # from its 1 on, with every unit root
    ma: Floats
    residuals: Floats  # one for each date
    bootstrap: Bootstrap

    def simulate(self, noise: Noise) -> Batch:
        shocks = np.ascontiguousarray(noise.shocks(self.residuals, self.bootstrap).T)
        return Batch(lfilter(self.ma, self.ar, shocks))

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return misfit.uneven_shocks(self.residuals, sample, self.bootstrap)


def airline_null(sample: Sample, bootstrap: Bootstrap) -> Airline | None:
    """The fitted model, if the data has a seasonal moving average that stops short of cancelling.

    Draws from a Θ near 1 look like a fixed pattern, and would leave a test no power against one.
    """
    seasons = sample.seasons
    roots = np.convolve([1.0, -1.0], _seasonal(1.0, seasons))
    known = np.convolve(~sample.observed, np.abs(roots), "valid") == 0
    changes = np.convolve(sample.y - sample.y[0], roots, "valid") * known
    unit = np.abs(changes).max()
    columns, scale = changes[None] / unit, known.astype(float)
    errors, rows = np.empty_like(columns), known.sum()

    def deviance(point: Floats) -> float:
        ar, ma = _polynomials(point, seasons)
        log_det = kalman.innovations(-ar[1:], ma, columns, scale, errors)
        return float(rows * np.log(errors[0] @ errors[0]) + log_det)

    def in_steps(steps: Floats) -> float:
        return deviance(steps * _STEP)

    def fit(start: Floats, *seasonal: tuple[float, float]) -> tuple[float, Floats]:
        bounds = np.array([*_SHORT_RUN, *seasonal])
        first = np.clip(start, bounds[:, 0], bounds[:, 1]) / _STEP
        found = minimize(
            in_steps,
            first,
            method="L-BFGS-B",
            bounds=(bounds / _STEP).tolist(),
            options={"ftol": 1e-7, "gtol": 1e-3},
        )
        return found.fun, found.x * _STEP

    # A moving average is flat at 1, so a search that starts there would stay.
    starts = (np.array([partial, 0, 0.9 if partial else 0.3, 0.6, 0]) for partial in (0, 0.3))
    free, point = min((fit(start, (0, 1), (0, 0)) for start in starts), key=lambda one: one[0])
    for needed, *rival in (
        (_OVER_NONE, (0, 0), (0, 0)),
        (_OVER_FIXED if point[3] < _ALL_BUT_FIXED else _CLEARLY, (1, 1), (0, 0)),
        (_OVER_FADING, (1, 1), (0, _AR[1])),  # a fixed pattern, whose disturbances fade
    ):
        if not fit(np.append(point[:4], 1 - point[3]), *rival)[0] - free > needed:
            return None
    deviance(point)
    shocks = unit * borrow_shocks(errors[0], known)
    first = shocks[seasons - 1 : 2 * seasons]  # of the same seasons, two years on
    ar, ma = _polynomials(point, seasons)
    name = f"airline, with a seasonal MA of {-point[3]:.2f}"
    return Airline(name, np.convolve(ar, roots), ma, np.append(first, shocks), bootstrap)


def _seasonal(coefficient: float, seasons: int) -> Floats:
    polynomial = np.zeros(seasons + 1)
    polynomial[0], polynomial[-1] = 1.0, -coefficient
    return polynomial


def _polynomials(point: Floats, seasons: int) -> tuple[Floats, Floats]:
    first, second, theta, seasonal_theta, seasonal_ar = point
    ar = np.array([1.0, -first * (1 - second), -second])
    if seasonal_ar:
        ar = np.convolve(ar, _seasonal(seasonal_ar, seasons))
    return ar, np.convolve([1.0, -theta], _seasonal(seasonal_theta, seasons))
