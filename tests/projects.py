"""A user's folder: data files, a configuration, and the warehouse that runs leave there."""

import subprocess
import sys

import duckdb
import pandas as pd

# The published bootstrap rejects a walk plus noise, which gives the pipeline verdicts that change.
QUICK = """[battery]
tests = ["adf", "kpss"]
estimates = []
reps = 199
vintages = "all"
bootstrap_model = "ar"
"""


class Project:
    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.config = folder / "rootwatch.toml"
        self.warehouse = folder / "rootwatch.duckdb"

    def configure(self, text, battery=QUICK, top=""):
        self.config.write_text(f"{top}\n{battery}\n{text}", encoding="utf-8")
        return self

    def write(self, name, data):
        """A pandas Series as a plain CSV, or a dict of them by vintage as a long table."""
        if isinstance(data, pd.Series):
            table = data.rename("value").rename_axis("period").reset_index()
        else:
            table = pd.concat(data, names=["vintage", "period"]).rename("value").reset_index()
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        table.to_csv(path, index=False)
        return path

    def run(self):
        """The monitor flow in this process. Returns its summary, also when part of it failed."""
        from flows.monitor import monitor
        from flows.session import PartialRunError

        try:
            return monitor(str(self.config))
        except PartialRunError as error:
            return error.summary

    def command(self, *arguments, **options):
        command = [sys.executable, "-m", "cli", *map(str, arguments)]
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=400, **options
        )

    def rows(self, query, *parameters):
        with duckdb.connect(str(self.warehouse), read_only=True) as connection:
            return connection.execute(query, list(parameters)).fetchall()

    def column(self, query, *parameters):
        return [row[0] for row in self.rows(query, *parameters)]

    def contents(self):
        """Everything that must not depend on how or when the data arrived."""
        views = {"results": "* EXCLUDE (run_id)"} | dict.fromkeys(
            ("observations", "vintages", "verdicts", "verdict_changes", "integration_order"), "*"
        )
        return {v: self.rows(f"SELECT {c} FROM {v} ORDER BY ALL") for v, c in views.items()}
