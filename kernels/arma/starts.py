"""Where each model's search starts, and how hard it tries.

benchmarks/search_accuracy.py measures how often these settings find the global maximum.
"""

import numpy as np

from kernels.arma import uc_scatter, uc_screen
from kernels.arma.fits import Fits, Growth, fit
from kernels.arma.models import ARIMA, CORRELATED, LOCAL_TREND, STATIONARY, UNCORRELATED, Model
from kernels.arma.search import Effort
from kernels.arma.spectrum import yule_walker
from kernels.core.autoregression import ar_product
from kernels.jit import Floats

_THETAS = np.array([
    1.0, 0.99, 0.975, 0.955, 0.93, 0.9, 0.86, 0.81, 0.75, 0.67, 0.58, 0.47,
    0.35, 0.22, 0.08, -0.07, -0.22, -0.37, -0.52, -0.66, -0.78, -0.88, -0.95, -0.99,
])  # fmt: skip
_LARGEST_PARTIAL = 0.9995  # of a start

_BEST_START = Effort(margin=0.0, radius=1.0, iterations=1)
_SCREENED = Effort(margin=1.2, radius=0.5, iterations=16)
_CLIMBED = Effort(margin=3.0, radius=0.2, iterations=1, tolerance=0.01)
_ALONG_THETA = Effort(margin=0.7, radius=0.2, iterations=12)
_SMALL_VARIANCES = Effort(margin=1.5, radius=0.01, iterations=12)
_SCATTERED = Effort(margin=12.0, radius=0.2, iterations=60)


def all_lags(order: int) -> tuple[int, ...]:
    return tuple(range(1, order + 1))


def partial_autocorrelations(phi: Floats, limit: float) -> Floats:
    """Of the AR coefficients along the last axis, each cut to the limit."""
    partials = phi.copy()
    for order in range(phi.shape[-1] - 1, -1, -1):
        last = partials[..., order : order + 1] = partials[..., order, None].clip(-limit, limit)
        rest = partials[..., :order]
        partials[..., :order] = (rest + last * rest[..., ::-1]) / (1 - last**2)
    return partials


def _fold(partials: Floats) -> Floats:
    coordinates: Floats = partials / (1 + np.sqrt(1 - partials**2))
    return coordinates


def _ar_coordinates(phi: Floats) -> Floats:
    return _fold(partial_autocorrelations(phi, _LARGEST_PARTIAL))


def loading_coordinates(common: Floats, own: Floats) -> Floats:
    """Where trend shock = common × cycle shock + own × another, along a new last axis."""
    first = common / (1 + np.sqrt(1 + common**2))
    return np.stack([first, own * (1 - first**2)], axis=-1)


def _join(*parts: Floats) -> Floats:
    """Coordinates side by side, each part broadcast along all but its last axis."""
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    return np.concatenate([np.broadcast_to(p, (*shape, p.shape[-1])) for p in parts], axis=-1)


def _pairs(left: Floats, right: Floats) -> Floats:
    """Each start on the left joined to each on the right."""
    both = _join(left[..., :, None, :], right[..., None, :, :])
    return both.reshape(*both.shape[:-3], -1, both.shape[-1])


def _ar_given_theta(data: Growth, lags: tuple[int, ...], thetas: Floats) -> Floats:
    phi = np.empty((len(data.x), len(thetas), len(lags)))
    cosines = data.spectrum.cosines(max((1, *lags)))
    yule_walker(data.spectrum.power, cosines, np.array(lags, np.int64), thetas.copy(), phi)
    return phi


def fit_stationary(data: Growth, lags: tuple[int, ...]) -> Fits:
    """An autoregression in these lags, about a constant or a trend."""
    order = max((0, *lags))
    skipped = sum(1 << lag for lag in all_lags(order) if lag not in lags)
    phi = _ar_given_theta(data, lags, _THETAS[:8])
    # For a subset the Yule-Walker solution can be explosive, so it is shrunk as well.
    starts = np.hstack([phi, 0.9 * phi, 0 * phi[:, :1]]) if skipped else _ar_coordinates(phi)
    return fit(data, Model(STATIONARY, order, data.drift, skipped), (starts, _BEST_START))


def fit_arima(data: Growth, null: Fits) -> Fits:
    """phi(L) (differences - drift) = (1 - theta L) shocks, with the null's lags."""
    model = null.model._replace(kind=ARIMA)
    lags = tuple(lag for lag in all_lags(model.order) if not model.skipped >> lag & 1)
    phi = _ar_given_theta(data, lags, _THETAS[1:])
    starts = [
        _join(null.points[:, None], np.ones(1)),
        _join(phi if model.skipped else _ar_coordinates(phi), _THETAS[1:, None]),
    ]
    if lags and not model.skipped:
        # A narrow peak that the approximation misses: AR and MA roots that nearly cancel at -1.
        shorter = _ar_given_theta(data, lags[:-1], np.zeros(1))
        n = data.x.shape[1]
        phi = ar_product(shorter, np.array([[0.3], [1.3], [4.0], [8.0]]) / n - 1)
        starts.append(_pairs(_ar_coordinates(phi), np.array([[0.0], [2.6]]) / n - 1))
    return fit(data, model, (np.hstack(starts), _ALONG_THETA))


def _screened_starts(data: Growth) -> Floats:
    found = uc_screen.screen(data.spectrum.power, data.spectrum.cosines(2), data.x.shape[1])
    loadings = loading_coordinates(found[..., 2], found[..., 3])
    return _join(_ar_coordinates(found[..., :2]), loadings)


def _without_trend(null: Fits) -> Floats:
    return _join(null.points[:, None], np.zeros(2))


def _fit_two_lags(data: Growth, null: Fits) -> Fits:
    starts = np.hstack([_without_trend(null), _screened_starts(data)])
    return fit(data, null.model._replace(kind=CORRELATED), (starts, _SCREENED))


def _fit_one_more_lag(data: Growth, null: Fits, shorter: list[Fits]) -> Fits:
    """`shorter` holds the fits of all the lower orders."""
    order, last = null.model.order, shorter[-1].points[:, None]
    phi, common, own = uc_scatter.candidates(data.spectrum, order, shorter[max(order - 4, 0)].ar)
    starts = [
        _without_trend(null),
        _join(last[..., :-2], np.zeros(1), last[..., -2:]),
        _join(_ar_coordinates(phi), loading_coordinates(common, own)),
    ]
    effort = _CLIMBED._replace(iterations=order + 1)
    return fit(data, null.model._replace(kind=CORRELATED), (np.hstack(starts), effort))


def fit_correlated(data: Growth, null: Fits) -> Fits:
    """A random walk plus an AR cycle of the null's order, two at least, with correlated shocks.

    Each order starts from the one before, among other places, so a longer cycle never fits worse.
    """
    nulls = [*(fit_stationary(data, all_lags(p)) for p in range(2, null.model.order)), null]
    fits = [_fit_two_lags(data, nulls[0])]
    for longer in nulls[1:]:
        fits.append(_fit_one_more_lag(data, longer, fits))
    return fits[-1]


def _cycles(order: int) -> Floats:
    """AR coordinates of cycles of many periods and dampings."""
    first = [-0.97, -0.6, 0.0, 0.4, 0.7, 0.85, 0.94, 0.985]
    partials = _pairs(np.array(first)[:, None], np.array([[-0.92], [-0.75], [-0.5], [-0.1]]))
    return np.unique(_join(_fold(partials), np.zeros(order))[:, :order], axis=0)


def fit_uncorrelated(data: Growth, null: Fits) -> Fits:
    """A random walk plus an independent AR cycle of the null's order."""
    model, thetas = null.model._replace(kind=UNCORRELATED), _THETAS[1:12]
    phi = _ar_given_theta(data, all_lags(model.order), thetas)
    # The trend that gives the long-run variance of the ARIMA model at each theta.
    ratio = (1 - thetas) / np.sqrt(thetas) / (1 - phi.sum(axis=2))
    near = _join(_ar_coordinates(phi), loading_coordinates(ratio, ratio)[..., :1])
    no_trend = _join(null.points[:, None], np.zeros(1))
    scattered = _pairs(_cycles(model.order), np.array([[0.3], [0.6], [0.9]]))
    return fit(
        data, model, (np.hstack([no_trend, near]), _SMALL_VARIANCES), (scattered, _SCATTERED)
    )


def fit_local_level(data: Growth) -> Fits:
    """A random walk plus noise."""
    starts = np.append(0.0, np.geomspace(0.2 / data.x.shape[1], 0.95, 23))[:, None]
    return fit(data, Model(UNCORRELATED, 0, data.drift), (starts, _BEST_START))


def fit_local_trend(data: Growth) -> Fits:
    """A random walk with a random-walk slope, plus noise, from its second differences."""
    slopes = np.append(0.0, np.geomspace(5 / data.x.shape[1] ** 2, 5, 15))[:, None]
    starts = _pairs(np.array([[0.01], [0.1], [0.3], [0.6], [0.95]]), slopes)
    return fit(data, Model(LOCAL_TREND, 0, data.drift), (starts, _SMALL_VARIANCES))
