"""The keys that say how a series is treated before it is tested."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from rootwatch.data.aggregation import Aggregate, convert
from rootwatch.data.calendars import span
from rootwatch.data.series import Frequency, Snapshot
from rootwatch.data.transforms import FRED_MD_CODES, FROM_FILE, TRANSFORMS
from rootwatch.errors import UntestableError
from rootwatch.options import Options, unknown


def _period_text(given: Any) -> Any:
    """TOML reads 1973 as a number and 1973-01-01 as a date."""
    if isinstance(given, str | int | date):
        span(str(given))
        return str(given)
    return given


def _known_transform(name: str) -> str:
    if name not in TRANSFORMS and name != FROM_FILE:
        raise ValueError(unknown("transform", name, [*TRANSFORMS, FROM_FILE]))
    return name


Period = Annotated[str, BeforeValidator(_period_text)]
Periods = Annotated[
    tuple[Period, ...], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])
]


class KnownBreaks(Options):
    mean: Periods = ()
    variance: Periods = ()


class Recipe(Options):
    transform: Annotated[str, AfterValidator(_known_transform)] = "none"
    start: Period | None = None
    end: Period | None = None
    breaks: KnownBreaks | Literal["auto"] | None = None
    seasonal: StrictBool | Annotated[int, Field(ge=2)] = False
    frequency: Frequency | None = None
    aggregate: Aggregate = "mean"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start and self.end and span(self.start)[0] > span(self.end)[1]:
            raise ValueError(f"start {self.start} comes after end {self.end}")
        return self


@dataclass(frozen=True)
class SeriesInput:
    """One series as known on some date, and how to treat it."""

    name: str
    snapshot: Snapshot
    frequency: Frequency
    recipe: Recipe
    transform_code: int | None = None
    from_agency: bool = False  # or from FRED, as against a file or a formula

    @property
    def own_frequency(self) -> Frequency:
        return self.recipe.frequency or self.frequency

    def at(self, frequency: Frequency) -> Snapshot:
        return convert(self.snapshot, self.frequency, frequency, self.recipe.aggregate)

    def transform_name(self) -> str:
        if self.recipe.transform != FROM_FILE:
            return self.recipe.transform
        if self.transform_code not in FRED_MD_CODES:
            raise UntestableError(f"the file gives no transform code for {self.name}")
        return FRED_MD_CODES[self.transform_code]
