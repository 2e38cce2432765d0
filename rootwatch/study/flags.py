"""Command-line text in the shape of the configuration's keys."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rootwatch import catalogue
from rootwatch.errors import ConfigError
from rootwatch.options import unknown
from rootwatch.sources.files import ReadOptions


def split(texts: Iterable[str] | None) -> list[str]:
    return [part.strip() for text in texts or () for part in text.split(",") if part.strip()]


def breaks(texts: Sequence[str] | None) -> dict[str, list[str]] | str | None:
    """From "auto", or "mean=1973Q1,variance=1984Q1,2020Q1": a kind holds until the next."""
    parts = split(texts)
    if parts in ([], ["auto"]):
        return "auto" if parts else None
    found: dict[str, list[str]] = {}
    kind = ""
    for part in parts:
        named, _, when = part.rpartition("=")
        if not (kind := named or kind):
            raise ConfigError(f"say what breaks at {when}: --breaks mean={when} or variance={when}")
        found.setdefault(kind, []).append(when)
    return found


def sort_options(
    options: Mapping[str, Any], tests: Sequence[str] | None
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Reading options, and each test's own. A bare option goes to every test that has it."""
    fields = {
        name: catalogue.find(name).model_fields for name in tests or catalogue.DEFAULT_BATTERY
    }
    read: dict[str, Any] = {}
    per_test: dict[str, dict[str, Any]] = {name: {} for name in fields}
    given = {flag.replace("-", "_"): value for flag, value in options.items() if value is not None}
    for flag in sorted(given, key=lambda flag: "." in flag):  # one test's option has the last word
        test, _, key = flag.rpartition(".")
        if flag in ReadOptions.model_fields:
            read[flag] = given[flag]
            continue
        takers = [name for name in fields if name == test or (not test and key in fields[name])]
        if not takers:
            known = {*ReadOptions.model_fields, *(key for own in fields.values() for key in own)}
            raise ConfigError(f"for {', '.join(fields)}: {unknown('option', flag, sorted(known))}")
        for name in takers:
            value = given[flag]
            per_test[name][key] = split([value]) if "," in str(value) else value
    return read, per_test
