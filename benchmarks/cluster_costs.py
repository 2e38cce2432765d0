"""The CPU costs by which to size a cluster. With a small one, the second command takes minutes.

python benchmarks/cluster_costs.py                   # the default battery
python benchmarks/cluster_costs.py tcp://HOST:8786   # a task, and the flow's own process
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy.signal import lfilter

from flows.runtime.embedded import quiet_prefect
from rootwatch.config.battery import Battery
from rootwatch.data.calendars import span
from rootwatch.jobs.queue import Job
from rootwatch.sample.gaps import unbroken

NOBS, VINTAGES, SAMPLES, TASKS = 260, 12, 8, 50
QUARTERS = pd.period_range("1950Q1", periods=NOBS + 1, freq="Q")
# Five cheap tests give the flow as many rows to store as the default battery does.
CONFIG = """
cluster = "{address}"
[battery]
tests = ["adf", "dfgls", "kpss", "pp", "ers"]
reps = 19
max_reps = 19
[[series]]
id = "{{name}}"
file = "data/*.csv"
match = "*"
"""


def like_gdp(seed):
    shocks = np.random.default_rng(seed).standard_normal(NOBS + 1)
    return np.cumsum(0.8 + lfilter([1], [1, -0.33, -0.1], shocks))


def cpu(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def battery_costs():
    days = np.array([span(str(quarter))[0] for quarter in QUARTERS[:NOBS]])
    samples = [unbroken(like_gdp(seed)[None, :NOBS], days, "Q") for seed in range(SAMPLES)]

    def seconds(reps):
        battery = Battery(reps=reps, trend="ct")
        specs = battery.specs(escalate=False) | {"order": battery.spec_for_differences()}
        return np.mean([cpu(Job("", sample, specs).run) for sample in samples])

    seconds(19)  # compiles
    few, many = seconds(99), seconds(999)
    print(f"a draw: {(many - few) / 900 * 1e3:.2f} ms; a sample at 999 draws: {many:.2f} s")


def task_costs(address):
    from distributed import Client
    from prefect import flow

    from tasks.dispatch import run_jobs
    from tasks.pool import open_pool

    @flow
    def empty_tasks():
        with open_pool(None, address) as pool, Client(address, set_as_default=False) as client:

            def clocks():
                scheduler = client.run_on_scheduler(lambda: time.process_time())
                workers = sum(client.run(lambda: time.process_time()).values())
                return np.array([time.process_time(), scheduler, workers])

            for _ in range(2):  # the first round warms up
                start = clocks()
                for future in [pool.submit(run_jobs, "nothing", jobs=[]) for _ in range(TASKS)]:
                    future.result()
            return (clocks() - start) / TASKS * 1e3

    print("a task: flow {:.0f} ms, scheduler {:.0f} ms, worker {:.0f} ms".format(*empty_tasks()))


def flow_seconds(address, count):
    """Ingest and battery for a backfill, and again for one more release of every series."""
    from flows.battery import battery
    from flows.ingest import ingest

    paths = pd.DataFrame({f"s{seed}": like_gdp(seed) for seed in range(count)}, QUARTERS)
    seconds = []
    with tempfile.TemporaryDirectory() as name:
        config = Path(name, "rootwatch.toml")
        config.write_text(CONFIG.format(address=address))
        Path(name, "data").mkdir()
        for releases in (range(NOBS - VINTAGES, NOBS), [NOBS]):
            for last in releases:
                known = paths.iloc[: last + 1].copy()
                known.iloc[-4:] += 0.01  # revised by the next releases
                file = Path(name, "data", f"{(QUARTERS[last] + 1).end_time:%F}.csv")
                known.rename_axis("period").round(3).to_csv(file)
            seconds += [cpu(ingest, config), cpu(battery, config)]
        stored = Path(name, "rootwatch.duckdb").stat().st_size
    return np.array([*seconds, stored])


def flow_costs(address, few=40, many=240):
    flow_seconds(address, 2)
    small = flow_seconds(address, few)
    before = psutil.Process().memory_info().rss
    *each, stored = (flow_seconds(address, many) - small) / (many - few)
    grown = (psutil.Process().memory_info().rss - before) / (many - few)
    line = "a series, in ms: backfill ingest {:.0f}, battery {:.0f}; release {:.0f} and {:.0f}"
    print(line.format(*np.multiply(each, 1e3)))
    print(f"a series, in kB: warehouse {stored / 1e3:.0f}, the flow's memory {grown / 1e3:.0f}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        battery_costs()
    else:
        with quiet_prefect():
            task_costs(sys.argv[1])
            flow_costs(sys.argv[1])
