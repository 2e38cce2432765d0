"""Dates."""

from datetime import date

from rootwatch.series import Frequency


def release_day(first: date, frequency: Frequency) -> date:
    """The date of a vintage that is labelled with a period: the period's middle."""
    if frequency == "A":
        return first.replace(month=7)
    if frequency in ("Q", "M"):
        return first.replace(month=first.month + (frequency == "Q"), day=15)
    return first
