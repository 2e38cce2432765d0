"""How early releases are revised: their size, and whether that could have been foreseen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pydantic import Field

from kernels.jit import Floats
from rootwatch import limits
from rootwatch.bootstrap.engine import Seed, whole_seed
from rootwatch.bootstrap.pvalues import bootstrap_pvalue
from rootwatch.data.calendars import as_period
from rootwatch.data.formats import format_pvalue, printable, some_of
from rootwatch.data.series import Days, Frequency, Snapshot
from rootwatch.data.transforms import transform_named
from rootwatch.errors import UntestableError
from rootwatch.estimates.shown import Shown, along_time
from rootwatch.methods.help_pages import documented
from rootwatch.models.noise import Noise
from rootwatch.options import Options
from rootwatch.sample import Sample
from rootwatch.sample.bridges import runs
from rootwatch.sample.exclusion import Exclude, excluded_rows
from rootwatch.sample.gaps import with_every_period
from rootwatch.sample.sample import Mask

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_PERIODS = 12
_LAST_RELEASE_TRIED = 12
_LARGEST_ROOT = 0.9
_ROUNDING = 1e-9  # of the series' size: what a rebasing leaves in a growth rate
_ALPHA = 0.05


def transformed(snapshot: Snapshot, frequency: Frequency, name: str) -> Snapshot:
    """Within the one vintage. A value that rests on a missing or unfit one is left out."""
    values, periods = with_every_period(snapshot.values, snapshot.periods, frequency)
    transform = transform_named(name, frequency)
    if transform.needs_positive and (values <= 0).any():
        when = as_period(periods[np.argmax(values <= 0)], frequency)
        raise UntestableError(
            f"the transform {name} takes logs, but {when} is not positive in the vintage of "
            f"{snapshot.vintage}"
        )
    with np.errstate(all="ignore"):
        result = transform.apply(values)
    kept = np.isfinite(result)
    return Snapshot(snapshot.vintage, periods[transform.lost :][kept], result[kept])


def check_size(periods: int, vintages: int) -> None:
    """An archive of changes can be small, and its triangle huge."""
    what = f"lay out {periods:,} periods in {vintages:,} vintages"
    limits.check_longest(periods * vintages, limits.CELLS, what, "Use fewer of either.")


class Triangle:
    """Each period's value in each vintage, for the periods that came out after the first."""

    def __init__(self, snapshots: Iterable[Snapshot], frequency: Frequency) -> None:
        first, *later = snapshots
        self.frequency = frequency
        self.days = np.array([one.vintage for one in later], "M8[D]")
        # The last period of the first vintage may have been released long before it.
        newest = first.periods[-1] if first.periods.size else np.datetime64(date.min)
        seen = np.unique(np.concatenate([first.periods[:0], *(one.periods for one in later)]))
        self.periods: Days = seen[seen > newest]
        check_size(self.periods.size, len(later))
        self.values = np.full((self.periods.size, len(later)), np.nan)
        for column, one in enumerate(later):
            new = one.periods > newest
            self.values[np.searchsorted(self.periods, one.periods[new]), column] = one.values[new]
        self._counts = np.cumsum(~np.isnan(self.values), axis=1)

    def column_of(self, release: int) -> Any:
        """For each period; past the last column where it has not had so many releases."""
        return np.sum(self._counts < release, axis=1)

    def column_after(self, years: float | None) -> Any:
        """Of the vintage in force so long after each period's first release, or of the latest."""
        if years is None:
            return np.full(self.periods.size, self.days.size - 1)
        due = self.days[self.column_of(1)] + np.timedelta64(round(365.25 * years) + 1, "D")
        reached = due <= self.days[-1] + np.timedelta64(2, "D")
        return np.where(reached, np.searchsorted(self.days, due, side="right") - 1, self.days.size)

    def pairs(self, early: Any, final: Any) -> Floats:
        """The values in these columns, as two rows; NaN where the final one is not the later."""
        usable = (early < final) & (final < self.days.size)
        found = np.take_along_axis(
            self.values, np.column_stack([early, final]) * usable[:, None], 1
        )
        return np.where(usable & ~np.isnan(found).any(axis=1), found.T, np.nan)


class Revisions(Options):
    release: int = Field(1, ge=1)
    after_years: float | None = Field(2, gt=0, le=200)
    final_release: int | None = Field(None, ge=2)
    reps: int = Field(999, ge=19, le=limits.DRAWS)
    seed: int = Field(0, ge=0, lt=2**63)

    def estimate(
        self, triangle: Triangle, exclude: Exclude, name: str | None, transform: str
    ) -> "RevisionsResult":
        if triangle.periods.size < _FEWEST_PERIODS:
            raise _too_few(triangle, triangle.periods.size)
        finals = triangle.column_after(self.after_years)
        finals = triangle.column_of(self.final_release) if self.final_release else finals
        pairs = triangle.pairs(triangle.column_of(self.release), finals)
        kept, episodes = ~np.isnan(pairs[0]), np.zeros(pairs.shape[1], bool)
        if kept.sum() >= _FEWEST_PERIODS:
            for y in pairs[:, kept]:
                episodes[kept] |= excluded_rows(
                    Sample(y, None, triangle.periods[kept], triangle.frequency), exclude, True
                )
        if exclude != "auto":  # spans that the user names are left out of the sizes too
            kept &= ~episodes
        if (kept & ~episodes).sum() < _FEWEST_PERIODS:
            raise _too_few(triangle, (kept & ~episodes).sum())
        periods = pd.Index(
            [as_period(day, triangle.frequency) for day in triangle.periods], name="period"
        )
        early, final = pairs[:, kept]
        table = pd.DataFrame(
            {"early": early, "final": final, "revision": revision_between(early, final)},
            periods[kept],
        )
        early, final = pairs[:, kept & ~episodes]
        revision, seasons = (
            revision_between(early, final),
            {"Q": 4, "M": 12}.get(triangle.frequency, 0),
        )
        season = (
            (triangle.periods[kept & ~episodes].astype("M8[M]").astype(int) % 12) * seasons // 12
        )
        dummies = 1.0 * (season == np.unique(season)[1:, None])
        seasonal = seasons and revision.size >= 4 * seasons
        return RevisionsResult(
            table,
            **_sizes(*table.to_numpy().T),
            bias_pvalue=self._pvalue(revision),
            news_pvalue=self._pvalue(revision, early),
            noise_pvalue=self._pvalue(revision, final),
            autocorrelation_pvalue=self._autocorrelation_pvalue(revision),
            seasonal_pvalue=self._pvalue(revision - revision.mean(), *dummies, centre=True)
            if seasonal
            else None,
            efficient_release=self._efficient_release(triangle, finals, ~episodes),
            excluded=tuple((periods[a], periods[b]) for a, b in runs(episodes)),
            series=name,
            _compared=self._compared() + f", after {transform}" * (transform != "none"),
        )

    def _compared(self) -> str:
        later = f"{self.after_years or 0:g} year{'s' * (self.after_years != 1)} later"
        later = later if self.after_years else "the latest vintage"
        later = f"release {self.final_release}" if self.final_release else later
        return f"release {self.release} against {later}"

    def _efficient_release(self, triangle: Triangle, finals: Any, kept: Mask) -> int | None:
        for release in range(1, _LAST_RELEASE_TRIED + 1):
            early, final = triangle.pairs(triangle.column_of(release), finals)[:, kept]
            early, final = early[~np.isnan(early)], final[~np.isnan(early)]
            if (
                early.size >= _FEWEST_PERIODS
                and self._pvalue(revision_between(early, final), early) > _ALPHA
            ):
                return release
        return None

    def _pvalue(self, revision: Floats, *regressors: Floats, centre: bool = False) -> float:
        """That the revisions have mean zero given these, whatever their AR(1) and their sizes."""
        if not revision.any():
            return 1.0
        given = np.array([np.ones(revision.size), *(x - x.mean() for x in regressors)])
        basis = np.linalg.qr(given.T)[0].T
        (statistic,), (root,) = _scores(revision[None], basis, centre)
        shocks = np.append(revision[0], revision[1:] - root * revision[:-1])
        paths = Noise(self.seed, 0, self.reps).shocks(shocks, "wild")
        for before, row in pairwise(paths):  # importing scipy's filter would add a second to a run
            row += root * before
        draws = _scores(paths.T, basis, centre)[0]
        return bootstrap_pvalue(statistic - _ROUNDING, draws, "upper")

    def _autocorrelation_pvalue(self, revision: Floats) -> float:
        centred = revision - revision.mean()
        draws = np.vstack([centred, Noise(self.seed, 0, self.reps).signs(centred.size).T * centred])
        draws -= draws.mean(axis=1, keepdims=True)
        products = np.abs(np.sum(draws[:, 1:] * draws[:, :-1], axis=1))
        return bootstrap_pvalue(products[0], products[1:], "upper")


def _scores(revisions: Floats, basis: Floats, centre: bool) -> tuple[Floats, Floats]:
    """Of each row: a score statistic after taking out its AR(1), and that root.

    With `centre` the mean is free, and the other regressors alone are tested.
    """
    count = revisions.shape[1]
    errors = revisions - revisions @ basis.T @ basis
    squares = np.maximum(np.sum(errors**2, axis=1), 1e-300)
    root = np.sum(errors[:, 1:] * errors[:, :-1], axis=1) / squares
    root = np.clip(root + (1 + 4 * root) / count, -_LARGEST_ROOT, _LARGEST_ROOT)  # less its bias
    revisions = revisions - centre * revisions.mean(axis=1, keepdims=True)
    shocks = revisions[:, 1:] - root[:, None] * revisions[:, :-1]
    tested = basis[int(centre) :]
    terms = (tested[:, 1:] - root[:, None, None] * tested[:, :-1]) * shocks[:, None]
    score = terms.sum(axis=2)
    inverse = np.linalg.pinv(terms @ terms.transpose(0, 2, 1), hermitian=True)
    return np.einsum("bi,bij,bj->b", score, inverse, score), root


def revision_between(early: Floats, final: Floats) -> Floats:
    return np.where(abs(final - early) > _ROUNDING * abs(final).mean(), final - early, 0.0)


def _sizes(early: Floats, final: Floats, revision: Floats) -> dict[str, Any]:
    low, median, high = np.quantile(revision, [0.1, 0.5, 0.9])
    size = np.sqrt(np.mean(revision**2))
    with np.errstate(all="ignore"):  # revisions may all be zero
        found = {
            "mean": revision.mean(),
            "mean_abs": np.abs(revision).mean(),
            "median": median,
            "q10": low,
            "q90": high,
            "min": revision.min(),
            "max": revision.max(),
            "sd": revision.std(ddof=1),
            "rms": size,
            "relative_mean_abs": np.abs(revision).sum() / np.abs(final).sum(),
            "noise_ratio": revision.std() / final.std(),
            "theil_u1": size / (np.sqrt(np.mean(early**2)) + np.sqrt(np.mean(final**2))),
            "theil_u2": np.sqrt(
                np.sum((revision[1:] / final[:-1]) ** 2)
                / np.sum((np.diff(final) / final[:-1]) ** 2)
            ),
            "upward": np.mean(revision > 0),
            "same_sign": np.mean(np.sign(early) == np.sign(final)),
            "same_direction": np.mean(np.sign(np.diff(early)) == np.sign(np.diff(final))),
            "correlation": np.corrcoef(early, final)[0, 1],
            "early_correlation": np.corrcoef(early, revision)[0, 1],
            "autocorrelation": np.corrcoef(revision[1:], revision[:-1])[0, 1],
        }
    return {"nobs": revision.size} | {name: float(value) for name, value in found.items()}


def _too_few(triangle: Triangle, periods: int) -> UntestableError:
    return UntestableError(
        f"too few vintages: the {triangle.days.size + 1} here give an early and a final value for "
        f"{periods} period(s), and the minimum is {_FEWEST_PERIODS}"
    )


@dataclass(frozen=True, eq=False, repr=False)
class RevisionsResult(Shown):
    """The revisions from an early release to a final one, each final less early.

    Attributes
    ----------
    table : pandas.DataFrame
        Indexed by period, with the columns early, final and revision.
    nobs : int
        Its rows.
    mean, mean_abs, median, q10, q90, min, max, sd, rms : float
        Of the revisions. `rms` is the root of their mean square.
    relative_mean_abs, noise_ratio : float
        Their mean absolute value, and their standard deviation, over that of the final values.
    theil_u1, theil_u2 : float
        `rms` over the sum of the early and the final values' own; and the revisions against the
        changes of the final values, both relative to the final value before.
    upward, same_sign, same_direction : float
        The shares of periods that are revised up, that keep their sign, and that keep the sign of
        their change from the period before.
    correlation, early_correlation, autocorrelation : float
        Of the early values with the final ones, and with the revisions; and of each revision with
        the one before.
    bias_pvalue, news_pvalue, noise_pvalue : float
        For the nulls that revisions have mean zero; that the early value cannot predict them; and
        that they are unrelated to the final value. The last two include a mean of zero.
    autocorrelation_pvalue, seasonal_pvalue : float or None
        For the nulls that revisions are uncorrelated, and that their mean has no seasons.
    efficient_release : int or None
        The first release, up to the twelfth, that passes the test of news at 5%.
    excluded : tuple
        The first and the last period of each episode that the tests leave out.
    series : str or None
        The name of the series.
    """

    table: pd.DataFrame
    nobs: int
    mean: float
    mean_abs: float
    median: float
    q10: float
    q90: float
    min: float
    max: float
    sd: float
    rms: float
    relative_mean_abs: float
    noise_ratio: float
    theil_u1: float
    theil_u2: float
    upward: float
    same_sign: float
    same_direction: float
    correlation: float
    early_correlation: float
    autocorrelation: float
    bias_pvalue: float
    news_pvalue: float
    noise_pvalue: float
    autocorrelation_pvalue: float
    seasonal_pvalue: float | None
    efficient_release: int | None
    excluded: tuple[tuple[Any, Any], ...]
    series: str | None
    _compared: str

    def _draw(self, ax: "Axes") -> None:
        for column in ("early", "final"):
            ax.plot(*along_time(self.table[column]), label=column)
        ax.legend()

    def _sentences(self) -> Iterator[str]:
        if not self.mean_abs:
            yield "No value was revised."
            return
        yield f"A value is revised by {self.mean_abs:.2g} on average, up or down."
        if self.bias_pvalue <= _ALPHA:
            side = "low" if self.mean > 0 else "high"
            yield f"Early releases are too {side}, by {abs(self.mean):.2g}."
        if self.news_pvalue > _ALPHA:
            yield "The early value does not predict its revision."
        elif self.efficient_release:
            yield f"Revisions can be predicted before release {self.efficient_release}."
        else:
            yield "Revisions can be predicted, in every release tried."
        if self.excluded:
            yield f"The tests leave out {some_of(f'{a} to {b}' for a, b in self.excluded)}."

    def __repr__(self) -> str:
        name = f"{printable(self.series)}: " if self.series else ""
        rows = {
            "periods": f"{self.table.index[0]} to {self.table.index[-1]} ({self.nobs})",
            "mean": f"{self.mean:.3g}",
            "mean absolute": f"{self.mean_abs:.3g}",
            "10%, 50%, 90%": f"{self.q10:.3g}, {self.median:.3g}, {self.q90:.3g}",
            "noise ratio": f"{self.noise_ratio:.2f}",
            "same sign": f"{self.same_sign:.0%}",
            "no bias": f"p = {format_pvalue(self.bias_pvalue)}",
            "only news": f"p = {format_pvalue(self.news_pvalue)}",
            "only noise": f"p = {format_pvalue(self.noise_pvalue)}",
        }
        lines = (f"  {label:<15}{text}" for label, text in rows.items())
        return "\n".join([name + self._compared, *lines, " ".join(self._sentences())])


@documented
def revisions(
    frame: pd.DataFrame,
    *,
    transform: str = "none",
    release: int = 1,
    after_years: float | None = 2,
    final_release: int | None = None,
    exclude: Exclude = "auto",
    reps: int = 999,
    seed: Seed = 0,
) -> RevisionsResult:
    """How are the early releases of a series revised, and could that have been foreseen?

    Parameters
    ----------
    frame : pandas.DataFrame
        One series with its vintages, as `read` gives it.
    transform : str, default "none"
        A name of the key `transform`, such as "dlog100". It is taken within each vintage. Use a
        growth rate for a series that is rebased.
    release : int, default 1
        The early value is that of a period's first, second, ... vintage.
    after_years : float or None, default 2
        The final value is the one in force so long after a period's first release. None takes the
        latest vintage.
    final_release : int, optional
        Take this release as final instead.
    exclude : "auto", "none" or list of spans, default "auto"
        "auto" leaves violent episodes out of the tests, while the table and the sizes keep every
        period. Spans such as ``["2020Q1:2021Q2"]`` are left out of everything.
    reps : int, default 999
        Bootstrap draws.
    $seed

    Returns
    -------
    RevisionsResult
        The revisions, their sizes and the tests.

    Raises
    ------
    UntestableError
        If the frame holds several series, or its vintages give fewer than 12 revisions.
    ConfigError
        If an option is unknown or out of range.

    See Also
    --------
    read : The vintages of a file or an agency.

    Notes
    -----
    Periods that the first vintage already has are left out, since their first release is unknown.
    So are those too young to have a final value, and those with a gap in either release.

    Each test is a score test, after the revisions' first autocorrelation is taken out. Its draws
    put that back, and give each shock a random sign, so changing sizes do no harm.

    References
    ----------
    Mankiw, N. G. and Shapiro, M. D. (1986). News or noise? An analysis of GNP revisions. Survey of
    Current Business 66, 20-25.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import rootwatch as rw
    >>> days = pd.date_range("2000-01-01", periods=40, freq="QS")
    >>> true = np.random.default_rng(0).standard_normal(40)
    >>> rows = [(days[t], days[v], true[t] - (t == v - 1)) for v in range(40) for t in range(v)]
    >>> frame = pd.DataFrame(rows, columns=["period", "vintage", "value"]).assign(frequency="Q")
    >>> round(rw.revisions(frame).mean, 6)
    1.0
    """
    options = {"release": release, "after_years": after_years, "final_release": final_release}
    asked = Revisions.parse(options | {"reps": reps, "seed": whole_seed(seed)}, "revisions")
    name, frequency, snapshots = _as_read(frame)
    triangle = Triangle((transformed(one, frequency, transform) for one in snapshots), frequency)
    return asked.estimate(triangle, exclude, name, transform)


def _as_read(frame: pd.DataFrame) -> tuple[str | None, Frequency, list[Snapshot]]:
    needed = ["period", "vintage", "value", "frequency"]
    if not isinstance(frame, pd.DataFrame) or not set(needed) <= set(frame.columns):
        raise UntestableError(
            f"revisions need a table as rw.read gives it, with {', '.join(needed)}"
        )
    names = frame["series"].unique().tolist() if "series" in frame else []
    if len(names) > 1:
        raise UntestableError(
            f"the table holds {len(names)} series: pass one of {some_of(map(str, names))}"
        )
    if frame["vintage"].nunique() < 2:
        raise UntestableError(
            "too few vintages: revisions need an archive, and this is one release"
        )
    if frame.duplicated(["vintage", "period"]).any():
        raise UntestableError("the table has two values for one period and vintage")
    snapshots = [
        Snapshot(
            rows["vintage"].to_numpy("M8[D]")[0].item(),
            rows["period"].to_numpy("M8[D]"),
            rows["value"].to_numpy(float),
        )
        for _, rows in frame.dropna(subset="value").sort_values("period").groupby("vintage")
    ]
    return str(names[0]) if names else None, frame["frequency"].iloc[0], snapshots
