"""Values as text, as JSON and as spreadsheet cells."""

import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

Row = dict[str, Any]  # of a table

_PLAIN = {str, int, bool, type(None)}


def format_pvalue(pvalue: float | None, bound: str | None = None) -> str:
    """A p-value with its bound, if it is one, and never rounded to 0."""
    if pvalue is None:
        return "-"
    digits = ".2g" if pvalue < 0.001 else ".4f" if 0.999 < pvalue < 1 else ".3f"
    return f"{bound or ''}{pvalue:{digits}}"


def format_share(share: float) -> str:
    """In whole percent, and never as -0."""
    return f"{round(100 * share)}%"


def format_band(share: float | None, low: float | None, high: float | None) -> str:
    """As in "11% (3% to 31%)". A share is never shown without its band."""
    if share is None or low is None or high is None:
        return ""
    return f"{format_share(share)} ({format_share(low)} to {format_share(high)})"


def some_of(names: Iterable[str], most: int = 3) -> str:
    """As in "a, b, c and 4 more"."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - most
    return ", ".join(distinct[:most]) + (f" and {more:,} more" if more > 0 else "")


def as_spreadsheet_text(value: Any) -> Any:
    """A CSV cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def as_json(value: Any) -> str:
    return json.dumps(plain(value), ensure_ascii=False)


def plain(value: Any) -> Any:
    """The value in JSON's types. JSON has no infinity or NaN: they become "inf" and null."""
    if type(value) in _PLAIN:  # most are, and the checks below are slow
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        exact = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if exact else plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float) and not np.isfinite(value):
        return None if np.isnan(value) else str(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def printable(text: str) -> str:
    """A user's text on one line, with nothing that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
