"""Asking a service until it answers, and no longer once it is clearly down."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import TypeVar

from rootwatch.errors import ConfigError
from rootwatch.sources.remote import throttle
from rootwatch.sources.remote.transport import Failure, Reply, RequestError

T = TypeVar("T")

_log = logging.getLogger(__name__)
_LONGEST_BACKOFF = 60.0
_MOST_TIMEOUTS = 2
_FAILURES_OF_AN_OUTAGE = 3


@dataclass(frozen=True)
class Patience:
    """Seconds for a request, tries, and the first wait between them, which then doubles."""

    timeout: float
    attempts: int
    backoff: float

    def __post_init__(self) -> None:
        if not (self.timeout > 0 and self.attempts >= 1 and self.backoff >= 0):
            raise ConfigError("timeout and attempts must be positive, and backoff not negative")


class Service:
    """One service as one run meets it.

    After a request has failed at every attempt, the next ones get a single attempt. After three
    such requests in a row, the rest fail unsent. Any real answer restores full patience.
    """

    def __init__(self, name: str, url: str, patience: Patience, limit: throttle.Limit) -> None:
        self.name, self.url, self.patience, self.limit = name, url, patience, limit
        self._doubtful = False
        self._outage: list[str] = []

    def ask(
        self, send: Callable[[int], Reply | Failure], interpret: Callable[[Reply], T | Failure]
    ) -> T:
        """`send` makes the attempt of a given number, and `interpret` judges its reply."""
        if len(self._outage) >= _FAILURES_OF_AN_OUTAGE:
            raise RequestError(f"not asked, because {self.name} is down: {self._outage[-1]}")
        attempts, attempt, timeouts = 1 if self._doubtful else self.patience.attempts, 0, 0
        while True:
            attempt += 1
            reply = self.once(lambda: send(attempt))  # noqa: B023
            outcome = reply if isinstance(reply, Failure) else interpret(reply)
            if not isinstance(outcome, Failure):
                self._doubtful, self._outage = False, []
                return outcome
            timeouts += outcome.timed_out
            last = attempt >= max(attempts, outcome.attempts) or timeouts == _MOST_TIMEOUTS
            self._recover(outcome, attempt, last)

    def once(self, send: Callable[[], Reply | Failure]) -> Reply | Failure:
        """One exchange, at the service's pace."""
        with throttle.for_address(self.url).turn(self.name, self.limit):
            return send()

    def _recover(self, failure: Failure, attempt: int, last: bool) -> None:
        """Wait until the next attempt is due, or raise if there is to be none."""
        backoff = min(self.patience.backoff * 2 ** (attempt - 1), _LONGEST_BACKOFF)
        pause = max(backoff, failure.retry_after)
        if failure.status == HTTPStatus.TOO_MANY_REQUESTS:
            throttle.for_address(self.url).hold(pause)
        if failure.may_pass and not last and pause <= throttle.LONGEST_WAIT:
            _log.info("%s: %s; trying again in %.3g s", self.name, failure.reason, pause)
            time.sleep(pause)
            return
        self._doubtful = failure.widespread or (failure.status or 0) >= 500
        self._outage = [*self._outage, failure.reason] if failure.widespread else []
        if not failure.may_pass:
            raise RequestError(failure.reason, failure.status)
        asked = f"; {self.name} asks for a pause of {pause:.0f} s" if pause > backoff else ""
        message = f"{failure.reason} (gave up on {self.url} at attempt {attempt}{asked})"
        raise RequestError(message, failure.status)
