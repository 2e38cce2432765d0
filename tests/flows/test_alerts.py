import re
from datetime import date, timedelta

import httpx
import numpy as np
import pytest

from cli.main import main
from rootwatch.errors import ConfigError
from tests.listeners import mail_server
from tests.processes import noise, quarterly
from tests.services import wait_until

ENTRY = '[[series]]\nid = "s"\nfile = "drop"\noverdue_days = 0\nhold = false\n'
CALM = quarterly(noise(0, 300), "1900Q1")
DRIFTING = CALM.cumsum() + np.arange(300) / 2


def test_an_alert_tells_the_whole_story_once_although_the_draws_changed(
    project, webhook, prefect_server
):
    text = f'[alerts]\nwebhook = "{webhook.url}"\nreport_url = "https://intranet/r.html"\n'
    text += ENTRY + 'title = "Real GDP"\nvintages = 1\nbootstrap_model = "ar"\n'
    project.write("drop/2020-01-15.csv", DRIFTING[:290])
    project.write("drop/2020-02-15.csv", CALM[:298])
    project.configure(text).run()
    assert not project.rows("FROM alerts")  # a backfill is history

    webhook.answer = lambda _: 503
    project.write("drop/2020-03-15.csv", DRIFTING)
    assert "HTTP 503" in project.configure(text + "reps = 399").run().failures[0]
    ((alert_id, *fate),) = project.rows("SELECT alert_id, delivered_at, error, waiting FROM alerts")
    assert fate == [None, "webhook: HTTP 503", True]

    webhook.answer = lambda _: 200
    assert not project.run().failures
    (body,) = webhook.received
    before, after = project.column(
        "SELECT pvalue FROM results WHERE test = 'kpss' ORDER BY vintage"
    )
    for line in (
        "s: with the vintage of 2020-03-15 the verdict is unit_root, no longer stationary.",
        "Series: Real GDP",
        "Sample: 1900Q1 to 1974Q4",
        f"P-value for stationarity (kpss): {after:.3f}; it was {before:.3f} on 2020-02-15",
        "Half-life of the slowest part of a shock: ",
        "Cause: revisions to past values",
        "This release: added 2 period(s); revised 297 value(s) from 1900Q2 on, by at most "
        f"{(DRIFTING - CALM)[:298].abs().max():.4g}",
        "Report: https://intranet/r.html",
    ):
        assert line in body["message"]
    assert project.column("SELECT delivered_at IS NOT NULL FROM alerts") == [True]
    assert "s3cret" not in str(project.rows("FROM runs"))

    wanted = {"artifacts": {"key": {"any_": [f"rootwatch-{alert_id}"]}}}
    assert len(httpx.post(f"{prefect_server}/artifacts/filter", json=wanted).json()) == 1
    wanted = {"filter": {"event": {"prefix": ["rootwatch.alert.verdict_change"]}}}
    wait_until(lambda: alert_id in httpx.post(f"{prefect_server}/events/filter", json=wanted).text)


def test_one_runs_alerts_reach_people_as_one_message(project, webhook, capsys):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    block = CustomWebhookNotificationBlock(
        name="desk", url=webhook.url, json_data={"b": "{{body}}"}
    )
    block.save("desk", overwrite=True)
    project.write("old.csv", {"2020-01-15": CALM[:60]})
    project.write(f"drop/{date.today() - timedelta(days=30)}.csv", CALM[:60])
    with mail_server() as inbox:
        project.configure(f"""
            [alerts]
            block = "custom-webhook/desk"
            after_failures = 2
            [alerts.email]
            to = "desk@example.org"
            sender = "rootwatch@example.org"
            host = "127.0.0.1"
            port = {inbox.port}
            [[series]]
            id = "old"
            file = "old.csv"
            tests = []
            [[series]]
            id = "lost"
            file = "lost.csv"
            tests = []
            overdue_days = 0
            [[series]]
            id = "fresh"
            file = "drop"
            hold = false
        """)
        project.run()
        assert not project.rows("FROM alerts")
        project.write(f"drop/{date.today()}.csv", 0 * CALM[:61])
        project.run()
        assert project.rows("SELECT series_id, kind FROM alerts ORDER BY 1") == [
            ("fresh", "untestable"),
            ("lost", "source_failing"),
            ("old", "overdue"),
        ]
        (body,), (mail,) = webhook.received, inbox.mails
        for text in (body["b"], mail.get_content()):
            assert sorted(re.findall(r"^(\w+): .{30}", text, re.M)) == ["fresh", "lost", "old"]
        assert mail["Subject"].startswith("rootwatch: 3 alerts")
        assert main(["status", str(project.config)]) == 1
        assert re.search(r"lost\.csv.*2 run\(s\) in a row", capsys.readouterr().out)

        project.write("lost.csv", CALM[:60])
        project.run()
        assert inbox.mails[-1]["Subject"] == "rootwatch: lost: source works again"
        assert len(inbox.mails) == 2


def test_a_failed_run_is_heard_once_and_so_is_its_recovery(project, webhook, capsys):
    def check(*flags):
        code = main(["status", str(project.config), "--check", *flags])
        return code, capsys.readouterr().out

    text = f'[alerts]\nwebhook = "{webhook.url}"\nheartbeat = "{webhook.url}"\n{ENTRY}tests = []\n'
    project.write("drop/2020-01-15.csv", CALM)
    project.configure(text).run()
    assert (check(), webhook.beats) == ((0, "healthy\n"), 1)
    assert check("--max-age", "1e-9")[0] == 1

    project.configure(text + 'transform = "log')
    assert check()[0] == 1  # before any run has tripped over it
    with pytest.raises(ConfigError):
        project.run()
    assert main(["run", str(project.config)]) == 2
    assert (webhook.kinds(), webhook.beats) == (["run_failed"], 1)
    assert "not valid TOML" in webhook.received[0]["text"]
    assert main(["status", str(project.config)]) == 1
    assert "no run has worked since" in capsys.readouterr().out

    project.configure(text)
    assert check()[0] == 1  # mended, but not yet shown to work
    project.run()
    assert (webhook.kinds(), webhook.beats) == (["run_failed", "run_recovered"], 2)
    assert check()[0] == 0
    query = "SELECT kind, series_id, waiting FROM alerts ORDER BY raised_at"
    assert project.rows(query) == [("run_failed", None, False), ("run_recovered", None, False)]
