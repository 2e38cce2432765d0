"""The posterior over ARMA models with and without a unit root, by importance sampling.

A model is (1 - ρL) φ(L) (y - trend) = θ(L) S(L) e, where S is 1 or a moving sum. Its likelihood is
the restricted one. A *cell* is a shape with a narrow range of ρ, and is fitted to give a proposal.
docs/reference/verdict-methods.md states the prior.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from kernels.arma import averaging, levels
from kernels.arma.levels import BESIDE, Effort, Shape
from kernels.breaks.one_break import best_kink
from kernels.jit import Floats, Ints
from rootwatch.models import cycle_models, trends
from rootwatch.models.cycle_models import CycleData
from rootwatch.sample import Sample
from rootwatch.sample.sample import Mask

_UNIT_ROOT = 1 - 1e-6
_CELLS = 20  # of half-lives, beside the unit root's
_SHORTEST_HALF_LIFE, _LONGEST_YEARS = 0.25, 25
_RIVALS_WITHIN = 10.0  # of the best BIC, for a shape of the bootstrap's search to join
_PRICE_OF_A_SUM = 4.0  # in the log of its prior weight
_KINK_DATES = np.linspace(0.2, 0.8, 7)
_KINK_VARIANCE = 0.36  # of the change in slope, in variances of a shock over the periods of a year

_DRAWS = 2000
_PRIMES = [n for n in range(2, 200) if all(n % k for k in range(2, 15) if k < n)]
_NEGLIGIBLE = 24.0  # in deviance
_NEAR = 1.0  # of a step's gain in deviance: a proposal need only lie near the peak
_OFF_THE_BOUND = 2.0  # over T
_PRIOR_PRECISION = 3.0  # of a partial autocorrelation that is uniform
_LOGISTIC_SCALE = 0.65  # a little wider than a standard normal, and with heavier tails
_CAPPED_SHARE = 0.01  # of the weights, or one draw could carry the band


@dataclass(frozen=True)
class Posterior:
    """Weighted draws."""

    weights: Floats  # they add up to 1
    responses: Floats  # (draws, horizons)
    permanent: Floats  # 1 where the draw has a unit root

    def quantiles(self, shares: list[float]) -> Floats:
        """With a row for each horizon."""
        order = np.argsort(self.responses, axis=0).T
        below = np.cumsum(self.weights[order], axis=1) - self.weights[order] / 2
        ranked = np.take_along_axis(self.responses.T, order, axis=1)
        return np.array([np.interp(shares, *pair) for pair in zip(below, ranked, strict=True)])


@dataclass(frozen=True)
class _Trend:
    """A straight trend, or one with a kink at any one of several dates."""

    columns: Floats  # with each kink, scaled to its prior
    kinks: int
    fitted: Floats  # the columns that the cells are fitted with: the likeliest kink alone


@dataclass(frozen=True)
class _Cells:
    """Those of one shape and one trend that carry any weight."""

    trend: _Trend
    shape: Shape
    numbers: Ints  # 0 for the unit root, then from the longest half-life down
    points: Floats
    slopes: Floats  # of the best point, from one cell to the next
    spreads: Floats  # a square root of each proposal's covariance
    log_mass: Floats  # the prior's density, times the volume of the proposal
    log_weights: Floats  # by Laplace's approximation


class _Average:
    def __init__(self, data: CycleData, tempering: float, per_year: float) -> None:
        self.data, self.tempering = data, tempering
        self._reach = np.log(_LONGEST_YEARS * per_year / _SHORTEST_HALF_LIFE)

    def roots(self, places: Floats) -> Floats:
        """Cell k reaches from place k - 1/2 to k + 1/2."""
        half_lives = _SHORTEST_HALF_LIFE * np.exp(self._reach * (1 - (places - 0.5) / _CELLS))
        return np.where(places == 0, _UNIT_ROOT, 0.5 ** (1 / half_lives))

    def log_likelihood(self, trend: _Trend, shape: Shape, points: Floats, roots: Floats) -> Floats:
        found = averaging.deviances(
            points, shape, roots, (trend.columns, self.data.scale), trend.kinks
        )
        logs = np.where(np.isfinite(found), found, np.inf) / (-2 * self.tempering)
        mean: Floats = np.logaddexp.reduce(logs, axis=1) - np.log(found.shape[1])
        return mean

    def fit(
        self, trend: _Trend, shape: Shape, starts: Floats, roots: Floats, *stops: float
    ) -> tuple[Floats, Floats, Floats]:
        effort = Effort(len(trend.fitted) - 1, self.data.cap, *stops)
        return levels.fit(starts, shape, roots.copy(), (trend.fitted, self.data.scale), effort)

    def sweep(self, trend: _Trend, shape: Shape) -> tuple[Floats, Floats]:
        """The best point of each cell, and its deviance. A moving average has several peaks."""
        roots, y = self.roots(np.arange(_CELLS + 1.0)), trend.columns[-1]
        hopeless, found = _NEGLIGIBLE * self.tempering, []
        for way in (1, -1) if shape.q or shape.span else (1,):
            rest = y[1:] - roots[::way][0] * y[:-1]
            partials = trends.burg(rest - rest.mean(), shape.p - 1, 0.95)
            start = np.concatenate([partials, np.zeros(shape.q), [0.97] * bool(shape.span)])
            points, deviances, _ = self.fit(
                trend, shape, start[None], roots[::way], _NEAR, hopeless
            )
            found.append((points[::way], deviances[::way]))
        better = found[-1][1] < found[0][1]
        return np.where(better[:, None], found[-1][0], found[0][0]), np.fmin(
            found[0][1], found[-1][1]
        )

    def cells(self, trend: _Trend, shapes: list[Shape]) -> Iterator[_Cells]:
        swept = {shape: self.sweep(trend, shape) for shape in shapes}
        limit = min(found.min() for _, found in swept.values()) + _NEGLIGIBLE * self.tempering
        for shape, (path, deviances) in swept.items():
            if not (numbers := np.flatnonzero(deviances < limit)).size:
                continue
            # On its bound a moving average has no slope, and would seem to fit anywhere.
            edge = 1 - _OFF_THE_BOUND / self.data.rows
            points = np.clip(path[numbers], -edge, edge)
            roots, size = self.roots(numbers.astype(float)), path.shape[1]
            hessians = self.fit(trend, shape, points, roots, np.inf, np.inf)[2]
            precisions, axes = np.linalg.eigh(np.nan_to_num(hessians) / self.tempering)
            widths = (np.maximum(precisions, 0) + _PRIOR_PRECISION) ** -0.5
            # The symmetric root: unlike the axes, it cannot flip from one vintage to the next.
            spreads = axes * widths[:, None] @ axes.transpose(0, 2, 1)
            log_mass = np.log(widths / 2).sum(axis=1) - np.log(_CELLS) * (numbers > 0)
            log_mass -= _PRICE_OF_A_SUM * bool(shape.span)
            peak = self.log_likelihood(trend, shape, points, roots) + size * np.log(2 * np.pi) / 2
            slopes = _slopes(path, np.isfinite(deviances))[numbers]
            yield _Cells(trend, shape, numbers, points, slopes, spreads, log_mass, log_mass + peak)

    def draw(
        self, cells: _Cells, counts: Ints, uniform: Floats, horizons: Ints
    ) -> tuple[Floats, Floats, Floats, Ints]:
        """Each draw's log weight, its responses, whether it has a unit root, and its cell."""
        cell, size = np.repeat(np.arange(counts.size), counts), cells.points.shape[1]
        numbers, own = cells.numbers[cell], uniform[:, 1 : size + 1]
        aside, steps = (uniform[:, 0] - 0.5) * (numbers > 0), np.log(own / (1 - own))
        points = cells.points[cell] + aside[:, None] * cells.slopes[cell]
        points += _LOGISTIC_SCALE * np.einsum("nij,nj->ni", cells.spreads[cell], steps)
        log_weights = cells.log_mass[cell] - np.log(own * (1 - own) / _LOGISTIC_SCALE).sum(axis=1)
        inside = (np.abs(points) < 1).all(axis=1)
        points, roots = points[inside], self.roots(numbers + aside)[inside]
        log_likelihood = self.log_likelihood(cells.trend, cells.shape, points, roots)
        responses = averaging.responses(points, cells.shape, roots, horizons)
        return (
            log_weights[inside] + log_likelihood,
            responses,
            1.0 * (numbers[inside] == 0),
            cell[inside],
        )


def posterior(sample: Sample, trend: str, horizons: Ints, per_year: float, seed: int) -> Posterior:
    """`horizons` are in periods."""
    data, ranked = cycle_models.cycle_data(sample, trend), cycle_models.ranked_fits(sample, trend)
    average = _Average(data, data.unevenness(ranked[0]), per_year)
    shapes = _shapes(ranked, data.rows)
    groups = [c for one in _trends(sample, trend, per_year) for c in average.cells(one, shapes)]
    log_weights = np.concatenate([cells.log_weights for cells in groups])
    # Half of the draws go by weight, and half by its root, in case Laplace's guess is poor.
    shares = sum(np.exp(w - logsumexp(w)) for w in (log_weights, log_weights / 2)) / 2
    generator = np.random.default_rng(seed)
    edges = np.floor(np.append(0, _DRAWS * np.cumsum(shares)) + generator.random()).astype(int)
    uniform = _evenly_spread(generator, edges[-1], max(c.points.shape[1] for c in groups) + 1)
    drawn, first = [], 0
    for cells in groups:
        own = edges[first : first + cells.numbers.size + 1]
        if own[-1] > own[0]:
            *found, cell = average.draw(cells, np.diff(own), uniform[own[0] : own[-1]], horizons)
            drawn.append((found[0] - np.log(np.asarray(shares)[first + cell]), *found[1:]))
        first += cells.numbers.size
    logs, responses, permanent = map(np.concatenate, zip(*drawn, strict=True))
    weights = np.exp(np.minimum(logs - np.quantile(logs, 1 - _CAPPED_SHARE, method="lower"), 0))
    return Posterior(weights / weights.sum(), responses, permanent)


def _shapes(ranked: list[cycle_models.CycleFit], rows: int) -> list[Shape]:
    """Their p counts the root ρ."""
    near = [fit.shape for fit in ranked if fit.bic < ranked[0].bic + _RIVALS_WITHIN]
    usual = [Shape(p + 1, q) for p in range(4) for q in range(3) if p + q <= max(rows // 8, 1)]
    spans = sorted({shape.span for shape in near} - {0})
    sums = [Shape(p + 1, q, span) for span in spans for p in range(3) for q in range(2)]
    return [shape._replace(held=BESIDE) for shape in dict.fromkeys([*usual, *sums, *near])]


def _trends(sample: Sample, trend: str, per_year: float) -> Iterator[_Trend]:
    """Each is as likely as the other. A trend whose breaks are known needs no further kink."""
    # Rounded, or the last digits of a rebased series would reshuffle the draws.
    columns = cycle_models.cycle_data(sample, trend).columns.copy()
    columns[-1] = columns[-1].round(7)
    yield _Trend(columns, 0, columns)
    if trend == "ct" and not sample.regimes.mean:
        terms, y = columns[:-1], columns[-1]
        dates = np.round(_KINK_DATES * sample.nobs)
        best = best_kink(y, int(dates[0]))
        nearest = np.abs(dates - best).argmin()
        dates[nearest] = best  # or a sharp kink between two dates would pass for a lasting shock
        kinks = np.maximum(np.arange(sample.nobs) - dates[:, None], 0)
        kinks *= np.sqrt(_KINK_VARIANCE / per_year)
        fitted = np.vstack([terms, kinks[nearest], y])
        yield _Trend(np.vstack([terms, kinks, y]), len(kinks), fitted)


def _slopes(path: Floats, fitted: Mask) -> Floats:
    """The lesser step to a neighbour, so that a leap to another peak is not followed."""
    steps = np.diff(path, axis=0) * (fitted[1:] & fitted[:-1])[:, None]
    before, after = np.vstack([steps[:1], steps]), np.vstack([steps, steps[-1:]])
    return np.where(before * after > 0, np.where(abs(before) < abs(after), before, after), 0.0)


def _evenly_spread(generator: np.random.Generator, count: int, size: int) -> Floats:
    """A Kronecker sequence with a random start. Any stretch of it fills the cube evenly."""
    points = (generator.random(size) + np.arange(count)[:, None] * np.sqrt(_PRIMES[:size])) % 1
    return np.clip(points, 1e-9, 1 - 1e-9)
