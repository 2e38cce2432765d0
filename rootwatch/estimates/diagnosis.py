"""What a verdict says beside its name: how long shocks last, and what casts doubt on it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Literal, Self

from rootwatch import catalogue
from rootwatch.bootstrap import caveats
from rootwatch.bootstrap.caveats import Caveat
from rootwatch.bootstrap.fitted_test import TestSpec, prepared, with_faint_kink
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.data.formats import some_of
from rootwatch.models.largest_root import Root, explosive_root, largest_root
from rootwatch.options import Resampling
from rootwatch.sample import Sample


@dataclass(frozen=True)
class Diagnosis:
    root: Root
    per_year: float | None  # observations; None for a series with no calendar
    caveats: tuple[Caveat, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def half_lives(self) -> tuple[float, float, float]:
        """Of the estimate and the ends of its interval: in years, or else in periods."""
        estimate, low, high = (_half_life(root) / (self.per_year or 1) for root in self.root)
        return estimate, low, high

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        (root,), details = outcome.quantities, outcome.details
        assert root.low is not None and root.high is not None
        found = tuple(Caveat(**caveat) for caveat in details["caveats"])
        return cls(
            Root(root.value, root.low, root.high),
            details["per_year"],
            found,
            tuple(details["remarks"]),
        )


def _half_life(root: float) -> float:
    if root >= 1:
        return math.inf
    return math.log(0.5) / math.log(root) if root > 0 else 0.0


class Diagnoser(Estimator):
    """Of the sample as `test`, the deciding test of stationarity, sees it."""

    name = "diagnosis"

    test: str
    trend: Literal["c", "ct"] = "c"
    alpha: float = 0.05

    def estimate(self, sample: Sample) -> Outcome:
        method = catalogue.find(self.test)().model_copy(update={"trend": self.trend})
        sample = with_faint_kink(prepared(sample, TestSpec(method, Resampling())), self.trend)
        found = caveats.for_test(sample, method)
        explosive = any(caveat.kind == "explosive" for caveat in found)
        root = (explosive_root if explosive else largest_root)(sample, self.trend, self.alpha)
        details = {
            "per_year": sample.periods_a_year,
            "caveats": [asdict(one) for one in found],
            "remarks": list(_remarks(sample)),
        }
        return Outcome(details=details, quantities=(Quantity("root", *root),))


def _remarks(sample: Sample) -> Iterator[str]:
    """What was done to the sample that a reader of the verdict must know."""
    cut_off = any("still be running" in note for note in sample.notes)
    spans = [
        f"{a} to {b}" if a != b else str(a) for a, b in sample.episodes[: -1 if cut_off else None]
    ]
    if spans:
        yield f"The sample leaves out {some_of(spans)}."
    if dates := ", ".join(str(sample.when(row)) for row in sample.regimes.mean):
        when = f"near {dates}" if sample.search else f"in {dates}"
        yield f"The estimates allow for a change in trend growth {when}."
    yield from (note for note in sample.notes if note not in sample.forecasts)  # those are caveats
