"""The CPU time and size of the HTML report of two large warehouses.

Run from the repository's root: python -m benchmarks.report [FOLDER]

The warehouses are built by `rootwatch run`, which takes minutes; a FOLDER keeps them for next time.
The peer is matplotlib, drawing as many charts of one line each. Exits with 1 if a report takes a
minute.
"""

import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from warehouse.export import write_report

CASES = {"wide": (500, 2), "deep": (1, 712)}  # series, vintages
MONTHS = pd.period_range("1959-01", periods=800, freq="M")
MOST_SECONDS = 60
CONFIG = """
[battery]
reps = 19
max_reps = 19
vintages = {tested}

[[series]]
file = "data.csv"
match = "*"
transform = "log100"
trend = "ct"
overdue_days = 0
"""


def spans(name: str, generator: np.random.Generator, vintages: int) -> pd.DataFrame:
    """A random walk. Each vintage adds a month and revises what the one before added."""
    values = np.exp(5 + generator.normal(0.002, 0.01, len(MONTHS)).cumsum())
    days = pd.date_range(end=(MONTHS[-1] + 1).start_time, periods=vintages, freq="MS")
    entered = np.maximum(0, np.arange(len(MONTHS)) - (len(MONTHS) - vintages))
    first = pd.DataFrame({"period": MONTHS, "value": values, "realtime_start": days[entered]})
    revised = entered < vintages - 1
    later = first[revised].assign(realtime_start=days[entered[revised] + 1])
    later["value"] *= generator.normal(1, 0.002, len(later))
    first["realtime_end"] = later["realtime_start"] - pd.Timedelta(days=1)
    return pd.concat([first, later]).assign(series_id=name).round({"value": 4})


def build(folder: Path, series: int, vintages: int) -> Path:
    warehouse = folder / "rootwatch.duckdb"
    if not warehouse.exists():
        folder.mkdir(parents=True, exist_ok=True)
        generator = np.random.default_rng(0)
        table = pd.concat(spans(f"s{number}", generator, vintages) for number in range(series))
        table["realtime_end"] = table["realtime_end"].dt.strftime("%Y-%m-%d").fillna("9999-12-31")
        table.to_csv(folder / "data.csv", index=False)
        (folder / "rootwatch.toml").write_text(CONFIG.format(tested=vintages))
        command = [sys.executable, "-m", "cli", "run", str(folder / "rootwatch.toml")]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return warehouse


def peer_seconds_for_a_chart() -> float:
    times = []
    for _ in range(11):
        start, figure = time.process_time(), Figure(figsize=(5, 2.2))
        figure.add_subplot().plot(MONTHS.to_timestamp(), np.arange(len(MONTHS)) % 7)
        figure.savefig(io.BytesIO(), format="svg")
        times.append(time.process_time() - start)
    return float(np.median(times))


def main(folder: Path) -> int:
    missed, chart = False, peer_seconds_for_a_chart()
    for name, (series, vintages) in CASES.items():
        warehouse, page = build(folder / name, series, vintages), folder / name / "report.html"
        start = time.process_time()
        write_report(warehouse, page)
        ours = time.process_time() - start
        peer = chart * page.read_text(encoding="utf-8").count("<figure>")
        print(
            f"{series} series, {vintages} vintages: {ours:.1f} s, "
            f"{page.stat().st_size / 1e6:.1f} MB; matplotlib takes {peer / ours:.1f} times as long"
        )
        missed |= ours >= MOST_SECONDS
    return int(missed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch)))
