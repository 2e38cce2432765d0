"""The one way in for whatever reads a source at once: a file, a saved reply or an address."""

from collections.abc import Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from rootwatch import limits
from rootwatch.data.calendars import count_forecasts, span
from rootwatch.data.series import Frequency, History, Snapshot
from rootwatch.errors import SourceError
from rootwatch.sources.addresses import as_address, read_address
from rootwatch.sources.files import (
    FileContents,
    ReadOptions,
    checked_options,
    read_file,
    read_frame,
    warn_of,
)
from rootwatch.sources.sdmx import Reading
from rootwatch.sources.sdmx.saved import SavedReply

if TYPE_CHECKING:
    import pandas as pd

Several = str | int | Sequence[str | int]

# Any other option says how a table is laid out, and so asks for the reader of tables.
_FOR_A_SAVED_REPLY = {"frequency", "encoding", "vintages"}

if TYPE_CHECKING:
    import pandas as pd


def read(
    path: str | PathLike[str],
    *,
    as_of: str | int | date | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    century: int | None = None,
    frequency: Frequency | None = None,
    periods: Literal["down", "across"] | None = None,
    vintages: Literal["full", "changes"] | None = None,
    header_row: int | None = None,
    skip_rows: Several | None = None,
    skip_columns: Several | None = None,
    period_column: Several | None = None,
    vintage_column: Several | None = None,
    key_columns: Several | None = None,
    value_columns: Several | None = None,
    date_format: str | None = None,
    vintage_format: str | None = None,
    separator: str | None = None,
    zero: str | None = None,
    first_period: str | int | None = None,
    fiscal_year: Literal["start", "end", "none"] | None = None,
    fiscal_start: int | None = None,
    intraday: Literal["first", "last", "mean", "sum", "keep"] | None = None,
) -> "pd.DataFrame":
    """Read series, with their vintages, from a file, a statistical agency or FRED.

    Most files need no keyword. Where one can be read in more than one way, the error or the
    warning names the keyword to give. A column is named by its heading, number or letter.

    Parameters
    ----------
    path : str or path
        A CSV, TSV, JSON, xlsx, xls, ods, Parquet, Stata or SDMX-ML file, or a zip or gz of one.
        Or an SDMX address, "AGENCY/flow/key", such as "ECB/RTD/Q.S0.S.G_GDPM_TO_C.E". Or a FRED
        id, as "FRED/GDPC1", or several joined by +, which needs the variable FRED_API_KEY.
    as_of : str, int or date, optional
        Give each series as it was known on this day, or at the end of this period, such as
        "2012-09". "latest" gives its newest vintage. By default every vintage is given.
    sheet : str, optional
        The one sheet, or file in a zip, to read.
    encoding : str, optional
        A text file's encoding, such as "cp1250".
    decimal : {".", ","}, optional
        The decimal mark.
    missing : str, optional
        Further marks for a missing value, with | between them. "none" keeps -999 as a value.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in a date such as 01/02/03.
    century : int, optional
        The century of the earliest two-digit year, such as 1900.
    frequency : {"A", "Q", "M", "W", "D"}, optional
        Keep only the series of this frequency.
    periods : {"down", "across"}, optional
        Whether periods run down the rows or across the columns.
    vintages : {"full", "changes"}, optional
        Whether each vintage lists the full series or only what changed.
    header_row : int, optional
        The row that holds the headings, counted from 1. Rows above it are passed over.
    skip_rows : str, int or list, optional
        Rows to leave out, such as "8,10-12".
    skip_columns : str, int or list, optional
        Columns to leave out.
    period_column : str, int or list, optional
        The column of the periods, or the year's, month's and day's. "none" reads no dates.
    vintage_column : str, int or list, optional
        The column of the vintages, or the year's, month's and day's. "none" reads no vintages.
    key_columns : str, int or list, optional
        The columns that tell series apart.
    value_columns : str, int or list, optional
        The columns that hold values.
    date_format : str, optional
        How the periods are written, such as "%d%m%Y" or "%Y/%q".
    vintage_format : str, optional
        How the vintages are written, such as "R%y%m%*".
    separator : str, optional
        What parts the cells of a text file: one character, "tab", "space" or "none".
    zero : str, optional
        A mark that means zero, such as "-".
    first_period : str or int, optional
        The first period of a table that has no dates, such as "1947Q1".
    fiscal_year : {"start", "end", "none"}, optional
        Whether a fiscal year is named for the calendar year in which it starts or ends.
    fiscal_start : int, optional
        The number of the month in which a fiscal year begins.
    intraday : {"first", "last", "mean", "sum", "keep"}, optional
        How several values of one day become one. "keep" keeps all, with their times.

    Returns
    -------
    pandas.DataFrame
        One row for each value, with the columns series, period (its first day), vintage (NaT
        where the source has none), value and frequency (A, Q, M, W or D). Numbers with no dates
        keep their order and their gaps, and have no period and no frequency.

    Raises
    ------
    SourceError
        If the source cannot be read. The message names the place, the cause and the way out.

    Warns
    -----
    ReadWarning
        If data was lost or guessed.

    See Also
    --------
    verdict : Test a series that was read.

    Notes
    -----
    An address or a saved SDMX reply gives the whole series for each vintage. Any other file
    gives the rows that it lists, which may be only the changes; `as_of` always gives the whole.

    The built-in agencies are ECB, ESTAT, OECD, BBK, BIS, IMF, ABS and NB. Another is named by
    its whole address, "https://host/service/data/flow/key". A table [sdmx.NAME] in the working
    folder's rootwatch.toml, or the variable SDMX_URL_NAME, adds an agency or redirects one.
    In a key, an empty part or * means every code, and + joins several. Of the keywords, an
    address takes only `as_of` and `frequency`. Nothing is stored, so each call fetches anew.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import rootwatch as rw
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "gdp.csv")
    >>> _ = path.write_text("date,GDP_20200130,GDP_20200429\\n2019Q4,500,501\\n2020Q1,,495\\n")
    >>> rw.read(path)
      series     period    vintage  value frequency
    0    GDP 2019-10-01 2020-01-30  500.0         Q
    1    GDP 2019-10-01 2020-04-29  501.0         Q
    2    GDP 2020-01-01 2020-04-29  495.0         Q

    One vintage, in the form that a test takes:

    >>> rw.read(path, as_of="latest").set_index("period")["value"]
    period
    2019-10-01    501.0
    2020-01-01    495.0
    Name: value, dtype: float64
    >>> folder.cleanup()

    The euro area's real GDP as it was known at the end of 2008:

    >>> gdp = rw.read("ECB/RTD/Q.S0.S.G_GDPM_TO_C.E", as_of=2008)  # doctest: +SKIP
    """
    given = {name: value for name, value in locals().items() if name not in ("path", "as_of")}
    options = checked_options(**given)
    address = as_address(path)
    found = _addressed(address, options) if address else _saved_reply(Path(path), options)
    if isinstance(found, ReadOptions):
        if as_of is None:
            return read_frame(path, found)
        found = read_file(path, found)
    for history in found.series if address else ():
        if count := count_forecasts(history.snapshots[-1], history.frequency):
            found.warnings.append(
                f"{history.name}: its last {count} period(s) lay ahead when they were published. "
                "Leave these forecasts out of a test"
            )
    warn_of(found)
    return vintage_frame(found, as_of)


def read_contents(source: str | PathLike[str], options: ReadOptions | None = None) -> FileContents:
    """Every series of a file."""
    found = _saved_reply(Path(source), options or ReadOptions())
    return read_file(source, found) if isinstance(found, ReadOptions) else found


def read_anywhere(
    source: str | PathLike[str],
    options: ReadOptions,
    names: Sequence[str] = (),
    most_logs: int = limits.SERIES,
) -> FileContents:
    """A file or an address. Of an address, only the series of these `names` need be fetched."""
    address = as_address(source)
    if address is None:
        return read_contents(source, options)
    return _addressed(address, options, names, most_logs)


def _addressed(
    address: str, options: ReadOptions, names: Sequence[str] = (), most_logs: int = limits.SERIES
) -> FileContents:
    for name in options.model_dump(exclude_none=True, exclude={"frequency"}):
        raise SourceError(f"the option `{name}` applies only to a file")
    return _contents(Path(address), read_address(address, names, most_logs), options)


def _saved_reply(path: Path, options: ReadOptions) -> FileContents | ReadOptions:
    """Its contents if it is one, or else the options with which to read it as a table."""
    if options.model_dump(exclude_none=True, exclude=_FOR_A_SAVED_REPLY):
        return options
    saved = SavedReply(path)
    if saved.has_editions:
        return options.model_copy(update={"vintages": options.vintages or "full"})
    try:
        reading = saved.read(options.encoding)
    except SourceError as error:
        raise SourceError(f"{path}: {error}") from None
    return _contents(path, reading, options) if reading else options


def _contents(source: Path, reading: Reading, options: ReadOptions) -> FileContents:
    series = [
        each for each in reading.series.values() if options.frequency in (None, each.frequency)
    ]
    if not series:
        present = ", ".join(dict.fromkeys(each.frequency for each in reading.series.values()))
        raise SourceError(f"{source}: no series has frequency {options.frequency}, only {present}")
    warnings = [*reading.warnings, *reading.errors]
    return FileContents(source, series, [], [*reading.notes, *warnings], warnings)


def vintage_frame(contents: FileContents, as_of: str | int | date | None) -> "pd.DataFrame":
    import pandas as pd

    parts: list[tuple[History, Snapshot]] = []
    rows = 0
    for history in contents.series:
        for snapshot in history.snapshots if as_of is None else _known(contents, history, as_of):
            parts.append((history, snapshot))
            if (rows := rows + len(snapshot.values)) > limits.CELLS:
                raise SourceError(
                    f"{contents.path}: its vintages make over {limits.CELLS:,} rows; choose one "
                    'with `as_of`, such as as_of="latest"'
                )
    if not parts:
        firsts = [history.snapshots[0].vintage or date.max for history in contents.series]
        why = f"its first vintage is {min(firsts)}" if firsts else "its numbers have no dates"
        raise SourceError(f"{contents.path}: nothing was known as of {as_of}: {why}")
    lengths = [len(snapshot.values) for _, snapshot in parts]
    vintages = np.array([snapshot.vintage for _, snapshot in parts], "M8[D]")
    return pd.DataFrame(
        {
            "series": pd.Index([history.name for history, _ in parts]).repeat(lengths),
            "period": np.concatenate([snapshot.periods for _, snapshot in parts]).astype("M8[us]"),
            "vintage": vintages.astype("M8[us]").repeat(lengths),
            "value": np.concatenate([snapshot.values for _, snapshot in parts]),
            "frequency": pd.Index([history.frequency for history, _ in parts]).repeat(lengths),
        }
    )


def _known(contents: FileContents, history: History, as_of: str | int | date) -> list[Snapshot]:
    """The vintage then in force, if the series had one."""
    if as_of == "latest":
        return [history.snapshots[-1]]
    if history.snapshots[0].vintage is None:
        raise SourceError(f"{contents.path}: {history.name} has no vintages to choose from")
    day = span(as_of)[1]
    earlier = (each for each in reversed(history.snapshots) if day >= np.datetime64(each.vintage))
    return [known] if (known := next(earlier, None)) else []
