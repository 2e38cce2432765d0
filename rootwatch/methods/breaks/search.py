"""What the unit-root tests with estimated breaks share: the dates searched, and their tables."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from kernels.breaks import gradual, sudden
from kernels.jit import Floats, Ints
from rootwatch.bootstrap import caveats
from rootwatch.bootstrap.method import Findings, NullModel, Tabled
from rootwatch.methods.unit_root.family import UnitRootMethod
from rootwatch.models.null_models import unit_root_null
from rootwatch.options import TERMS, Bootstrap, Trend
from rootwatch.sample import Batch, Sample
from rootwatch.tables.simulated import table

Trim = Annotated[float, Field(ge=0, le=1 / 3)]
Outlier = Literal["ao", "io"]

_TRENDING = "The series trends steadily, which this test does not allow. Try zivot_andrews."


class BreakSearch(UnitRootMethod):
    """The lowest Dickey-Fuller t-ratio over break dates. Lags are chosen first, without breaks."""

    fits_shifts = True
    deterministic: ClassVar[Trend]

    model: str
    trim: Trim

    @property
    def terms(self) -> int:
        return TERMS[self.deterministic]

    @property
    def table_name(self) -> str:
        return f"{self.name}_{self.model}"

    @abstractmethod
    def search(self, y: Floats, orders: Ints, earliest: int, latest: int) -> Floats:
        """The lowest t-ratio of each row, followed by its dates."""

    def _fit(self, y: Floats, orders: Ints) -> Floats:
        nobs = y.shape[1]
        margin = int(self.trim * nobs)
        return self.search(y, orders, margin + 1, nobs - max(margin, 1))

    def statistics(self, batch: Batch) -> Floats:
        return self._fit(batch.y, self.orders(batch.y))[:, 0]

    def findings(self, sample: Sample) -> Findings:
        orders = self.orders(sample.y[None])
        dates = [sample.when(int(at)) for at in self._fit(sample.y[None], orders)[0, 1:]]
        return self.findings_at(sample, orders[0], breaks=dates)

    def tabled(self, statistic: float, findings: Findings, sample: Sample) -> Tabled | None:
        if self.trim != type(self).model_fields["trim"].default:
            return None
        return table(self.table_name).tabled(statistic, self.tail, sample.nobs)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return unit_root_null(sample, self.deterministic, findings.lags or 0, bootstrap)


class LevelShifts(BreakSearch):
    """Shifts in the mean of a series with no trend: sudden ("ao") or gradual ("io")."""

    deterministic = "c"
    shifts: ClassVar[int]

    model: Outlier = "ao"
    trim: Trim = 0.05

    def largest_usable_lag(self, nobs: int) -> int:
        if self.model == "io":
            return super().largest_usable_lag(nobs - 2 * self.shifts)
        # Each lag also costs a pulse dummy at each break.
        return 2 * super().largest_usable_lag(nobs - self.shifts) // (2 + self.shifts)

    def search(self, y: Floats, orders: Ints, earliest: int, latest: int) -> Floats:
        if self.model == "ao":
            return sudden.shifts(y, orders, earliest, latest, self.shifts)
        if self.shifts == 2:
            return gradual.two_shifts(y, orders, earliest, latest, self.terms)
        dummies = gradual.PULSE, gradual.STEP
        return gradual.one_break(y, orders, earliest, latest, self.terms, *dummies)

    def findings(self, sample: Sample) -> Findings:
        trending = caveats.unmodelled_trend(sample, self.deterministic)
        return replace(super().findings(sample), warnings=(_TRENDING,) if trending else ())
