"""Ingest without Prefect: a folder of files, and a warehouse that takes them in."""

from datetime import date
from uuid import uuid4

import numpy as np

from rootwatch.config.settings import Config
from rootwatch.ingest.file_feed import FileFeed
from tests.processes import noise, quarterly, walk
from tests.projects import Project
from warehouse import runs, sources
from warehouse.arrivals import take_in

GDP = quarterly(np.round(3000 * np.exp(walk(0, 120) / 100 + np.arange(120) / 140), 1), "1989Q1")
OTHER = quarterly(np.round(2000 * np.exp(walk(1, 120) / 100 + np.arange(120) / 140), 1), "1989Q1")


def release(number, series=GDP):
    """Each has a quarter more than the one before, and small revisions."""
    size = 100 + number
    return (series[:size] * (1 + noise(number + 50, size) / 2000)).round(1)


class Desk(Project):
    def __init__(self, folder, writer=None):
        super().__init__(folder)
        self.writer, self.entries = writer, [{"id": "gdp", "file": "drop"}]

    def ingest(self):
        """Returns the notices. Sets `n_vintages` and `errors`."""
        config, run_id, notices = Config.parse({"series": self.entries}), str(uuid4()), []
        seen, feed = sources.files_read(self.writer), FileFeed(self.folder)
        batches = [(entry, feed.collect(entry, seen[entry.key])) for entry in config.series]
        runs.begin(self.writer, run_id, "test", "{}")
        with self.writer.transaction():
            stored = take_in(self.writer, config, batches, run_id, notices.append)
            self.n_vintages = sum(map(len, stored.values()))
            sources.record_health(self.writer, [(e, sources.Health()) for e in config.series])
            sources.keep_only(self.writer, config.series)
        self.errors = [error for _, batch in batches for error in batch.errors]
        return notices

    def rows(self, query, *parameters):
        return (self.writer or super()).rows(query, *parameters)

    def stored(self):
        return {
            str(day): origin for day, origin in self.rows("SELECT vintage, origin FROM vintages")
        }

    def held(self):
        rows = self.rows("SELECT vintage, reason FROM held_vintages")
        return {str(day): reason for day, reason in rows}

    def values(self, day=date.max, name="gdp"):
        return self.column("SELECT value FROM as_of(?, ?)", name, day)
