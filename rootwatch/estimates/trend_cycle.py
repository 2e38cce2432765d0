"""A series as a trend plus a cycle, such as the output gap, by one of three filters."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, model_validator
from scipy.linalg import solveh_banded

from kernels.jit import Floats
from rootwatch.bootstrap.engine import treated_sample
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.data.formats import printable, some_of
from rootwatch.errors import UntestableError
from rootwatch.estimates.shown import Shown, along_time
from rootwatch.methods.help_pages import documented
from rootwatch.options import Gaps
from rootwatch.sample import Sample
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data, as_sample, labelled
from rootwatch.sample.sample import Mask
from rootwatch.sample.screening import screen
from rootwatch.sample.seasons import remove_seasons

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Filter = Literal["hamilton", "bn", "hp"]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]

TITLES = {
    "hamilton": "Hamilton's filter, averaged",
    "bn": "the Beveridge-Nelson filter",
    "hp": "the Hodrick-Prescott filter",
}
_OPTIONS = {"delta": "bn", "lags": "bn", "demean": "bn", "smoothing": "hp"}
_RECENT_YEARS = 10  # whose mean growth carries the series through an unfinished episode
_DELTAS = np.arange(1, 101) / 100
_SPARE_ROWS = 10


class TrendCycle(Estimator):
    name = "trend_cycle"

    method: Filter = "hamilton"
    delta: Positive | Literal["auto"] = "auto"
    lags: Annotated[int, Field(ge=2)] | None = None
    demean: Literal["sample"] | Positive = "sample"
    smoothing: Positive | None = None

    @model_validator(mode="after")
    def _of_the_method(self) -> Self:
        for option, method in _OPTIONS.items():
            if (
                method != self.method
                and getattr(self, option) != TrendCycle.model_fields[option].default
            ):
                raise ValueError(f'{option} belongs to method="{method}"')
        return self

    def seconds(self, nobs: int) -> float:
        return 2e-5 * nobs

    def estimate(self, sample: Sample) -> Outcome:
        whole, trend, cycle, details = self.split(sample)
        assert whole.periods is not None
        rows = zip(whole.periods.tolist(), trend.tolist(), cycle.tolist(), strict=True)
        found = (
            Quantity(name, value, period=period)
            for period, *parts in rows
            for name, value in zip(("trend", "cycle"), parts, strict=True)
            if np.isfinite(value)
        )
        return Outcome(details=details, quantities=tuple(found))

    def split(self, sample: Sample) -> tuple[Sample, Floats, Floats, dict[str, float]]:
        """The sample with its episodes in, its trend and cycle, and the settings that were chosen.

        The filter sees bridges. The cycle is the published value less the trend.
        """
        screen(
            sample.once("alone", lambda: Sample(sample.y, None, sample.periods, sample.frequency))
        )
        if sample.frequency not in ("A", "Q", "M", "W"):
            found = "is daily" if sample.frequency else "has no dates"
            raise UntestableError(
                f"a cycle needs years, quarters, months or weeks; the series {found}"
            )
        whole, year = sample.uncut or sample, round(sample.periods_a_year or 0)
        first = sample.offset - whole.offset
        y = remove_seasons(sample.y, sample.seasons) if sample.seasons else sample.y
        actual = whole.y.copy()
        if sample.seasons:
            pattern = (sample.y - y)[: sample.seasons]
            actual -= pattern[(np.arange(whole.nobs) - first) % sample.seasons]
        ahead = np.arange(1, whole.nobs - first - y.size + 1)
        y = np.append(y, y[-1] + ahead * np.diff(y)[-_RECENT_YEARS * year :].mean())
        observed = np.append(sample.observed, np.zeros(ahead.size, bool))
        cycle, details = self._filter(y - y[0], observed, year)
        trend = np.append(np.full(first, np.nan), y - cycle)
        return whole, trend, np.where(whole.observed, actual - trend, np.nan), details

    def _filter(self, y: Floats, observed: Mask, year: int) -> tuple[Floats, dict[str, float]]:
        if self.method == "hamilton":
            _check_rows(observed[4 * year - 1 :].sum() - year, y.size)
            return hamilton(y, observed, year), {}
        if self.method == "hp":
            smoothing = self.smoothing or 1600 * (year / 4) ** 4
            return hodrick_prescott(y, observed, smoothing), {"smoothing": smoothing}
        lags, known = self.lags or max(3 * year, 3), observed[1:] & observed[:-1]
        _check_rows(known.sum() - lags, y.size)
        window = None if self.demean == "sample" else max(round(self.demean * year), 2)
        model = BeveridgeNelson(_demeaned(np.diff(y), window), known, lags)
        delta = model.best_delta() if self.delta == "auto" else self.delta
        return np.append(np.nan, model.cycle(delta)[0]), {"delta": delta, "lags": lags}


ESTIMATOR = TrendCycle


def _check_rows(spare: int, nobs: int) -> None:
    if spare < _SPARE_ROWS:
        raise UntestableError(
            f"{nobs} observations are too few for this filter: it needs at least "
            f"{nobs + _SPARE_ROWS - spare}"
        )


def hamilton(y: Floats, observed: Mask, year: int) -> Floats:
    """The mean error of forecasts made 1 to 3 years before, each from a year's values."""
    past = np.column_stack([np.ones(y.size - year + 1), sliding_window_view(y, year)])
    errors = np.full((2 * year + 1, y.size), np.nan)
    for row, ahead in enumerate(range(year, 3 * year + 1)):
        first = ahead + year - 1
        regressors, kept = past[:-ahead], observed[first:]
        slopes = np.linalg.lstsq(regressors[kept], y[first:][kept])[0]
        errors[row, first:] = y[first:] - regressors @ slopes
    cycle: Floats = errors.mean(axis=0)
    return cycle


def hodrick_prescott(y: Floats, observed: Mask, smoothing: float) -> Floats:
    """A bridged row has no pull on the trend."""
    inner = np.ones(y.size - 2)
    bands = smoothing * np.array(
        [
            np.pad(inner, (2, 0)),
            np.pad(np.convolve(inner, [-2, -2]), (1, 0)),
            np.convolve(inner, [1, 4, 1]),
        ]
    )
    bands[-1] += observed
    line = np.linspace(
        y[0], y[-1], y.size
    )  # which the filter keeps, and whose digits it would lose
    cycle: Floats = y - line - solveh_banded(bands, (y - line) * observed)
    return cycle


def _demeaned(growth: Floats, window: int | None) -> Floats:
    """Less the mean of the window that ends at each date, or at first of the first window."""
    if window is None or window >= growth.size:
        window = growth.size
    means = sliding_window_view(growth, window).mean(axis=1)
    demeaned: Floats = growth - np.append(np.full(window - 1, means[0]), means)
    return demeaned


class BeveridgeNelson:
    """Kamber, Morley and Wong's filter: an autoregression of growth with its sum held fixed."""

    def __init__(self, growth: Floats, known: Mask, lags: int) -> None:
        self._states = sliding_window_view(np.append(np.zeros(lags), growth), lags)[:, ::-1]
        self._growth, self._past = growth[known], self._states[:-1][known]
        errors = self._growth - self._past @ np.linalg.lstsq(self._past, self._growth)[0]
        self._variance = errors @ errors / (errors.size - lags)

    def cycle(self, delta: float) -> tuple[Floats, float]:
        """And its variance over that of the forecast errors."""
        total, steps = 1 - 1 / np.sqrt(delta), -np.diff(self._past)
        prior = np.diag(np.arange(1, steps.shape[1] + 1) ** 2 / 0.5) * self._variance
        rest = self._growth - total * self._past[:, 0]
        slopes = np.linalg.solve(steps.T @ steps + prior, steps.T @ rest)
        ar = np.append(slopes, 0) - np.append(-total, slopes)
        cycle = -self._states[1:] @ np.cumsum(ar[::-1])[::-1] / (1 - total)
        return cycle, float(cycle.var() / np.mean((rest - steps @ slopes) ** 2))

    def best_delta(self) -> float:
        """The first at which the cycle stops gaining on the forecast errors."""
        ratios = np.array([self.cycle(delta)[1] for delta in _DELTAS])
        falls = np.flatnonzero(np.diff(ratios) < 0)
        return float(_DELTAS[falls[0] if falls.size else -1])


@dataclass(frozen=True, eq=False, repr=False)
class TrendCycleResult(Shown):
    """A series split into a trend and a cycle.

    Attributes
    ----------
    trend, cycle : pandas.Series
        On the series' own index, and NaN where the filter has no value. They add up to the series,
        less any seasonal means.
    method : str
        The filter.
    details : dict
        The "delta" and "lags" of "bn", or the "smoothing" of "hp".
    excluded : tuple
        The first and the last period of each episode that the filter was not fitted to.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import rootwatch as rw
    >>> steps = np.random.default_rng(0).standard_normal(120)
    >>> y = pd.Series(steps.cumsum(), pd.period_range("1990Q1", periods=120, freq="Q"))
    >>> rw.trend_cycle(y, method="hp").details
    {'smoothing': 1600.0}
    """

    trend: "pd.Series[float]"
    cycle: "pd.Series[float]"
    method: str
    details: dict[str, float]
    excluded: tuple[tuple[Any, Any], ...]
    _heading: str
    _last: tuple[Any, float]

    def _draw(self, ax: "Axes") -> None:
        ax.plot(*along_time(self.cycle))
        ax.axhline(0, color="grey", linewidth=0.8)
        ax.set(ylabel=f"Cycle, by {TITLES[self.method]}")

    def __repr__(self) -> str:
        rows = {"spread": f"{self.cycle.std():.3g} (standard deviation)"}
        rows |= {name: f"{value:g}" for name, value in self.details.items()}
        if self.excluded:
            rows["not fitted to"] = some_of(f"{a} to {b}" for a, b in self.excluded)
        when, gap = self._last
        side = "below" if gap < 0 else "above"
        closing = f"In {when} the series is {abs(gap):.2g} {side} its trend, in its own units."
        return "\n".join([self._heading, *(f"  {k:<15}{v}" for k, v in rows.items()), closing])


@documented
def trend_cycle(
    y: Data,
    *,
    method: Filter = "hamilton",
    delta: float | Literal["auto"] = "auto",
    lags: int | None = None,
    demean: Literal["sample"] | float = "sample",
    smoothing: float | None = None,
    exclude: Exclude = "auto",
    gaps: Gaps = "bridge",
    seasonal: bool | int = False,
) -> TrendCycleResult:
    """Split a series into a trend and a cycle. For 100 ln GDP, the cycle is the output gap.

    A random walk yields a cycle too, so a cycle is no evidence that shocks die out.

    Parameters
    ----------
    y : pandas.Series
        The series, with years, quarters, months or weeks as its index.
    method : {"hamilton", "bn", "hp"}, default "hamilton"
        Hamilton's regression filter, averaged over horizons of 1 to 3 years; the Beveridge-Nelson
        filter; or that of Hodrick and Prescott, whose newest values are revised heavily.
    delta : float or "auto", default "auto"
        For "bn": the variance of the trend's shocks over that of the forecast errors. "auto" raises
        it from 0.01 for as long as the cycle's variance gains on that of the errors.
    lags : int, optional
        For "bn": the order of the autoregression of growth. By default three years.
    demean : "sample" or float, default "sample"
        For "bn": take mean growth over the whole sample, or over so many past years.
    smoothing : float, optional
        For "hp". By default 1,600 for quarters, scaled by the fourth power of the frequency.
    $auto_exclude
    $bridged_gaps
    seasonal : bool or int, default False
        Remove seasonal means first.

    Returns
    -------
    TrendCycleResult
        The trend and the cycle, on the index of `y`.

    Raises
    ------
    UntestableError
        If the series has no dates, is daily, or is too short for the filter.
    ConfigError
        If an option is out of range, or belongs to another method.

    See Also
    --------
    persistence : How much of a shock is left.

    Notes
    -----
    The filter is fitted to the series with each episode bridged, and without the episode's rows.
    The cycle is the published value less the trend, so it still shows the episode's depth. An
    unfinished episode is bridged at the mean growth of the ten years before it.

    References
    ----------
    Hamilton, J. D. (2018). Why you should never use the Hodrick-Prescott filter. Review of
    Economics and Statistics 100, 831-843.

    Kamber, G., Morley, J. and Wong, B. (2018). Intuitive and reliable estimates of the output gap
    from a Beveridge-Nelson filter. Review of Economics and Statistics 100, 550-566.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import rootwatch as rw
    >>> steps = np.random.default_rng(0).standard_normal(120)
    >>> y = pd.Series(steps.cumsum(), pd.period_range("1990Q1", periods=120, freq="Q"))
    >>> str(rw.trend_cycle(y).cycle.first_valid_index())
    '1993Q4'
    """
    options = {"delta": delta, "lags": lags, "demean": demean, "smoothing": smoothing}
    estimator = TrendCycle.parse({"method": method, **options}, "trend_cycle")
    sample = treated_sample(y, None, {"exclude": exclude, "gaps": gaps, "seasonal": seasonal})
    whole, trend, cycle, details = estimator.split(sample)
    given = labelled(y).squeeze()
    # The sample is in time order, and has rows for the periods that y lacks.
    places = as_sample(
        pd.Series(np.arange(len(given)), given.index).where(given.notna().to_numpy()), gaps="bridge"
    )
    parts = np.full((2, len(given)), np.nan)
    parts[:, places.y[places.observed].astype(int)] = np.array([trend, cycle])[:, places.observed]
    name, last = f"{printable(sample.name)}: " if sample.name else "", whole.when(whole.nobs - 1)
    return TrendCycleResult(
        pd.Series(parts[0], given.index, name="trend"),
        pd.Series(parts[1], given.index, name="cycle"),
        method,
        details,
        sample.episodes,
        f"{name}{whole.when(0)} to {last}, by {TITLES[method]}",
        (last, float(cycle[-1])),
    )
