"""How much of a shock is left, averaged over models with and without a unit root."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field

from rootwatch.bootstrap.engine import Seed, treated_sample, whole_seed
from rootwatch.bootstrap.fitted_test import TestSpec, prepared
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.data.formats import format_band, format_share, printable
from rootwatch.errors import UntestableError
from rootwatch.estimates.diagnosis import Diagnoser, Diagnosis
from rootwatch.estimates.shown import Shown
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.walk_lr import WalkLr
from rootwatch.models.average import posterior
from rootwatch.options import Gaps, Resampling
from rootwatch.sample import Sample
from rootwatch.sample.breaks import BreaksOption
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEADLINE_YEARS = 5
_YEARS = (1, 2, HEADLINE_YEARS, 10)
UNDATED_YEAR = 4  # periods, for the horizons and the prior of a series with no dates
_FURTHEST = 100_000  # periods
_NUMBERS = {1: "One", 2: "Two", 5: "Five", 10: "Ten", 20: "Twenty"}


class Persistence(Estimator):
    name = "persistence"

    trend: Literal["c", "ct"] = "c"
    horizons: tuple[Annotated[float, Field(gt=0, le=_FURTHEST)], ...] | None = Field(
        None, min_length=1
    )
    level: float = Field(0.9, gt=0, lt=1)
    seed: int = Field(0, ge=0, lt=2**63)

    def seconds(self, nobs: int) -> float:
        return (4e-4 if self.trend == "ct" else 2e-4) * nobs

    def periods_ahead(self, sample: Sample) -> dict[float, int]:
        """Of each horizon. Raises UntestableError."""
        per_year = sample.periods_a_year
        usual = [years * (1 if per_year else UNDATED_YEAR) for years in _YEARS]
        ahead = {h: round(h * (per_year or 1)) for h in sorted(self.horizons or usual)}
        nearest, furthest = min(ahead.values()), max(ahead.values())
        if self.horizons and not 1 <= nearest <= furthest <= _FURTHEST:
            raise UntestableError(
                f"horizons should lie from 1 to {_FURTHEST:,} periods ahead, and these reach from "
                f"{nearest:,} to {furthest:,}"
            )
        return ahead

    def estimate(self, sample: Sample) -> Outcome:
        sample = prepared(sample, TestSpec(WalkLr(), Resampling()))
        per_year, horizons = sample.periods_a_year, self.periods_ahead(sample)
        periods = np.clip(list(horizons.values()), 1, _FURTHEST)
        found = posterior(sample, self.trend, periods, per_year or UNDATED_YEAR, self.seed)
        ends = found.quantiles([0.5, (1 - self.level) / 2, (1 + self.level) / 2]).tolist()
        bands = [
            Quantity("share", s, low, high, h)
            for (s, low, high), h in zip(ends, horizons, strict=True)
        ]
        permanent = Quantity(
            "permanent_probability", min(float(found.weights @ found.permanent), 1)
        )
        details = {"dated": bool(per_year), "level": self.level, "trend": self.trend}
        return Outcome(details=details, quantities=(*bands, permanent))


ESTIMATOR = Persistence


class Band(NamedTuple):
    share: float
    low: float
    high: float


@dataclass(frozen=True)
class Remaining:
    """An outcome of `Persistence`, and its words."""

    bands: Mapping[float, Band]  # by horizon
    permanent_probability: float
    dated: bool
    level: float
    trend: str

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        *shares, permanent = outcome.quantities
        bands = {float(q.horizon or 0): Band(q.value, q.low or 0.0, q.high or 0.0) for q in shares}
        return cls(bands, permanent.value, **outcome.details)

    @property
    def unit(self) -> str:
        return "years" if self.dated else "periods"

    @property
    def headline(self) -> float:
        """The horizon nearest to five years."""
        wanted = HEADLINE_YEARS * (1 if self.dated else UNDATED_YEAR)
        return min(self.bands, key=lambda horizon: abs(horizon - wanted))

    @property
    def sentence(self) -> str:
        horizon, (share, low, high) = self.headline, self.bands[self.headline]
        count = _NUMBERS.get(horizon, f"{horizon:g}")  # type: ignore[call-overload]
        when = f"{count} {self.unit[: -1 if horizon == 1 else None]} after a shock"
        amount, ends = format_share(share), f"({format_share(low)} to {format_share(high)})"
        if round(100 * share) > 100:
            return f"{when}, it stands at {amount} of its first size {ends}."
        if round(100 * share) < 0:
            return f"{when}, it has reversed to {amount} of its first size {ends}."
        return f"{when}, {amount} of it is left {ends}."

    def lines(self) -> list[str]:
        rows = [
            f"  {f'after {h:g} {self.unit[: -1 if h == 1 else None]}':<18}{format_band(*band)}"
            for h, band in self.bands.items()
        ]
        return [
            f"Share of a shock that is left, with its {100 * self.level:g}% band:",
            *rows,
            f"Probability of a stochastic trend: {self.permanent_probability:.2f}",
        ]

    def frame(self) -> pd.DataFrame:
        horizons = [int(h) if h.is_integer() else h for h in self.bands]
        return pd.DataFrame(list(self.bands.values()), pd.Index(horizons, name="horizon"))


def draw_remaining(remaining: pd.DataFrame, unit: str, ax: "Axes") -> None:
    horizons = [0, *remaining.index]
    share, low, high = (100 * np.append(1, remaining[end]) for end in Band._fields)
    ax.fill_between(horizons, low, high, alpha=0.2, linewidth=0)
    ax.plot(horizons, share, marker="o")
    ax.axhline(0, color="grey", linewidth=0.8)
    ax.set(xlabel=f"{unit.capitalize()} after a shock", ylabel="Share that is left, %")


@dataclass(frozen=True, eq=False, repr=False)
class PersistenceResult(Shown):
    """How much of a shock is left at each horizon.

    Attributes
    ----------
    remaining : pandas.DataFrame
        Indexed by horizon, with the columns share, low and high. 1.0 is all of the shock.
    permanent_probability : float
        The probability that the series has a stochastic trend. It depends on the prior more than
        the band does.
    horizon_unit : {"years", "periods"}
        "years" if the series has dates.
    level : float
        The probability that each band holds.
    sentence : str
        The share after five years in words, with any caveats.
    caveats : tuple of str
        Signs that the estimate answers another question than the one meant.
    series : str or None
        The name of the series, if it has one.
    start, end : pandas.Period, label or int
        The first and the last observation used.
    seed : int
        The seed used.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> found = rw.persistence(np.random.default_rng(0).standard_normal(200))
    >>> found.horizon_unit, found.remaining.index.tolist()
    ('periods', [4, 8, 20, 40])
    """

    remaining: pd.DataFrame
    permanent_probability: float
    horizon_unit: str
    level: float
    sentence: str
    caveats: tuple[str, ...]
    series: str | None
    start: Any
    end: Any
    seed: int
    _lines: Sequence[str]

    def _draw(self, ax: "Axes") -> None:
        draw_remaining(self.remaining, self.horizon_unit, ax)

    def __repr__(self) -> str:
        name = f"{printable(self.series)}: " if self.series else ""
        return "\n".join([f"{name}{self.start} to {self.end}", *self._lines, self.sentence])


@documented
def persistence(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    horizons: Sequence[float] | None = None,
    level: float = 0.9,
    seed: Seed = 0,
    exclude: Exclude = "auto",
    gaps: Gaps = "bridge",
    breaks: BreaksOption = None,
    seasonal: bool | int = False,
) -> PersistenceResult:
    """How much of a shock to this series is left after 1, 2, 5 and 10 years?

    The answer is an average over models with and without a unit root, so it needs no choice
    between them. These are the numbers that `verdict` gives, without its tests.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        A constant, or a constant and a linear trend, which may bend once. Use "ct" for a series
        that grows.
    horizons : sequence of float, optional
        In years; by default 1, 2, 5 and 10. For a series with no dates they are in periods, and by
        default 4, 8, 20 and 40.
    level : float, default 0.9
        The probability that each band holds.
    $seed
    $auto_exclude
    $bridged_gaps
    breaks : Breaks or "auto", optional
        Breaks in the mean and the variance of the series' changes, known or to be estimated.
    seasonal : bool or int, default False
        Remove seasonal means first. For a series with no dates, give the number of seasons.

    Returns
    -------
    PersistenceResult
        The share that is left at each horizon, its band, and the probability of a stochastic trend.

    Raises
    ------
    UntestableError
        If the series is too short, has too long a gap, or has nothing random in it.
    ConfigError
        If an option is out of range.

    See Also
    --------
    verdict : These numbers, with the tests.
    half_life : The time until the response has halved, from one autoregression.

    Notes
    -----
    A shock is the error of the best one-step forecast from the series' own past. The share is the
    median response to it, and can exceed 1. The models are ARMAs with one more root, which is 1
    with a prior probability of a half. The manual's page on verdicts states the rest of the prior.

    The probability errs on a walk plus a strong cycle, and on very slow stationary series. Quote
    the band first. The average forecasts no better than one autoregression.

    References
    ----------
    Campbell, J. Y. and Mankiw, N. G. (1987). Are output fluctuations transitory? Quarterly Journal
    of Economics 102, 857-880.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> walk = np.random.default_rng(0).standard_normal(200).cumsum()
    >>> low, high = rw.persistence(walk).remaining.loc[20, ["low", "high"]]
    >>> bool(0 < low < 1 < high)
    True
    """
    options = {"trend": trend, "level": level, "seed": whole_seed(seed)}
    listed = None if horizons is None else np.atleast_1d(horizons).tolist()
    estimator = Persistence.parse(options | {"horizons": listed}, "persistence")
    treatment: Any = {"exclude": exclude, "gaps": gaps, "breaks": breaks, "seasonal": seasonal}
    sample = treated_sample(y, None, treatment)
    found = Remaining.of(estimator.estimate(sample))
    diagnosis = Diagnosis.of(Diagnoser(test=WalkLr.name, trend=trend).estimate(sample))
    caveats = tuple(caveat.text for caveat in diagnosis.caveats)
    return PersistenceResult(
        found.frame(),
        found.permanent_probability,
        found.unit,
        level,
        " ".join([found.sentence, *diagnosis.remarks, *caveats]),
        caveats,
        sample.name,
        sample.when(0),
        sample.when(sample.nobs - 1),
        estimator.seed,
        found.lines(),
    )
