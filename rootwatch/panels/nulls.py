"""A unit root in every member, fitted to a panel in two ways."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize

from kernels.arma import kalman
from kernels.core import autoregression
from kernels.jit import Floats, Ints
from rootwatch.models import trends
from rootwatch.models.noise import Noise
from rootwatch.models.null_models import Autoregression, unit_root_null
from rootwatch.options import Bootstrap
from rootwatch.sample import Sample

_SHARED_LAG_Z = 2.0
_CANCELLING = 10  # T × the distance from one at which an MA root undoes the unit root
_REVERTING = 3.0  # the likelihood ratio by which a root below one must beat a unit root


@dataclass(frozen=True, eq=False)
class _SharedNoise(Noise):
    multipliers: Floats  # one row for each change of the member

    def shocks(self, residuals: Floats, bootstrap: Bootstrap) -> Floats:
        return residuals[:, None] * self.multipliers


def _paths(null: Autoregression, multipliers: Floats) -> Floats:
    return null.simulate(_SharedNoise(0, 0, multipliers.shape[1], multipliers)).y


@dataclass(frozen=True, eq=False)
class OwnDynamics:
    """An autoregression in each member's changes, as for a test of it alone."""

    models: Sequence[Autoregression]
    rows: Sequence[Ints]  # see members.calendar_rows

    def residuals(self) -> Floats:
        """(dates, series), with 0 where a series is absent."""
        table = np.zeros((max(int(rows[-1]) for rows in self.rows), len(self.rows)))
        for at, (model, rows) in enumerate(zip(self.models, self.rows, strict=True)):
            table[rows[1:] - 1, at] = model.residuals
        return table

    def simulate(self, multipliers: Floats) -> Iterator[Floats]:
        """Each member's draws in turn, from multipliers of shape (dates, draws)."""
        for model, rows in zip(self.models, self.rows, strict=True):
            yield _paths(model, multipliers[rows[1:] - 1])


@dataclass(frozen=True, eq=False)
class AboutTheMean:
    """Each member is a multiple of the panel's mean plus a rest, each with its own dynamics.

    CIPS looks only at the rest. Where the mean dominates, a member's own autoregression is the
    mean's, and draws from it would miss the rest's autocorrelation and reject far too often.
    """

    mean: Autoregression
    loadings: Sequence[float]
    rests: OwnDynamics

    @classmethod
    def fit(cls, samples: Sequence[Sample], rows: Sequence[Ints], mean: Floats, trend: str) -> Self:
        loadings, rests = [], []
        for sample, own in zip(samples, rows, strict=True):
            common = mean[own] - mean[own[0]]
            moves = np.diff(common) - np.diff(common).mean()
            loadings.append(float(moves @ np.diff(sample.y) / (moves @ moves)))
            rests.append(replace(sample, y=sample.y - loadings[-1] * common))
        rests = _without_reversion(rests, trend)
        partials = [_partials(rest.y) for rest in rests]
        shared = _shared_order(partials, [rest.nobs for rest in rests])
        models = [
            unit_root_null(rest, trend, max(_order(own, rest.nobs), min(shared, own.size)), "wild")
            for rest, own in zip(rests, partials, strict=True)
        ]
        order = _order(_partials(mean), mean.size)
        common_null = unit_root_null(Sample(mean), trend, order, "wild")
        return cls(common_null, loadings, OwnDynamics(models, rows))

    def residuals(self) -> Floats:
        return np.column_stack([self.mean.residuals, self.rests.residuals()])

    def simulate(self, multipliers: Floats) -> Iterator[Floats]:
        mean, rests = _paths(self.mean, multipliers), self.rests.simulate(multipliers)
        for loading, rows, rest in zip(self.loadings, self.rests.rows, rests, strict=True):
            yield np.ascontiguousarray(rest + loading * (mean[:, rows] - mean[:, rows[:1]]))


JointNull = OwnDynamics | AboutTheMean


def _without_reversion(rests: list[Sample], trend: str) -> list[Sample]:
    """The rests with their shared root set to one, if it is clearly below.

    The changes of a stationary series take each other back. Draws that copied this would look as
    stationary as the data, and in a short panel nothing would be rejected.
    """
    cycles = [trends.cycle(rest, trend) for rest in rests]
    known = [(rest.observed[1:] & rest.observed[:-1]).astype(float) for rest in rests]
    tables = [
        np.vstack([np.ones((int(trend == "ct"), cycle.size - 1)), np.diff(cycle) / cycle.std()])
        for cycle in cycles
    ]

    def deviance(ar: Floats, ma: Floats) -> float:
        """Of the changes, with one ARMA for all and a variance, and any drift, for each."""
        total = 0.0
        for table, rows in zip(tables, known, strict=True):
            errors = np.empty_like(table)
            total += kalman.innovations(ar, ma, table, rows, errors)
            gram = errors @ errors.T
            left = gram[-1, -1]
            if len(table) > 1:
                left -= gram[0, 1] ** 2 / gram[0, 0]
                total += np.log(gram[0, 0])
            total += (rows.sum() - len(table) + 1) * np.log(left)
        return float(total)

    def best(model: Callable[[Floats], float], *bounds: tuple[float, float]) -> Any:
        return minimize(model, [0.4, 0.1], method="L-BFGS-B", bounds=bounds, tol=1e-7)

    inside = (-0.99, 0.99)
    widest = max(0.5, 1 - _CANCELLING / float(np.median([rest.nobs for rest in rests])))
    walk = best(lambda x: deviance(x[1:], np.array([1, -x[0]])), (-0.99, widest), inside)
    reverting = best(
        lambda x: deviance(np.array([x[0] + x[1], -x[0] * x[1]]), np.array([1.0, -1.0])),
        inside,
        inside,
    )
    if not walk.fun - reverting.fun > _REVERTING:
        return rests
    pull = 1 - reverting.x.max()
    return [
        replace(rest, y=rest.y + pull * (cycle.cumsum() - cycle))
        for rest, cycle in zip(rests, cycles, strict=True)
    ]


def _partials(y: Floats) -> Floats:
    """The partial autocorrelations of the changes, as far as a search for lags would go."""
    changes, largest = np.diff(y), min(int(12 * (y.size / 100) ** 0.25), y.size // 6)
    found = np.nan_to_num(autoregression.burg(changes - changes.mean(), largest))
    return np.clip(found, -0.999, 0.999)


def _order(partials: Floats, nobs: int) -> int:
    """By BIC."""
    return int(np.argmin(np.cumsum([0, *(nobs * np.log1p(-(partials**2)) + np.log(nobs))])))


def _shared_order(partials: Sequence[Floats], lengths: Sequence[int]) -> int:
    """Lags too faint to see in one series add up in a mean over many, so pool the evidence."""
    order = 0
    while scores := [
        # Under no correlation an estimate has a bias of -1/T at an odd lag, and -2/T at an even.
        (own[order] + (1 + order % 2) / nobs) * np.sqrt(nobs)
        for own, nobs in zip(partials, lengths, strict=True)
        if own.size > order
    ]:
        if abs(sum(scores)) < _SHARED_LAG_Z * np.sqrt(len(scores)):
            break
        order += 1
    return order
