"""The `inspect` command: show how a file or an address is understood."""

import sys
from collections.abc import Iterable
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rootwatch.data.series import History

_SHOWN = 20
_MOST_LOGS = 3  # the ECB can take minutes over each


def inspect(file: Path, *, json: bool = False, full: bool = False, **options: str) -> None:
    """Show what is understood of a file: its series, their spans and vintages, and what is skipped.

    The reading options settle a file that can be read in more than one way.
    Name a column by its heading, number or letter; give several with commas.

    --sheet NAME           the one sheet, or file in a zip, to read
    --header-row N         the row of the headings; those above are ignored
    --skip-rows 8,10-12    rows to leave out
    --skip-columns COLS    columns to leave out
    --periods WAY          down or across
    --period-column COLS   of the periods, or of year, month and day; or none
    --vintage-column COLS  the same for the vintages
    --key-columns COLS     those that tell series apart, or none
    --value-columns COLS   those that hold values
    --encoding NAME        of a text file, such as cp1250
    --separator MARK       one character, tab, space or none
    --decimal MARK         . or ,
    --missing MARKS        further marks for no value, with | between them
    --zero MARK            a mark that means zero; for a dash, write --zero=-
    --date-order ORDER     dmy, mdy or ymd
    --century YEAR         of the earliest two-digit year, such as 1900
    --date-format FORMAT   how periods are written, such as %d%m%Y
    --vintage-format FMT   how vintages are written
    --frequency F          keep only series of A, Q, M, W or D
    --fiscal-year WHEN     named for the year of its start or end, or none
    --fiscal-start MONTH   the number of the fiscal year's first month
    --first-period PERIOD  of numbers with no dates, such as 1947Q1
    --intraday HOW         first, last, mean, sum or keep
    --vintages WHAT        each lists the full series, or only changes

    Parameters
    ----------
    file
        A CSV, TSV, JSON, xlsx, xls, ods, Parquet, Stata or SDMX-ML file, or a zip of one. Or an
        address, such as ECB/RTD/Q.S0.S.G_GDPM_TO_C.E or FRED/GDPC1.
    json
        Print everything as JSON.
    full
        List every series and every skipped row, however many there are.
    options
        The reading options above.
    """
    from rootwatch.sources.files import checked_options
    from rootwatch.sources.reading import read_anywhere

    given = {name.replace("-", "_"): value for name, value in options.items()}
    contents = read_anywhere(file, checked_options(**given), most_logs=_MOST_LOGS)
    series = [_summary(history) for history in contents.series]
    series += [_undated_summary(*column) for column in contents.undated.items()]
    if json:
        skipped = [vars(each) for each in contents.skipped]
        found = {"file": str(file), "series": series, "notes": contents.notes, "skipped": skipped}
        print(dumps(found | {"warnings": contents.warnings}, indent=2))
        return
    limit = None if full else _SHOWN
    heading, *lines = _table(series[:limit])
    _section(f"{file}: {len(series)} series\n\n  {heading}", lines, len(series))
    _section("\nWarnings", contents.warnings[:limit], len(contents.warnings))
    routine = [note for note in contents.notes if note not in contents.warnings]
    _section("\nDecided", routine[:limit], len(routine))
    places = [f"{each.place}: {each.reason}" for each in contents.skipped[:limit]]
    _section("\nSkipped", places, len(contents.skipped))


def _summary(history: "History") -> dict[str, Any]:
    """The span and the count are those of the newest vintage."""
    from rootwatch.data.periods import label

    oldest, newest = history.snapshots[0], history.snapshots[-1]
    return {
        "name": history.name,
        "title": history.title,
        "frequency": history.frequency,
        "first": label(newest.periods[0], history.frequency),
        "last": label(newest.periods[-1], history.frequency),
        "first_value": float(newest.values[0]),
        "last_value": float(newest.values[-1]),
        "observations": len(newest.values),
        "vintages": len(history.snapshots) if newest.vintage else 0,
        "first_vintage": oldest.vintage and oldest.vintage.isoformat(),
        "last_vintage": newest.vintage and newest.vintage.isoformat(),
        "transform_code": history.transform_code,
    }


def _undated_summary(name: str, values: Iterable[float]) -> dict[str, Any]:
    """Positions, counted from 0, stand for the periods."""
    present = {at: float(value) for at, value in enumerate(values) if value == value}
    first, last = min(present), max(present)
    return {
        "name": name,
        "title": "",
        "frequency": None,
        "first": f"position {first}",
        "last": f"position {last}",
        "first_value": present[first],
        "last_value": present[last],
        "observations": len(present),
        "vintages": 0,
        "first_vintage": None,
        "last_vintage": None,
        "transform_code": None,
    }


def _table(series: list[dict[str, Any]]) -> list[str]:
    """Plain aligned text, so that no name is cut short or taken for markup."""
    rows = [
        {
            "series": each["name"],
            "freq": each["frequency"] or "",
            "first": f"{each['first']} = {each['first_value']:.7g}",
            "last": f"{each['last']} = {each['last_value']:.7g}",
            "obs": str(each["observations"]),
            "vintages": "{vintages}, {first_vintage} to {last_vintage}".format(**each)
            if each["vintages"]
            else "",
            "transform": str(each["transform_code"] or ""),
            "title": " ".join(each["title"].split())[:50],
        }
        for each in series
    ]
    used = [column for column in rows[0] if any(row[column] for row in rows)]
    rows.insert(0, {column: column for column in used})
    widths = {column: max(len(row[column]) for row in rows) for column in used}
    return ["  ".join(row[column].ljust(widths[column]) for column in used) for row in rows]


def _section(heading: str, lines: list[str], total: int) -> None:
    if total > len(lines):
        lines = [*lines, f"and {total - len(lines)} more (--full lists them)"]
    if lines:
        # A cell may hold control characters, which a terminal would obey.
        shown = ("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines)
        text = "\n  ".join([heading.rstrip(), *shown])
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))
