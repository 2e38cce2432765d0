"""Making a failed run heard, when the configuration, the warehouse or Prefect may be what failed.

The failure is kept in a small file, the note, until a run works again and takes it into the outbox.
"""

import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path

from pydantic import BaseModel

from flows.runtime.embedded import NoPrefectError
from flows.runtime.progress import say
from rootwatch.alerts.messages import Alert, for_failed_run
from rootwatch.config.operations import Alerts
from rootwatch.config.salvage import salvage
from rootwatch.errors import RootwatchError
from tasks.notify import channels
from tasks.notify.webhook import beat
from warehouse.runs import Summary
from warehouse.writer import now


class PartialRunError(RootwatchError):
    """The run finished and was published, but some of its work failed."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        return "; ".join(self.summary.failures)


class Note(BaseModel):
    since: datetime
    alert: Alert
    error: str  # of the latest run
    delivered: dict[str, datetime] = {}
    not_before: dict[str, datetime] = {}


def name_of(config_file: Path) -> str:
    return f"{config_file.absolute()} on {socket.gethostname()}"


@contextmanager
def heard(config_file: Path) -> Iterator[None]:
    """An error that leaves the block is reported, once however many such blocks it leaves."""
    try:
        yield
    except PartialRunError:
        raise
    except Exception as error:
        if not getattr(error, "reported", False):
            error.reported = True  # type: ignore[attr-defined]
            expected = isinstance(error, RootwatchError)
            text = str(error) if expected else f"{type(error).__name__}: {error}"
            report(config_file, text, prefect_works=not isinstance(error, NoPrefectError))
        raise


def report(
    config_file: Path, error: str, last_good: Alerts | None = None, prefect_works: bool = True
) -> None:
    """Tell each channel that has not been told since runs began to fail."""
    settings, warehouse = salvage(config_file)
    ways = (channels(last_good) if last_good else {}) | channels(settings)
    del ways["prefect"]  # it sees the failed flow run
    if not ways and not warehouse.exists():
        return  # nothing runs yet, and nobody listens
    error = re.sub(r"(?<=://)[^/\s]*@", "", error)  # a password in an address
    since = now()
    note = read_note(config_file) or Note(
        since=since, alert=for_failed_run(name_of(config_file), since, error), error=error
    )
    note.error = error
    for name, channel in ways.items():
        if name in note.delivered or note.not_before.get(name, since) > since:
            continue
        if name == "block" and not prefect_works:
            continue
        ((_, refusal),) = channel.deliver([note.alert])
        if not refusal or refusal.blame == "recipient":
            note.delivered[name] = now()
        else:
            note.not_before[name] = now() + timedelta(seconds=refusal.retry_after)
            say(f"The alert of this failure did not reach the {name} channel ({refusal.reason}).")
    _write(config_file, note)


def read_note(config_file: Path) -> Note | None:
    for place in _places(config_file):
        with suppress(OSError, ValueError):
            return Note.model_validate_json(place.read_bytes())
    return None


def clear_note(config_file: Path) -> None:
    for place in _places(config_file):
        with suppress(OSError):
            place.unlink(missing_ok=True)


def send_heartbeat(settings: Alerts) -> None:
    if settings.heartbeat and (refusal := beat(settings.heartbeat)):
        say(f"The heartbeat did not arrive ({refusal.reason}).")


def _write(config_file: Path, note: Note) -> None:
    """Where it cannot be written, as on a full disk, each failed run alerts anew."""
    for place in _places(config_file):
        with suppress(OSError):
            place.write_text(note.model_dump_json(), encoding="utf-8")
            return


def _places(config_file: Path) -> Iterator[Path]:
    """Beside the configuration or, as that folder may be read-only, beside the warehouse."""
    name = f".{config_file.name}.failing"
    yield config_file.parent / name
    yield salvage(config_file)[1].parent / name
