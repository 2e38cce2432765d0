import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from flows.runtime import idle
from rootwatch.config.settings import load
from tasks import environment
from tests.processes import noise, quarterly
from tests.projects import Project
from tests.services import environment as variables

ENTRY = '[[series]]\nid = "s"\nfile = "drop"\ntests = []\n'
Y = quarterly(noise(0, 80), "1999Q1")


def digest(project):
    return idle.inputs_digest(project.config, load(project.config))


def run_if_idle(project):
    return idle.run_if_idle(project.config, load(project.config), digest(project))


def test_an_idle_run_is_recorded_and_sends_what_is_due(project, webhook, monkeypatch):
    project.configure(f'[alerts]\nwebhook = "{webhook.url}"\nheartbeat = "{webhook.url}"\n{ENTRY}')
    file = project.write("drop/2020-01-15.csv", Y)
    assert digest(project) is None  # a configured server's history must show every run
    monkeypatch.setattr(environment, "names_server", lambda: False)
    assert run_if_idle(project) is None
    with idle.having_seen(digest(project)):
        project.run()

    webhook.answer = lambda _: 503
    with pytest.raises(idle.failures.PartialRunError, match="HTTP 503"):
        run_if_idle(project)
    webhook.answer = lambda _: 200
    os.utime(file)  # as a daily download of the same content does
    assert run_if_idle(project).failures == []
    assert (webhook.kinds(), webhook.beats) == (["overdue"], 2)
    assert project.column("SELECT status FROM runs ORDER BY started_at") == ["ok", "partial", "ok"]

    settled = digest(project)
    for change in (
        lambda: project.write("drop/2020-01-15.csv", Y[1:]),
        lambda: project.write("drop/2020-02-15.csv", Y),
        lambda: project.configure(ENTRY),
        file.unlink,
    ):
        before = digest(project)
        change()
        assert digest(project) not in (before, settled)
        assert run_if_idle(project) is None


def test_an_edit_of_the_warehouse_ends_the_idleness(project, monkeypatch):
    from warehouse.writer import writing

    monkeypatch.setattr(environment, "names_server", lambda: False)
    project.configure(ENTRY).write("drop/2020-01-15.csv", Y)
    with idle.having_seen(digest(project)):
        project.run()
    with writing(project.warehouse) as writer, writer.transaction():
        writer.record_edit("prune", "Nothing was dropped.")
    assert run_if_idle(project) is None


SAVE_BLOCK = """
import sys, tasks
from prefect.blocks.notifications import CustomWebhookNotificationBlock as Block
Block(name="desk", url=sys.argv[1], json_data={"b": "{{body}}"}).save("desk")
"""
IMPORTS_PREFECT = "import sys, cli.main; cli.main.main(['run']); print('prefect' in sys.modules)"


@pytest.mark.study
def test_the_embedded_server_needs_no_home_and_no_proxy_but_finds_the_blocks(tmp_path, webhook):
    """The webhook stands in for the proxy too, so a request that went there would show."""
    project, database = Project(tmp_path / "work"), tmp_path / "home/prefect.db"
    proxy = webhook.url.partition("/hook")[0]
    alone = variables(
        PREFECT_API_URL=None,
        PREFECT_HOME=database.parent,
        TMPDIR=tmp_path,
        HTTPS_PROXY=proxy,
        HTTP_PROXY=proxy,
        ALL_PROXY=proxy.replace("http", "socks5"),
        no_proxy=None,
        NO_PROXY=None,
    )

    def python(*arguments):
        command = [sys.executable, "-Pc", *arguments]
        return subprocess.check_output(command, env=alone, cwd=project.folder, text=True)

    python(SAVE_BLOCK, webhook.url)
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'ffffffffffff'")
    untouched = database.read_bytes()
    project.configure(f'[alerts]\nblock = "custom-webhook/desk"\n{ENTRY}')
    project.write("drop/2020-01-15.csv", Y)
    assert [python(IMPORTS_PREFECT).split()[-1] for _ in range(3)] == ["True", "True", "False"]
    assert [body["b"][:10] for body in webhook.received] == ["s: overdue"]
    assert (database.read_bytes(), list(tmp_path.glob("rootwatch-server-*"))) == (untouched, [])
    python("from flows.monitor import monitor; monitor()")
    assert project.column("SELECT status FROM runs") == ["ok"] * 4
    assert (webhook.attempts, webhook.beats) == (1, 0)
