"""What anything that is computed on a sample provides: a test, the diagnosis or an estimate."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

from rootwatch.data.formats import plain
from rootwatch.data.hashing import key_of
from rootwatch.errors import UntestableError
from rootwatch.options import Options
from rootwatch.result import Result
from rootwatch.sample import Sample

TESTS_WITH_DETAILS = ("gsadf",)  # that a later stage reads; those of the others are only stored


class Quantity(NamedTuple):
    """A row of the table `estimates`."""

    quantity: str
    value: float
    low: float | None = None
    high: float | None = None
    horizon: float | None = None
    period: date | None = None


@dataclass(frozen=True)
class Outcome:
    status: Literal["ok", "untestable", "error"] = "ok"
    reason: str | None = None
    pvalue: float | None = None
    pvalue_se: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  # in JSON's types
    quantities: tuple[Quantity, ...] = ()
    result: Result | None = None  # all that a test found, until it is stored

    @classmethod
    def of(cls, found: Result | Exception) -> Self:
        if isinstance(found, UntestableError):
            return cls("untestable", str(found))
        if isinstance(found, Exception):
            return cls("error", f"{type(found).__name__}: {found}")
        details = plain(found.details) if found.test in TESTS_WITH_DETAILS else {}
        return cls("ok", None, found.pvalue, found.pvalue_se, details, result=found)


class Computation(Protocol):
    """It must pickle, to reach a cluster's workers."""

    @property
    def name(self) -> str: ...

    @property
    def revision(self) -> int:
        """Raised by a change that alters its results, so that they are computed anew."""

    @property
    def options(self) -> Mapping[str, Any]:
        """All that its outcome depends on, beside the sample."""

    @property
    def null(self) -> str | None:
        """A test's null hypothesis; None for an estimate."""

    def seconds(self, nobs: int) -> float:
        """A rough cost, for sharing out work."""

    def run(self, sample: Sample) -> Outcome:
        """A sample that does not suit it gives the status `untestable`."""


def computation_key(computation: Computation) -> str:
    return key_of(computation.revision, computation.name, computation.options)


class Estimator(Options):
    """A computation that is no test. The fields of a subclass are its options."""

    name: ClassVar[str]
    revision: ClassVar[int] = 1
    null: ClassVar[None] = None

    @property
    def options(self) -> Mapping[str, Any]:
        return self.model_dump()

    def seconds(self, nobs: int) -> float:
        return 1e-4 * nobs

    def run(self, sample: Sample) -> Outcome:
        try:
            return self.estimate(sample)
        except UntestableError as error:
            return Outcome.of(error)

    @abstractmethod
    def estimate(self, sample: Sample) -> Outcome:
        """Its quantities and details. Raises UntestableError."""
