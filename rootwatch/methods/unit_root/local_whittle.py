"""The order of fractional integration, by Shimotsu's (2010) two-step exact local Whittle."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np
from pydantic import Field, NonNegativeInt
from scipy.special import ndtr, ndtri

from kernels.jit import Floats
from kernels.unit_root import whittle
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import LEVELS, Findings, Method, NullModel, Tabled
from rootwatch.errors import UntestableError
from rootwatch.limits import check_longest
from rootwatch.methods.help_pages import documented
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models.long_run import partials_by_bic
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap, Resampling
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import clean_rows
from rootwatch.sample.inputs import Data
from rootwatch.tables.distribution import bounded

_MOST_PRODUCTS = 5_000_000  # frequencies × observations: time and memory follow it
_AT_THE_EDGE = 1e-4


class LocalWhittle(Method):
    name = "local_whittle"
    title = "Local Whittle estimate of the order of integration"
    null = "order_one"
    tail = "both"
    bootstraps = ("wild", "sieve", "parametric")
    draw_microseconds = 150

    trend: Literal["c", "ct"] = "c"
    m: int | None = Field(None, ge=3)
    ar_order: NonNegativeInt | Literal["bic"] = "bic"

    def _frequencies(self, nobs: int) -> int:
        return self.m or min(int(nobs**0.65), _most_frequencies(nobs))

    def check(self, sample: Sample) -> None:
        nobs, m = sample.nobs, self._frequencies(sample.nobs)
        if m > _most_frequencies(nobs):
            raise UntestableError(
                f"m = {m} frequencies are too many for {nobs} observations: "
                f"the largest usable m is {_most_frequencies(nobs)}"
            )
        remedy = f"Give m={_MOST_PRODUCTS // nobs} or less, or test a shorter sample."
        check_longest(nobs, _MOST_PRODUCTS // m, f"fit {m:,} frequencies", remedy)
        if isinstance(self.ar_order, int):
            check_lags(self.ar_order, nobs // 4, nobs)

    def draw_seconds(self, nobs: int) -> float:
        return super().draw_seconds(nobs) * self._frequencies(nobs) / 37

    def statistics(self, batch: Batch) -> Floats:
        m = self._frequencies(batch.y.shape[1])
        return batch.once(
            (self.name, self.trend, m), lambda: whittle.two_step(batch.y, TERMS[self.trend], m)
        )[:, 0]

    def findings(self, sample: Sample) -> Findings:
        (d,), m = self.statistics(sample.as_batch()).tolist(), self._frequencies(sample.nobs)
        low, high = whittle.LOWEST, whittle.HIGHEST
        details = {
            "d": d,
            "se": 0.5 / math.sqrt(m),
            "m": m,
            "plain": whittle.plain(sample.y - sample.y.mean(), m, low, high),
            "plain_on_changes": 1 + whittle.plain(np.diff(sample.y), m, low - 1, high - 1),
        }
        if min(d - low, high - d) < _AT_THE_EDGE:
            remedy = "its changes" if d > 1 else "its running sum"
            edge = f"The search for d ends at {d:.1f}, and d may lie beyond. Test {remedy}."
            return Findings(sample.nobs, None, details, caveats=(edge,))
        return Findings(sample.nobs, None, details)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        se = findings.details["se"]
        critical = {
            f"{name} {side}": float(1 + sign * se * ndtri(level / 2))
            for side, sign in (("lower", 1), ("upper", -1))
            for name, level in LEVELS.items()
        }
        return bounded(float(2 * ndtr(-abs(statistic - 1) / se)), critical)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        order = self.ar_order
        if not isinstance(order, int):
            changes = np.diff(sample.y)[clean_rows(sample, 1)]
            order = partials_by_bic(changes - changes.mean(), fewest_lags=1).size
        return unit_root_null(sample, self.trend, order, bootstrap)

    def bootstrap_details(
        self, sample: Sample, observed: Floats, draws: Floats, resampling: Resampling
    ) -> Mapping[str, Any]:
        reach = -ndtri(resampling.alpha / 2) * _finite_sample_se(self._frequencies(sample.nobs))
        interval = [float(observed[0] - reach), float(observed[0] + reach)]
        return {"interval": interval, "coverage": 1 - resampling.alpha}

    def summary(self, details: Mapping[str, Any], sample: Sample) -> Sequence[tuple[str, str]]:
        low, high = details["interval"]
        return [
            ("d", f"{details['d']:.3f} (s.e. {details['se']:.3f}, {details['m']} frequencies)"),
            (f"{100 * details['coverage']:g}% interval", f"{low:.3f} to {high:.3f}"),
        ]


def _most_frequencies(nobs: int) -> int:
    return (nobs - 1) // 2 - 1  # the taper reads one more, of the changes


def _finite_sample_se(m: int) -> float:
    """From the objective's own curvature. Its limit, 1/(2√m), is a sixth too small at m = 30."""
    return float(0.5 / math.sqrt(m * np.log(np.arange(1, m + 1)).var()))


METHOD = LocalWhittle


@documented
def local_whittle(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    m: int | None = None,
    ar_order: int | Literal["bic"] = "bic",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Estimate the order of integration d, which may be a fraction, and test d = 1.

    Null: d is 1, a unit root. Alternative: d is lower or higher. Below 1, shocks die out; below
    0.5, the series is also stationary. The statistic is the estimate of d.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    m : int, optional
        How many of the lowest frequencies are used. By default T^0.65, rounded down. Fewer give a
        wider interval, and less bias from the series' short-run dynamics.
    ar_order : int or "bic", default "bic"
        The order of the autoregression in the changes that the bootstrap simulates.
    $common

    Returns
    -------
    Result
        Its ``details`` hold ``d``; its asymptotic standard error ``se``, 1/(2√m); its
        ``interval``, with ``coverage`` 1 - `alpha`; and ``m``. For comparison, ``plain`` is
        Robinson's local Whittle estimate, valid for d up to 1, and ``plain_on_changes`` is one
        plus that estimate for the changes. The critical values are those of both tails.

    Raises
    ------
    $raises

    See Also
    --------
    half_life : Persistence in an autoregression, where d is 0 or 1.

    Notes
    -----
    With the frequencies w(j) = 2πj/T for j = 1 to m, the estimate minimises

        ln mean(I(j)) - 2 d mean(ln w(j)),

    where I is the periodogram of (1 - L)^d applied to the detrended series. The search starts from
    a tapered estimate, and stays between -1 and 2.2.

    The interval is normal, with the standard error 1/(2√(m var(ln j))), which is larger than its
    limit ``se``. Short-run dynamics bias d, and with it the interval and the tabled p-value. The
    bootstrap p-value allows for them. The default bootstrap is "wild". The limit on m times T is
    5,000,000, which the default m reaches at about 11,400 observations.

    References
    ----------
    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with unknown mean
    and time trend. Econometric Theory 26, 501-540.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> low, high = rw.local_whittle(walk, reps=0).details["interval"]
    >>> low < 1 < high
    True
    >>> rw.local_whittle(np.diff(walk), reps=199).pvalue < 0.05
    True
    """
    return run_test(LocalWhittle, y, None, common, trend=trend, m=m, ar_order=ar_order)
