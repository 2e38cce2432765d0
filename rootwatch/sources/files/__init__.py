"""Series from files, as their publishers lay them out. See docs/reference/input-files.md."""

from rootwatch.sources.files.contents import FileContents, Skipped
from rootwatch.sources.files.dates.filenames import is_data_file, vintage_from_name
from rootwatch.sources.files.frame import ReadWarning, read_frame, warn_of
from rootwatch.sources.files.options import ReadOptions, checked_options
from rootwatch.sources.files.reader import read_file

READER_REVISION = 5  # raised whenever an unchanged file may read differently

__all__ = [
    "READER_REVISION",
    "FileContents",
    "ReadOptions",
    "ReadWarning",
    "Skipped",
    "checked_options",
    "is_data_file",
    "read_file",
    "read_frame",
    "vintage_from_name",
    "warn_of",
]
