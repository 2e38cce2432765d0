"""One HTTP exchange with FRED. Failures come back as values, since exceptions hold the URL."""

import time
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from urllib.error import URLError
from urllib.request import HTTPErrorProcessor, Request, build_opener
from xml.etree.ElementTree import Element, ParseError, fromstring

from rootwatch import limits
from rootwatch.sources.fred.access import Key

_CHUNK_BYTES = 2**16
_REASON_LENGTH = 400
_LONGEST_RETRY_AFTER = 3600.0
_PASSING = {HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.LOCKED, HTTPStatus.TOO_MANY_REQUESTS}


@dataclass(frozen=True)
class Failure:
    """Why a request gave no data. `status` is None where no HTTP error came."""

    reason: str
    status: int | None = None
    retry_after: float = 0.0

    @property
    def may_pass(self) -> bool:
        return self.status is None or self.status in _PASSING or self.status >= 500


class _EveryStatus(HTTPErrorProcessor):
    """Hands over any reply as it is, so that no redirect takes the key elsewhere."""

    def http_response(self, request: Request, response: HTTPResponse) -> HTTPResponse:
        return response

    https_response = http_response


def exchange(url: str, key: Key, tag: str, timeout: float) -> Element | Failure:
    """The reply to `url` if it is a whole XML document whose root is `tag`."""
    # urllib, because httpx and urllib3 log the URLs that they request.
    opener = build_opener(_EveryStatus)
    deadline = time.monotonic() + timeout
    try:
        with opener.open(f"{url}&api_key={key.reveal()}", timeout=timeout) as response:
            body = _read(response, deadline)
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            return Failure(f"timed out after {timeout:g} s")
        return Failure(_quote(f"the connection failed: {cause}", key))
    if len(body) > limits.FILE_BYTES:
        reason = f"the reply is larger than {limits.FILE_BYTES:,} bytes"
        return Failure(reason, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return _interpret(response, _parse(body), tag, key)


def _read(response: HTTPResponse, deadline: float) -> bytearray:
    """The socket's timeout restarts with every byte, so a trickle needs a deadline too."""
    body = bytearray()
    while len(body) <= limits.FILE_BYTES and (chunk := response.read1(_CHUNK_BYTES)):
        if time.monotonic() > deadline:
            raise TimeoutError
        body += chunk
    return body


def _parse(body: bytearray) -> Element | None:
    try:
        return fromstring(body)
    except (ParseError, LookupError, ValueError):  # the last two for unknown encodings
        return None


def _interpret(
    response: HTTPResponse, root: Element | None, tag: str, key: Key
) -> Element | Failure:
    status = None if response.status == HTTPStatus.OK else response.status
    if root is not None and root.tag == "error":
        reason = _quote(root.get("message", "an error with no message"), key)
    elif root is not None and root.tag == tag and status is None:
        return root
    elif 300 <= response.status < 400:
        reason = "redirects are not followed: set FRED_API_URL to the final address"
    else:
        reason = "the reply is cut short or is not FRED's XML (a proxy's or a maintenance page?)"
    pause = _seconds(response.headers.get("Retry-After", "").strip())
    return Failure(f"HTTP {response.status}: {reason}", status, pause)


def _quote(text: str, key: Key) -> str:
    printable = "".join(c if c.isprintable() else " " for c in key.scrub(text)[:_REASON_LENGTH])
    return " ".join(printable.split())


def _seconds(retry_after: str) -> float:
    """Retry-After is a number of seconds or a date. One that cannot be read asks for nothing."""
    try:
        moment = parsedate_tz(retry_after)
        seconds = mktime_tz(moment) - time.time() if moment else float(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return min(seconds, _LONGEST_RETRY_AFTER) if seconds > 0 else 0.0
