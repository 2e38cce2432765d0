"""The half-life of a shock, with a grid-bootstrap interval."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from kernels.core import autoregression
from kernels.core.linalg import detrend
from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from kernels.unit_root import half_life as responses
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import Lags, UnitRootWithTrend
from rootwatch.models.noise import Noise
from rootwatch.options import Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.breaks import standardize
from rootwatch.sample.inputs import Data

_POINTS = 12
_STANDARD_ERRORS = 5  # on each side of the estimate
_MOST_DRAWS = 999  # at each point
_VALUES_AT_ONCE = 500_000
_TIE = 1e-12
_PERSISTENT = 0.15  # a gap below which the sum of the coefficients is what counts
_SLOW_CYCLE = 0.3  # radians a period

_UNITS = {"A": "years", "Q": "quarters", "M": "months", "W": "weeks", "D": "days"}


class RootGrid:
    """Autoregressions indexed by their gap: 1 less the sum of their coefficients.

    At each gap, the coefficients of the lagged differences are those that fit the sample best.
    """

    def __init__(self, sample: Sample, terms: int, lags: int) -> None:
        self._sample = sample
        u = np.empty(sample.nobs)
        detrend(sample.y, terms, u)
        lower = np.tril(dickey_fuller.cross_products(u, terms, lags))
        gram = lower + np.tril(lower, -1).T
        self._on_lags = np.linalg.solve(gram[1:-1, 1:-1], gram[1:-1, [0, -1]])
        (level, cross), (_, response) = (
            gram[np.ix_([0, -1], [0, -1])] - gram[[0, -1], 1:-1] @ self._on_lags
        )
        gap, freedom = -cross / level, sample.nobs - 2 - 2 * lags - terms
        reach = _STANDARD_ERRORS * np.sqrt((response / level - gap**2) / freedom)
        around = np.linspace(max(gap - reach, 0), max(gap, 0) + reach, _POINTS)
        self._own = max(float(gap), 0.0)
        self._gaps = np.union1d([0.0, self._own], around)
        self._residuals = np.empty(sample.nobs)
        autoregression.whiten(u, self._predictors(gap), self._residuals)

    def _coefficients(self, gap: float) -> Floats:
        return responses.in_levels(np.append(-gap, self._on_lags @ [gap, 1]))

    def _predictors(self, gap: float) -> Floats:
        """Held just inside stationarity, where no sample could tell the root from one."""
        cap = 1 - 0.001 / self._sample.nobs
        partials = responses.partials(self._coefficients(max(gap, 1 - cap)))
        return autoregression.predictors(np.clip(partials, -cap, cap))

    def _simulate(self, method: Method, resampling: Resampling) -> Floats:
        """Estimated half-lives, (gaps, draws), from the same shocks at every gap."""
        nobs, reps = self._sample.nobs, min(resampling.reps, _MOST_DRAWS)
        bootstrap = resampling.bootstrap or method.bootstraps[0]
        lives, step = np.empty((self._gaps.size, reps)), max(1, _VALUES_AT_ONCE // nobs)
        for start in range(0, reps, step):
            noise = Noise(resampling.seed, start, min(start + step, reps))
            shocks = noise.shocks(self._residuals, bootstrap)
            for row, gap in zip(lives, self._gaps, strict=True):
                paths = shocks.copy()
                autoregression.colour(paths, self._predictors(gap))
                y = standardize(np.ascontiguousarray(paths.T), self._sample)
                row[start : noise.stop] = method.statistics(Batch(y))
        return lives

    def invert(self, method: Method, observed: float, resampling: Resampling) -> list[float]:
        """The half-lives under which the observed one is the upper, middle and lower quantile."""
        lives = self._simulate(method, resampling)
        # Unlike the half-life, this speed is finite and nearly linear in the gap.
        speeds, speed = 1 / (1 + lives), 1 / (1 + observed)
        tail, ends = resampling.alpha / 2, []
        # A tie, or a draw that failed, widens the interval.
        for share, side in ((tail, 1), (0.5, -1), (1 - tail, -1)):
            filled = np.nan_to_num(speeds, nan=float(side < 0))
            curve = np.maximum.accumulate(np.quantile(filled, share, axis=1, method="weibull"))
            beyond = np.inf if side > 0 else None
            gap = float(np.interp(speed + side * _TIE, curve, self._gaps, right=beyond))
            ends.append(self._half_life(gap))
        low, median, high = sorted(ends)
        if not self._governs_half_life():
            own = lives[np.searchsorted(self._gaps, self._own)]
            low, high = np.nanquantile(own, [tail, 1 - tail], method="nearest").tolist()
            median = observed
        return [min(low, observed), median, max(high, observed)]

    def _governs_half_life(self) -> bool:
        """Not if the slowest root is negative or a short cycle, whose damping is another matter."""
        roots = np.roots([1, *-self._coefficients(self._own)])
        slowest = roots[np.abs(roots).argmax()]
        return bool(
            self._own < _PERSISTENT or abs(np.angle(slowest)) < _SLOW_CYCLE or abs(slowest) < 0.5
        )

    def _half_life(self, gap: float) -> float:
        if 0 < gap < np.inf:
            return responses.half_life(self._coefficients(gap))
        return 0.0 if gap else np.inf


class HalfLife(UnitRootWithTrend):
    name = "half_life"
    title = "Half-life of a shock"
    draw_microseconds = 15

    trend: Literal["c", "ct"] = "c"

    def statistics(self, batch: Batch) -> Floats:
        return responses.half_lives(batch.y, self.terms, self.orders(batch.y))[:, 0]

    def findings(self, sample: Sample) -> Findings:
        orders = self.orders(sample.y[None])
        persistence = float(responses.half_lives(sample.y[None], self.terms, orders)[0, 1])
        return self.findings_at(sample, orders[0], persistence=persistence)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        if not draws.size:
            return {}
        grid = RootGrid(sample, self.terms, int(self.orders(sample.y[None])[0]))
        shortest, median, longest = grid.invert(self, float(observed[0]), resampling)
        return {"interval": [shortest, longest], "median_unbiased": median}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        if "interval" not in details:
            return ()
        unit = _UNITS.get(sample.frequency or "", "periods")
        low, high = details["interval"]
        return (
            ("half-life", f"{details['median_unbiased']:.3g} {unit}, corrected for bias"),
            ("interval", f"{low:.3g} to {high:.3g} {unit}"),
            (
                "meaning",
                "the time until a whole shock has halved; its slowest part may last longer",
            ),
        )


METHOD = HalfLife


@documented
def half_life(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    **common: Unpack[BootstrapOptions],
) -> Result:
    """The half-life of a shock: the periods until its effect is below one half for good.

    Null: the series has a unit root, so that the half-life is infinite. Low values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or {"aic", "bic", "maic", "t-stat", "auto"}, default "aic"
        The lagged differences of `adf`'s regression, or the rule that chooses them. The
        autoregression's order is one more.
    max_lags : int, optional
        The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded up.
    $common

    Returns
    -------
    Result
        The statistic is the half-life, in periods. ``details["interval"]`` covers it with
        probability 1 - `alpha`, and its ends can be infinite. ``details["median_unbiased"]``
        corrects the estimate's downward bias, and ``details["persistence"]`` is the sum of the
        autoregression's coefficients.

    Raises
    ------
    $raises

    See Also
    --------
    verdict : The half-life of the slowest part of a shock, which noise does not shorten.

    Notes
    -----
    The half-life is read from the impulse response of an autoregression fitted by least squares.
    The interval is Hansen's grid bootstrap over the sum of the coefficients. Where that sum does
    not govern the half-life, as with a cycle, it is the bootstrap's percentile interval.

    References
    ----------
    Hansen, B. E. (1999). The grid bootstrap and the autoregressive model. Review of Economics and
    Statistics 81, 594-607.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.half_life(noise.cumsum(), reps=199).details["interval"][1]
    inf
    """
    return run_test(HalfLife, y, None, common, trend=trend, lags=lags, max_lags=max_lags)
