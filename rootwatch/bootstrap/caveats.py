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
from rootwatch.sample.artefacts import flat_stretch, interpolation
from rootwatch.sample.breaks import searched
from rootwatch.sample.bridges import runs
from rootwatch.sample.episodes import find_episodes, largest_jump

# Dickey-Fuller t-ratios: with a constant at 5%, and with a trend at 2.5% and far to the right.
_REJECTS, _REJECTS_WITH_TREND, _EXPLODES, _SURELY_EXPLODES = -2.86, -3.66, 0.5, 2.0
_REJECTS_WITH_SHIFT = -4.95  # at 1%, after a search for the shift
_RULING_JUMP, _NOTABLE_JUMP = 0.5, 0.1  # shares of the series' squared changes
_STEADY_DRIFT, _STEEP_SLOPE = 3.25, 4.0  # t-ratios too
_SMOOTH = 0.5  # the autocorrelation of changes below which they are not taken for a walk


@dataclass(frozen=True)
class Caveat:
    kind: str
    text: str


def for_test(sample: Sample, method: Method) -> tuple[Caveat, ...]:
    """The caveats that bear on this test."""
    found = [] if method.needs_seasons else [sample.once("seasons", lambda: seasonality(sample))]
    found += [Caveat("forecast", text) for text in sample.forecasts]
    if method.null != "not_explosive":
        found.append(sample.once("episode", lambda: _episode(sample)))
    trend = getattr(method, "trend", None)
    alone = sample.x is None
    on_roots = alone and method.null in ("stationary", "unit_root")
    shifts = on_roots and not method.fits_shifts
    found.append(
        (on_roots and sample.once(("mark", shifts), lambda: _mark(sample, shifts)))
        or (on_roots and sample.once("shape", lambda: _shape(sample)))
        or (shifts and trend == "c" and sample.once("shift", lambda: _shift(sample)))
        or (alone and method.null != "not_explosive" and unmodelled_trend(sample, trend))
        or (shifts and _jump(sample, _NOTABLE_JUMP))
        or None
    )
    return tuple(caveat for caveat in found if caveat)


def _mark(sample: Sample, jumps: bool) -> Caveat | None:
    """What would otherwise pass for a trend, an explosive root or a second unit root."""
    if spacing := interpolation(sample.y):
        return Caveat(
            "interpolated",
            f"The series looks interpolated: it has a value of its own only every {spacing} "
            "periods. Test it at that lower frequency.",
        )
    if ruling := _jump(sample, _RULING_JUMP):
        return ruling if jumps else None
    if find_episodes(sample).any() or not (flat := flat_stretch(sample.y)):
        return None
    return Caveat(
        "flat",
        f"The series is flat from {sample.when(flat[0])} to {sample.when(flat[1])}, as at a floor "
        "or a peg, where shocks do not show. Test the periods outside that stretch.",
    )


def _jump(sample: Sample, least_share: float) -> Caveat | None:
    row, share = sample.once("largest jump", lambda: largest_jump(sample)) or (0, 0.0)
    if share < least_share:
        return None
    return Caveat(
        "jump",
        f"The series jumps in {sample.when(row)} and does not come back. That one move can decide "
        "the result, so test the periods before and after it too.",
    )


def _shift(sample: Sample) -> Caveat | None:
    """Two means, if they fit better than a line, and either they or the line are evident."""
    if sample.regimes:
        return None
    stepped = searched(sample, "shift")
    (row,), rest = stepped.regimes.level, trends.cycle(stepped, "c")
    if rest.std() >= trends.cycle(sample, "ct").std():
        return None
    evident = _adf(rest, "c") < _REJECTS_WITH_SHIFT and _stands_out(sample.y, rest)
    if not (evident or unmodelled_trend(sample, "c")):
        return None
    return _jump(sample, _NOTABLE_JUMP) or Caveat(
        "shift",
        f"The mean of the series shifts near {sample.when(row)}, which can pass for a shock that "
        "stays. Test the periods before and after it too.",
    )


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


def seasonality(sample: Sample) -> Caveat | None:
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
    if not sample.once("trending", lambda: drifts(sample.y) or _follows_a_line(sample)):
        return None
    return Caveat(
        "trend",
        f'The series trends steadily, which trend="{trend}" does not allow. Try trend="ct".',
    )


def drifts(y: Floats) -> bool:
    # Averages over blocks are nearly independent even when growth is persistent.
    blocks = np.diff(y[np.linspace(0, y.size - 1, 11).astype(int)])
    return bool(abs(blocks.mean()) * np.sqrt(blocks.size) > _STEADY_DRIFT * blocks.std(ddof=1))


def _follows_a_line(sample: Sample) -> bool:
    """Stationary about a slope that may be too faint to show in the changes."""
    cycle = trends.cycle(sample, "ct")
    return _adf(sample.y, "ct") < _REJECTS_WITH_TREND and _stands_out(sample.y, cycle)


def _stands_out(y: Floats, cycle: Floats) -> bool:
    """Whether the rest of y, a slope or a step, is more than such a cycle would mimic."""
    predictors = autoregression.predictors(trends.burg(cycle, int(y.size ** (1 / 3))))
    long_run = trends.whiten(cycle, predictors).std() / (1 - predictors[-1, :-1].sum())
    return bool((y - cycle).std() * np.sqrt(y.size) > _STEEP_SLOPE * long_run)
