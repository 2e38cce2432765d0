"""fredapi's client, given paging, timeouts, retries and a throttle."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from urllib.parse import parse_qsl, urlencode
from xml.etree.ElementTree import Element

import fredapi

from rootwatch.errors import ConfigError, SourceError
from rootwatch.sources.fred import throttle
from rootwatch.sources.fred.access import KEY_HELP, Key
from rootwatch.sources.fred.transport import Failure, exchange

_log = logging.getLogger(__name__)
_ROOT_TAGS = {
    "series": "seriess",
    "series/observations": "observations",
    "series/vintagedates": "vintage_dates",
}
_LONGEST_BACKOFF = 60.0


class RequestError(SourceError):
    """A request that FRED refused, or that failed at every attempt."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class ChangedError(SourceError):
    """The series was updated while it was being read."""


@dataclass(frozen=True)
class Patience:
    timeout: float
    attempts: int
    backoff: float
    rate: float

    def __post_init__(self) -> None:
        if not (self.timeout > 0 and self.attempts >= 1 and self.backoff >= 0 and self.rate > 0):
            raise ConfigError(
                "FRED's timeout, attempts and rate must be positive, and its backoff not negative"
            )


class Api(fredapi.Fred):  # type: ignore[misc]
    """fredapi's series methods, with every page fetched and no key in any error."""

    def __init__(self, key: Key, root_url: str, patience: Patience) -> None:
        # fredapi's constructor is skipped: it keeps the key as plain text, and where a proxy is
        # set it replaces urllib's opener for the whole process.
        self.key = key
        self.root_url = root_url
        self.patience = patience

    def get(self, endpoint: str, **query: object) -> Element:
        """One reply, asked for again while the failure is of a kind that passes."""
        self.key.check()
        url = f"{self.root_url}/{endpoint}?{urlencode(query)}"
        attempt = 1
        while True:
            throttle.SHARED.wait(self.patience.rate)
            reply = exchange(url, self.key, _ROOT_TAGS[endpoint], self.patience.timeout)
            if not isinstance(reply, Failure):
                return reply
            self._recover(reply, attempt)
            attempt += 1

    def pages(self, endpoint: str, **query: object) -> Iterator[Element]:
        """Replies at growing offsets, until they add up to the count that FRED declares."""
        page = self.get(endpoint, **query)
        count, received = _declared(page, "count"), len(page)
        yield page
        while received < count and len(page):
            page = self.get(endpoint, **{**query, "offset": received})
            if _declared(page, "count") != count:
                raise ChangedError("the series changed between two pages")
            if _declared(page, "offset") != received:
                raise SourceError(f"asked for the page at row {received:,}, FRED sent another")
            received += len(page)
            yield page
        if received != count:
            raise SourceError(f"FRED declared {count:,} rows and sent {received:,}")

    def _recover(self, failure: Failure, attempt: int) -> None:
        """Wait until the next attempt is due, or raise if there is to be none."""
        backoff = min(self.patience.backoff * 2 ** (attempt - 1), _LONGEST_BACKOFF)
        pause = max(backoff, failure.retry_after)
        if failure.status == HTTPStatus.TOO_MANY_REQUESTS:
            throttle.SHARED.hold(pause)
        if not failure.may_pass:
            refused_key = "variable api_key" in failure.reason.lower()
            message = f"{failure.reason} {KEY_HELP}" if refused_key else failure.reason
            raise RequestError(message, failure.status)
        if attempt == self.patience.attempts or pause > throttle.LONGEST_WAIT:
            asked = f"; FRED asks for a pause of {pause:.0f} s" if pause > backoff else ""
            message = f"{failure.reason} (gave up on {self.root_url} at attempt {attempt}{asked})"
            raise RequestError(message, failure.status)
        _log.info("FRED: %s; trying again in %.3g s", failure.reason, pause)
        time.sleep(pause)

    def _Fred__fetch_data(self, url: str) -> Element:
        """Replaces the private method through which fredapi makes every request."""
        endpoint, _, query = url.removeprefix(f"{self.root_url}/").partition("?")
        if endpoint == "series":  # the one reply with no pages
            return self.get(endpoint, **dict(parse_qsl(query)))
        whole, *rest = self.pages(endpoint, **dict(parse_qsl(query)))
        for page in rest:
            whole.extend(page)
        return whole

    def _parse(self, text: str | None) -> date:
        """Replaces fredapi's slow trip through pandas for each date."""
        return parse_day(text)


def parse_day(text: str | None) -> date:
    try:
        return date.fromisoformat(text or "")
    except ValueError:
        pass
    raise SourceError(f"FRED sent {text!r} where a date belongs")


def _declared(page: Element, name: str) -> int:
    text = page.get(name, "")
    if not text.isdecimal():
        raise SourceError(f"FRED's reply does not declare its {name}")
    return int(text)
