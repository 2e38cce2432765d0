"""The agencies that are built in, and how a user adds or redirects one."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import AfterValidator, PositiveFloat, PositiveInt

from rootwatch.errors import ConfigError
from rootwatch.options import Options, unknown
from rootwatch.sources.remote.network import is_plain_address
from rootwatch.sources.remote.throttle import Limit

CSV = "application/vnd.sdmx.data+csv;version=1.0.0"
XML = "application/vnd.sdmx.genericdata+xml;version=2.1"
_VARIABLE = "SDMX_URL_"


@dataclass(frozen=True)
class Agency:
    name: str
    url: str
    catalogue: str = ""  # where people look up flows and keys
    csv_format: str = ""  # the value of `format` that gives SDMX-CSV, where Accept does not
    accept: str = CSV
    limit: Limit = Limit(5, 1.0)  # noqa: RUF009
    timeout: float = 120.0
    structure: str = "dataflow/{owner}/{flow}/latest?references=datastructure"
    codes: str = ""  # where it lists the codes that a flow uses
    most_cells: float = math.inf  # of a request: the product of the codes that each part allows


BUILT_IN = {
    agency.name: agency
    for agency in (
        Agency(
            "ECB",
            "https://data-api.ecb.europa.eu/service",
            "https://data.ecb.europa.eu",
            csv_format="csvdata",
            timeout=300.0,  # a change log that is not in its cache takes up to three minutes
        ),
        Agency(
            "ESTAT",
            "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1",
            "https://ec.europa.eu/eurostat/databrowser",
            csv_format="SDMX-CSV",
            structure="datastructure/ESTAT/{flow}",
            codes="contentconstraint/ESTAT/{flow}",
            most_cells=5_000_000,
        ),
        Agency(
            "OECD",
            "https://sdmx.oecd.org/public/rest",
            "https://data-explorer.oecd.org",
            csv_format="csv",
            limit=Limit(60, 3600.0),
            timeout=300.0,
        ),
        Agency(
            "BBK",
            "https://api.statistiken.bundesbank.de/rest",
            "https://www.bundesbank.de/en/statistics/time-series-databases",
            structure="metadata/dataflow/BBK/{flow}?references=all",
        ),
        Agency("BIS", "https://stats.bis.org/api/v1", "https://data.bis.org", csv_format="csv"),
        Agency("IMF", "https://api.imf.org/external/sdmx/2.1", "https://data.imf.org"),
        Agency("ABS", "https://data.api.abs.gov.au/rest", "https://dataexplorer.abs.gov.au"),
        Agency(
            "NB",
            "https://data.norges-bank.no/api",
            "https://www.norges-bank.no/en/topics/statistics/open-data",
            accept=XML,
        ),
    )
}
_OTHER_NAMES = {"EUROSTAT": "ESTAT", "BUNDESBANK": "BBK", "NORGES_BANK": "NB", "NORGESBANK": "NB"}


def _service_url(url: str) -> str:
    if not is_plain_address(url.strip()):
        # It is not quoted: it may hold a password.
        raise ValueError("must look like https://host[:port][/path], with no user name or query")
    return url.strip().rstrip("/").removesuffix("/data")


class AgencySettings(Options):
    """One [sdmx.NAME] table."""

    url: Annotated[str, AfterValidator(_service_url)] | None = None
    timeout: PositiveFloat | None = None
    requests_per_hour: PositiveInt | None = None


def canonical(name: str) -> str:
    capitals = name.upper().replace("-", "_")
    return _OTHER_NAMES.get(capitals, capitals)


def known_names(settings: Mapping[str, AgencySettings]) -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *_variables(), *map(canonical, settings)]))


def find_agency(given: str, settings: Mapping[str, AgencySettings]) -> Agency:
    """By name or address. The configuration has the first word, and SDMX_URL_NAME the second."""
    if "://" in given:
        for name, usual in BUILT_IN.items():
            if given in (usual.url, (found := find_agency(name, settings)).url):
                return found
        return Agency(given.split("/")[2], given)
    name = canonical(given)
    own = {canonical(key): table for key, table in settings.items()}.get(name, AgencySettings())
    agency = BUILT_IN.get(name, Agency(name, ""))
    if not (url := own.url or _url_from_environment(name) or agency.url):
        others = [other for other in known_names(settings) if other != name]
        raise ConfigError(
            f"{unknown('SDMX agency', given, others)} To add it, give its url under [sdmx.{name}]"
        )
    limit = Limit(own.requests_per_hour, 3600.0) if own.requests_per_hour else agency.limit
    return replace(agency, url=url, limit=limit, timeout=own.timeout or agency.timeout)


def _variables() -> dict[str, str]:
    names = (name for name, url in os.environ.items() if name.startswith(_VARIABLE) and url)
    return {canonical(name.removeprefix(_VARIABLE)): name for name in names}


def _url_from_environment(name: str) -> str | None:
    variable = _variables().get(name)
    try:
        return _service_url(os.environ[variable]) if variable else None
    except ValueError as error:
        raise ConfigError(f"{variable} {error}") from None
