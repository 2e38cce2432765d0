"""How each archive is asked for, whole at first and then only for what is new."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from rootwatch.data.periods import label
from rootwatch.data.series import History, Snapshot
from rootwatch.data.spans import digest
from rootwatch.errors import SourceError
from rootwatch.sources.remote.transport import RequestError
from rootwatch.sources.sdmx import editions
from rootwatch.sources.sdmx.address import Address
from rootwatch.sources.sdmx.connection import Connection, NoDataError
from rootwatch.sources.sdmx.replies import KeyRows
from rootwatch.sources.sdmx.request import Request
from rootwatch.sources.sdmx.series import Reading, read_series, whole_key

_COPIES = 3
_MOST_RELEASES_IN_A_KEY = 36
_MONTH = np.timedelta64(1, "M")
_OECD_EDITION = 5  # its place in the key


def fetch(connection: Connection, request: Request) -> Reading:
    address = request.address
    by_default = "true" if connection.agency.name == "ECB" else "false"
    if dict(address.query).get("includeHistory", by_default) == "true":
        return _change_logs(connection, request)
    if request.since:
        # Whatever the agency makes of the shortcut, the whole archive can still be asked for.
        try:
            recent = _recent(connection, request, request.since)
        except NoDataError:
            pass
        except RequestError as error:
            if error.status not in (400, 414, 422):
                raise
        else:
            with suppress(NoDataError, SourceError):
                reading = request.read(recent)
                if all(key.casefold() in request.stored for key in reading.series):
                    return reading
    return request.read(connection.data(address))


def _recent(connection: Connection, request: Request, since: date) -> list[KeyRows]:
    """The releases from `since` on. Nothing where the agency cannot be asked so."""
    address, flow = request.address, request.address.flow_id.upper()
    if flow == "BBKRT":
        return connection.data(address, startVintage=since.replace(day=1))
    if flow.endswith("DF_STES_REVISIONS") and address.parts[_OECD_EDITION:] in (("",), ("*",)):
        months = np.arange(np.datetime64(since, "M"), np.datetime64(date.today(), "M") + _MONTH)
        codes = [str(month).replace("-", "") for month in months]
        return _releases(connection, address, _OECD_EDITION, codes)
    if flow.endswith(("_VTG", "_VTGFIX")):
        listed = connection.data(address, lastNObservations=1)
        if listed and listed[0].in_key_order and editions.REVISION_DATE in listed[0].codes:
            days = editions.release_days({editions.release_of(rows.codes) for rows in listed})
            position = list(listed[0].codes).index(editions.REVISION_DATE)
            codes = [release for release, day in days.items() if day >= since]
            if since in days.values():  # or the list cannot be trusted to be whole
                return _releases(connection, address, position, codes)
    return []


def _releases(
    connection: Connection, address: Address, position: int, codes: list[str]
) -> list[KeyRows]:
    if not 0 < len(codes) <= _MOST_RELEASES_IN_A_KEY or len(address.parts) <= position:
        return []
    return connection.data(address.with_part(position, codes))


def _change_logs(connection: Connection, request: Request) -> Reading:
    """Today's data says which series there are, which have changed, and where a log must end.

    Each log is asked for by its whole key, as the ECB leaves deletions out of any other.
    """
    address = request.address
    try:
        reply = connection.data(address)
    except NoDataError:
        if address.has_wildcard:
            raise
        # A series that was withdrawn still has its log.
        return request.read(connection.data(address, includeHistory="true"))
    today = request.read(reply)
    if len(today.series) > request.most_logs:
        today.notes[f"past vintages are fetched for up to {request.most_logs} series"] = None
        return today
    found = replace(today, series={})
    keys = {whole_key(rows): rows for rows in reply}
    for key, current in today.series.items():
        stored = request.stored.get(key.casefold())
        if stored and stored.digest == digest(current.snapshots[-1]):
            found.series[key] = replace(current, snapshots=())
            continue
        single = len(keys) == 1 and not address.has_wildcard
        own = address if single else replace(address, parts=tuple(keys[key].codes.values()))
        try:
            found.absorb(_checked_log(connection, own, current))
        except SourceError as error:
            found.errors.append(f"{key}: {error}")
    return found


def _checked_log(connection: Connection, address: Address, current: History) -> Reading:
    """A log that is cut at the end of a line looks whole, but does not lead to today's data."""
    latest = current.snapshots[-1]
    for copy in range(_COPIES):
        if copy:  # the series may have been updated meanwhile, or that reply cut short
            again = _any_series(connection, address, copy).series.values()
            latest = next((history.snapshots[-1] for history in again), latest)
        log = _any_series(connection, address, copy, includeHistory="true", detail="dataonly")
        if log.errors or len(log.series) != 1:
            problem = log.errors[0] if log.errors else f"it holds {len(log.series)} series"
            continue
        ((key, history),) = log.series.items()
        if (period := _first_difference(history.snapshots[-1], latest)) is None:
            log.series[key] = replace(history, name=current.name, title=current.title)
            return log
        problem = f"it disagrees with today's data at {label(period, history.frequency)}"
    raise SourceError(
        f"its log of changes was incomplete {_COPIES} times: {problem}. Try again later, or end "
        "the address with ?includeHistory=false to do without past vintages"
    )


def _any_series(connection: Connection, address: Address, copy: int, **query: str) -> Reading:
    with suppress(NoDataError):
        return read_series(connection.data(address, copy=copy, **query))
    return Reading()


def _first_difference(one: Snapshot, other: Snapshot) -> np.datetime64 | None:
    periods = np.setxor1d(one.periods, other.periods)
    if not periods.size:
        periods = one.periods[~np.isclose(one.values, other.values, rtol=1e-12, atol=0)]
    return periods[0] if periods.size else None
