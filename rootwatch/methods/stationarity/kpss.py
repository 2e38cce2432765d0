"""The stationarity test of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""

from typing import Literal, Unpack

from pydantic import NonNegativeInt

from kernels.jit import Floats
from kernels.stationarity import kpss as kernels
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.family import StationarityTest
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.options import TERMS, Bootstrap, BootstrapModel
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data
from rootwatch.tables.kpss_limit import kpss_tabled

Bandwidth = NonNegativeInt | Literal["auto", "nw94"]
Window = Literal["bartlett", "qs", "qs_stata"]
ArOrder = NonNegativeInt | Literal["aic", "bic"]

_WINDOWS = {
    "bartlett": kernels.BARTLETT,
    "qs": kernels.QUADRATIC,
    "qs_stata": kernels.QUADRATIC_CUT,
}


class Kpss(StationarityTest):
    name = "kpss"
    title = "KPSS test"
    draw_microseconds = 4

    lags: Bandwidth = "auto"
    max_lags: NonNegativeInt | None = None
    kernel: Window = "bartlett"
    ar_order: ArOrder = "bic"

    def chooses_its_model(self) -> bool:
        return super().chooses_its_model() and self.ar_order == "bic"

    def check(self, sample: Sample) -> None:
        for lags in (self.lags, self.max_lags):
            if isinstance(lags, int):
                check_lags(lags, sample.nobs // 2, sample.nobs)
        if isinstance(self.ar_order, int):
            check_lags(self.ar_order, sample.nobs // 4, sample.nobs)

    def _fit(self, y: Floats, lags: Bandwidth) -> Floats:
        nobs, power = y.shape[1], 2 / 9 if self.kernel == "bartlett" else 2 / 25
        pilot = int(4 * (nobs / 100) ** power if lags == "nw94" else nobs**power)
        if isinstance(lags, int):
            return kernels.kpss(y, TERMS[self.trend], lags, 0, _WINDOWS[self.kernel])
        widest = nobs - 1 if self.max_lags is None else self.max_lags
        return kernels.kpss(y, TERMS[self.trend], widest, pilot, _WINDOWS[self.kernel])

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y, self.lags)[:, 0]

    def findings(self, sample: Sample) -> Findings:
        y, nobs = sample.y[None], sample.nobs
        chosen = int(self._fit(y, self.lags)[0, 1])
        longest = int(12 * (nobs / 100) ** 0.25) if self.max_lags is None else self.max_lags
        listed = sorted({*range(min(longest, nobs // 2) + 1), chosen})
        rows = [
            {
                "lags": lags,
                "statistic": float(self._fit(y, lags)[0, 0]),
                "chosen_by": [str(self.lags)] if lags == chosen != self.lags else [],
            }
            for lags in listed
        ]
        return Findings(nobs, chosen, {"lag_table": rows})

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled:
        return kpss_tabled(statistic, self.trend)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return self.cycle_model(sample, self.ar_order, bootstrap)


METHOD = Kpss


@documented
def kpss(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Bandwidth = "auto",
    max_lags: int | None = None,
    kernel: Window = "bartlett",
    ar_order: ArOrder = "bic",
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """KPSS test of stationarity.

    Null: the series is stationary about the terms of `trend`. Alternative: it also holds a random
    walk. High values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or {"auto", "nw94"}, default "auto"
        The bandwidth of the long-run variance, or the rule that chooses it, again in each draw.
        "auto" is the rule of statsmodels and arch; "nw94" has Newey and West's longer pilot lag.
    max_lags : int, optional
        The widest bandwidth that a rule may choose.
    kernel : {"bartlett", "qs", "qs_stata"}, default "bartlett"
        The weights of the autocovariances: Bartlett's, the quadratic spectral ones, or those cut
        off at the bandwidth, as Stata does.
    ar_order : int or {"bic", "aic"}, default "bic"
        The order of the autoregression that ``bootstrap_model="ar"`` draws from. Any value but
        "bic" also selects that model.
    $bootstrap_model
    $common

    Returns
    -------
    Result
        ``details["lag_table"]`` holds the statistic at each bandwidth.

    Raises
    ------
    $raises

    See Also
    --------
    uc_lr : The same null, with more power on persistent series.

    Notes
    -----
    With e the residuals of the series on its terms, S their running sum and s² their long-run
    variance, the statistic is

        (S(1)² + ... + S(T)²) / (T² s²).

    The tabled p-value is far too small on a persistent series. Trust the bootstrap's.

    References
    ----------
    Kwiatkowski, D., Phillips, P. C. B., Schmidt, P. and Shin, Y. (1992). Testing the null
    hypothesis of stationarity against the alternative of a unit root. Journal of Econometrics 54,
    159-178.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.kpss(noise, reps=199).pvalue > 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "kernel": kernel, "ar_order": ar_order}
    return run_test(Kpss, y, None, common, trend=trend, bootstrap_model=bootstrap_model, **options)
