"""A run: the warehouse held, the run recorded, and the result published at the end."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path

from flows.runtime.failures import PartialRunError as PartialRunError
from flows.runtime.progress import say
from flows.runtime.showing import log, show_verdicts
from rootwatch.alerts.messages import Alert
from rootwatch.config.file import locate
from rootwatch.config.settings import Config, load
from warehouse import alerts as outbox
from warehouse import runs
from warehouse.errors import StorageError
from warehouse.runs import Summary
from warehouse.writer import Writer, writing

MONITOR = "rootwatch-monitor"


@dataclass(frozen=True)
class Session:
    config: Config
    config_file: Path
    writer: Writer
    summary: Summary
    alerting: bool

    def locate(self, name: str) -> Path:
        return locate(self.config_file, name)

    def notice(self, message: str) -> None:
        if message not in self.summary.notices:
            self.summary.notices.append(message)
            say(message)
            log(message, logging.WARNING)

    def fail(self, *messages: str) -> None:
        """The run goes on, and ends as failed."""
        for message in messages:
            if message not in self.summary.failures:  # the specifications of a batch may share it
                self.summary.failures.append(message)
                log(message, logging.ERROR)

    def stage(self, subflow: Callable[[str], object]) -> None:
        """Run a subflow. Prefect shows it as failed if part of it fails, and this run goes on."""
        with suppress(PartialRunError):
            subflow(str(self.config_file))

    def raise_alerts(self, alerts: Iterable[Alert]) -> None:
        """Call it in the transaction that stores what they are about."""
        if self.alerting:
            channels = self.config.alerts.channels()
            outbox.enqueue(self.writer, alerts, channels, self.summary.run_id)

    def show_verdicts(self) -> None:
        """On the page of the flow that opened the session, and not on a subflow's."""
        from prefect.runtime import flow_run

        if flow_run.id == self.summary.run_id:
            show_verdicts(self.writer.connection, self.config_file)

    def publish(self) -> None:
        """Record the run as it stands, and show it to analysts."""
        runs.finish(self.writer, self.summary, "partial" if self.summary.failures else "ok")
        self.writer.publish()


_current: ContextVar[Session | None] = ContextVar("session", default=None)


@contextmanager
def open_session(
    config_file: str | Path, config: Config | None = None, alerting: bool = True
) -> Iterator[Session]:
    """A subflow joins its parent's session. `config` stands in for the file's own."""
    if joined := _current.get():
        earlier = len(joined.summary.failures)
        yield joined
        if own := joined.summary.failures[earlier:]:
            raise PartialRunError(replace(joined.summary, failures=own))
        return
    from prefect.runtime import flow_run  # here, because an idle run does without Prefect

    path = Path(config_file)
    config = config or load(path)
    with writing(locate(path, config.warehouse), say) as writer:
        session = Session(config, path, writer, Summary(str(flow_run.id)), alerting)
        with recorded_run(session, str(flow_run.flow_name)):
            yield session


@contextmanager
def recorded_run(session: Session, flow: str) -> Iterator[None]:
    """Raises PartialRunError at the end if the summary has failures."""
    writer = session.writer
    runs.begin(writer, session.summary.run_id, flow, session.config.as_used())
    token = _current.set(session)
    try:
        yield
    except StorageError:
        raise
    except Exception as error:
        session.summary.failures.append(f"{type(error).__name__}: {error}")
        with suppress(StorageError):
            runs.finish(writer, session.summary, "failed")
            writer.publish()
        raise
    finally:
        _current.reset(token)
    session.publish()
    if session.summary.failures:
        raise PartialRunError(session.summary)
