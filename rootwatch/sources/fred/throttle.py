"""The pace of requests, shared by every client and thread of the process."""

import threading
import time

from rootwatch.errors import SourceError

# No minute holds more than BURST + RATE requests, and FRED allows 120.
BURST = 30
RATE = 85.0
LONGEST_WAIT = 300.0


class Throttle:
    """A token bucket that a 429 reply can close for a while."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._full_at = self._held_until = time.monotonic()

    def wait(self, rate: float) -> None:
        """Block until one more request fits in `rate` requests a minute."""
        while (delay := self._take(60 / rate)) > 0:
            time.sleep(delay)

    def hold(self, seconds: float) -> None:
        with self._lock:
            self._held_until = max(self._held_until, time.monotonic() + seconds)

    def _take(self, interval: float) -> float:
        """Take a token and return 0, or return the seconds to wait before trying again."""
        with self._lock:
            now = time.monotonic()
            held = self._held_until - now
            if held > LONGEST_WAIT:
                raise SourceError(f"too many requests: FRED asks for a pause of {held:.0f} s")
            delay = max(held, self._full_at - now - (BURST - 1) * interval, 0.0)
            if delay == 0:
                self._full_at = max(self._full_at, now) + interval
            return delay


SHARED = Throttle()
