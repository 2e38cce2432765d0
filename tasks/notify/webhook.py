"""A webhook, in the form that the service behind it understands, and the heartbeat."""

import html
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import httpx
from pydantic import SecretStr

from rootwatch.alerts.messages import Alert
from rootwatch.config.operations import WebhookFormat
from rootwatch.data.formats import plain
from rootwatch.errors import ConfigError
from rootwatch.sources.remote import http_client, retry_after_seconds
from tasks.notify import digest
from tasks.notify.channel import TIMEOUT_SECONDS, Channel, Refusal, attempt, reveal

Body = dict[str, Any]

_HOSTS: dict[str, WebhookFormat] = {
    "hooks.slack.com": "slack",
    "hooks.slack-gov.com": "slack",
    "chat.googleapis.com": "google_chat",
    "webhook.office.com": "teams",
    "logic.azure.com": "teams",
    "api.powerplatform.com": "teams",
}
_CHAT_CHARACTERS = 4000  # Slack and Google Chat cut or split a longer text, and a card has 28 KB
_ABOUT_THE_MESSAGE = {400, 413, 415, 422}
_TOO_MANY_REQUESTS = 429
# Teams' connectors and Slack's API answer 200, and put their error in the body.
_FAILED = re.compile(
    rb'\s*(Webhook message delivery failed|Microsoft Teams endpoint returned|\{\s*"ok":\s*false)'
)
_BODY_BYTES = 1000


def channel(address: SecretStr, form: WebhookFormat) -> Channel:
    if form == "auto":
        form = "json"
        with suppress(ValueError):  # sending will say what is wrong with the address
            form = format_for(reveal(address))
    return Channel(partial(_post, address, BODIES[form]), digest=form != "json")


def format_for(url: str) -> WebhookFormat:
    host = f".{urlsplit(url).hostname}"
    return next((form for known, form in _HOSTS.items() if host.endswith(f".{known}")), "json")


def beat(address: SecretStr) -> Refusal | None:
    """Tell a service that waits for regular calls that all is well."""
    return attempt(lambda: _request("GET", address))


def _post(
    address: SecretStr, body: Callable[[Sequence[Alert]], Body], alerts: Sequence[Alert]
) -> Refusal | None:
    headers = {"Idempotency-Key": digest.message_id(alerts)}
    return _request("POST", address, json=body(alerts), headers=headers)


def _request(method: str, address: SecretStr, **content: Any) -> Refusal | None:
    url = reveal(address)
    if not url.lower().startswith(("http://", "https://")):
        raise ConfigError("its address must begin with https:// or http://")
    with http_client(TIMEOUT_SECONDS) as client, client.stream(method, url, **content) as reply:
        return _refusal(reply)


def _refusal(reply: httpx.Response) -> Refusal | None:
    status, reason = reply.status_code, f"HTTP {reply.status_code}"
    if reply.is_success:
        body = b""
        with suppress(httpx.HTTPError):  # it was accepted, and must not be sent twice
            body = next(reply.iter_bytes(_BODY_BYTES), b"")
        if not _FAILED.match(body):
            return None
        # The body is not quoted: it may repeat the address.
        inner = re.search(rb"HTTP error (\d{3})", body)
        status = int(inner[1]) if inner else status
        reason += f", but the reply reports {f'HTTP {status}' if inner else 'a failure'}"
    wait = retry_after_seconds(reply.headers.get("Retry-After", ""))
    if wait or status == _TOO_MANY_REQUESTS:
        return Refusal(reason, "channel", wait)
    return Refusal(reason, "message" if status in _ABOUT_THE_MESSAGE else "unknown")


def _escaped(text: str) -> str:
    return html.escape(digest.without_mentions(text), quote=False)


def _for_programs(alerts: Sequence[Alert]) -> Body:
    (alert,) = alerts
    body: Body = plain(asdict(alert))
    # A chat service at an address that we do not know shows "text", and ignores the rest.
    return body | {"series_id": alert.series_id or None, "text": _escaped(alert.message)}


def _text(alerts: Sequence[Alert]) -> str:
    heading = [digest.subject(alerts)] if len(alerts) > 1 else []
    room = _CHAT_CHARACTERS - sum(len(line) + 2 for line in heading)
    return "\n\n".join([*heading, *digest.paragraphs(alerts, room)])


def _for_slack(alerts: Sequence[Alert]) -> Body:
    return {"text": _escaped(_text(alerts)), "mrkdwn": False}


def _for_google_chat(alerts: Sequence[Alert]) -> Body:
    return {"text": digest.inert(_text(alerts))}  # any other field is refused


def _for_teams(alerts: Sequence[Alert]) -> Body:
    blocks = [_card_line(digest.subject(alerts), "Default", "Bolder")]
    for paragraph in digest.paragraphs(alerts, _CHAT_CHARACTERS):
        headline, *lines = paragraph.split("\n")
        blocks += [_card_line(headline, "Medium"), *(_card_line(line, "None") for line in lines)]
    card: Body = {"type": "AdaptiveCard", "version": "1.2", "body": blocks}
    links = [str(alert.details.get("report")) for alert in alerts]
    for url in [link for link in links if link.startswith(("http://", "https://"))][:1]:
        card["actions"] = [{"type": "Action.OpenUrl", "title": "Open the report", "url": url}]
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _card_line(text: str, spacing: str, weight: str = "Default") -> Body:
    run = {"type": "TextRun", "text": digest.inert(text), "weight": weight}  # never Markdown
    return {"type": "RichTextBlock", "spacing": spacing, "inlines": [run]}


BODIES: dict[str, Callable[[Sequence[Alert]], Body]] = {
    "json": _for_programs,
    "slack": _for_slack,
    "google_chat": _for_google_chat,
    "teams": _for_teams,
}
