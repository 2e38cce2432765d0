"""Sending what waits in the outbox."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from flows.runtime.failures import name_of
from flows.session import Session
from rootwatch.alerts.messages import Alert, new_alert
from rootwatch.config.operations import Alerts
from tasks.notify import channels
from tasks.notify.channel import Channel, Refusal
from warehouse import alerts as outbox
from warehouse.writer import now


def deliver(session: Session, with_prefect: bool = True) -> None:
    """Without a server, Prefect's channel is only the line that is printed."""
    writer, ways = session.writer, channels(session.config.alerts)
    if not outbox.any_undelivered(writer):
        return
    if not with_prefect:
        ways["prefect"] = Channel(lambda _: None, digest=True)
    with writer.transaction():
        outbox.abandon_other_channels(writer, list(ways))
    session.publish()  # whoever is alerted must find the news in the warehouse
    for name, channel in ways.items():
        waiting = outbox.backlog(writer, name)
        for alert in waiting.alerts if name == "prefect" else ():
            session.notice(f"Alert: {alert.message}".replace("\n", "\n  "))
        if waiting.not_before:
            session.summary.failures.append(
                f"{len(waiting.alerts)} alert(s) wait for the {name} channel, which asked for no "
                f"message before {waiting.not_before:%Y-%m-%d %H:%M} UTC"
            )
            continue
        for alerts, refusal in channel.deliver(waiting.alerts, waiting.failed_before):
            with writer.transaction():
                _record(session, name, alerts, refusal)


def send_test_alert(config_file: Path, settings: Alerts) -> dict[str, str | None]:
    """Why it did not reach each channel, or None. Nothing is stored."""
    message = f"This is a test of the alerts of {name_of(config_file)}."
    alert = new_alert("test", "", None, message, about=str(now()))
    return {
        name: refusal.reason if refusal else None
        for name, channel in channels(settings).items()
        if name != "prefect"
        for _, refusal in channel.deliver([alert])
    }


def _record(
    session: Session, channel: str, alerts: Sequence[Alert], refusal: Refusal | None
) -> None:
    if not refusal:
        outbox.record_arrival(session.writer, alerts, channel, now())
        return
    what = f"alert {alerts[0].alert_id}" if len(alerts) == 1 else f"{len(alerts)} alerts"
    if refusal.blame == "recipient":
        outbox.record_arrival(session.writer, alerts, channel, now(), refusal.reason)
        session.summary.failures.append(f"{what} did not reach everyone: {refusal.reason}")
        return
    not_before = now() + timedelta(seconds=refusal.retry_after) if refusal.retry_after else None
    given_up = outbox.record_refusal(
        session.writer, alerts, channel, refusal.reason, refusal.blame == "message", not_before
    )
    then = "it is not tried again" if given_up else "the next run tries again"
    session.summary.failures.append(
        f"{what} did not reach the {channel} channel ({refusal.reason}); {then}"
    )
