"""Which stationary ARMA describes a series' deviations from its trend.

The candidates are autoregressions, ARMAs up to order (3, 3), and either of these summed over a
year, as a year-on-year rate is. BIC ranks them on their exact likelihoods, without bridged rows.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kernels.arma import kalman, levels
from kernels.arma.levels import Shape
from kernels.core import autoregression
from kernels.jit import Floats
from rootwatch.models import trends
from rootwatch.sample import Sample

_LONGEST_ARMA = 3
_LONGEST_AR = 24
_ENOUGH = 5e-3  # of a step's gain in deviance
_USUAL = Shape(3, 2)  # and all below it
_SPANS = (3, 4, 6, 12, 52)  # of the sums that statistical offices publish
_SIGN_OF_A_SUM = -2.0  # standard errors of the residuals' autocorrelation at the span
# Two large shocks that happen to offset each other mimic a sum, and gain up to this much in BIC.
_PRICE_OF_A_SUM = 8.0
_WORTH_EXTENDING = 4.0  # a model this far behind the best, or less, is tried with one more term


@dataclass(frozen=True, eq=False)
class CycleData:
    columns: Floats  # the trend's terms, and last the series in `unit`s
    scale: Floats  # of each date's shock; 0 at a bridged row
    unit: float

    @property
    def rows(self) -> int:
        return int(np.count_nonzero(self.scale))

    @property
    def cap(self) -> float:
        """A root that no sample of this length can tell from one."""
        return 1 - 0.1 / self.scale.size

    def fit(
        self, shape: Shape, start: Floats, diffuse: int = 1, enough: float = _ENOUGH
    ) -> "CycleFit":
        starts, radii = np.array(start, float, ndmin=2), np.array([shape.radius])
        effort = levels.Effort(diffuse, self.cap, enough)
        points, deviances, _ = levels.fit(starts, shape, radii, (self.columns, self.scale), effort)
        terms = shape.p + shape.q + bool(shape.span)
        price = terms * math.log(self.rows) + _PRICE_OF_A_SUM * bool(shape.span)
        return CycleFit(shape, points[0], float(deviances[0]) + price)

    def residuals(self, ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
        """The innovations, 0 at bridged rows, and the trend's coefficients, both in `unit`s."""
        white = np.empty(self.columns.shape)
        kalman.innovations(ar, ma, self.columns, self.scale, white)
        slopes = np.linalg.lstsq(white[:-1].T, white[-1])[0]
        return white[-1] - slopes @ white[:-1], slopes

    def unevenness(self, fit: "CycleFit") -> float:
        """White's factor: large shocks that follow large deviations make the root less certain."""
        errors, slopes = self.residuals(*fit.polynomials)
        known = self.scale[1:] > 0
        before = (self.columns[-1] - slopes @ self.columns[:-1])[:-1][known] / self.scale[1:][known]
        squares = errors[1:][known] ** 2
        return max(1.0, float(np.mean(squares * before**2) / squares.mean() / np.mean(before**2)))


@dataclass(frozen=True, eq=False)
class CycleFit:
    shape: Shape
    point: Floats  # see kernels.arma.levels
    bic: float

    @property
    def polynomials(self) -> tuple[Floats, Floats]:
        return levels.polynomials(self.point, self.shape)

    @property
    def name(self) -> str:
        p, q, span = self.shape[:3]
        return (f"ARMA({p},{q})" if q else f"AR({p})") + f" with a moving sum of {span}" * bool(
            span
        )


def cycle_data(sample: Sample, trend: str) -> CycleData:
    def build() -> CycleData:
        cycle, scale = trends.cycle(sample, trend), np.ones(sample.nobs)
        if sample.regimes.variance:
            errors = trends.whiten(cycle, autoregression.predictors(trends.burg(cycle, 2)))
            scale = trends.regime_scales(sample, errors)
            scale /= scale[0]
        unit = float(cycle.std())
        columns = np.vstack([trends.columns(sample, trend), cycle / unit])
        return CycleData(columns, scale * sample.observed, unit)

    return sample.once(("cycle data", trend), build)


def autoregression_fit(sample: Sample, trend: str, order: int) -> CycleFit:
    data = cycle_data(sample, trend)
    return sample.once(
        ("AR fit", trend, order),
        lambda: data.fit(Shape(order, 0), trends.burg(data.columns[-1], order)),
    )


def ranked_fits(sample: Sample, trend: str) -> list[CycleFit]:
    """The candidates that were worth fitting, the best first."""
    return sample.once(("cycle fits", trend), lambda: _search(sample, trend))


def _search(sample: Sample, trend: str) -> list[CycleFit]:
    data = cycle_data(sample, trend)
    longest = max(2, min(int(12 * (sample.nobs / 100) ** 0.25), sample.nobs // 6, _LONGEST_AR))
    partials = trends.burg(data.columns[-1], longest)
    criteria = np.cumsum(data.rows * np.log1p(-(partials**2)) + np.log(data.rows))
    orders = {
        1,
        2,
        min(3, longest),
        *(1 + np.flatnonzero(criteria < criteria.min() + _WORTH_EXTENDING)).tolist(),
    }
    fits = {Shape(order, 0): autoregression_fit(sample, trend, order) for order in orders}
    # Noise hides a large root behind a small autocorrelation, so start from one as well.
    waiting = [(Shape(1, 1), np.array([0.95, max(0.0, 0.95 - partials[0])]))]
    waiting += [(Shape(2, 1), np.array([0.97, -0.4, 0.6]))]
    waiting += _sums(data, fits[Shape(2, 0)])
    waiting += [start for order in (1, 2) for start in _extensions(fits[Shape(order, 0)])]
    extended = {Shape(1, 0), Shape(2, 0)}
    while waiting:
        for shape, start in waiting:
            if shape.p + shape.q <= data.rows // 6:
                fit = data.fit(shape, start)
                if shape not in fits or fit.bic < fits[shape].bic:
                    fits[shape] = fit
        best = min(fit.bic for fit in fits.values())
        near = {shape for shape in fits if fits[shape].bic < best + _WORTH_EXTENDING}
        due = [s for s in fits if s not in extended and (s in near or _leads_to_usual(s))]
        extended |= set(due)
        waiting = [
            (longer, start)
            for shape in due
            for longer, start in _extensions(fits[shape])
            if shape in near or longer == _USUAL or _leads_to_usual(longer)
        ]
    return sorted(fits.values(), key=lambda fit: fit.bic)


def _leads_to_usual(shape: Shape) -> bool:
    """All usual shapes are fitted, or one vintage would find the best and the next miss it."""
    return not shape.span and shape.p <= _USUAL.p and shape.q <= _USUAL.q and shape != _USUAL


def _extensions(fit: CycleFit) -> Iterator[tuple[Shape, Floats]]:
    p, q, span = fit.shape[:3]
    if (q or span) and p < _LONGEST_ARMA + 2:
        yield Shape(p + 1, q, span), np.insert(fit.point, p, 0.0)
    if q < _LONGEST_ARMA and p <= _LONGEST_ARMA:
        yield Shape(p, q + 1, span), np.insert(fit.point, p + q, 0.0)


def _sums(data: CycleData, short: CycleFit) -> Iterator[tuple[Shape, Floats]]:
    """A shock leaves a sum as abruptly as it came, which shows at the lag of the sum's length."""
    errors, changes = data.residuals(*short.polynomials)[0], np.diff(data.columns[-1])
    spans = [span for span in _SPANS if 4 * span <= data.rows]
    signs = {span: errors[span:] @ errors[:-span] / (errors @ errors) for span in spans}
    for span in sorted(signs, key=signs.__getitem__)[:2]:
        if signs[span] * np.sqrt(data.rows) < _SIGN_OF_A_SUM:
            root = float(np.clip(changes[1:] @ changes[:-1] / (changes @ changes), -0.9, 0.95))
            yield Shape(1, 0, span), np.array([root, 0.97])
            yield Shape(1, 1, span), np.array([0.95, max(0.0, 0.95 - root), 0.97])
