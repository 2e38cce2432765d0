"""The GLS-detrended Dickey-Fuller test of Elliott, Rothenberg and Stock (1996)."""

from collections.abc import Mapping
from typing import Literal, Unpack

from kernels import dickey_fuller
from kernels.jit import Floats
from rootwatch.engine import Common, run_test
from rootwatch.inputs import Data
from rootwatch.method import Estimate, Tabled, TableDesign
from rootwatch.methods.lag_search import C_BAR, Lags, LagSearch
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.tables.simulated import design, table


class Dfgls(LagSearch):
    name = "dfgls"
    title = "DF-GLS test"
    draw_microseconds = 6
    automatic_rule = "maic"

    trend: Literal["c", "ct"] = "c"
    lags: Lags = "maic"
    select_on: Literal["ols", "gls"] = "ols"

    def _fit(self, y: Floats) -> Floats:
        widest, ols = self.widest(y.shape[1]), self.select_on == "ols"
        return dickey_fuller.dfgls(y, self.terms, C_BAR[self.trend], widest, self.rule, ols)

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y)[:, 0]

    def estimate(self, sample: Sample) -> Estimate:
        lags = int(self._fit(sample.y[None])[0, 1])
        return Estimate(sample.nobs - 1 - lags, lags, {"max_lags": self.widest(sample.nobs)})

    def tabled(self, statistic: float, estimate: Estimate, sample: Sample) -> Tabled:
        # As for ADF: the p-value of the limit, and critical values for the sample's length.
        null = table(f"dfgls_{self.trend}")
        limit = null.tabled(statistic, self.tail)
        return Tabled(limit.pvalue, null.critical_values(self.tail, sample.nobs), limit.bound)

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        size = {"sizes": (25, 50, 100, 250, 2500), "draws": 400_000}
        return {f"dfgls_{t}": design(cls(trend=t, lags=0), **size) for t in ("c", "ct")}


METHOD = Dfgls


def dfgls(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: Lags = "maic",
    max_lags: int | None = None,
    select_on: Literal["ols", "gls"] = "ols",
    **common: Unpack[Common],
) -> Result:
    """DF-GLS test. Null: a unit root.

    A rule chooses `lags` on the OLS-detrended series, which keeps power against distant
    alternatives (Perron and Qu 2007). `select_on="gls"` chooses on the GLS-detrended one.
    """
    options = {"trend": trend, "lags": lags, "max_lags": max_lags, "select_on": select_on}
    return run_test(Dfgls, y, None, common, **options)
