"""The outbox. An alert is stored with the results behind it, and delivered afterwards."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from rootwatch.alerts.messages import Alert
from rootwatch.alerts.policy import AlertState
from rootwatch.data.formats import plain
from warehouse.published import records
from warehouse.writer import Writer, now

MOST_REJECTIONS = 3

_AS_JSON = "last_pvalues", "grounds"
_OPEN = "delivered_at IS NULL AND abandoned_at IS NULL"
_THESE = "channel = ? AND alert_id IN (SELECT unnest(?::VARCHAR[]))"


@dataclass(frozen=True)
class Backlog:
    """What one channel has yet to get."""

    alerts: list[Alert]  # oldest first
    failed_before: set[str]
    not_before: datetime | None


def unknown(writer: Writer, alerts: Iterable[Alert]) -> list[Alert]:
    """Those that were not raised before."""
    known = {alert_id for (alert_id,) in writer.rows("SELECT alert_id FROM _rootwatch.alerts")}
    return list({a.alert_id: a for a in alerts if a.alert_id not in known}.values())


def enqueue(
    writer: Writer,
    alerts: Iterable[Alert],
    channels: Sequence[str],
    run_id: str,
    raised_at: datetime | None = None,
) -> None:
    """An alert that was raised before is ignored. Call it inside a transaction."""
    fresh = unknown(writer, alerts)
    rows = (
        vars(alert)
        | {"details": json.dumps(plain(alert.details), ensure_ascii=False)}
        | {"raised_at": raised_at or now(), "run_id": run_id}
        for alert in fresh
    )
    writer.insert("alerts", rows)
    writer.insert(
        "deliveries", ({"alert_id": a.alert_id, "channel": c} for a in fresh for c in channels)
    )


def backlog(writer: Writer, channel: str) -> Backlog:
    query = f"""SELECT alert_id, kind, series_id, vintage, message, details, error, not_before
        FROM _rootwatch.alerts JOIN _rootwatch.deliveries USING (alert_id)
        WHERE channel = ? AND {_OPEN} ORDER BY raised_at, series_id, vintage"""
    rows = writer.rows(query, channel)
    alerts = [
        Alert(alert_id, kind, name, vintage, message, json.loads(details or "{}"))
        for alert_id, kind, name, vintage, message, details, *_ in rows
    ]
    waits = [row[-1] for row in rows if row[-1] and row[-1] > now()]
    return Backlog(alerts, {row[0] for row in rows if row[-2]}, max(waits, default=None))


def any_undelivered(writer: Writer) -> bool:
    return bool(writer.rows(f"FROM _rootwatch.deliveries WHERE {_OPEN} LIMIT 1"))


def record_arrival(
    writer: Writer,
    alerts: Sequence[Alert],
    channel: str,
    when: datetime,
    remark: str | None = None,
) -> None:
    query = f"UPDATE _rootwatch.deliveries SET delivered_at = ?, error = ? WHERE {_THESE}"
    writer.rows(query, when, remark, channel, [alert.alert_id for alert in alerts])


def record_refusal(
    writer: Writer,
    alerts: Sequence[Alert],
    channel: str,
    error: str,
    rejected: bool,
    not_before: datetime | None,
) -> bool:
    """`rejected` blames the alerts, and not the channel. Returns whether they are given up."""
    ids = [alert.alert_id for alert in alerts]
    query = f"""UPDATE _rootwatch.deliveries
        SET error = ?, not_before = ?, rejections = coalesce(rejections, 0) + ? WHERE {_THESE}"""
    writer.rows(query, error, not_before, int(rejected), channel, ids)
    query = f"UPDATE _rootwatch.deliveries SET abandoned_at = ? WHERE rejections >= ? AND {_THESE}"
    return bool(writer.rows(query, now(), MOST_REJECTIONS, channel, ids)[0][0])


def abandon_other_channels(writer: Writer, channels: Sequence[str]) -> None:
    query = f"""UPDATE _rootwatch.deliveries
        SET abandoned_at = ?, error = 'the channel was removed from the configuration'
        WHERE {_OPEN} AND channel NOT IN (SELECT unnest(?::VARCHAR[]))"""
    writer.rows(query, now(), list(channels))


def unanswered(writer: Writer, kind: str, answer: str) -> dict[str, str]:
    """By series, the id of an alert of `kind` that no alert of the kind `answer` has followed."""
    query = """SELECT series_id, arg_max(alert_id, raised_at) FROM _rootwatch.alerts
        WHERE kind IN (?, ?) GROUP BY series_id HAVING arg_max(kind, raised_at) = ?"""
    return dict(writer.rows(query, kind, answer, kind))


def alert_states(writer: Writer) -> defaultdict[str, AlertState]:
    query = """SELECT t.*, fingerprint
        FROM _rootwatch.told t LEFT JOIN _rootwatch.reviews ON series_id = id"""
    states: defaultdict[str, AlertState] = defaultdict(AlertState)
    for row in records(writer.connection, query):
        name = row.pop("id")
        states[name] = AlertState(**row | {key: json.loads(row[key] or "{}") for key in _AS_JSON})
    return states


def store_states(writer: Writer, states: Mapping[str, AlertState]) -> None:
    """Call it in the transaction that stores the series' verdicts."""
    told, reviews = [], []
    for name, state in states.items():
        row = asdict(state) | {key: json.dumps(getattr(state, key)) for key in _AS_JSON}
        tested = {"specification_key": state.specification_key}
        reviews.append({"series_id": name, "fingerprint": row.pop("fingerprint"), **tested})
        told.append({"id": name} | row)
    writer.upsert("told", ("id",), told)
    writer.upsert("reviews", ("series_id",), reviews)
