"""Series from statistical agencies by SDMX, with their archives. See docs/reference/sdmx.md."""

from rootwatch.sources.sdmx.address import Address, parse_address
from rootwatch.sources.sdmx.agencies import AgencySettings, find_agency
from rootwatch.sources.sdmx.client import Sdmx
from rootwatch.sources.sdmx.request import Request, Stored
from rootwatch.sources.sdmx.series import Reading

__all__ = [
    "Address",
    "AgencySettings",
    "Reading",
    "Request",
    "Sdmx",
    "Stored",
    "find_agency",
    "parse_address",
]
