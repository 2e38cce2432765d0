"""From a reply's rows to named series, each with its vintages."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import lru_cache

import numpy as np

from rootwatch import limits
from rootwatch.data.calendars import first_days
from rootwatch.data.periods import first_day, label
from rootwatch.data.series import Days, Frequency, History, Snapshot
from rootwatch.data.spans import OPEN_END
from rootwatch.errors import SourceError
from rootwatch.sources.remote.snapshots import DAY, SPAN, Snapshots
from rootwatch.sources.sdmx import editions
from rootwatch.sources.sdmx.replies import KeyRows

_FORMS: tuple[tuple[Frequency, str], ...] = (
    ("A", r"(\d{4})(?:-A1)?"),
    ("Q", r"(\d{4})-?Q([1-4])"),
    ("M", r"(\d{4})(?:-M?|M)(\d\d)"),
    ("W", r"(\d{4})-?W(\d\d?)"),
    ("D", r"(\d{4})-(\d\d)-(\d\d)(?:T00:00:00\S*|T23:59:59\S*)?"),
)
_BY_CODE: dict[str, Frequency] = {"A": "A", "Q": "Q", "M": "M", "W": "W"}


@dataclass
class Reading:
    """What was understood of one or several replies."""

    series: dict[str, History] = field(default_factory=dict)  # by whole key
    notes: dict[str, None] = field(default_factory=dict)  # each once, in order
    warnings: dict[str, None] = field(default_factory=dict)  # where data is lost or guessed
    errors: list[str] = field(default_factory=list)  # of single series, which spare the others

    def absorb(self, other: "Reading") -> None:
        self.series |= other.series
        self.notes |= other.notes
        self.warnings |= other.warnings
        self.errors += other.errors


def whole_key(rows: KeyRows) -> str:
    return ".".join(editions.series_codes(rows.codes).values()) or "value"


def read_series(reply: Iterable[KeyRows], name: Callable[[KeyRows], str] = whole_key) -> Reading:
    by_key: dict[str, list[KeyRows]] = defaultdict(list)
    for rows in reply:
        if not np.isnan(rows.values).all():
            by_key[whole_key(rows)].append(rows)
    limits.enforce(len(by_key), limits.SERIES, "series")
    reading = Reading()
    unfit: list[str] = []
    for key, pieces in sorted(by_key.items()):
        try:
            reading.series[key] = _history(name(pieces[0]), pieces, reading)
        except SourceError as error:
            (unfit if isinstance(error, FrequencyError) else reading.errors).append(
                f"{key}: {error}"
            )
    if unfit and reading.series:
        reading.warnings[f"{len(unfit)} series left out, such as {unfit[0]}"] = None
    else:
        reading.errors += unfit[:1]
    return reading


def _history(name: str, pieces: list[KeyRows], reading: Reading) -> History:
    snapshots: Sequence[Snapshot]
    if pieces[0].stamps:
        snapshots, frequency, emptied = replay(_joined(pieces))
        reading.notes["the log of changes was replayed, with a vintage for each day in it"] = None
        if emptied:
            reading.warnings[f"{name}: every value was withdrawn on {emptied[-1]}"] = None
        if not snapshots:
            raise SourceError("each of its values was deleted on the day that it was entered")
    elif editions.release_of(pieces[0].codes):
        snapshots, frequency = _releases(name, pieces, reading)
    else:
        snapshot, frequency = _snapshot(_joined(pieces), None)
        snapshots = [snapshot]
    limits.enforce(len(snapshots), limits.VINTAGES, "vintages")
    limits.enforce(len(snapshots[-1].periods), limits.SERIES_LENGTH, "periods")
    title = next((rows.title for rows in reversed(pieces) if rows.title), "")
    return History(name, frequency, snapshots, " ".join(title.split()))


def _joined(pieces: list[KeyRows]) -> KeyRows:
    whole = KeyRows(pieces[0].codes)
    for rows in pieces:
        whole.periods += rows.periods
        whole.values += rows.values
        whole.stamps += rows.stamps
    return whole


def _releases(
    name: str, pieces: list[KeyRows], reading: Reading
) -> tuple[list[Snapshot], Frequency]:
    by_release: dict[str, list[KeyRows]] = defaultdict(list)
    for rows in pieces:
        by_release[editions.release_of(rows.codes)].append(rows)
    days = editions.release_days(by_release)
    _tell_of_releases(name, pieces, days, reading)
    found = []
    for release in sorted(days, key=days.__getitem__):
        newest = max(editions.base_year(rows.codes) for rows in by_release[release])
        kept = [rows for rows in by_release[release] if editions.base_year(rows.codes) == newest]
        if len(kept) < len(by_release[release]):
            reading.warnings[f"{name}: of a release on two bases, the newer base was kept"] = None
        found.append(_snapshot(_joined(kept), days[release]))
    if len({frequency for _, frequency in found}) > 1:
        raise SourceError("its releases differ in frequency")
    return [snapshot for snapshot, _ in found], found[0][1]


def _tell_of_releases(
    name: str, pieces: list[KeyRows], days: Mapping[str, date], reading: Reading
) -> None:
    if editions.EDITION in pieces[0].codes:
        reading.notes["an edition states no day, and is dated the 15th of its month"] = None
    if dayless := sorted(filter(editions.has_no_day, days)):
        reading.warnings[
            f"{name}: {len(dayless)} release(s) up to {dayless[-1][:7]} state no day, "
            "and are dated at the middle of their month"
        ] = None
    units = sorted({(editions.base_year(r.codes), r.codes.get("UNIT", "")) for r in pieces})
    if len(units) > 1:
        joined = ", ".join(unit for _, unit in units)
        reading.notes[f"{name}: the units {joined} are one series, rebased"] = None


def _snapshot(rows: KeyRows, vintage: date | None) -> tuple[Snapshot, Frequency]:
    present = np.flatnonzero(~np.isnan(rows.values))
    periods, frequency = periods_of(rows, [rows.periods[at] for at in present.tolist()])
    order = np.argsort(periods, kind="stable")
    periods, values = periods[order], np.asarray(rows.values)[present[order]]
    again = periods[1:] == periods[:-1]
    if (clashes := again & (values[1:] != values[:-1])).any():
        at = int(clashes.argmax())
        when = label(periods[at], frequency) + (f" in the vintage of {vintage}" if vintage else "")
        raise SourceError(f"it has two values for {when}: {values[at]} and {values[at + 1]}")
    first = np.append(True, ~again)
    return Snapshot(vintage, periods[first], values[first]), frequency


class FrequencyError(SourceError):
    """A series of a frequency that cannot be stored."""


def periods_of(rows: KeyRows, labels: list[str]) -> tuple[Days, Frequency]:
    numbers, forms = zip(*map(_period, labels), strict=True)
    days, frequency = np.array(numbers).astype("M8[D]"), forms[0]
    if len(set(forms)) > 1:
        other = next(label for label, form in zip(labels, forms, strict=True) if form != frequency)
        raise SourceError(f"it mixes periods such as {labels[0]} and {other}")
    code = next((code for name, code in rows.codes.items() if "FREQ" in name), "")
    if frequency == "D" and code in _BY_CODE:  # some agencies name a month by one of its days
        return first_days(days, _BY_CODE[code]), _BY_CODE[code]
    return days, frequency


@lru_cache(maxsize=2**16)
def _period(label: str) -> tuple[int, Frequency]:
    for frequency, form in _FORMS:
        if found := re.fullmatch(form, label.strip(), re.ASCII):
            year, part, day = (*map(int, found.groups()), 1, 1)[:3]
            try:
                first = np.datetime64(first_day(frequency, year, part, day))
            except ValueError:
                break
            return int(first.astype(np.int64)), frequency
    if re.match(r"\d{4}-?[SHTB]\d|\d{4}-\d\d-\d\dT", label):
        raise FrequencyError(
            f"it has periods such as {label[:40]!r}, and only years, quarters, months, weeks "
            "and days can be read"
        )
    raise SourceError(f"{label[:40]!r} is not a period")


def replay(rows: KeyRows) -> tuple[Snapshots, Frequency, list[str]]:
    """A vintage for each day with an entry, and the days that ended with no value at all.

    A period's last entry of a day counts, so a deletion undone a second later leaves no trace.
    """
    periods, frequency = periods_of(rows, rows.periods)
    stamps, position = np.unique(rows.stamps, return_inverse=True)
    limits.enforce(len(stamps), 10 * limits.VINTAGES, "times of change")
    moments = [_moment(str(stamp)) for stamp in stamps]
    times = np.array([moment.timestamp() for moment in moments])[position]
    log = np.empty(len(periods), SPAN)
    log["period"], log["value"] = periods, rows.values
    log["start"] = np.array([moment.date() for moment in moments], "M8[D]")[position]
    # At the same instant, a deletion makes way for the new value.
    order = np.lexsort((~np.isnan(log["value"]), times, log["start"], periods))
    log, times = log[order], times[order]
    same_period = log["period"][1:] == log["period"][:-1]
    clashes = same_period & (np.diff(times) == 0) & (np.abs(np.diff(log["value"])) > 0)
    if clashes.any():
        clash = log[clashes.argmax()]
        when = label(clash["period"], frequency)
        raise SourceError(f"it has two values for {when} at one instant of {clash['start']}")
    log = log[np.append(~same_period | (log["start"][1:] != log["start"][:-1]), True)]
    followed = np.append(log["period"][1:] == log["period"][:-1], False)
    log["end"] = np.where(followed, np.roll(log["start"], -1) - DAY, OPEN_END)
    days, spans = np.unique(log["start"]), log[~np.isnan(log["value"])]
    begun = np.searchsorted(np.sort(spans["start"]), days, side="right")
    filled = begun > np.searchsorted(np.sort(spans["end"]), days)
    return Snapshots(spans, days[filled]), frequency, [str(day) for day in days[~filled]]


def _moment(stamp: str) -> datetime:
    try:
        moment = datetime.fromisoformat(stamp)
    except ValueError:
        raise SourceError(f"a change is dated {stamp[:40]!r}, which is not a time") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
