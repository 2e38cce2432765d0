"""Fetching the series of an address from its agency."""

from collections.abc import Mapping

from rootwatch.errors import SourceError
from rootwatch.sources.remote.transport import RequestError
from rootwatch.sources.sdmx import archives
from rootwatch.sources.sdmx.address import Address
from rootwatch.sources.sdmx.agencies import AgencySettings, find_agency
from rootwatch.sources.sdmx.connection import Connection, NoDataError
from rootwatch.sources.sdmx.request import Request
from rootwatch.sources.sdmx.series import Reading

_OF_A_WRONG_KEY = (400, 403, 422)


class Sdmx:
    """A client for one run, which remembers an agency that is down."""

    def __init__(
        self,
        settings: Mapping[str, AgencySettings] | None = None,
        *,
        attempts: int = 5,
        backoff: float = 2.0,
    ) -> None:
        self._settings, self._attempts, self._backoff = settings or {}, attempts, backoff
        self._connections: dict[str, Connection] = {}

    def url(self, address: Address) -> str:
        return self._connection(address).url(address)

    def fetch(self, request: Request) -> Reading:
        """The chosen series. Of one that is stored, older vintages may be left out."""
        address = request.address
        connection = self._connection(address)
        try:
            reading = archives.fetch(connection, request)
        except NoDataError as error:
            said = f" ({error})" if str(error) else ""
            message = f"the agency has no data for it{said}. {_advice(connection, address)}"
        except RequestError as error:
            message = str(error)
            if error.status in _OF_A_WRONG_KEY:
                message = f"{message.rstrip('.')}. {_advice(connection, address)}"
        else:
            reading.errors = [f"{address}: {error}" for error in reading.errors]
            return reading
        raise SourceError(f"{address}: {message}")

    def _connection(self, address: Address) -> Connection:
        agency = find_agency(address.agency, self._settings)
        if agency.url not in self._connections:
            self._connections[agency.url] = Connection(agency, self._attempts, self._backoff)
        return self._connections[agency.url]


def _advice(connection: Connection, address: Address) -> str:
    """How to find the right key."""
    names, agency = connection.dimensions(address), connection.agency
    shape = f"A key of {address.flow_id} has {len(names)} parts, {'.'.join(names)}" if names else ""
    if names and len(names) != len(address.parts):
        shape += f", and this one has {len(address.parts)}"
    return (
        f"{shape}{'. ' if shape else ''}To list the codes of a part, write * for it and give the "
        "address to `rootwatch inspect`. Flows and keys are listed at "
        f"{agency.catalogue or f'{agency.url}/dataflow'}"
    )
