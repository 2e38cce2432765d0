"""One panel in a run: its members and dates, its jobs, and the rows that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from rootwatch.computation import Outcome
from rootwatch.config.battery import Battery
from rootwatch.config.panels import PanelConfig
from rootwatch.config.recipe import Recipe
from rootwatch.config.sampling import build_sample
from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import Row, as_json
from rootwatch.data.hashing import key_of
from rootwatch.data.spans import Archive
from rootwatch.errors import UntestableError
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.panels.engine import evaluate
from rootwatch.panels.members import FEWEST
from rootwatch.panels.options import PanelOptions
from rootwatch.result import Result
from rootwatch.sample import Sample

# A column of panel_members, and the detail that fills it.
_DETAILS = {
    "statistic": "statistics", "pvalue": "pvalues", "threshold": "thresholds",
    "lags": "lags", "nobs": "nobs", "warnings": "warnings",
}  # fmt: skip


@dataclass(frozen=True)
class PanelRows:
    computation: Row
    members: list[Row]


@dataclass(frozen=True)
class PanelJob:
    samples: Mapping[str, Sample]
    refusals: Mapping[str, str]  # why a member has no sample
    tests: Mapping[str, PanelOptions]  # by the key of their computation

    def seconds(self) -> float:
        """A rough cost, for sharing out work."""
        specs = [options.member_spec() for options in self.tests.values()]
        return 0.001 + sum(
            3 * spec.seconds(s.nobs) for spec in specs for s in self.samples.values()
        )

    def run(self, workers: int) -> list[PanelRows]:
        """A fault in one test fails only its own rows."""
        return [self._run(key, workers) for key in self.tests]

    def failed(self, error: Exception) -> list[PanelRows]:
        return [self._failed(key, error) for key in self.tests]

    def _run(self, key: str, workers: int) -> PanelRows:
        try:
            result, left_out = evaluate(self.samples, self.tests[key], workers, self.refusals)
        except Exception as error:
            return self._failed(key, error)
        return self._rows(key, _columns(result), _members(result), left_out)

    def _failed(self, key: str, error: Exception) -> PanelRows:
        fault = Outcome.of(error)
        return self._rows(key, {"status": fault.status, "reason": fault.reason}, [], self.refusals)

    def _rows(
        self, key: str, columns: Row, members: list[Row], left_out: Mapping[str, str]
    ) -> PanelRows:
        options, owner = self.tests[key], {"panel_key": key}
        about = {"test": options.name, "options": options.model_dump_json()}
        absent = [{"member": name, "reason": reason} for name, reason in left_out.items()]
        return PanelRows(
            owner | about | columns | {"left_out": sorted(left_out)},
            [owner | member for member in members + absent],
        )


def _columns(result: Result) -> Row:
    copied = ("statistic", "pvalue", "pvalue_bound", "pvalue_se", "reps")
    return {
        "status": "ok",
        **{name: getattr(result, name) for name in copied},
        **{name: result.details.get(name) for name in ("members", "stationary", "block")},
        "sample_start": str(result.start),
        "sample_end": str(result.end),
        "critical_values": as_json(result.critical_values),
        "warnings": [
            text.replace('details["warnings"]', "panel_members") for text in result.warnings
        ],
    }


def _members(result: Result) -> list[Row]:
    details: Mapping[str, Any] = result.details
    return [
        {
            "member": name,
            "stationary": name in details["stationary"] if "stationary" in details else None,
            **{column: details[key][name] for column, key in _DETAILS.items() if key in details},
        }
        for name in details["members"]
    ]


@dataclass(frozen=True, eq=False)
class Member:
    stored: StoredSeries
    entry: SeriesConfig
    battery: Battery

    @cached_property
    def calendar(self) -> Archive:
        return Archive(tuple(self.stored.digests))

    @cached_property
    def treatment(self) -> str:
        """All that its sample depends on, beside the data."""
        recipe = self.entry.model_dump(include=set(Recipe.model_fields))
        stored, battery = self.stored, self.battery
        return key_of(
            recipe, stored.frequency, stored.transform_code, battery.exclude, battery.gaps
        )


@dataclass(frozen=True, eq=False)
class PanelRun:
    config: PanelConfig
    members: Mapping[str, Member]
    battery: Battery  # the configuration's
    tests: Sequence[PanelOptions]

    def select(self, tested: Sequence[date]) -> list[date]:
        """The dates asked for, those tested before, and every release since."""
        calendars = [member.calendar.vintages for member in self.members.values()]
        opening = sorted(own[0] for own in calendars)[FEWEST - 1]
        dates = sorted({day for own in calendars for day in own if day >= opening})
        batteries = [member.battery for member in self.members.values()]
        wanted = self.config.setting("vintages", batteries, self.battery)
        if wanted == "all":
            return dates
        if isinstance(wanted, int):
            chosen = dates[-wanted:] + [day for day in dates if day > min(tested, default=date.max)]
        else:
            chosen = [Archive(tuple(dates)).known_on(day) or day for day in wanted]
        return sorted({*chosen, *(set(tested) & set(dates))})

    def in_force(self, day: date) -> dict[str, date]:
        """The vintage of each member that was published by that day."""
        found = {name: member.calendar.known_on(day) for name, member in self.members.items()}
        return {name: vintage for name, vintage in found.items() if vintage}

    def keyed_tests(self, day: date) -> dict[str, PanelOptions]:
        """By a hash of all that the result depends on, which needs no data loaded."""
        data = [
            (name, self.members[name].treatment, self.members[name].stored.digests[vintage])
            for name, vintage in self.in_force(day).items()
        ]
        return {key_of(t.revision, data, t.name, t.model_dump()): t for t in self.tests}

    def job(
        self, day: date, tests: Mapping[str, PanelOptions], archives: Mapping[str, Archive]
    ) -> PanelJob:
        samples, refusals = {}, {}
        for name, vintage in self.in_force(day).items():
            member = self.members[name]
            try:
                series = member.stored.as_input(archives[name], member.entry, vintage)
                samples[name] = build_sample([series], growing=True, battery=member.battery)
            except UntestableError as error:
                refusals[name] = str(error)
        return PanelJob(samples, refusals, tests)
