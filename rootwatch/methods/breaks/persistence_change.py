"""The test of a change in persistence, at an unknown date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Unpack

import numpy as np
from pydantic import NonNegativeInt
from scipy.signal import lfilter, lfiltic

from kernels.breaks.persistence import largest_f
from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, DrawingOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel
from rootwatch.methods.help_pages import documented
from rootwatch.methods.systems.family import check_enough
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models import misfit
from rootwatch.models.noise import Noise
from rootwatch.options import TERMS, Bootstrap, Gaps
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import borrow_shocks, clean_rows
from rootwatch.sample.exclusion import Exclude
from rootwatch.sample.inputs import Data

_TRIM = 0.15
_SHORTEST = 30


@dataclass(frozen=True, eq=False)
class ShiftingAutoregression:
    """In levels, from the series' own first values, with an intercept for each date."""

    start: Floats
    polynomial: Floats
    intercepts: Floats
    residuals: Floats
    bootstrap: Bootstrap

    def simulate(self, noise: Noise) -> Batch:
        inputs = noise.shocks(self.residuals, self.bootstrap).T + self.intercepts
        state = np.tile(lfiltic([1], self.polynomial, self.start[::-1]), (noise.count, 1))
        paths = lfilter([1], self.polynomial, inputs, zi=state)[0]
        return Batch(
            np.ascontiguousarray(np.hstack([np.tile(self.start, (noise.count, 1)), paths]))
        )

    def warnings(self, sample: Sample) -> tuple[str, ...]:
        return misfit.uneven_shocks(self.residuals, sample, self.bootstrap)


class PersistenceChange(Method):
    name = "persistence_change"
    title = "Test of a change in persistence"
    revision = 1
    null = "constant_persistence"
    tail = "upper"
    bootstraps: ClassVar[tuple[Bootstrap, ...]] = ("wild", "sieve", "parametric")
    draw_microseconds = 15

    trend: Literal["c", "ct"] = "c"
    lags: NonNegativeInt = 2

    def check(self, sample: Sample) -> None:
        check_enough(sample.nobs, _SHORTEST)
        check_lags(self.lags, (sample.nobs - _SHORTEST) // 3, sample.nobs)

    def statistics(self, batch: Batch) -> Floats:
        return largest_f(batch.y, TERMS[self.trend], self.lags, _TRIM)[:, 0]

    def _regression(self, sample: Sample) -> tuple[Floats, Floats]:
        """The changes, and their regressors: the level, lagged changes, and the terms."""
        y = sample.y - sample.y[0]
        changes, rows = np.diff(y), sample.nobs - 1 - self.lags
        lagged = [changes[self.lags - k :][:rows] for k in range(1, self.lags + 1)]
        terms = [y.std() * (np.arange(rows) / rows) ** k for k in range(TERMS[self.trend])]
        return changes[self.lags :], np.column_stack([y[self.lags : -1], *lagged, *terms])

    def findings(self, sample: Sample) -> Findings:
        first = int(largest_f(sample.y[None], TERMS[self.trend], self.lags, _TRIM)[0, 1])
        changes, regressors = self._regression(sample)
        later = np.arange(self.lags + 1, sample.nobs) >= first
        shifts = later[:, None] * regressors[:, [self.lags + 1, 0]]
        slopes = np.linalg.lstsq(np.hstack([regressors, shifts]), changes)[0]
        sums = {"before": float(1 + slopes[0]), "after": float(1 + slopes[0] + slopes[-1])}
        return Findings(changes.size, self.lags, {"breaks": [sample.when(first)], **sums})

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        """Persistence is constant, and the intercept shifts where that fits best."""
        changes, regressors = self._regression(sample)
        rows, clean = changes.size, clean_rows(sample, self.lags + 1, regressors.shape[1] + 1)
        basis = np.linalg.qr(regressors * clean[:, None])[0]
        errors = changes * clean - basis @ (basis.T @ changes)
        tails = np.cumsum(np.column_stack([errors, clean, basis])[::-1], axis=0)[::-1]
        gains = tails[:, 0] ** 2 / np.maximum(tails[:, 1] - (tails[:, 2:] ** 2).sum(axis=1), 1e-6)
        margin = max(int(_TRIM * rows), 3)
        later = np.arange(rows) >= margin + gains[margin : rows - margin + 1].argmax()
        regressors = np.column_stack([regressors, later * regressors[0, self.lags + 1]])
        slopes = np.linalg.lstsq(regressors[clean], changes[clean])[0]
        if slopes[0] > 0:  # no explosive draws
            slopes = np.append(0, np.linalg.lstsq(regressors[clean, 1:], changes[clean])[0])
        polynomial = np.convolve([1, -1], np.append(1, -slopes[1 : self.lags + 1]))
        polynomial[1] -= slopes[0]
        return ShiftingAutoregression(
            sample.y[: self.lags + 1] - sample.y[0],
            polynomial,
            regressors[:, self.lags + 1 :] @ slopes[self.lags + 1 :],
            borrow_shocks(changes - regressors @ slopes, clean),
            bootstrap,
        )

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        sums = f"{details['before']:.2f} before, {details['after']:.2f} after"
        return (("persistence", f"{sums} (the sum of the AR coefficients)"),)


METHOD = PersistenceChange


@documented
def persistence_change(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int = 2,
    exclude: Exclude = "auto",
    gaps: Gaps = "bridge",
    **common: Unpack[DrawingOptions],
) -> Result:
    """Test whether the persistence of a series has changed, and date the change.

    Null: the sum of the autoregressive coefficients is constant, though the mean and the volatility
    may shift. It may be 1. Alternative: it changes once. High values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int, default 2
        The number of lagged changes. Raise it for monthly data.
    $auto_exclude
    $bridged_gaps
    $reps
    $bootstrap
    $seed
    $alpha
    $early_stop
    $max_reps
    $breaks
    $seasonal
    $workers

    Returns
    -------
    Result
        ``details["breaks"]`` holds the first period of the new regime. ``details["before"]`` and
        ``details["after"]`` are the sums of the coefficients, which come out a little low.

    Raises
    ------
    $raises

    See Also
    --------
    rolling_persistence : How much of a shock is left, window by window.
    bai_perron : Shifts in a mean or a regression.

    Notes
    -----
    The change is regressed on the terms, the lagged level and lagged changes. At each date from 15%
    to 85% of the sample the intercept may shift, and an F-statistic tests for a shift in the lagged
    level's coefficient too. The statistic is the largest. The draws keep that coefficient constant,
    and the intercept's best shift. The default bootstrap is "wild". There is no tabled p-value.

    References
    ----------
    Andrews, D. W. K. (1993). Tests for parameter instability and structural change with unknown
    change point. Econometrica 61, 821-856.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> shocks = np.random.default_rng(0).standard_normal(200)
    >>> result = rw.persistence_change(np.append(shocks[:100], shocks[100:].cumsum()))
    >>> result.pvalue < 0.05, result.details["before"] < result.details["after"]
    (True, True)
    """
    given: BootstrapOptions = {**common, "exclude": exclude, "gaps": gaps}
    return run_test(PersistenceChange, y, None, given, trend=trend, lags=lags)
