"""The channels that alerts go through. Only those of Prefect import it, and only when they send."""

from collections.abc import Sequence
from functools import partial

from rootwatch.alerts.messages import Alert
from rootwatch.config.operations import Alerts
from tasks.notify import mail, webhook
from tasks.notify.channel import Channel, Refusal


def channels(settings: Alerts) -> dict[str, Channel]:
    found = {"prefect": Channel(_to_prefect, digest=False)}
    if settings.webhook:
        found["webhook"] = webhook.channel(settings.webhook, settings.webhook_format)
    if settings.email:
        found["email"] = Channel(partial(mail.send, settings.email), digest=True)
    if settings.block:
        found["block"] = Channel(partial(_to_block, settings.block), digest=True)
    return found


def _to_prefect(alerts: Sequence[Alert]) -> None:
    from tasks.notify.through_prefect import send_event

    for alert in alerts:
        send_event(alert)


def _to_block(slug: str, alerts: Sequence[Alert]) -> Refusal | None:
    from tasks.notify.through_prefect import send_to_block

    return send_to_block(slug, alerts)
