"""Maximum-likelihood fits of a batch of series, from raw levels to estimates in their units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kernels.arma.models import STATIONARY, Model
from kernels.arma.search import Effort, search
from kernels.arma.spectrum import Spectrum, pooled_spectrum
from kernels.arma.stationary import moments
from kernels.jit import Floats


@dataclass(frozen=True, eq=False)
class Growth:
    """The differences of each row, as (differences - centre) / unit."""

    x: Floats
    centre: Floats
    unit: Floats
    drift: bool

    @cached_property
    def spectrum(self) -> Spectrum:
        return pooled_spectrum(self.x)


def growth(y: Floats, drift: bool) -> Growth:
    """Differences in units in which every series looks alike to the search."""
    x = np.diff(y)
    # These weights give the levels' least-squares slope; the mean would be far off under the null.
    weights = 1 - np.linspace(-1, 1, x.shape[1] + 2)[1:-1] ** 2
    centre = (x * weights).sum(axis=1) / weights.sum() if drift else np.zeros(len(x))
    x -= centre[:, None]
    unit = np.abs(x).mean(axis=1)
    unit[unit == 0] = np.nan
    return Growth(x / unit[:, None], centre, unit, drift)


@dataclass(frozen=True, eq=False)
class Fits:
    """One fit for each row, in the units of the data; NaN where it failed."""

    model: Model
    loglikelihood: Floats
    drift: Floats
    scale: Floats  # multiplies the variances that the model's coordinates give
    ar: Floats  # (rows, order)
    points: Floats  # (rows, coordinates)

    @property
    def theta(self) -> Floats:
        """The invertible MA root of an ARIMA fit."""
        root = self.points[:, -1]
        return np.sign(root) * np.minimum(np.abs(root), 1 / np.maximum(np.abs(root), 1))

    @property
    def innovation_variance(self) -> Floats:
        """The variance that goes with `theta`."""
        return self.scale * np.maximum(self.points[:, -1] ** 2, 1)


def fit(data: Growth, model: Model, *searches: tuple[Floats, Effort]) -> Fits:
    """The best result of these searches, whose starts are shaped (rows, starts, coordinates)."""
    (count, n), size = data.x.shape, searches[0][0].shape[-1]
    found = np.full((len(searches), count, 3 + model.order + size), np.nan)
    rows = moments(data.x, model.order) if model.kind == STATIONARY else data.x
    for out, (starts, effort) in zip(found, searches, strict=True):
        points = np.array(np.broadcast_to(starts, (count, *starts.shape[-2:])), order="C")
        search(rows, model, points, effort, out)
    best = found[np.nan_to_num(found[..., 0], nan=np.inf).argmin(axis=0), np.arange(count)]
    return Fits(
        model,
        loglikelihood=-(best[:, 0] + n * (1 + np.log(2 * np.pi))) / 2 - n * np.log(data.unit),
        drift=data.centre + data.unit * best[:, 1],
        scale=data.unit**2 * best[:, 2],
        ar=best[:, 3 : 3 + model.order],
        points=best[:, 3 + model.order :],
    )
