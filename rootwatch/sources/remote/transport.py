"""One HTTP exchange. Failures come back as values, since exceptions can hold a secret address."""

import time
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from typing import TYPE_CHECKING

from rootwatch import limits
from rootwatch.errors import ConfigError, SourceError
from rootwatch.sources.remote.network import certificate_problem

if TYPE_CHECKING:
    import httpx

_CONNECT_SECONDS = 15.0
_REASON_LENGTH = 400
_LONGEST_RETRY_AFTER = 3600.0
_PASSING = {HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.LOCKED, HTTPStatus.TOO_MANY_REQUESTS}
_HEADERS = {"User-Agent": "rootwatch", "Accept": "*/*", "Accept-Encoding": "gzip"}


class RequestError(SourceError):
    """A request that the service refused, that failed at every attempt, or that had to wait."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Failure:
    """Why a request gave no data."""

    reason: str
    status: int | None = None  # None where no HTTP error came
    may_pass: bool = True  # another attempt could succeed
    widespread: bool = True  # other requests to the service are likely to meet it too
    retry_after: float = 0.0
    timed_out: bool = False
    attempts: int = 0  # that it is worth, if more than the usual


CUT_SHORT = Failure("the reply is cut short")


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes

    def failure(self, reason: str) -> Failure:
        """This reply as a failure, of the kind that its status shows."""
        status = None if self.status == HTTPStatus.OK else self.status
        may_pass = status is None or status in _PASSING or status >= 500
        return Failure(
            f"HTTP {self.status}: {reason}",
            status,
            may_pass,
            # Some services answer 500 to one series while they serve the others.
            widespread=may_pass and status != HTTPStatus.INTERNAL_SERVER_ERROR,
            retry_after=retry_after_seconds(self.headers.get("Retry-After", "")),
        )


def http_client(timeout: float) -> "httpx.Client":
    """A client with the system's certificates and proxies, which follows no redirect."""
    import httpx

    from rootwatch.sources.remote.route import Route

    return httpx.Client(transport=Route(), trust_env=False, timeout=timeout)


def exchange(
    url: str, headers: Mapping[str, str], timeout: float, scrub: Callable[[str], str] = str
) -> Reply | Failure:
    """GET `url`. No redirect is followed, so that no secret in it goes elsewhere."""
    import httpx

    from rootwatch.sources.remote.route import Route

    deadline = time.monotonic() + timeout
    waits = httpx.Timeout(timeout, connect=min(timeout, _CONNECT_SECONDS)).as_dict()
    try:
        request = httpx.Request(
            "GET", url, headers={**_HEADERS, **headers}, extensions={"timeout": waits}
        )
        with Route() as route, closing(route.handle_request(request)) as response:
            body = _read(response, deadline)
    except httpx.ConnectTimeout:
        return Failure(f"no connection was made in {waits['connect']:g} s")
    except (httpx.TimeoutException, TimeoutError):
        return Failure(f"timed out after {timeout:g} s", timed_out=True)
    except ConfigError as error:
        return Failure(str(error), may_pass=False)
    except Exception as error:  # a SOCKS proxy's errors are not httpx's
        return _broken(error, quote(scrub(str(error))))
    if len(body) > limits.FILE_BYTES:
        reason = f"the reply is larger than {limits.FILE_BYTES:,} bytes"
        return Failure(reason, may_pass=False, widespread=False)
    return Reply(response.status_code, response.headers, bytes(body))


def _broken(error: Exception, said: str) -> Failure:
    import httpx

    if problem := certificate_problem(error):
        return Failure(problem, may_pass=False)
    if isinstance(error, httpx.ProxyError):
        return Failure(f"the proxy refused: {said}", may_pass=not said.startswith("4"))
    if isinstance(error, httpx.DecodingError) or "complete message body" in said:
        return CUT_SHORT
    return Failure(f"the connection failed: {said}")


def _read(response: "httpx.Response", deadline: float) -> bytearray:
    """The socket's timeout restarts with every byte, so a trickle needs a deadline too."""
    body = bytearray()
    for chunk in response.iter_bytes():
        if time.monotonic() > deadline:
            raise TimeoutError
        body += chunk
        if len(body) > limits.FILE_BYTES:
            break
    return body


def quote(text: str) -> str:
    """A server's words, short and safe to print."""
    printable = "".join(c if c.isprintable() else " " for c in text[:_REASON_LENGTH])
    return " ".join(printable.split())


def retry_after_seconds(header: str) -> float:
    """Retry-After is a number of seconds or a date. One that cannot be read asks for nothing."""
    try:
        moment = parsedate_tz(header.strip())
        seconds = mktime_tz(moment) - time.time() if moment else float(header)
    except (ValueError, OverflowError):
        return 0.0
    return min(seconds, _LONGEST_RETRY_AFTER) if seconds > 0 else 0.0
