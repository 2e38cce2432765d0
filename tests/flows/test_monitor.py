import json
import threading
import time
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import numpy as np
import pytest

from tests.processes import noise, quarterly

ENTRY = '[[series]]\nid = "s"\nfile = "drop"\noverdue_days = 0\n'
CALM = noise(0, 300)
DRIFTING = CALM.cumsum() + np.arange(300) / 2


@pytest.fixture
def webhook():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.received.append(body)
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.received = 200, []
        server.url = f"http://127.0.0.1:{server.server_port}/hook/s3cret"
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield server
        server.shutdown()


def test_each_cause_of_a_change(project):
    # In "both", a level shift revised into the old sample rejects stationarity, while it takes
    # the new observations to save the unit root.
    shifted = CALM + (np.arange(300) >= 50)
    grown = np.append(shifted[:100], DRIFTING[:200])
    backdated = np.append(DRIFTING[:240] - DRIFTING[240], CALM[:60])
    cases = {
        "revision": (quarterly(CALM[:100]), quarterly(DRIFTING)),
        "new_data": (quarterly(CALM[:100]), 3 * quarterly(np.append(CALM[:100], DRIFTING[:200]))),
        "both": (quarterly(CALM[:100]), quarterly(grown)),
        "sample_start": (quarterly(CALM[:60], "2020Q1"), quarterly(backdated)),
        "rebased": (quarterly(DRIFTING), 1.37 * quarterly(DRIFTING)),
    }
    for name, (old, new) in cases.items():
        project.write(f"{name}.csv", {"2040-01-15": old, "2040-02-15": new})
    entries = (f'[[series]]\nid = "{name}"\nfile = "{name}.csv"\n' for name in cases)
    project.configure("".join(entries)).run()
    changes = project.rows("SELECT series_id, cause, previous FROM verdict_changes ORDER BY 1")
    assert changes == [(name, name, "stationary") for name in sorted(cases) if name != "rebased"]
    assert project.column("SELECT series_id FROM revisions WHERE rebased ORDER BY 1") == [
        "new_data",
        "rebased",
    ]
    assert project.column(
        "SELECT count(DISTINCT pvalue) FROM results WHERE series_id = 'rebased' GROUP BY test"
    ) == [1, 1]


def test_an_alert_is_sent_once_and_a_failed_delivery_again(project, webhook, prefect_server):
    project.configure(f'[alerts]\nwebhook = "{webhook.url}"\n{ENTRY}')
    project.write("drop/2040-01-15.csv", quarterly(DRIFTING))
    project.write("drop/2040-02-15.csv", quarterly(CALM))
    project.run()
    assert project.column("SELECT count(*) FROM verdict_changes") == [1]
    assert not project.rows("FROM alerts")  # a backfill is history

    webhook.status = 503
    project.write("drop/2040-03-15.csv", quarterly(DRIFTING))
    assert "HTTP 503" in project.run().failures[0]
    ((alert_id, delivered, error),) = project.rows(
        "SELECT alert_id, delivered_at, error FROM alerts"
    )
    assert (delivered, error) == (None, "webhook: HTTP 503")

    webhook.status = 200
    assert not project.run().failures + project.run().failures
    assert [body["alert_id"] for body in webhook.received] == [alert_id]
    assert "revisions" in webhook.received[0]["text"]
    assert project.column("SELECT delivered_at IS NOT NULL FROM alerts") == [True]
    assert "s3cret" not in str(project.rows("FROM runs"))

    wanted = {"artifacts": {"key": {"any_": [f"rootwatch-{alert_id}"]}}}
    assert len(httpx.post(f"{prefect_server}/artifacts/filter", json=wanted).json()) == 1
    wanted = {"filter": {"event": {"prefix": ["rootwatch.alert.verdict_change"]}}}
    deadline = time.monotonic() + 60
    while alert_id not in httpx.post(f"{prefect_server}/events/filter", json=wanted).text:
        assert time.monotonic() < deadline
        time.sleep(0.5)


def test_failing_overdue_and_untestable_series_alert_once_through_a_block(project, webhook):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    block = CustomWebhookNotificationBlock(
        name="desk", url=webhook.url, json_data={"b": "{{body}}"}
    )
    block.save("desk", overwrite=True)
    recent = date.today() - timedelta(days=30)
    project.write("old.csv", {"2020-01-15": quarterly(CALM[:60])})
    project.write(f"drop/{recent}.csv", quarterly(CALM[:60]))
    project.configure("""
        [alerts]
        block = "custom-webhook/desk"
        after_failures = 2
        [[series]]
        id = "old"
        file = "old.csv"
        tests = []
        [[series]]
        id = "lost"
        file = "lost.csv"
        [[series]]
        id = "fresh"
        file = "drop"
    """)
    project.run()
    assert not project.rows("FROM alerts")
    project.write(f"drop/{date.today()}.csv", quarterly(CALM[:61]).drop("1965Q1"))
    project.run()
    project.run()
    assert project.rows("SELECT series_id, kind FROM alerts ORDER BY 1") == [
        ("fresh", "untestable"),
        ("lost", "source_failing"),
        ("old", "overdue"),
    ]
    assert sorted(body["b"].split(":")[0] for body in webhook.received) == ["fresh", "lost", "old"]
    status = project.command("status")
    assert status.returncode == 1
    assert "lost.csv" in status.stdout
    assert "3 run(s) in a row" in status.stdout


def test_a_rolling_window_tests_every_vintage_that_arrived_since(project):
    project.configure(ENTRY + "vintages = 1")
    for months in ((1, 2), (3, 4)):
        for month in months:
            project.write(f"drop/2040-0{month}-15.csv", quarterly(CALM[: 60 + month]))
        project.run()
    assert project.column("SELECT month(vintage) FROM verdicts ORDER BY 1") == [2, 3, 4]
    project.write("drop/2040-02-20.csv", quarterly(CALM[:50]))
    project.run()
    assert project.column("SELECT month(vintage) FROM verdicts ORDER BY 1") == [2, 2, 3, 4]


def test_a_correction_alerts_and_a_misdated_vintage_silences_nothing(project):
    project.configure(ENTRY.replace("drop", "s.csv"))
    vintages = {"2020-01-15": quarterly(DRIFTING, "1900Q1")}
    for day, values in (("2020-01-15", DRIFTING), ("2020-01-15", CALM), ("2202-01-15", CALM)):
        project.write("s.csv", vintages := vintages | {day: quarterly(values, "1900Q1")})
        notices = project.run().notices
    assert any("lies in the future" in notice for notice in notices)
    (message,) = project.column("SELECT message FROM alerts")
    assert "stationary, no longer unit_root" in message
    project.write("s.csv", vintages | {"2020-02-15": quarterly(DRIFTING, "1900Q1")})
    project.run()
    assert date(2020, 2, 15) in project.column("SELECT vintage FROM alerts")
