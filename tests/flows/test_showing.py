"""What a user sees on Prefect's server, read through its API."""

import json
import os
import time

import httpx
import pytest

from tests.processes import noise, quarterly, walk
from tests.projects import Project

SERIES = """
[[series]]
id = "gdp"
file = "gdp.csv"

[[series]]
id = "price {index}"
file = "price"

[[series]]
id = "absent"
file = "absent.csv"

[[series]]
id = "ratio"
derive = "gdp / absent"
"""


class Shown:
    """A run with its subflows."""

    def __init__(self, run_id):
        own = self.ask("flow_runs", flow_runs={"id": {"any_": [run_id]}})
        subflows = self.ask("flow_runs", flow_runs={"parent_flow_run_id": {"any_": [run_id]}})
        self.flows = {run["name"]: run["state_type"] for run in own + subflows}
        ids = {"any_": [run["id"] for run in own + subflows]}
        deadline = time.monotonic() + 60
        while True:  # the server records task runs and logs a little later
            self.tasks = self.ask("task_runs", flow_runs={"id": ids})
            self.logs = [log["message"] for log in self.ask("logs", logs={"flow_run_id": ids})]
            ended = all(task["state_type"] in ("COMPLETED", "FAILED") for task in self.tasks)
            if ended and any(task["name"].startswith("test ") for task in self.tasks):
                break
            assert time.monotonic() < deadline, self.tasks
            time.sleep(0.5)
        self.artifacts = self.ask("artifacts", artifacts={"flow_run_id": {"any_": [run_id]}})

    @staticmethod
    def ask(kind, **filters):
        url = f"{os.environ['PREFECT_API_URL']}/{kind}/filter"
        return httpx.post(url, json=filters).raise_for_status().json()

    def failed(self):
        named = (task for task in self.tasks if task["name"].startswith(("read", "derive")))
        return {t["name"]: t["state"]["message"] for t in named if t["state_type"] == "FAILED"}


@pytest.fixture(scope="module")
def second_run(tmp_path_factory, prefect_server):
    project = Project(tmp_path_factory.mktemp("showing") / "macro").configure(SERIES)
    calm, price = quarterly(noise(0, 120).round(3)), quarterly(9 + noise(2, 80).round(2))
    project.write("gdp.csv", {"2000-01-01": calm})
    project.write("price/2000-01-20.csv", price)
    project.run()
    project.write("gdp.csv", {"2000-01-01": calm, "2000-04-01": calm + walk(1, 120).round(3) / 3})
    project.write("price/2000-04-20.csv", price[:40])
    done = project.command("run")
    (run_id,) = project.column("SELECT arg_max(run_id, started_at) FROM runs")
    return project, done, Shown(run_id)


def test_the_command_stays_quiet(second_run):
    _, done, _ = second_run
    assert done.returncode == 1
    assert not any(word in done.stderr for word in ("INFO", "ERROR", "Traceback")), done.stderr


def test_runs_are_named_and_only_the_stage_at_fault_fails(second_run):
    *_, shown = second_run
    assert shown.flows == {
        "macro: monitor": "FAILED",
        "macro: ingest": "FAILED",
        "macro: battery": "COMPLETED",
    }
    completed = {task["name"] for task in shown.tasks if task["state_type"] == "COMPLETED"}
    assert {"read gdp", "read price {index}", "test gdp"} <= completed


def test_a_failed_source_is_a_failed_task_run(second_run):
    failed = second_run[2].failed()
    assert failed.keys() == {"read absent", "derive ratio"}
    assert "absent.csv" in failed["read absent"]


def test_the_log_tells_what_happened(second_run):
    project, _, shown = second_run
    ((before, after),) = project.rows("SELECT previous, verdict FROM verdict_changes")
    for words in (
        "arrived for gdp (1 up to 2000-04-01)",
        "2000-04-20.csv is held",
        "absent: ",
        f"gdp: the verdict changed from {before} to {after} in the vintage of 2000-04-01",
    ):
        assert any(words in line for line in shown.logs), (words, shown.logs)


def test_a_table_shows_the_newest_verdicts(second_run):
    project, _, shown = second_run
    (table,) = [artifact for artifact in shown.artifacts if artifact["type"] == "table"]
    rows = [(row["series"], row["verdict"]) for row in json.loads(table["data"])]
    newest = "SELECT series_id, arg_max(verdict, vintage) FROM verdicts GROUP BY 1 ORDER BY 1"
    assert rows == project.rows(newest)


def test_many_series_share_their_task_runs_and_a_failure_keeps_its_own(project):
    for number in range(1, 150):
        project.write(f"{number}.csv", {"2000-01-01": quarterly(noise(number, 30).round(2))})
    series = "".join(f'[[series]]\nid = "s{n}"\nfile = "{n}.csv"\n' for n in range(150))
    shown = Shown(project.configure(series, '[battery]\ntests = ["adf"]\nreps = 0\n').run().run_id)
    assert len(shown.tasks) < 40
    assert list(shown.failed()) == ["read s0"]
