"""Which transform makes a series stationary: logs or not, how many differences, and seasons."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pydantic import Field

from rootwatch import catalogue
from rootwatch.bootstrap import caveats
from rootwatch.bootstrap.engine import Seed, whole_seed
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.data.formats import format_pvalue, printable
from rootwatch.data.transforms import transform_named
from rootwatch.errors import UntestableError
from rootwatch.estimates.persistence import Persistence, Remaining
from rootwatch.estimates.shown import Shown, along_time
from rootwatch.methods.help_pages import documented
from rootwatch.options import Gaps, Resampling
from rootwatch.sample import Regimes, Sample
from rootwatch.sample.bridges import differenced, with_bridges
from rootwatch.sample.exclusion import Exclude, with_exclusions
from rootwatch.sample.inputs import Data, as_sample
from rootwatch.sample.screening import screen
from rootwatch.sample.seasons import remove_seasons, with_seasons

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALPHA = 0.05
_SECOND_ALPHA = 0.15  # a second difference needs more than a near miss
_DRAWS = 199
_LARGEST_RATE = 100
_EVIDENCE_FOR_LOGS = 4.0  # in deviance, for a series that does not grow
# By order, and then without and with logs.
_TRANSFORMS = (("none", "log100"), ("diff", "dlog100"), ("diff2", "dlog2"))
_OVER_A_YEAR = ("sdiff", "yoy")


class Advice(Estimator):
    name = "advice"

    seed: int = Field(0, ge=0, lt=2**63)

    def seconds(self, nobs: int) -> float:
        return 2e-4 * nobs

    def estimate(self, sample: Sample) -> Outcome:
        spans = [f"{first}:{last}" for first, last in sample.episodes]
        found = self.advise(sample.uncut or sample, spans or "none")
        return Outcome(details=found, quantities=(Quantity("order", found["order"]),))

    def result(self, published: Sample, exclude: Exclude) -> "AdviceResult":
        found = self.advise(published, exclude)
        transform = transform_named(found["transform"], published.frequency)
        values = transform.apply(np.where(published.observed, published.y, np.nan))
        index = pd.Index([published.when(row) for row in range(transform.lost, published.nobs)])
        transformed, trends = pd.Series(values, index, name=published.name), found.pop("trends")
        return AdviceResult(**found, transformed=transformed, _trends=trends)

    def advise(self, published: Sample, exclude: Exclude) -> dict[str, Any]:
        published = replace(published, x=None, seasons=0, regimes=Regimes(), search=None)
        screen(published)
        log, on_logs = _wants_logs(_treated(published, exclude), bool(published.y.min() > 0))
        sample = _treated(replace(published, y=np.log(published.y)) if log else published, exclude)
        adjusted = (
            replace(sample, y=remove_seasons(sample.y, sample.seasons))
            if sample.seasons
            else sample
        )
        trend = "ct" if caveats.unmodelled_trend(adjusted, "c") else "c"
        order, on_order = self._order(sample, trend)
        seasonal = bool(sample.seasons)
        over_a_year = seasonal and order == 1
        on_seasons = "It is seasonal, so " + (
            "take the change over a year." if over_a_year else "set seasonal = true."
        )
        return {
            "order": order,
            "log": log,
            "seasonal": seasonal,
            "transform": (_OVER_A_YEAR if over_a_year else _TRANSFORMS[order])[log],
            "trend": "c" if order else trend,
            "trends": trend == "ct",
            "reason": " ".join([on_logs, on_order, *[on_seasons] * seasonal]),
        }

    def _order(self, sample: Sample, trend: str) -> tuple[int, str]:
        """By a verdict's tests. Two unit roots would mislead that of the levels."""
        about = " about a trend" * (trend == "ct")
        changes = self._pvalue("walk_lr", growth := differenced(sample), "c", _SECOND_ALPHA)
        if changes > _SECOND_ALPHA and self._may_be_permanent(growth):
            return 2, f"Even its changes keep a unit root ({_p(changes)}), so difference it twice."
        if (level := self._pvalue("walk_lr", sample, trend, _ALPHA)) <= _ALPHA:
            return 0, f"A unit root is rejected{about} ({_p(level)}), so it needs no difference."
        if (stationarity := self._pvalue("uc_lr", sample, trend, _ALPHA)) <= _ALPHA:
            return (
                1,
                f"Stationarity{about} is rejected ({_p(stationarity)}), so difference it once.",
            )
        return 1, (
            f"The tests cannot tell it from a unit root ({_p(level)}), so by convention "
            "difference it once."
        )

    def _may_be_permanent(self, sample: Sample) -> bool:
        found = Remaining.of(Persistence(seed=self.seed).estimate(sample))
        return found.permanent_probability > _SECOND_ALPHA

    def _pvalue(self, test: str, sample: Sample, trend: str, alpha: float) -> float:
        resampling = Resampling(reps=_DRAWS, seed=self.seed, alpha=alpha, early_stop=True)
        found = TestSpec(catalogue.find(test).parse({"trend": trend}), resampling).run(sample)
        if found.pvalue is None:
            raise UntestableError(found.reason)
        return found.pvalue


ESTIMATOR = Advice


def _p(pvalue: float) -> str:
    return f"p = {format_pvalue(pvalue)}"


def _treated(sample: Sample, exclude: Exclude) -> Sample:
    """With its episodes bridged, and seasonal dummies if it looks seasonal."""
    plain = with_exclusions(with_bridges(sample), exclude)
    if not caveats.seasonality(plain) and not caveats.seasonality(sample):
        return plain
    return with_exclusions(with_bridges(with_seasons(sample, True)), exclude)


def _wants_logs(sample: Sample, positive: bool) -> tuple[bool, str]:
    if not positive or sample.y.min() <= 0:
        return False, "It is not always positive, so it stays out of logs."
    grows = caveats.drifts(np.log(sample.y))
    if sample.y.max() <= _LARGEST_RATE and not grows:
        return False, "It looks like a rate or a share, so it stays out of logs."
    known = sample.observed[1:] & sample.observed[:-1]
    # Box and Cox's likelihood, of the changes about their mean.
    in_levels, in_logs = (np.diff(y)[known].var() for y in (sample.y, np.log(sample.y)))
    gain = known.sum() * np.log(in_levels / in_logs) - 2 * np.log(sample.y[1:][known]).sum()
    if gain > (0 if grows else _EVIDENCE_FOR_LOGS):
        return True, "Its changes are in proportion to its level, so take logs."
    return False, "Its changes do not grow with its level, so it needs no logs."


@dataclass(frozen=True, eq=False, repr=False)
class AdviceResult(Shown):
    """What makes a series stationary, and why.

    Attributes
    ----------
    order : {0, 1, 2}
        The differences to take.
    log : bool
        Whether to take logs first.
    seasonal : bool
        Whether the series has a seasonal pattern.
    transform : str
        A name for the key `transform`, such as "dlog100".
    trend : {"c", "ct"}
        The deterministic terms of the transformed series.
    reason : str
        Why, in words.
    transformed : pandas.Series
        The series after `transform`, and NaN where that rests on a missing value.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> rw.advise(np.random.default_rng(0).standard_normal(200)).transform
    'none'
    """

    order: int
    log: bool
    seasonal: bool
    transform: str
    trend: str
    reason: str
    transformed: "pd.Series[float]"
    _trends: bool  # in its level

    def _draw(self, ax: "Axes") -> None:
        ax.plot(*along_time(self.transformed))
        ax.set(ylabel=f"Transformed by {self.transform}")

    def __repr__(self) -> str:
        name = "" if self.transformed.name is None else f"{printable(str(self.transformed.name))}: "
        return f'{name}transform = "{self.transform}", trend = "{self.trend}"\n{self.reason}'


@documented
def advise(
    y: Data, *, seed: Seed = 0, exclude: Exclude = "auto", gaps: Gaps = "bridge"
) -> AdviceResult:
    """Which transform makes this series stationary: logs or not, and how many differences?

    Parameters
    ----------
    $y
    $seed
    $auto_exclude
    $bridged_gaps

    Returns
    -------
    AdviceResult
        The advice, its reason and the transformed series.

    Raises
    ------
    UntestableError
        If the series is too short, has too long a gap, or has nothing random in it.

    See Also
    --------
    verdict : Whether shocks to the series are permanent.

    Notes
    -----
    A series that is not positive stays out of logs. So does one that never exceeds 100 and does not
    grow steadily, which is taken for a rate. Otherwise Box and Cox's likelihood decides.

    The order is 2 if the p-value of `walk_lr` on the changes exceeds 0.15, and so does their
    probability of a stochastic trend. Otherwise it is 0 if that test rejects a unit root in the
    levels at 5%, and else 1. Seasons are looked for in quarters and months.

    References
    ----------
    Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. Journal of the Royal
    Statistical Society B 26, 211-252.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> growth = 0.01 + 0.01 * np.random.default_rng(0).standard_normal(200)
    >>> found = rw.advise(100 * np.exp(growth.cumsum()))
    >>> found.order, found.log, found.transform
    (1, True, 'dlog100')
    """
    return Advice.parse({"seed": whole_seed(seed)}, "advise").result(
        as_sample(y, gaps=gaps), exclude
    )
