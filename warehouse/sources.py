"""The health of each source, and the files that it has read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from rootwatch.config.series import SeriesConfig
from rootwatch.ingest.new_vintages import reading_mark
from warehouse.writer import Writer, now


@dataclass(frozen=True)
class Health:
    failures: int = 0
    first_failed_run: str | None = None
    error: str | None = None

    def after(self, errors: Sequence[str], run_id: str) -> "Health":
        if not errors:
            return Health()
        return Health(self.failures + 1, self.first_failed_run or run_id, "; ".join(errors))


def health(writer: Writer) -> defaultdict[str, Health]:
    query = "SELECT entry, failures, first_failed_run, error FROM _rootwatch.sources"
    return defaultdict(Health, {entry: Health(*rest) for entry, *rest in writer.rows(query)})


def record_health(writer: Writer, checked: Sequence[tuple[SeriesConfig, Health]]) -> None:
    rows = [
        {"entry": entry.key, "series_id": entry.id, "source": entry.source, "checked_at": now()}
        | asdict(state)
        for entry, state in checked
    ]
    writer.upsert("sources", ("entry",), rows)


def keep_only(writer: Writer, entries: Sequence[SeriesConfig]) -> None:
    keys = [entry.key for entry in entries]
    for table in ("sources", "files"):
        query = f"DELETE FROM _rootwatch.{table} WHERE entry NOT IN (SELECT unnest(?::VARCHAR[]))"
        writer.rows(query, keys)
    query = """DELETE FROM _rootwatch.withheld
        WHERE NOT retracted AND entry NOT IN (SELECT unnest(?::VARCHAR[]))"""
    writer.rows(query, keys)


def read_again(writer: Writer) -> None:
    """Have the next run read every file and derive every series, changed or not."""
    query = "UPDATE _rootwatch.files SET digest = split_part(digest, ':', 1) || ?"
    writer.rows(query, reading_mark("", "again"))


def files_read(writer: Writer) -> defaultdict[str, dict[str, str]]:
    found: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for entry, path, digest in writer.rows("SELECT entry, path, digest FROM _rootwatch.files"):
        found[entry][path] = digest
    return found


def record_files(writer: Writer, read: Mapping[str, Mapping[str, str]]) -> None:
    rows = [
        {"entry": entry, "path": path, "digest": digest}
        for entry, files in read.items()
        for path, digest in files.items()
    ]
    writer.upsert("files", ("entry", "path"), rows)
