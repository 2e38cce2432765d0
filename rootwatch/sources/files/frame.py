"""A file's series as a pandas frame, with warnings of what was lost or guessed."""

import inspect
import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rootwatch.sources.files.contents import FileContents
from rootwatch.sources.files.options import ReadOptions
from rootwatch.sources.files.reader import read_listings
from rootwatch.sources.files.series.listing import UNDATED, Listing, Undated

if TYPE_CHECKING:
    import pandas as pd


class ReadWarning(UserWarning):
    """Reading a file lost or guessed data. The message names the option that settles it."""


def warn_of(contents: FileContents) -> None:
    """Raise each remark as a warning that points at the user's line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "rootwatch":
        level, frame = level + 1, frame.f_back
    for remark in contents.remarks():
        warnings.warn(remark, ReadWarning, stacklevel=level)


def read_frame(path: str | PathLike[str], options: ReadOptions) -> "pd.DataFrame":
    contents, (listings, undated) = read_listings(Path(path), options)
    warn_of(contents)
    return _undated_frame(undated) if undated else _frame(listings)


def _frame(listings: list[Listing]) -> "pd.DataFrame":
    import pandas as pd

    listings = [listing.take(~np.isnan(listing.values)) for listing in listings]
    lengths = [len(listing.values) for listing in listings]
    vintages = np.concatenate([listing.vintages for listing in listings])
    vintages[vintages == UNDATED] = np.datetime64("NaT", "D")
    periods = np.concatenate([listing.periods for listing in listings])
    return pd.DataFrame(
        {
            "series": pd.Index([listing.name for listing in listings]).repeat(lengths),
            "period": periods.astype("datetime64[us]"),
            "vintage": vintages.astype("datetime64[us]"),
            "value": np.concatenate([listing.values for listing in listings]),
            "frequency": pd.Index([listing.frequency for listing in listings]).repeat(lengths),
        }
    )


def _undated_frame(columns: list[Undated]) -> "pd.DataFrame":
    import pandas as pd

    lengths, never = [len(each.values) for each in columns], np.datetime64("NaT", "us")
    times = [np.full(len(c.values), never) if c.times is None else c.times for c in columns]
    return pd.DataFrame(
        {
            "series": pd.Index([each.name for each in columns]).repeat(lengths),
            "period": np.concatenate(times).astype("datetime64[us]"),
            "vintage": np.full(sum(lengths), never),
            "value": np.concatenate([each.values for each in columns]),
            "frequency": pd.Series([None] * sum(lengths), dtype="str"),
        }
    )
