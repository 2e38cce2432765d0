"""How much of a shock is left, in each window of a sample."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from rootwatch.bootstrap.engine import Seed, count_workers, treated_sample, whole_seed
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.errors import UntestableError
from rootwatch.estimates.persistence import HEADLINE_YEARS, UNDATED_YEAR, Persistence, Remaining
from rootwatch.limits import check_longest
from rootwatch.methods.help_pages import documented
from rootwatch.options import Gaps
from rootwatch.sample import Regimes, Sample
from rootwatch.sample.bridges import with_bridges
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data
from rootwatch.sample.screening import SHORTEST, screen

_COLUMNS = ["share", "low", "high", "permanent_probability"]
_MOST_IN_ALL_WINDOWS = 10_000_000  # observations


class RollingPersistence(Estimator):
    name = "rolling_persistence"
    revision = Persistence.revision

    window: float = Field(15, gt=0, allow_inf_nan=False)
    horizon: float | None = Field(None, gt=0, le=1000)
    step: int = Field(1, ge=1)
    trend: Literal["c", "ct"] = "c"
    level: float = Field(0.9, gt=0, lt=1)
    seed: int = Field(0, ge=0, lt=2**63)

    def seconds(self, nobs: int) -> float:
        return 0.03 * nobs / self.step

    def estimate(self, sample: Sample) -> Outcome:
        assert sample.periods is not None
        horizon = self.horizon or HEADLINE_YEARS
        found = (
            Quantity("share", share, low, high, horizon, sample.periods[last].item())
            for last, (share, low, high, _) in self.windows(sample, map).items()
            if np.isfinite(share)
        )
        return Outcome(quantities=tuple(found))

    def windows(self, sample: Sample, each: Callable[..., Iterator[Any]]) -> dict[int, list[float]]:
        """By the last row of each. One with nothing random in it gives NaN."""
        screen(sample := replace(sample, x=None, regimes=Regimes(), search=None))
        per_year = sample.periods_a_year
        if not SHORTEST <= (rows := round(self.window * (per_year or 1))) <= sample.nobs:
            raise UntestableError(
                f"a window of {self.window:g} {'years' if per_year else 'periods'} has {rows:,} "
                f"observations, and should have from {SHORTEST} to the sample's {sample.nobs:,}"
            )
        lasts = range(sample.nobs - 1, rows - 2, -self.step)[::-1]
        work = f"fit {len(lasts):,} windows of {rows:,}"
        check_longest(len(lasts) * rows, _MOST_IN_ALL_WINDOWS, work, "Use a larger step.")
        horizon = self.horizon or HEADLINE_YEARS * (1 if per_year else UNDATED_YEAR)
        one = Persistence(trend=self.trend, horizons=(horizon,), level=self.level, seed=self.seed)
        one.periods_ahead(sample)

        def ending(last: int) -> list[float]:
            with suppress(UntestableError):
                found = Remaining.of(
                    one.estimate(with_bridges(sample.part(last + 1 - rows, last + 1)))
                )
                return [*found.bands[horizon], found.permanent_probability]
            return [np.nan] * len(_COLUMNS)

        return dict(zip(lasts, each(ending, lasts), strict=True))


ESTIMATOR = RollingPersistence


@documented
def rolling_persistence(
    y: Data,
    *,
    window: float = 15,
    horizon: float | None = None,
    step: int = 1,
    trend: Literal["c", "ct"] = "c",
    level: float = 0.9,
    seed: Seed = 0,
    exclude: Exclude = "auto",
    gaps: Gaps = "bridge",
    seasonal: bool | int = False,
    workers: int | None = None,
) -> pd.DataFrame:
    """How much of a shock is left, with its band, in each window of the series.

    Parameters
    ----------
    $y
    window : float, default 15
        In years, or in periods for a series with no dates.
    horizon : float, optional
        How long after the shock. By default 5 years, or 20 periods for a series with no dates.
    step : int, default 1
        Periods from one window to the next, counted back from the newest.
    trend : {"c", "ct"}, default "c"
        The deterministic terms of each window.
    level : float, default 0.9
        The probability that each band holds.
    $seed
    $auto_exclude
    $bridged_gaps
    seasonal : bool or int, default False
        Remove seasonal means from each window.
    $workers

    Returns
    -------
    pandas.DataFrame
        Indexed by each window's last period, with the columns share, low, high and
        permanent_probability, as `persistence` gives them. They are NaN where a window is flat.

    Raises
    ------
    UntestableError
        If the window has fewer than 12 observations, or more than the series; or if all the windows
        together have more than 10,000,000.
    ConfigError
        If an option is out of range.

    See Also
    --------
    persistence_change : Whether persistence has changed. Overlapping bands cannot tell that.

    References
    ----------
    Pivetta, F. and Reis, R. (2007). The persistence of inflation in the United States. Journal of
    Economic Dynamics and Control 31, 1326-1358.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(100)
    >>> rw.rolling_persistence(noise, window=60, step=20).index.tolist()
    [59, 79, 99]
    """
    options = {"window": window, "horizon": horizon, "step": step, "trend": trend, "level": level}
    estimator = RollingPersistence.parse(
        options | {"seed": whole_seed(seed)}, "rolling_persistence"
    )
    sample = treated_sample(y, None, {"exclude": exclude, "gaps": gaps, "seasonal": seasonal})
    with ThreadPoolExecutor(count_workers(workers)) as pool:
        found = estimator.windows(sample, pool.map)
    index = pd.Index([sample.when(last) for last in found], name="period")
    return pd.DataFrame(list(found.values()), index, _COLUMNS)
