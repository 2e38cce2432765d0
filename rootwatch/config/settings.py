"""The configuration file. docs/reference/configuration.md explains each key."""

from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from pydantic import (
    Field,
    PositiveInt,
)

from rootwatch.config.battery import Battery
from rootwatch.config.file import DEFAULT_WAREHOUSE, read_toml
from rootwatch.config.operations import Alerts, Schedule
from rootwatch.config.panels import PanelConfig, check_panels
from rootwatch.config.series import FredSettings, SdmxSettings, SeriesConfig
from rootwatch.errors import ConfigError
from rootwatch.options import Options, Text, unknown
from rootwatch.sources.sdmx import find_agency, parse_address


class Config(Options):
    warehouse: Text = DEFAULT_WAREHOUSE
    report: Text | None = None
    workers: PositiveInt | None = None
    cluster: Text | None = None
    battery: Battery = Battery()
    series: tuple[SeriesConfig, ...] = ()
    panels: tuple[PanelConfig, ...] = ()
    fred: FredSettings = FredSettings()
    sdmx: SdmxSettings = Field(default_factory=dict)
    schedule: Schedule = Schedule()
    alerts: Alerts = Alerts()

    def battery_for(self, entry: SeriesConfig) -> Battery:
        return self.battery.overridden_by(entry)

    def batteries(self) -> list[Battery]:
        """Those that apply to any series, each once."""
        alike = {entry.overrides_key(): entry for entry in self.series}
        return [self.battery_for(entry) for entry in alike.values()]

    def as_used(self) -> str:
        """As JSON without secrets, each series with the battery that applies to it."""
        series = tuple(e.model_copy(update=dict(self.battery_for(e))) for e in self.series)
        return self.model_copy(update={"series": series}).model_dump_json()

    def entries_by_series(self, owners: Mapping[str, str]) -> dict[str, SeriesConfig]:
        """`owners` gives the key of each stored series' entry, which a pattern's ids need."""
        patterns = {entry.key: entry for entry in self.series if entry.match}
        matched = {name: patterns[key] for name, key in owners.items() if key in patterns}
        return matched | {entry.id: entry for entry in self.series if not entry.match}

    def derived_in_order(self) -> list[SeriesConfig]:
        """Derived entries, each after those that it is made from."""
        derived = {entry.id: entry for entry in self.series if entry.derive}
        order = TopologicalSorter({name: entry.inputs() for name, entry in derived.items()})
        try:
            return [derived[name] for name in order.static_order() if name in derived]
        except CycleError as error:
            raise ConfigError(
                f"derived series form a circle: {' > '.join(error.args[1])}"
            ) from None

    def check(self) -> None:
        """What only the whole file can show."""
        ids = [entry.id for entry in self.series if not entry.match]
        for name in (name for name, count in Counter(ids).items() if count > 1):
            raise ConfigError(f"two series have the id {name!r}")
        open_ended = len(ids) < len(self.series)  # a pattern's ids are known only from its file
        known, specs = set(ids), {}
        for entry in self.series:
            try:
                if entry.sdmx:
                    find_agency(parse_address(entry.sdmx).agency, self.sdmx)
                for name in (*entry.inputs(), *entry.covariates):
                    if not open_ended and name not in known:
                        raise ConfigError(unknown("series", name, ids))
                if (own := entry.overrides_key()) not in specs:
                    specs[own] = self.battery_for(entry).specs(escalate=True)
                for spec in specs[own].values():
                    spec.check_inputs(bool(entry.covariates), entry.breaks is not None)
            except ConfigError as error:
                raise ConfigError(f"series {entry.id!r}: {error}") from None
        self.derived_in_order()
        check_panels(self.panels, self.series, self.battery)


def load(path: Path) -> Config:
    given = read_toml(path)
    if isinstance(given.get("series"), dict):
        raise ConfigError(f"{path}: write [[series]], with double brackets, above each series")
    if isinstance(given.get("panels"), dict):
        raise ConfigError(f"{path}: write [[panels]], with double brackets, above each panel")
    config = Config.parse(given, str(path))
    try:
        config.check()
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    return config
