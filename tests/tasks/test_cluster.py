import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pandas as pd
import pytest
from distributed import Client
from prefect.settings import PREFECT_API_URL, temporary_settings

import rootwatch
from rootwatch.errors import ConfigError, RootwatchError
from tasks import cluster_runner
from tasks.dispatch import run_jobs
from tasks.pool import open_cluster
from tests.conftest import free_port
from tests.processes import quarterly, walk
from tests.projects import Project
from tests.services import DEPLOYMENTS, Service, wait_until

RECIPE = DEPLOYMENTS / "cluster.sh"
# Many small jobs, and one past the six seconds at which a cluster splits a job by draws.
STUDY = """
[[series]]
id = "{name}"
file = "wide.csv"
match = "*"
end = "2009Q4"

[[series]]
id = "large"
file = "wide.csv"
series = "s0"
reps = 499999
"""


class Cluster:
    """A scheduler and its workers, started by the recipe that users get."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, {}
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "scheduler", "127.0.0.1", port)
        self.scheduler.wait_for("Scheduler at")
        self.client = stack.enter_context(Client(self.address, set_as_default=False, timeout=60))

    def _start(self, name, *arguments):
        # No PREFECT_API_URL: the workers must learn it from the flow.
        service = Service(["sh", RECIPE, *arguments], self.folder / name, PREFECT_API_URL=None)
        return self.stack.enter_context(service)

    def staff(self, count):
        while len(self.living()) < count:
            name = f"worker-{len(self.workers)}"
            options = ["--name", name, "--nthreads", 1, "--no-nanny"]
            self.workers[name] = self._start(name, "worker", "127.0.0.1", self.address, *options)
        wait_until(lambda: len(self.client.nthreads()) == count)
        return self

    def living(self):
        return [worker for worker in self.workers.values() if worker.process.poll() is None]

    def busy_after_some_work(self):
        def find(dask_scheduler):
            if sum(p.states["memory"] for p in dask_scheduler.task_prefixes.values()):
                return [w.name for w in dask_scheduler.workers.values() if w.processing]
            return []

        return wait_until(lambda: self.client.run_on_scheduler(find))

    @contextmanager
    def claiming_version(self, version):
        def claim(version):
            import rootwatch

            rootwatch.__version__ = version

        self.client.run(claim, version)
        try:
            yield
        finally:
            self.client.run(claim, rootwatch.__version__)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, prefect_server):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """One file for every project, as its vintage is the day on which it was saved."""
    path = tmp_path_factory.mktemp("data") / "wide.csv"
    columns = {f"s{seed}": quarterly(walk(seed, 240)) for seed in range(40)}
    pd.DataFrame(columns).rename_axis("period").to_csv(path)
    return path


def study(folder, data, address=None):
    battery = '[battery]\ntests = ["adf", "dfgls", "kpss"]\nreps = 1999\n'
    top = f'cluster = "{address}"' if address else ""
    return Project(folder).configure(STUDY.replace("wide.csv", data.as_posix()), battery, top)


@pytest.fixture(scope="module")
def local(tmp_path_factory, data, prefect_server):
    project = study(tmp_path_factory.mktemp("local"), data)
    assert not project.run().failures
    assert project.column("SELECT count(*) FROM results WHERE status = 'ok'") == [41 * 3]
    return project.contents()


def refusal(address, kind):
    with pytest.raises(kind) as caught, open_cluster(address):
        pass
    return str(caught.value)


def test_the_embedded_server_is_refused():
    with temporary_settings({PREFECT_API_URL: ""}):
        assert "set PREFECT_API_URL" in refusal("tcp://127.0.0.1:1", ConfigError)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.delitem(sys.modules, "tasks.cluster_runner")
    monkeypatch.setitem(sys.modules, "prefect_dask.task_runners", None)
    assert "extra [cluster]" in refusal("tcp://127.0.0.1:1", ConfigError)


def test_a_wrong_or_dead_address_is_named(monkeypatch):
    monkeypatch.setattr(cluster_runner, "CONNECT_SECONDS", 1)
    address = f"tcp://127.0.0.1:{free_port()}"
    assert f"{address} did not answer" in refusal(address, RootwatchError)
    assert "is not an address" in refusal(address.replace("tcp", "tpc"), ConfigError)


def test_a_scheduler_without_workers_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cluster_runner, "WORKERLESS_SECONDS", 1)
    for worker in cluster.living():
        worker.__exit__()
    assert "has no workers" in refusal(cluster.staff(0).address, RootwatchError)


def test_two_workers_give_a_local_runs_results_from_the_disk_cache(tmp_path, cluster, data, local):
    def kernel_loads():
        import gc

        from numba.core.dispatcher import Dispatcher

        found = [one for one in gc.get_objects() if type(one) in Dispatcher.__subclasses__()]
        kernels = [one for one in found if one.py_func.__module__.startswith("kernels.")]
        hits = sum(kernel.stats.cache_hits.total() for kernel in kernels)
        return hits > 0, sum(kernel.stats.cache_misses.total() for kernel in kernels)

    project = study(tmp_path, data, cluster.staff(2).address)
    assert not project.run().failures
    assert project.contents() == local
    assert list(cluster.client.run(kernel_loads).values()) == [(True, 0)] * 2
    kinds = cluster.client.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.task_prefixes])
    assert {"run_jobs", "draw_span"} <= set(kinds)


def test_another_version_is_refused_at_the_start_and_in_each_task(cluster):
    address = cluster.staff(2).address
    with cluster.claiming_version("0.0.1"):
        assert "has rootwatch 0.0.1, and this run has" in refusal(address, ConfigError)
    with open_cluster(address) as (runner, threads):
        assert (threads, runner.submit(run_jobs, {"jobs": []}).result()) == (2, {})
        with cluster.claiming_version("0.0.1"), pytest.raises(RuntimeError, match="has rootwatch"):
            runner.submit(run_jobs, {"jobs": []}).result()


def test_workers_must_reach_the_prefect_server(cluster):
    with temporary_settings({PREFECT_API_URL: f"http://127.0.0.1:{free_port()}/api"}):
        assert "cannot reach" in refusal(cluster.staff(2).address, ConfigError)


def run_while(project, disturb):
    with ThreadPoolExecutor() as thread:
        disturbing = thread.submit(disturb)
        try:
            return project.run()
        finally:
            disturbing.result()


@pytest.mark.study
def test_a_worker_killed_part_way_changes_nothing(tmp_path, cluster, data, local):
    project = study(tmp_path, data, cluster.staff(2).address)
    summary = run_while(
        project, lambda: cluster.workers[cluster.busy_after_some_work()[0]].__exit__()
    )
    assert len(cluster.living()) == 1
    assert not summary.failures
    assert project.contents() == local


@pytest.mark.parametrize(
    ("lost", "message"), [("workers", "lost all its workers"), ("scheduler", "stopped answering")]
)
@pytest.mark.study
def test_a_lost_cluster_ends_the_run_and_the_next_one_completes_it(
    tmp_path, data, local, monkeypatch, lost, message
):
    monkeypatch.setattr(cluster_runner, "WORKERLESS_SECONDS", 2)
    with ExitStack() as stack:
        own = Cluster(tmp_path, stack).staff(1)

        def disturb():
            own.busy_after_some_work()
            (own.scheduler if lost == "scheduler" else own.living()[0]).__exit__()

        with pytest.raises(RootwatchError, match=message):
            run_while(study(tmp_path, data, own.address), disturb)
    project = study(tmp_path, data)
    assert not project.run().failures
    assert project.contents() == local
