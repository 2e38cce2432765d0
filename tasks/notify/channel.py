"""What every channel shares: digests, waiting when asked to, and giving up on a dead one."""

import os
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import SecretStr

from rootwatch.alerts.messages import Alert
from rootwatch.errors import ConfigError
from rootwatch.sources.remote import certificate_problem

TIMEOUT_SECONDS = 20

_LONGEST_WAIT_SECONDS = 60
_TRIES = 3
_FAILURES_OF_A_DEAD_CHANNEL = 3


@dataclass(frozen=True)
class Refusal:
    """Why a message did not arrive. The reason never holds an address or a password.

    With the blame on a recipient, it did reach the others.
    """

    reason: str
    blame: Literal["channel", "message", "recipient", "unknown"] = "channel"
    retry_after: float = 0.0  # seconds


@dataclass(frozen=True)
class Channel:
    post: Callable[[Sequence[Alert]], Refusal | None]
    digest: bool  # people get one message for a run, and programs one for each alert

    def deliver(
        self, alerts: Sequence[Alert], failed_before: Collection[str] = ()
    ) -> Iterator[tuple[Sequence[Alert], Refusal | None]]:
        """Each message's alerts with its fate. It stops early at a channel that is down.

        Alerts whose ids are in `failed_before` say nothing of the channel if they fail again,
        so that they never keep later ones waiting.
        """
        if self.digest and len(alerts) > 1:
            refusal = self._send(alerts)
            if not refusal or refusal.blame != "message":
                yield alerts, refusal
                return
        failures = 0
        for at, alert in enumerate(alerts):
            refusal = self._send([alert])
            if refusal and refusal.blame == "channel":
                yield alerts[at:], refusal
                return
            yield [alert], refusal
            if not refusal:
                failures = 0
            elif refusal.blame == "unknown" and alert.alert_id not in failed_before:
                failures += 1
                if failures == _FAILURES_OF_A_DEAD_CHANNEL:
                    return

    def _send(self, alerts: Sequence[Alert]) -> Refusal | None:
        refusal = attempt(lambda: self.post(alerts))
        for _ in range(_TRIES - 1):
            if not refusal or not 0 < refusal.retry_after <= _LONGEST_WAIT_SECONDS:
                break
            time.sleep(refusal.retry_after)
            refusal = attempt(lambda: self.post(alerts))
        return refusal


def attempt(send: Callable[[], Refusal | None]) -> Refusal | None:
    try:
        return send()
    except ConfigError as error:
        return Refusal(str(error))
    except Exception as error:
        # Its own text may hold the address, which is a secret.
        return Refusal(certificate_problem(error) or type(error).__name__)


def reveal(secret: SecretStr) -> str:
    """The secret itself, or the value of the variable in "env:NAME"."""
    value = secret.get_secret_value()
    if value.startswith("env:") and not (value := os.environ.get(name := value[4:], "")):
        raise ConfigError(f"the environment variable {name} is not set")
    return value
