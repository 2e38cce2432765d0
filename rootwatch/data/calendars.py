"""Arithmetic on periods, each held as its first day."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rootwatch.data.periods import label, parse_period
from rootwatch.data.series import Days, Frequency, Snapshot

PER_YEAR: dict[Frequency, int] = {"A": 1, "Q": 4, "M": 12, "W": 52, "D": 365}
MONTHS: dict[Frequency, int] = {"A": 12, "Q": 3, "M": 1}

# Markets close for holidays, a national week of them at most. A longer silence is a gap.
_LONGEST_CLOSURE_DAYS = 11

When = str | int | date | pd.Period | np.datetime64


def first_days(days: Days, frequency: Frequency) -> Days:
    """The first day of the period that holds each day. A week is named by any of its days."""
    if frequency not in MONTHS:
        return days.astype("datetime64[D]")
    months = days.astype("datetime64[M]").astype(np.int64)
    firsts: Days = (months - months % MONTHS[frequency]).astype("datetime64[M]")
    return firsts.astype("datetime64[D]")


def following(days: Days, frequency: Frequency) -> Days:
    """The first day of the period after each."""
    if frequency in MONTHS:
        later = days.astype("datetime64[M]") + np.timedelta64(MONTHS[frequency], "M")
        firsts: Days = later.astype("datetime64[D]")
        return firsts
    return days + np.timedelta64(7 if frequency == "W" else 1, "D")


def count_forecasts(snapshot: Snapshot, frequency: Frequency) -> int:
    """How many periods begin after the vintage's date, and with any such, the one then running.

    Alone, a running period is no sign of a forecast: surveys come out before their month ends.
    """
    day = np.array([snapshot.vintage or date.today()], "datetime64[D]")
    if not (snapshot.periods > day).any():
        return 0
    return int(np.sum(snapshot.periods >= first_days(day, frequency)))


def span(when: When) -> tuple[np.datetime64, np.datetime64]:
    """First and last day of a period as a user names it. A bare number is a year."""
    if isinstance(when, pd.Period):
        return np.datetime64(when.start_time.date()), np.datetime64(when.end_time.date())
    if isinstance(when, date | np.datetime64):
        day = np.datetime64(pd.Timestamp(when).date())
        return day, day
    first, frequency = parse_period(str(when))
    days = np.array([first], "datetime64[D]")
    return days[0], following(days, frequency)[0] - np.timedelta64(1, "D")


def period_start(when: When, frequency: Frequency) -> np.datetime64:
    """The first day of the series' period in which `when` begins."""
    start: np.datetime64 = first_days(np.array([span(when)[0]]), frequency)[0]
    return start


def has_weekends(periods: Days) -> bool:
    """Whether a daily series runs on all seven days, so that no absent day is a holiday."""
    weekdays = np.bincount(periods.astype(np.int64) % 7, minlength=7)
    return bool(weekdays.min() > weekdays.max() / 2)


def gaps(periods: Days, frequency: Frequency) -> NDArray[np.intp]:
    """Positions of the periods that a gap follows."""
    slack = 3 if frequency == "W" else 0
    if frequency == "D" and periods.size and not has_weekends(periods):
        slack = _LONGEST_CLOSURE_DAYS
    latest = following(periods[:-1], frequency) + np.timedelta64(slack, "D")
    return np.flatnonzero(periods[1:] > latest)


def first_gap(periods: Days, frequency: Frequency) -> str | None:
    """The first period missing between the ends, if any."""
    missing = following(periods[gaps(periods, frequency)], frequency)
    return label(missing[0], frequency) if missing.size else None


def infer_frequency(days: Days) -> Frequency | None:
    """The frequency of ascending dates, from their usual spacing."""
    step = np.median(np.diff(days).astype(np.int64)) if days.size > 1 else 0
    spacings: dict[Frequency, tuple[int, int]] = {
        "D": (1, 4), "W": (6, 8), "M": (27, 33), "Q": (88, 94), "A": (360, 370),
    }  # fmt: skip
    return next((name for name, (low, high) in spacings.items() if low <= step <= high), None)


def as_period(day: np.datetime64, frequency: Frequency) -> pd.Period:
    return pd.Period(str(day), freq={"A": "Y", "W": "D"}.get(frequency, frequency))
