"""A battery: which tests to run, with which options, and which two decide the verdict."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, model_validator

from rootwatch import catalogue, limits
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.computation import Estimator
from rootwatch.data.calendars import span
from rootwatch.errors import ConfigError, SourceError
from rootwatch.options import BootstrapModel, Gaps, Resampling, Trend, unknown
from rootwatch.sample.exclusion import span_ends

VERDICT_NULLS = ("stationary", "unit_root")


def _among(kind: str, known: Callable[[], Sequence[str]]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known():
            raise ValueError(unknown(kind, name, known()))
        return name

    return AfterValidator(check)


def last_day(given: Any) -> Any:
    """As known in a month or a quarter means on its last day."""
    return span(given)[1].item() if isinstance(given, str) else given


def _spans(given: Any) -> Any:
    """TOML reads 2020 as a number, and one span needs no list."""
    if given in ("none", "auto"):
        return given
    spans = tuple(map(str, given if isinstance(given, list | tuple) else [given]))
    for text in spans:
        try:
            first, last = (end and span(end) for end in span_ends(text))
        except (ConfigError, SourceError):
            raise ValueError(
                f'should be "auto", "none" or spans such as ["2020Q1:2021Q2"], not {text!r}'
            ) from None
        if first and last and first[0] > last[1]:
            raise ValueError(f"the span {text} ends before it begins")
    return spans or "none"


TestName = Annotated[str, _among("test", lambda: catalogue.NAMES)]
_EstimateName = Annotated[str, _among("estimate", lambda: catalogue.ESTIMATES)]
_AnyName = Annotated[str, _among("test", lambda: (*catalogue.NAMES, *catalogue.ESTIMATES))]
KnownOn = Annotated[date, BeforeValidator(last_day), Field(strict=True)]
Vintages = Annotated[StrictInt, Field(ge=1)] | Literal["all"] | tuple[KnownOn, ...]


class Battery(Resampling):
    tests: tuple[TestName, ...] = catalogue.DEFAULT_BATTERY
    estimates: tuple[_EstimateName, ...] = catalogue.DEFAULT_ESTIMATES
    trend: Trend | None = None
    options: Mapping[_AnyName, Mapping[str, Any]] = {}
    deciding: tuple[TestName, ...] = ()
    vintages: Vintages = 12
    bootstrap_model: BootstrapModel = "auto"
    exclude: Annotated[Literal["none", "auto"] | tuple[str, ...], BeforeValidator(_spans)] = "auto"
    gaps: Gaps = "bridge"

    @model_validator(mode="before")
    @classmethod
    def _no_option_of_a_test(cls, given: Any) -> Any:
        for key in given.keys() & {"lags", "max_lags"} if isinstance(given, dict) else ():
            raise ValueError(
                f"{key} belongs to a test: write options = {{ adf = {{ {key} = 4 }} }}"
            )
        return given

    def overrides(self) -> dict[str, Any]:
        """The battery's keys that it sets."""
        keys = sorted(self.model_fields_set & Battery.model_fields.keys())
        return {key: getattr(self, key) for key in keys}

    def overrides_key(self) -> str:
        """Equal for the entries that get the same battery."""
        return repr(self.overrides())

    def overridden_by(self, other: "Battery") -> "Battery":
        """This battery with the keys that `other` sets; a test's options merge key by key."""
        options = {
            name: {**self.options.get(name, {}), **other.options.get(name, {})}
            for name in sorted({*self.options, *other.options})
        }
        return self.model_copy(update=other.overrides() | {"options": options})

    def deciders(self) -> dict[str, str]:
        """The deciding test of each null that the battery has a test for."""
        for name in self.deciding:
            if self.tests and name not in self.tests:
                raise ConfigError(f"the deciding test {name} is not among the tests")
        chosen: dict[str, str] = {}
        preferred = catalogue.PREFERRED_FOR_VERDICTS if self.reps else catalogue.PREFERRED_BY_TABLE
        for name in (*self.deciding, *preferred, *self.tests):
            if name in self.tests and (null := catalogue.find(name).null) in VERDICT_NULLS:
                chosen.setdefault(null, name)
        return chosen

    def specs(self, escalate: bool) -> dict[str, TestSpec]:
        """With `escalate`, a deciding p-value near alpha gets up to four times the draws."""
        deciders = self.deciders()
        most = self.max_reps
        if most is None and escalate:
            most = min(4 * self.reps + 3, limits.DRAWS)
        deciding = deciders.values() if len(deciders) == len(VERDICT_NULLS) else ()
        return {
            name: self.spec(
                name, self.options.get(name, {}), most if name in deciding else self.max_reps
            )
            for name in self.tests
        }

    def spec(self, name: str, options: Mapping[str, Any], max_reps: int | None) -> TestSpec:
        kind = catalogue.find(name)
        shared = {key: getattr(self, key) for key in Resampling.model_fields}
        resampling = (
            shared | {"max_reps": max_reps} | {k: v for k, v in options.items() if k in shared}
        )
        passed_on = {"trend": self.trend, "bootstrap_model": self.bootstrap_model}
        own = {key: value for key, value in passed_on.items() if value and key in kind.model_fields}
        own |= {key: value for key, value in options.items() if key not in shared}
        return TestSpec(kind.parse(own, name), Resampling.parse(resampling, name))

    def estimators(self) -> dict[str, Estimator]:
        """They take the trend of the deciding test of stationarity, so as to agree with it."""
        trend = self.options.get(self.deciders().get("stationary", ""), {}).get("trend", self.trend)
        found, shared = {}, {"trend": None if trend == "n" else trend, "seed": self.seed}
        for name in self.estimates:
            kind = catalogue.find_estimator(name)
            own = {
                key: value for key, value in shared.items() if value and key in kind.model_fields
            }
            found[name] = kind.parse({**own, **self.options.get(name, {})}, name)
        return found

    def spec_for_differences(self) -> TestSpec:
        """It tells order of integration 2 from 1. Its p-value is seldom near alpha."""
        if not self.reps:
            return self.spec("adf", {"trend": "c", "lags": "bic"}, self.max_reps)
        return self.spec("walk_lr", {"trend": "c", "early_stop": True}, self.max_reps)
