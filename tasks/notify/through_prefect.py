"""Alerts as Prefect's events and artifacts, and through its notification blocks."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from uuid import NAMESPACE_OID, uuid5

from prefect.artifacts import create_markdown_artifact
from prefect.blocks.core import Block
from prefect.client.orchestration import get_client
from prefect.context import FlowRunContext
from prefect.events import Event

from rootwatch.alerts.messages import Alert
from rootwatch.data.formats import plain
from tasks.notify import digest
from tasks.notify.channel import Refusal

_BLOCK_CHARACTERS = 4000


def send_event(alert: Alert) -> None:
    about = f"rootwatch.data.series.{alert.series_id}" if alert.series_id else "rootwatch.monitor"
    event = Event(
        id=uuid5(NAMESPACE_OID, alert.alert_id),
        event=f"rootwatch.alert.{alert.kind}",
        resource={"prefect.resource.id": about},
        payload=plain(asdict(alert)),
    )
    # Posted, because emit_event only queues it and never says whether it arrived.
    with get_client(sync_client=True) as client:
        client.request("POST", "/events", json=[event.model_dump(mode="json")])
    if FlowRunContext.get():  # an artifact belongs to a run
        text = re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", alert.message).replace("\n", "  \n")
        create_markdown_artifact(text, f"rootwatch-{alert.alert_id}")


def send_to_block(slug: str, alerts: Sequence[Alert]) -> Refusal | None:
    try:
        block = Block.load(slug)
    except ValueError:
        return Refusal(f"Prefect has no block {slug!r}; name it as type/name")
    text = "\n\n".join(digest.paragraphs(alerts, _BLOCK_CHARACTERS))
    with block.raise_on_failure():  # type: ignore[union-attr]
        block.notify(digest.inert(text), subject=digest.inert(digest.subject(alerts)))  # type: ignore[union-attr]
    return None
