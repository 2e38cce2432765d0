"""Alerts, and those about sources and runs. An alert's id comes from what it is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from shlex import quote
from typing import Any

from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import printable
from rootwatch.data.hashing import key_of
from rootwatch.data.series import Frequency

# Days without a release: a period, and room for a late one.
OVERDUE_DAYS: dict[Frequency, int] = {"A": 550, "Q": 140, "M": 65, "W": 21, "D": 14}
_MOST_HELD_QUOTED = 5


@dataclass(frozen=True)
class Alert:
    alert_id: str
    kind: str
    series_id: str  # empty if it is about a whole run
    vintage: date | None
    message: str  # the first line can stand alone
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def headline(self) -> str:
        return self.message.partition("\n")[0]


def new_alert(
    kind: str,
    series_id: str,
    vintage: date | None,
    message: str,
    about: str = "",
    details: Mapping[str, Any] | None = None,
) -> Alert:
    alert_id = key_of(kind, series_id, vintage, about)
    return Alert(alert_id, kind, series_id, vintage, printable(message), details or {})


def for_failed_run(where: str, when: datetime, error: str) -> Alert:
    sentence = error if error.endswith((".", "?")) else f"{error}."
    message = (
        f"The run of {where} at {when:%Y-%m-%d %H:%M} UTC failed: {sentence} "
        "Another alert follows when runs work again."
    )
    return new_alert("run_failed", "", None, message, about=f"{where} {when}")


def for_recovered_run(where: str, failure_id: str) -> Alert:
    return new_alert("run_recovered", "", None, f"Runs of {where} work again.", about=failure_id)


def for_recovered_source(name: str, failure_id: str) -> Alert:
    message = f"{name}: the source works again."
    return new_alert("source_recovered", name, None, message, about=failure_id)


def for_repair(run_id: str, repair: str) -> Alert:
    return new_alert("store_repaired", "", None, f"The warehouse was repaired. {repair}", run_id)


def for_held(name: str, held: Sequence[tuple[date, str, str]], run_id: str) -> Alert:
    """One alert for all that a run held of a series: the date, origin and reason of each."""
    (newest, origin, reason), *others = sorted(held, reverse=True)
    message = (
        f"{name}: the vintage of {newest} from {origin} is held and not tested: "
        f"{reason.rstrip('.')}. "
        + (f"{len(others)} more {'is' if len(others) == 1 else 'are'} held. " * bool(others))
        + ("Check it with the agency" if "://" in origin else "Mend or remove its file")
        + f", or let it in with `rootwatch accept {quote(name)} {newest}`."
    )
    details = {"vintages": sorted(day for day, *_ in held), "reason": reason, "origin": origin}
    alert = new_alert("vintage_held", name, newest, message, run_id, details)
    lines = ["Also held: {} from {}: {}".format(*other) for other in others[:_MOST_HELD_QUOTED]]
    if len(lines) < len(others):
        lines.append("The view held_vintages lists the rest.")
    return replace(alert, message="\n".join([alert.message, *map(printable, lines)]))


def for_failures(entry: SeriesConfig, failures: int, first_run: str, error: str) -> Alert:
    message = f"{entry.id}: the source has failed {failures} runs in a row: {error}"
    return new_alert("source_failing", entry.id, None, message, about=first_run + entry.key)


def for_silence(
    name: str, entry: SeriesConfig, frequency: Frequency, last: date, today: date
) -> Alert | None:
    """`last` is the date of the last vintage that brought anything."""
    allowed = entry.overdue_days
    if allowed is None:  # a closed sample waits for nothing
        allowed = 0 if entry.end or entry.derive else OVERDUE_DAYS[frequency]
    if not allowed or (today - last).days <= allowed:
        return None
    message = f"{name}: overdue, with no new data since {last} (more than {allowed} days)."
    return new_alert("overdue", name, last, message)
