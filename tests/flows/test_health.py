import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from cli.main import main
from flows.runtime import failures, health
from flows.runtime.delivery import deliver
from flows.runtime.embedded import NoPrefectError, configured_server
from flows.session import Session
from rootwatch.alerts.messages import new_alert
from rootwatch.config.operations import Alerts
from rootwatch.config.settings import Config
from tests.projects import Project
from warehouse.runs import Summary
from warehouse.writer import writing

NOW = datetime.now(UTC).replace(tzinfo=None)


@pytest.mark.parametrize(
    ("cron", "max_age", "hours", "late"),
    [
        (None, None, 25, False),
        (None, None, 27, True),
        (None, 200, 170, False),
        ("0 * * * *", None, 1.9, False),
        ("0 * * * *", None, 3.1, True),
        ("0 * * * *", 4, 3.1, False),
    ],
)
def test_a_missed_run(tmp_path, cron, max_age, hours, late):
    config = Config.parse({"schedule": {"cron": cron, "timezone": "Asia/Tokyo"}} if cron else {})
    assert bool(health.lateness(NOW - timedelta(hours=hours), config, tmp_path, max_age)) == late


def test_a_failure_is_sent_until_it_arrives_even_with_the_configuration_gone(tmp_path, webhook):
    path, last_good = tmp_path / "gone.toml", Alerts.parse({"webhook": webhook.url})
    for status in (503, 200, 200):
        webhook.answer = lambda _, status=status: status
        failures.report(path, "cannot reach http://me:s3cret@server/api", last_good)
    assert (webhook.attempts, webhook.kinds()) == (2, ["run_failed"])
    assert "s3cret" not in str(webhook.received) + failures.read_note(path).model_dump_json()


def test_a_wrong_configuration_is_listed_once_however_its_path_is_written(tmp_path, monkeypatch):
    project = Project(tmp_path).configure("[alert]")
    project.warehouse.touch()
    monkeypatch.chdir(tmp_path)
    failures.report(project.config, *health.configuration(project.config)[1])
    (problem,) = health.configuration(project.config.relative_to(tmp_path))[1]
    assert problem.startswith("no run has worked since")


def test_a_missing_password_is_one_sentence():
    class Guarded(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path.endswith("/health") else 401)
            self.end_headers()

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Guarded) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        with (
            temporary_settings({PREFECT_API_URL: f"http://127.0.0.1:{server.server_port}/api"}),
            pytest.raises(NoPrefectError, match=r"HTTP 401.*PREFECT_API_AUTH_STRING"),
        ):
            configured_server()
        server.shutdown()


def test_a_test_alert_tells_of_each_channel(tmp_path, webhook, capsys):
    project = Project(tmp_path).configure(f'[alerts]\nwebhook = "{webhook.url}"')
    assert main(["run", str(project.config), "--test-alert"]) == 0
    webhook.answer = lambda _: 404
    assert main(["run", str(project.config), "--test-alert"]) == 1
    assert capsys.readouterr().out == "webhook: sent\nwebhook: failed (HTTP 404)\n"
    assert (webhook.kinds(), list(tmp_path.iterdir())) == (["test"], [project.config])


def test_the_outbox_gives_up_on_a_rejected_alert_and_waits_when_asked(tmp_path, webhook):
    config = Config.parse({"alerts": {"webhook": webhook.url}})
    with writing(tmp_path / "w.duckdb") as writer:

        def run(*names):
            session = Session(config, tmp_path, writer, Summary("run"), alerting=True)
            session.raise_alerts(new_alert("overdue", name, None, name) for name in names)
            deliver(session, with_prefect=False)
            return session.summary.failures

        webhook.answer = lambda body: 400 if body["text"] == "bad" else 200
        assert "the next run tries again" in run("bad")[0] + run()[0]
        assert "it is not tried again" in run("good")[0]
        assert (run(), webhook.attempts, len(webhook.received)) == ([], 4, 1)
        webhook.answer = lambda _: (429, {"Retry-After": "900"})
        run("early")
        assert ("2 alert(s) wait" in run("later")[0], webhook.attempts) == (True, 5)
        assert writer.rows("SELECT message FROM alerts WHERE waiting ORDER BY 1") == [
            ("early",),
            ("later",),
        ]
