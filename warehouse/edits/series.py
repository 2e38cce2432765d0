"""Removing a series, and giving it another id."""

import json
from collections.abc import Sequence
from pathlib import Path

from rootwatch.data.formats import as_json
from rootwatch.data.hashing import key_of
from rootwatch.errors import ConfigError
from warehouse import tables
from warehouse.edits import panels
from warehouse.edits.edit import Tell, editing
from warehouse.edits.prune import drop_unused
from warehouse.writer import Writer


def forget(path: Path, names: Sequence[str], tell: Tell = print) -> None:
    with editing(path, "forget", tell) as edit:
        for name in names:
            edit.require(name)
        undo = edit.keep_copy()
        with edit.recorded():
            edit.done += [_forget(edit.writer, name) for name in dict.fromkeys(names)]
            edit.done.append(undo)


def _forget(writer: Writer, name: str) -> str:
    query = " UNION ".join(
        f"SELECT computation_key FROM _rootwatch.{table} WHERE series_id = $1"
        for table in tables.having(writer, "series_id", "computation_key")
    )
    computations = [key for (key,) in writer.rows(query, name)]
    # What alerts said of it is kept, so that they are corrected if it is read afresh.
    tables.delete_where(writer, "told", "id = ? AND n_announced + n_refusals = 0", name)
    gone = {
        table: tables.delete_where(writer, table, "series_id = ?", name)
        for table in tables.having(writer, "series_id")
    }
    for table in tables.having(writer, "alert_id", but=["alerts"]):
        orphaned = "alert_id NOT IN (SELECT alert_id FROM _rootwatch.alerts)"
        tables.delete_where(writer, table, orphaned)
    drop_unused(writer, computations)
    panels.drop_results(writer, name)
    return (
        f"{name}: forgot {gone['vintages']} vintage(s), {gone['results']} result(s) "
        f"and {gone['alerts']} alert(s)."
    )


def rename(path: Path, old: str, new: str, tell: Tell = print) -> None:
    if not new.strip():
        raise ConfigError("the new id is empty")
    with editing(path, "rename", tell) as edit, edit.recorded():
        writer = edit.writer
        edit.require(old)
        if new in edit.known_series():
            raise ConfigError(f"{new!r} is taken: rename or forget that series first")
        tables.delete_where(writer, "sources", "series_id = ?", new)
        for entry in _entries(writer, old):
            _follow(writer, entry, old, new)
        tables.rename_series(writer, old, new)
        panels.rename_member(writer, old, new)
        _rename_covariate(writer, old, new)
        tables.delete_where(writer, "told", "id = ?", new)
        writer.rows("UPDATE _rootwatch.told SET id = ? WHERE id = ?", new, old)
        edit.done.append(f"{old} is now {new}, with all its history.")


def _rename_covariate(writer: Writer, old: str, new: str) -> None:
    """Results hang on the hash of a specification, which names its covariates."""
    query = """SELECT specification_key, specification FROM _rootwatch.specifications
        WHERE list_contains(specification->>'$.covariates[*].id', ?)"""
    for key, text in writer.rows(query, old):
        specification = json.loads(text)
        for covariate in specification["covariates"]:
            covariate["id"] = new if covariate["id"] == old else covariate["id"]
        renamed = key_of(specification)
        # A series may have rows from when another covariate had the new id.
        rivals = """specification_key = $1 AND series_id IN (
            SELECT series_id FROM _rootwatch.results WHERE specification_key = $2)"""
        for table in tables.having(writer, "series_id", "specification_key", but=["reviews"]):
            tables.delete_where(writer, table, rivals, renamed, key)
        for table in tables.having(writer, "specification_key"):
            update = f"UPDATE _rootwatch.{table} SET specification_key = ?"
            writer.rows(f"{update} WHERE specification_key = ?", renamed, key)
        row = {"specification_key": renamed, "specification": as_json(specification)}
        writer.upsert("specifications", ("specification_key",), [row])


def _entries(writer: Writer, name: str) -> list[str]:
    query = """SELECT entry FROM _rootwatch.series WHERE series_id = $1 AND entry <> ''
        UNION SELECT entry FROM _rootwatch.withheld WHERE series_id = $1"""
    return [entry for (entry,) in writer.rows(query, name)]


def _follow(writer: Writer, entry: str, old: str, new: str) -> None:
    """An entry's key starts with its id. A series that a pattern delivered leaves that entry."""
    entry_id, *rest = json.loads(entry)
    if entry_id != old:
        writer.rows("UPDATE _rootwatch.series SET entry = '' WHERE series_id = ?", old)
        return
    renamed = json.dumps([new, *rest])
    writer.delete("files", [{"entry": renamed}])
    for table in tables.having(writer, "entry"):
        writer.rows(f"UPDATE _rootwatch.{table} SET entry = ? WHERE entry = ?", renamed, entry)
