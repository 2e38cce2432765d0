"""Asking one agency for data: its formats, its ways to say no, and Eurostat's queue."""

import math
import re
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from http import HTTPStatus
from typing import TypeVar
from urllib.parse import urlencode
from xml.etree.ElementTree import Element

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.remote.service import Patience, Service
from rootwatch.sources.remote.transport import (
    CUT_SHORT,
    Failure,
    Reply,
    RequestError,
    exchange,
    quote,
)
from rootwatch.sources.sdmx.address import Address
from rootwatch.sources.sdmx.agencies import XML, Agency
from rootwatch.sources.sdmx.replies import (
    CutShortError,
    KeyRows,
    ReportedError,
    is_json,
    is_markup,
    parse_reply,
)
from rootwatch.sources.sdmx.replies.markup import document, words
from rootwatch.sources.sdmx.replies.rows import PERIOD

T = TypeVar("T")

# The ECB caches a reply, whole or not, for each Accept header. Another header gets a fresh copy.
_ECB_COPIES = ("*/*", "text/csv", "text/csv, */*;q=0.9", "text/csv, */*;q=0.8", "text/*, */*;q=0.7")
_QUEUE_SECONDS = 900.0
_SUBMISSIONS = 2
_ATTEMPTS_WHILE_PREPARED = 10  # five minutes of waits
_CODE = re.compile(r"[\w@$-]+", re.ASCII)
_NO_REASON = "no reason was given"
_WEB_PAGE = re.compile(rb"<!doctype html|<(html|head|body|script)[\s>]", re.IGNORECASE)
_NO_DATA = re.compile(r"no ?(results?|records?|data)[ _]?(were )?found|no_results", re.IGNORECASE)
_NARROW = "Fill in more parts of the key, or end the address with ?startPeriod=2000"


class NoDataError(LookupError):
    """The agency has nothing for the key. The text is its own, if that says any more."""


@dataclass(frozen=True)
class _Queued:
    id: str


class Connection:
    def __init__(self, agency: Agency, attempts: int, backoff: float) -> None:
        self.agency = agency
        patience = Patience(agency.timeout, attempts, backoff)
        self._service = Service(agency.name, agency.url, patience, agency.limit)
        self._xml_only = False
        self._structures: dict[str, Element] = {}
        self._dimensions: dict[str, set[str]] = {}  # by flow

    def url(self, address: Address, **query: object) -> str:
        given = {name: value for name, value in address.query if name != "includeHistory"}
        encoded = urlencode(given | query)
        path = f"{self.agency.url}/data/{address.flow}/{address.sent_key}"
        return f"{path}?{encoded}" if encoded else path

    def data(self, address: Address, *, copy: int = 0, **query: object) -> list[KeyRows]:
        """Raises NoDataError. A higher `copy` avoids a cached reply."""
        codes = self._codes(address) if address.has_pattern else []
        reply = self._in_pieces(address.resolved(codes), codes, copy, query)
        return self._without_attributes(reply, address)

    def dimensions(self, address: Address) -> list[str]:
        """The parts of a flow's keys, if one request brings them."""
        found = list(self._structure(self.agency.structure, address).iter("DimensionList"))
        parts = found[0].findall("Dimension") if len(found) == 1 else []
        parts.sort(key=lambda part: part.get("position", "").zfill(3))
        return [quote(part.get("id", "")) for part in parts]

    def _codes(self, address: Address) -> list[list[str]]:
        """Those in use for each part of the key and then the periods, if the agency lists them."""
        if not self.agency.codes:
            return []
        listed = {
            part.get("id", "").upper(): _CODE.findall(" ".join(part.itertext()))
            for part in self._structure(self.agency.codes, address).iter("KeyValue")
        }
        names = self.dimensions(address) if listed else []
        return [listed.get(name.upper(), []) for name in (*names, PERIOD)] if names else []

    def _structure(self, template: str, address: Address) -> Element:
        """Empty if it cannot be had: it only ever saves a request, or improves an error."""
        owner = address.flow.split(",")[0] if "," in address.flow else "all"
        url = f"{self.agency.url}/{template.format(owner=owner, flow=address.flow_id)}"
        accept = {"Accept": "application/vnd.sdmx.structure+xml;version=2.1, application/xml"}
        if url not in self._structures:
            with suppress(SourceError):
                reply = self._service.once(lambda: exchange(url, accept, 20))
                if isinstance(reply, Reply):
                    self._structures[url] = document(_unpacked(reply.body))
        return self._structures.get(url, Element("none"))

    def _in_pieces(
        self, address: Address, codes: list[list[str]], copy: int, query: dict[str, object]
    ) -> list[KeyRows]:
        """A key that is too large, by our count or by the agency's, is split at its + signs."""
        halves = address.halves()
        if not halves or _cells(address, codes) <= self.agency.most_cells:
            try:
                return self._in_any_form(address, copy, query)
            except RequestError as error:
                if not halves or error.status not in (413, 414) or self.agency.name == "BBK":
                    raise
        found, nothing = [], NoDataError()
        for half in halves:
            try:
                found += self._in_pieces(half, codes, copy, query)
            except NoDataError as error:
                nothing = error
        if not found:
            raise nothing
        return found

    def _without_attributes(self, reply: list[KeyRows], address: Address) -> list[KeyRows]:
        """Where a reply does not mark its dimensions, one that has no attributes shows them."""
        if all(rows.only_dimensions or len(rows.codes) <= len(address.parts) for rows in reply):
            return reply
        if address.flow not in self._dimensions:
            bare, query = reply, {"detail": "dataonly", "lastNObservations": "1"}
            try:
                with suppress(NoDataError):
                    bare = self._in_pieces(address, [], 0, dict(query))
            except RequestError as error:
                if error.status not in (400, 422, 501):  # a passing fault must not change names
                    raise
            self._dimensions[address.flow] = {name for rows in bare for name in rows.codes}
        names = self._dimensions[address.flow]
        for rows in reply:
            rows.codes = {name: code for name, code in rows.codes.items() if name in names}
        return reply

    def _in_any_form(self, address: Address, copy: int, query: dict[str, object]) -> list[KeyRows]:
        try:
            return self._data(address, copy, query)
        except RequestError as error:
            refused_form = error.status in (406, 415)
            if not refused_form or self._xml_only:
                raise
        self._xml_only = True  # the one form that every service must have
        return self._data(address, copy, query)

    def _data(self, address: Address, copy: int, query: dict[str, object]) -> list[KeyRows]:
        if self.agency.csv_format and not self._xml_only:
            query = query | {"format": self.agency.csv_format}
        for _ in range(_SUBMISSIONS):
            outcome = self._ask(self.url(address, **query), self._interpret, copy)
            if isinstance(outcome, _Queued) and (ready := self._await(outcome)):
                outcome = self._ask(ready, self._interpret)
            if isinstance(outcome, NoDataError):
                raise outcome
            if not isinstance(outcome, _Queued):
                return outcome
        raise RequestError(f"{self.agency.name} queued the request and let it expire, twice")

    def _ask(self, url: str, interpret: Callable[[Reply], T | Failure], copy: int = 0) -> T:
        def send(attempt: int) -> Reply | Failure:
            nonlocal copy
            reply = exchange(url, {"Accept": self._accept(copy)}, self.agency.timeout)
            # A bad copy stays in the cache. After a timeout, a good one is on its way there.
            copy += reply.status == HTTPStatus.OK or reply == CUT_SHORT
            return reply

        return self._service.ask(send, interpret)

    def _accept(self, copy: int) -> str:
        if self._xml_only:
            return XML
        if self.agency.name == "ECB":
            return _ECB_COPIES[copy % len(_ECB_COPIES)]
        return "*/*" if self.agency.csv_format else self.agency.accept

    def _interpret(self, reply: Reply) -> list[KeyRows] | _Queued | NoDataError | Failure:
        try:
            body = _unpacked(reply.body)
            if _WEB_PAGE.search(body[:2000]) and is_markup(body):
                return reply.failure(_web_page(body))
            if queued := re.search(rb"<(?:\w+:)?queued>.*?id>([\w-]+)<", body[:4000], re.DOTALL):
                return _Queued(queued[1].decode())
            if reply.status != HTTPStatus.OK:
                return self._refusal(reply, _said(body))
            if len(body) < 100 and _NO_DATA.search(_said(body)):
                return _no_data(_said(body))
            if is_json(body):
                raise SourceError(
                    f"it is JSON ({_said(body[:100])}), and SDMX-JSON is not read. Use a service "
                    "of the agency's that gives SDMX-CSV or SDMX-ML"
                )
            if self.agency.name == "ECB" and body and not body.endswith((b"\n", b">")):
                raise CutShortError("it is cut short")
            return (parse_reply(body) if body.strip() else []) or NoDataError()
        except ReportedError as error:
            if error.status == HTTPStatus.NOT_FOUND:
                return _no_data(str(error).partition(": ")[2])
            reason = f"{error}. {_NARROW}" if error.status == 413 else str(error)
            return Failure(reason, error.status, may_pass=error.status >= 500, widespread=False)
        except SourceError as error:
            passing = isinstance(error, CutShortError)
            return Failure(f"the reply cannot be read: {error}", may_pass=passing, widespread=False)

    def _refusal(self, reply: Reply, said: str) -> NoDataError | Failure:
        if reply.status in (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_FOUND):
            return _no_data(said)
        if 300 <= reply.status < 400:
            target = quote(reply.headers.get("Location", "").partition("?")[0])
            table = f"[sdmx.{self.agency.name}]"
            return reply.failure(f"it redirects to {target}; give the new url under {table}")
        if reply.status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            failure = reply.failure(f"the request is too large ({said}). {_NARROW}")
            # The Bundesbank also answers so while it prepares a large reply.
            waiting = replace(failure, may_pass=True, attempts=_ATTEMPTS_WHILE_PREPARED)
            return waiting if self.agency.name == "BBK" else failure
        if reply.status == HTTPStatus.TOO_MANY_REQUESTS:
            return reply.failure("too many requests. Join codes with + to need fewer")
        return reply.failure(said)

    def _await(self, queued: _Queued) -> str | None:
        """Where the queued reply is ready, or None if it has expired."""
        root = f"{self.agency.url.removesuffix('/sdmx/2.1')}/1.0/async"
        deadline, pause = time.monotonic() + _QUEUE_SECONDS, self._service.patience.backoff
        while time.monotonic() < deadline:
            time.sleep(pause)
            pause = min(2 * pause, 30.0)
            status = self._ask(f"{root}/status/{queued.id}", _queue_status)
            if status in ("AVAILABLE", "EXPIRED", "UNKNOWN_REQUEST"):
                return f"{root}/data/{queued.id}" if status == "AVAILABLE" else None
            if status not in ("SUBMITTED", "PROCESSING"):
                raise RequestError(f"the queued request ended as {status}. {_NARROW}")
        waited = f"{_QUEUE_SECONDS / 60:.0f} minutes"
        raise RequestError(f"the request is still queued after {waited}. {_NARROW}")


def _cells(address: Address, codes: list[list[str]]) -> int:
    """As Eurostat counts a request: every combination of codes, whether it has a value or not."""
    asked = dict(enumerate(address.sent_key.split("."))) if address.sent_key != "all" else {}
    return math.prod(
        asked[at].count("+") + 1 if asked.get(at) else len(known) for at, known in enumerate(codes)
    )


def _no_data(said: str) -> NoDataError:
    bare = said == _NO_REASON or _NO_DATA.fullmatch(said.rstrip("."))
    return NoDataError("" if bare else said)


def _queue_status(reply: Reply) -> str | Failure:
    found = re.search(rb"status>\s*([A-Z_]+)\s*<", reply.body)
    if not found:
        return reply.failure(f"the queue did not say how far it is ({_said(reply.body)})")
    return found[1].decode()


def _unpacked(body: bytes) -> bytes:
    """Eurostat sends large replies as gzip files, apart from HTTP's own compression."""
    if not body.startswith(b"\x1f\x8b"):
        return body
    stream = zlib.decompressobj(wbits=31)
    try:
        plain = stream.decompress(body, limits.FILE_BYTES + 1)
    except zlib.error:
        raise CutShortError("it is a damaged gzip file") from None
    limits.enforce(len(plain), limits.FILE_BYTES, "bytes when unpacked")
    if not stream.eof:
        raise CutShortError("it is cut short")
    return plain


def _web_page(body: bytes) -> str:
    title = re.search(rb"<title[^>]*>([^<]+)<", body[:20_000], re.IGNORECASE)
    called = f" ({quote(title[1].decode(errors='replace'))!r})" if title else ""
    return (
        f"a web page{called} came in place of data: a firewall or a proxy has blocked the "
        "request, the service is under maintenance, or its address is wrong"
    )


def _said(body: bytes) -> str:
    try:
        said = (
            words(document(body)) if is_markup(body) else quote(body[:999].decode(errors="replace"))
        )
    except SourceError:
        said = ""
    return said or _NO_REASON
