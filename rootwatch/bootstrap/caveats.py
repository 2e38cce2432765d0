"""Signs that a test would answer another question than the one meant."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from kernels.core import autoregression
from kernels.jit import Floats
from kernels.unit_root import dickey_fuller
from rootwatch.bootstrap.method import Method
from rootwatch.models import trends
from rootwatch.options import TERMS
from rootwatch.sample import Sample
from rootwatch.sample.bridges import runs
from rootwatch.sample.episodes import find_episodes

# Dickey-Fuller t-ratios: with a constant at 5%, and with a trend at 2.5% and far to the right.
_REJECTS, _REJECTS_WITH_TREND, _EXPLODES, _SURELY_EXPLODES = -2.86, -3.66, 0.5, 2.0
_STEADY_DRIFT, _STEEP_SLOPE = 3.25, 4.0  # t-ratios too
_SMOOTH = 0.5  # the autocorrelation of changes below which they are not taken for a walk


@dataclass(frozen=True)
class Caveat:
    kind: str
    text: str


def for_test(sample: Sample, method: Method) -> tuple[Caveat, ...]:
    """The caveats that bear on this test."""
    found = [] if method.needs_seasons else [sample.once("seasons", lambda: _seasonality(sample))]
    if method.null != "not_explosive":
        found.append(sample.once("episode", lambda: _episode(sample)))
    trend = getattr(method, "trend", None)
    alone = sample.x is None
    shape = sample.once("shape", lambda: _shape(sample)) if alone else None
    if shape and method.null in ("stationary", "unit_root"):
        found.append(shape)
    elif alone and trend in ("n", "c") and method.null != "not_explosive":
        found.append(unmodelled_trend(sample, trend))
    return tuple(caveat for caveat in found if caveat)


def _adf(y: Floats, trend: str) -> float:
    longest = min(int(12 * (y.size / 100) ** 0.25), (y.size - 10) // 3)
    return float(dickey_fuller.adf(y[None], TERMS[trend], max(longest, 0), dickey_fuller.BIC)[0, 0])


def _shape(sample: Sample) -> Caveat | None:
    """Whether the series is beyond a single unit root: explosive, or integrated twice."""
    changes = np.diff(sample.y)
    changes -= changes.mean()
    smooth = changes[1:] @ changes[:-1] > _SMOOTH * (changes @ changes)
    wandering = smooth and not sample.regimes.mean and not _adf(changes, "c") < _REJECTS
    level = _adf(sample.y, "ct")
    if level > (_SURELY_EXPLODES if wandering else _EXPLODES):
        return Caveat(
            "explosive",
            "The series looks explosive, which is neither stationary nor a unit root. "
            "Take logs if it grows by a steady percentage, or date the episode with gsadf.",
        )
    if wandering:
        return Caveat(
            "order_two",
            "The changes of the series may have a unit root of their own, which these tests do "
            "not allow for. Test the changes.",
        )
    return None


def _episode(sample: Sample) -> Caveat | None:
    found = [] if sample.episodes else runs(find_episodes(sample))
    if not found:
        return None
    return Caveat(
        "episode",
        f"A violent episode begins in {sample.when(found[-1][0])}, and it alone can decide the "
        'test. Leave it out with exclude="auto".',
    )


def _seasonality(sample: Sample) -> Caveat | None:
    """An F test of seasonal means in growth, strict enough to spare adjusted data."""
    seasons = {"Q": 4, "M": 12}.get(sample.frequency or "", 0)
    if sample.seasons or not seasons or sample.nobs < 3 * seasons:
        return None
    growth = np.diff(sample.y)
    growth -= growth.mean()
    season = np.arange(growth.size) % seasons
    share = np.sum(np.bincount(season, growth) ** 2 / np.bincount(season)) / (growth @ growth)
    freedom = growth.size - seasons
    ratio = share * freedom / (max(1 - float(share), 1e-12) * (seasons - 1))
    if share < 0.1 or fdtrc(seasons - 1, freedom, ratio) > 1e-4:
        return None
    return Caveat(
        "seasonal",
        f"The series looks seasonal: the time of year explains {share:.0%} of its changes. "
        "Use adjusted data or seasonal=True; hegy tests whether the pattern itself wanders.",
    )


def unmodelled_trend(sample: Sample, trend: object) -> Caveat | None:
    if trend not in ("n", "c") or sample.regimes or sample.x is not None:
        return None
    if not sample.once("trending", lambda: _drifts(sample.y) or _follows_a_line(sample)):
        return None
    return Caveat(
        "trend",
        f'The series trends steadily, which trend="{trend}" does not allow. Try trend="ct".',
    )


def _drifts(y: Floats) -> bool:
    # Averages over blocks are nearly independent even when growth is persistent.
    blocks = np.diff(y[np.linspace(0, y.size - 1, 11).astype(int)])
    return bool(abs(blocks.mean()) * np.sqrt(blocks.size) > _STEADY_DRIFT * blocks.std(ddof=1))


def _follows_a_line(sample: Sample) -> bool:
    """Stationary about a slope that may be too faint to show in the changes."""
    if not _adf(sample.y, "ct") < _REJECTS_WITH_TREND:
        return False
    cycle = trends.cycle(sample, "ct")
    predictors = autoregression.predictors(trends.burg(cycle, int(sample.nobs ** (1 / 3))))
    long_run = trends.whiten(cycle, predictors).std() / (1 - predictors[-1, :-1].sum())
    return bool((sample.y - cycle).std() * np.sqrt(sample.nobs) > _STEEP_SLOPE * long_run)
