"""Series from FRED, with their vintages from ALFRED."""

from rootwatch.sources.fred.client import Fetched, Fred

__all__ = ["Fetched", "Fred"]
