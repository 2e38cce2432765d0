"""The likelihood-ratio test that a random-walk trend has no shocks, with or without correlation."""

from typing import Any, ClassVar

import numpy as np

from kernels.arma.fits import Fits
from kernels.arma.models import CORRELATED, shock_covariance
from kernels.arma.uc_smoother import smooth_cycle
from kernels.jit import Floats
from rootwatch.bootstrap.method import Findings, Tabled
from rootwatch.methods.stationarity.family import ArmaTest, Lags, ModelName
from rootwatch.sample import Batch, Sample
from rootwatch.tables.simulated import table

# Below the search's tolerance. Rounding to zero keeps the ties that the pile-up at zero needs.
_SMALLEST_RATIO = 1e-4
_UNDAMPED = 0.97


def shock_variances(fits: Fits) -> tuple[Floats, Floats, Floats]:
    """Of each row's trend and cycle shock, and their covariance, in the units of the data."""
    kind, first = fits.model.kind, fits.points[:, fits.model.order]
    trend, cycle, both = shock_covariance(kind, first, fits.points[:, -1])
    return fits.scale * trend, fits.scale * cycle, fits.scale * both


class UcTest(ArmaTest):
    alternative: ClassVar[ModelName]

    def statistics_at(self, batch: Batch, lags: Lags) -> Floats:
        null, free = self.fits(batch, "stationary", lags), self.fits(batch, self.alternative, lags)
        ratio = 2 * (free.loglikelihood - null.loglikelihood)
        return np.where(ratio < _SMALLEST_RATIO, 0.0, ratio)

    def findings(self, sample: Sample) -> Findings:
        batch = sample.as_batch()
        lags = self.chosen_lags(batch)
        null = self.fits(batch, "stationary", lags)
        if self.statistics_at(batch, lags)[0] > 0:
            best = self.fits(batch, self.alternative, lags)
            trend, cycle, both = (float(values[0]) for values in shock_variances(best))
        else:
            best, trend, cycle, both = null, 0.0, float(null.scale[0]), 0.0
        correlated = best.model.kind == CORRELATED and trend > 0 and cycle > 0
        correlation = float(np.clip(both / trend**0.5 / cycle**0.5, -1, 1)) if correlated else 0.0
        smoothed, error = smooth_cycle(
            np.diff(sample.y) - best.drift[0], best.ar[0], trend, cycle, both
        )
        details = {
            "null": _parameters(null, sd_cycle=float(null.scale[0]) ** 0.5),
            "alternative": _parameters(
                best, sd_trend=trend**0.5, sd_cycle=cycle**0.5, correlation=correlation
            ),
            "trend": sample.y - smoothed,
            "cycle": smoothed,
            "trend_se": error,
        }
        return Findings(sample.nobs, len(lags), details, _spurious_cycle(best.ar[0], null.ar[0]))

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        tabled = table("uc_lr").tabled(statistic, self.tail)
        return tabled if statistic > 0 else Tabled(1.0, tabled.critical_values)


def _parameters(fits: Fits, **shocks: float) -> dict[str, Any]:
    return {
        "phi": fits.ar[0].tolist(),
        **shocks,
        "drift": float(fits.drift[0]),
        "loglikelihood": float(fits.loglikelihood[0]),
    }


def _undamped_roots(phi: Floats) -> list[complex]:
    roots = np.roots([1, *-phi]).astype(complex)
    return [root for root in roots.tolist() if abs(root) > _UNDAMPED and np.angle(root) > 0]


def _spurious_cycle(phi: Floats, null_phi: Floats) -> tuple[str, ...]:
    roots = _undamped_roots(phi)
    if len(roots) <= len(_undamped_roots(null_phi)):
        return ()
    root = max(roots, key=abs)
    return (
        f"The fitted cycle is almost undamped (roots of modulus {abs(root):.3f}, period "
        f"{2 * np.pi / np.angle(root):.1f}), which is usually spurious: the series may have no "
        "cycle. The bootstrap p-value allows for this; the tabled one and the fitted trend do not.",
    )
