"""The two panel tests with their options, and the test of a single series behind each."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from rootwatch import catalogue, limits
from rootwatch.bootstrap.fitted_test import TestSpec
from rootwatch.methods.unit_root.family import Lags
from rootwatch.options import Options, Resampling, Trend

MemberTest = Literal["adf", "dfgls", "union"]
JointBootstrap = Literal["wild", "awb"]  # the two that keep each shock at its date
CipsLags = NonNegativeInt | Literal["aic", "bic"]


class _Joint(Options):
    name: ClassVar[str]
    revision: ClassVar[int] = 4  # its keys hash no samples, so it covers how they are built too

    reps: int = Field(999, ge=0, le=limits.DRAWS)
    bootstrap: JointBootstrap = "wild"
    block: PositiveInt | None = None
    seed: int = Field(0, ge=0, lt=2**63)
    alpha: float = Field(0.05, gt=0, lt=1)

    @model_validator(mode="after")
    def _blocks_are_of_signs(self) -> Self:
        if self.block and self.bootstrap != "wild":
            raise ValueError('block applies only to the bootstrap "wild"')
        return self

    def _spec(self, test: str, **options: Any) -> TestSpec:
        given = {key: value for key, value in options.items() if value is not None}
        resampling = Resampling(**self.model_dump(include=set(Resampling.model_fields)))
        kind = catalogue.find(test)
        if "bootstrap_model" in kind.model_fields:  # the joint draws come from autoregressions
            given["bootstrap_model"] = "ar"
        return TestSpec(kind.parse(given, test), resampling)


class GroupMeanOptions(_Joint):
    name = "panel"

    reps: int = Field(999, ge=1, le=limits.DRAWS)
    test: MemberTest = "adf"
    fdr: float = Field(0.05, gt=0, lt=1)
    trend: Trend | None = None
    lags: Lags | None = None
    max_lags: NonNegativeInt | None = None

    @model_validator(mode="after")
    def _suits_the_test(self) -> Self:
        if self.test == "union" and self.trend:
            raise ValueError(
                'the union test tries both a constant and a trend. To fix one, set test to "adf" '
                'or "dfgls"'
            )
        self.member_spec()
        return self

    def member_spec(self) -> TestSpec:
        return self._spec(self.test, trend=self.trend, lags=self.lags, max_lags=self.max_lags)


class CipsOptions(_Joint):
    name = "cips"

    trend: Trend = "c"
    lags: CipsLags = "bic"
    max_lags: NonNegativeInt | None = None

    def member_spec(self) -> TestSpec:
        """It screens and treats each member, and finds what to warn of."""
        return self._spec("adf", trend=self.trend, lags="aic")


PanelOptions = GroupMeanOptions | CipsOptions
