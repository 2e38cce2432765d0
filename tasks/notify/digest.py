"""Several alerts as one message for people."""

import re
from collections import Counter
from collections.abc import Sequence

from rootwatch.alerts.messages import Alert
from rootwatch.data.formats import printable
from rootwatch.data.hashing import key_of

_TOPICS = {
    "verdict_change": "verdict changed",
    "episode_started": "explosive episode began",
    "episode_ended": "explosive episode ended",
    "testable": "testable again",
    "vintage_held": "vintage held",
    "source_failing": "source failing",
    "source_recovered": "source works again",
    "store_repaired": "warehouse repaired",
    "run_failed": "run failed",
    "run_recovered": "runs work again",
}
_SUBJECT_LENGTH = 150
_MOST_HEADLINES = 50
_ROOM_FOR_THE_LAST_LINE = 100


def message_id(alerts: Sequence[Alert]) -> str:
    ids = [alert.alert_id for alert in alerts]
    return ids[0] if len(ids) == 1 else key_of(ids)


def subject(alerts: Sequence[Alert]) -> str:
    topics = Counter(_TOPICS.get(alert.kind, alert.kind) for alert in alerts)
    if len(alerts) == 1:
        text = ": ".join(filter(None, ["rootwatch", alerts[0].series_id, *topics]))
    else:
        counts = ", ".join(f"{topic} ({count})" for topic, count in topics.items())
        text = f"rootwatch: {len(alerts)} alerts: {counts}"
    return printable(text)[:_SUBJECT_LENGTH]


def paragraphs(alerts: Sequence[Alert], room: int) -> list[str]:
    """One for each alert, in `room` characters: whole if they fit, and else the headlines."""
    whole = [alert.message for alert in alerts]
    if sum(len(text) + 2 for text in whole) <= room:
        return whole
    room -= _ROOM_FOR_THE_LAST_LINE
    shown: list[str] = []
    for alert in alerts[:_MOST_HEADLINES]:
        if shown and len(alert.headline) + 2 > room:
            break
        shown.append(alert.headline[: room - 2])
        room -= len(shown[-1]) + 2
    more = f"And {len(alerts) - len(shown)} more. " if len(shown) < len(alerts) else ""
    return [*shown, f"{more}The view `alerts` has the full text."]


def without_mentions(text: str) -> str:
    """Mattermost and Discord wake everyone at a bare @channel. A zero-width space stops them."""
    return re.sub(r"(?<!\w)@(?=\w)", "@\u200b", text).replace("](", "]\u200b(")


def inert(text: str) -> str:
    """For a service that has markup such as <users/all>, and no way to escape it."""
    return without_mentions(text).replace("<", "\u2039").replace(">", "\u203a")
