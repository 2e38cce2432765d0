import os
import re
import signal
import socket
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import psutil
import pytest
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.schedules import CronSchedule
from prefect.states import Cancelling, Completed, Running, Scheduled

from cli.main import main
from flows.runtime import guard
from flows.serve.deployment import Deployment, name_for, next_time
from tests.listeners import webhook_server
from tests.manual import comparable, transcripts
from tests.processes import quarterly, walk
from tests.projects import Project
from tests.services import Service, alive, relay, wait_until

SERIES = '[[series]]\nid = "y"\nfile = "y.csv"\n'
RARELY = '[schedule]\ncron = "0 0 29 2 *"\n'
EACH_MINUTE = '[schedule]\ncron = "* * * * *"\ntimezone = "Asia/Tokyo"\n'
ENDLESS = 'workers = 1\n[battery]\ntests = ["uc_lr"]\nreps = 999999\n'


def make_project(folder, schedule=RARELY, **options):
    project = Project(folder).configure(SERIES + schedule, **options)
    project.write("y.csv", quarterly(walk(1, 600), "1860Q1"))
    return project


def serving(project, *options, **variables):
    command = [sys.executable, "-Pm", "cli", "serve", *options]
    return Service(command, project.folder / "serve.log", **variables)


def runs_of(client, deployment_id):
    wanted = FlowRunFilter(deployment_id={"any_": [deployment_id]})
    return client.read_flow_runs(flow_run_filter=wanted)


def deployment_of(client, project):
    return client.read_deployment_by_name(f"rootwatch-monitor/{name_for(project.config)}")


def stop_and_check(service, number):
    """Ctrl-C goes to the terminal's whole process group; other signals to the one process."""
    family = service.family()
    (os.killpg if number == signal.SIGINT else os.kill)(service.process.pid, number)
    assert service.process.wait(120) == (-number if number == signal.SIGKILL else 0)
    wait_until(lambda: not any(map(alive, family)), lambda: list(filter(alive, family)), 60)
    assert "Traceback" not in service.output
    return family


def guarded(service):
    with suppress(psutil.Error):
        return any(guard.__file__ in process.cmdline() for process in service.family())
    return False


@pytest.fixture
def client(prefect_server):
    with get_client(sync_client=True) as client:
        yield client


@pytest.fixture
def command(monkeypatch, capsys):
    """The command in this process, for calls that it refuses. Gives its code and its error."""
    monkeypatch.setattr(os, "environ", os.environ.copy())
    handler = signal.getsignal(signal.SIGTERM)
    yield lambda *arguments: (main(["serve", *map(str, arguments)]), capsys.readouterr().err)
    signal.signal(signal.SIGTERM, handler)


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ('cron = "every day"', "schedule.cron: 'every day' is not a cron schedule"),
        ('cron = "61 7 * * *"', "Give five fields"),
        ('cron = "0 0 7 * * *"', "Give five fields"),
        ('cron = "0 7 31 2 *"', "names a day that never comes"),
        ('timezone = "Europe/Lundon"', "'Europe/Lundon' is not a time zone"),
    ],
)
def test_a_wrong_schedule_is_refused_before_anything_starts(tmp_path, command, schedule, message):
    project = make_project(tmp_path, f"[schedule]\n{schedule}")
    code, error = command("--config", project.config)
    assert code == 2
    assert message in error
    assert str(project.config) in error
    assert not list(tmp_path.glob("*.store"))


def test_a_configuration_without_series_is_refused(tmp_path, command):
    code, error = command(Project(tmp_path).configure("").config)
    assert (code, "nothing to serve" in error) == (2, True)


def test_a_taken_port_is_named_with_the_ways_out(tmp_path, command):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with temporary_settings({PREFECT_API_URL: ""}):
            code, error = command(make_project(tmp_path).config, "--port", port)
    assert code == 2
    assert f"cannot listen on port {port}" in error
    assert f"PREFECT_API_URL=http://127.0.0.1:{port}/api" in error


def test_a_port_is_refused_beside_a_configured_server(tmp_path, command, prefect_server):
    code, error = command(make_project(tmp_path).config, "--port", 0)
    assert (code, prefect_server in error) == (2, True)


def test_the_next_time_is_in_the_schedules_zone():
    when = next_time(CronSchedule(cron="30 7 * * *", timezone="Asia/Tokyo"))
    assert f"{when.astimezone(UTC):%R}" == "22:30"


def test_missed_times_make_one_run_and_a_dead_run_holds_nothing(tmp_path, client):
    deployment = Deployment.register(client, tmp_path / "a.toml", CronSchedule(cron="0 0 29 2 *"))
    dead = client.create_flow_run_from_deployment(deployment.id, state=Running())
    asked = client.create_flow_run_from_deployment(deployment.id)
    for hours in (3, 2, 1):  # as the server's scheduler leaves them
        client.create_flow_run_from_deployment(
            deployment.id,
            name=f"missed-{hours}",
            state=Scheduled(scheduled_time=datetime.now(UTC) - timedelta(hours=hours)),
            tags=["auto-scheduled"],
        )
    deployment.close_unfinished()
    claimed = [client.read_flow_run(run_id).name for run_id in iter(deployment.claim_next, None)]
    assert claimed == ["missed-1", asked.name]
    states = {run.name: run.state_name for run in runs_of(client, deployment.id)}
    assert [states[n] for n in ("missed-3", "missed-2", dead.name)] == ["Skipped"] * 2 + ["Crashed"]


def test_old_runs_are_forgotten_with_their_subflows_and_no_others(tmp_path, client):
    from prefect import flow, task

    cron, nothing = CronSchedule(cron="0 0 29 2 *"), lambda: None
    ours, other = (Deployment.register(client, tmp_path / name, cron) for name in "ab")

    def finished(deployment, days):
        then = Scheduled(scheduled_time=datetime.now(UTC) - timedelta(days=days))
        run = client.create_flow_run_from_deployment(deployment.id, state=then)
        client.set_flow_run_state(run.id, Completed(), force=True)
        return run.id

    old, recent, foreign = finished(ours, 31), finished(ours, 29), finished(other, 31)
    call = client.create_task_run(task(nothing), old, "0")
    subflow = client.create_flow_run(flow(nothing, name="inner"), parent_task_run_id=call.id)
    ours.forget_older_than(timedelta(days=30))
    wanted = FlowRunFilter(id={"any_": [old, recent, foreign, subflow.id]})
    assert {run.id for run in client.read_flow_runs(flow_run_filter=wanted)} == {recent, foreign}


@pytest.mark.study
def test_a_killed_run_and_a_ruined_configuration_are_heard(tmp_path, client):
    with webhook_server() as webhook:
        text = f'{RARELY}[alerts]\nwebhook = "{webhook.url}"\n'
        project = make_project(tmp_path, text, battery=ENDLESS)
        with serving(project, "--now") as service:

            def run_again(kinds):
                client.create_flow_run_from_deployment(deployment_of(client, project).id)
                wait_until(lambda: webhook.kinds() == kinds, lambda: service.output)

            service.wait_for("Testing")
            (run,) = [p for p in service.family() if "flows.serve.run" in p.cmdline()]
            run.kill()
            wait_until(lambda: webhook.received, lambda: service.output)
            assert "crashed with exit code -9" in webhook.received[0]["text"]
            make_project(tmp_path, text)
            run_again(["run_failed", "run_recovered"])
            service.wait_for(" finished: ")
            project.config.write_text("ruined")
            run_again(["run_failed", "run_recovered", "run_failed"])


def test_it_outlives_a_failed_run_and_stops_cleanly(tmp_path, client, command):
    project = make_project(tmp_path)
    (tmp_path / "y.csv").rename(tmp_path / "late.csv")
    (tmp_path / "tasks.py").write_text("raise SystemExit('a file of the user was imported')")
    with serving(project, "--now") as service:
        service.wait_for(" failed in part: ")
        code, error = command(project.config)
        assert (code, "already serves" in error) == (2, True)
        (tmp_path / "late.csv").rename(tmp_path / "y.csv")
        client.create_flow_run_from_deployment(deployment_of(client, project).id)
        service.wait_for(" finished: 1 new vintage(s) stored")
        stop_and_check(service, signal.SIGINT)
    printed = re.sub(r"\d+", "0", comparable(service.output.replace(f"{tmp_path}/", "")))
    for line in transcripts()["rootwatch serve --now"].splitlines():
        assert re.sub(r"\d+", "0", comparable(line)) in printed
    said = re.findall(r"^\S+ \S+ UTC run (\S+) (\w+)", service.output, re.MULTILINE)
    assert [word for _, word in said] == ["started", "failed", "started", "finished"]
    ledger = project.rows("SELECT run_id, status FROM runs ORDER BY started_at")
    assert ledger == [(said[0][0], "partial"), (said[2][0], "ok")]
    assert deployment_of(client, project).paused


@pytest.mark.study
def test_it_waits_for_a_configured_server_that_goes_away(tmp_path, client):
    project = make_project(tmp_path)
    with (
        relay(client.api_url.port) as (port, cut),
        serving(project, PREFECT_API_URL=f"http://127.0.0.1:{port}/api") as service,
    ):
        service.wait_for("Serving")
        cut.set()
        service.wait_for("No answer from")
        client.delete_deployment(deployment_of(client, project).id)
        cut.clear()
        service.wait_for("answers again")
        assert not deployment_of(client, project).paused
        cut.set()
        stop_and_check(service, signal.SIGTERM)


@pytest.mark.study
def test_two_configurations_fire_on_one_server_and_never_overlap(tmp_path, client):
    slow = make_project(tmp_path / "slow", EACH_MINUTE, battery=ENDLESS)
    quick = make_project(tmp_path / "quick", EACH_MINUTE)
    with serving(slow) as first, serving(quick) as second:
        first.wait_for("Testing")
        second.wait_for(" finished: ", times=second.output.count(" started") + 2)
        assert first.output.count(" started") == 1
        stop_and_check(second, signal.SIGTERM)
        (running,) = re.findall(r"JST run (\S+) started", first.output)
        client.set_flow_run_state(running, Cancelling())
        first.wait_for(f"{running} cancelled")
        first.wait_for(" started", times=2)
        assert client.read_flow_run(running).state.is_cancelled()
        stop_and_check(first, signal.SIGTERM)
    assert quick.column("SELECT count(*) FROM results WHERE status = 'ok'") == [2]
    assert not [r for r in runs_of(client, deployment_of(client, slow).id) if r.state.is_running()]


@pytest.mark.study
def test_its_own_server_and_its_run_end_with_it_however_it_is_stopped(tmp_path):
    project = make_project(tmp_path / "work", battery=ENDLESS)
    alone = {"PREFECT_API_URL": None, "PREFECT_HOME": tmp_path / "home"}
    port = 0
    for number in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        with serving(project, "--now", "--port", port, **alone) as service:
            service.wait_for("Testing")
            (port,) = re.findall(r"Prefect server: http://127.0.0.1:(\d+)/api", service.output)
            listening = {
                tuple(connection.laddr)
                for process in service.family()
                for connection in process.net_connections()
                if connection.status == psutil.CONN_LISTEN
            }
            assert listening == {("127.0.0.1", int(port))}
            assert len(stop_and_check(service, number)) >= 3
    project.configure(SERIES + EACH_MINUTE)
    with serving(project, "--port", port, **alone) as service:
        service.wait_for(" finished: ")
        (server,) = [p for p in service.family() if "uvicorn" in p.cmdline()]
        wait_until(lambda: service.output.count(" started") == service.output.count(" finished"))
        server.kill()
        service.wait_for("the local Prefect server has stopped")
        assert service.process.wait(60) == 1
    statuses = project.column("SELECT status FROM runs ORDER BY started_at")
    assert statuses[:4] == ["interrupted"] * 3 + ["ok"]


@pytest.mark.parametrize("name", ["serve --port 0", "run"])
def test_a_kill_while_the_server_starts_leaves_nothing(tmp_path, name):
    alone = {"PREFECT_API_URL": None, "PREFECT_HOME": tmp_path / "home"}
    make_project(tmp_path)
    with Service(
        [sys.executable, "-Pm", "cli", *name.split()], tmp_path / "log", **alone
    ) as service:
        wait_until(lambda: guarded(service), lambda: service.output)
        assert len(stop_and_check(service, signal.SIGKILL)) == 3  # with the server and its guard
