"""One [[panels]] table of the configuration."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveInt, StrictBool

from rootwatch.config.battery import Battery, Vintages
from rootwatch.config.series import SeriesConfig
from rootwatch.errors import ConfigError
from rootwatch.methods.unit_root.family import Lags
from rootwatch.options import Options, Text, Trend, unknown
from rootwatch.panels.options import (
    CipsOptions,
    GroupMeanOptions,
    JointBootstrap,
    MemberTest,
    PanelOptions,
)

Patterns = Annotated[
    tuple[Text, ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    Field(min_length=1),
]


class PanelConfig(Options):
    id: Text
    series: Patterns
    title: str = ""
    test: MemberTest = "adf"
    cips: StrictBool = True
    fdr: float | None = None
    lags: Lags | None = None
    max_lags: NonNegativeInt | None = None
    bootstrap: JointBootstrap | None = None
    block: PositiveInt | None = None
    # These follow the members: see `setting`.
    trend: Trend | None = None
    reps: PositiveInt | None = None
    seed: int | None = None
    alpha: float | None = None
    vintages: Vintages | None = None

    def members(self, ids: Iterable[str]) -> list[str]:
        return sorted(name for name in ids if any(fits(name, wish) for wish in self.series))

    def setting(self, key: str, members: Sequence[Battery], battery: Battery) -> Any:
        """The panel's own, or else the one that all its members have, or else the battery's."""
        if (own := getattr(self, key)) is not None:
            return own
        theirs = {getattr(member, key) for member in members}
        return theirs.pop() if len(theirs) == 1 else getattr(battery, key)

    def tests(self, members: Sequence[Battery], battery: Battery) -> list[PanelOptions]:
        shared = self.model_dump(include={"lags", "max_lags", "bootstrap", "block"})
        shared |= {key: self.setting(key, members, battery) for key in ("trend", "seed", "alpha")}
        shared["reps"] = self.setting("reps", members, battery) or None  # no table would do
        group_mean = shared | {"test": self.test, "fdr": self.fdr}
        if self.test == "union":
            group_mean["trend"] = None
        if self.lags in ("maic", "t-stat", "auto"):  # rules that cips lacks
            shared["lags"] = None
        found: list[PanelOptions] = [GroupMeanOptions.parse(_given(group_mean))]
        return found + [CipsOptions.parse(_given(shared))] * self.cips


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def fits(name: str, wish: str) -> bool:
    """A wish is an id, or a pattern such as "hp_*"."""
    return name == wish or fnmatchcase(name, wish)


def check_panels(
    panels: Sequence[PanelConfig], series: Sequence[SeriesConfig], battery: Battery
) -> None:
    """What only the whole file can show."""
    for name in (name for name, count in Counter(p.id for p in panels).items() if count > 1):
        raise ConfigError(f"two panels have the id {name!r}")
    ids = [entry.id for entry in series if not entry.match]
    open_ended = len(ids) < len(series)  # a pattern's ids are known only from its file
    for panel in panels:
        try:
            panel.tests((), battery)
            for wish in () if open_ended else panel.series:
                if not any(fits(name, wish) for name in ids):
                    raise ConfigError(unknown("series", wish, ids))
            if not open_ended and len(panel.members(ids)) == 1:
                raise ConfigError("it has one series, and a panel needs at least 2")
        except ConfigError as error:
            raise ConfigError(f"panel {panel.id!r}: {error}") from None
