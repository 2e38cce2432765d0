"""Write a release's small warehouse from invented data.

From a checkout of that release: `python -m tests.releases.write_warehouse FOLDER`. The folder then
holds the files, the configuration, the monitor's warehouse and a batch's, with rows in every table.
"""

import gzip
import shutil
import sys
from pathlib import Path

import numpy as np

from cli.main import main
from tests.processes import autoregression, noise, quarterly, walk
from tests.projects import Project

BATTERY = '[battery]\ntests = ["adf", "kpss"]\nreps = {reps}\nvintages = "all"\n'
SERIES = """
[[series]]
id = "output"
title = "Invented output"
file = "output.csv"
transform = "log100"
overdue_days = 0

[[series]]
id = "rate"
file = "rate.csv"
breaks = { variance = ["1970Q1"] }

[[series]]
id = "ratio"
derive = "rate / output"
covariates = ["rate"]
tests = ["zma"]

[[series]]
id = "price"
file = "price"
overdue_days = 0

[[panels]]
id = "all"
series = ["output", "rate", "price"]
reps = 19
"""
DESIGN = 'samples = 4\nreps = 19\n[[table]]\ntests = ["adf"]\nprocesses = [{ nobs = 40 }]\n'


def write(folder):
    project = Project(folder)
    cycle = np.exp(4 + autoregression(1, [0.3], 81) / 20).round(3)
    revised = np.append(cycle * np.exp(walk(2, 81) / 40), 50).round(3)
    output = {"1980-01-30": quarterly(cycle[:80]), "1980-04-30": quarterly(cycle)}
    rate = quarterly((5 + noise(3, 80)).round(2))
    project.write("output.csv", output)
    project.write("rate.csv", {"1980-01-15": rate})
    price = quarterly((9 + noise(4, 81)).round(2))
    project.write("price/1980-01-20.csv", price[:80])
    assert not project.configure(SERIES, BATTERY.format(reps=99)).run().failures
    assert not project.configure(SERIES, BATTERY.format(reps=199)).run().failures
    rate.iloc[-1] += 0.25  # a correction, and then a release that changes a verdict
    project.write("rate.csv", {"1980-01-15": rate})
    project.write("output.csv", output | {"1980-07-30": quarterly(revised)})
    project.write("price/1980-04-20.csv", price)  # which is retracted
    project.write("price/1980-05-20.csv", price[:40])  # which is held, as it ends early
    assert not project.run().failures
    assert main(["retract", "price", "1980-04-20", "--config", str(project.config)]) == 0
    assert not project.run().failures
    from flows.batch import batch
    from flows.simulate import simulate

    batch(project.config, ["output"], reps=19, vary={"trend": ["c", "ct"]}, name="trends")
    (folder / "design.toml").write_text(DESIGN)
    simulate(str(folder / "design.toml"), config=project.config)
    (folder / "design.toml").unlink()
    for warehouse in folder.glob("*.duckdb"):
        Path(f"{warehouse}.gz").write_bytes(gzip.compress(warehouse.read_bytes(), mtime=0))
        shutil.rmtree(f"{warehouse}.store")
        warehouse.unlink()


if __name__ == "__main__":
    write(Path(sys.argv[1]))
