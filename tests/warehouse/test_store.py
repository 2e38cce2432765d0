"""Damage, backups copied in by hand, and Windows' rules for files."""

import os
import shutil
import stat
from pathlib import Path

import duckdb
import numpy as np
import pytest

from cli.main import main
from warehouse import alert_facts, files, runs
from warehouse.errors import DamageError, StorageError, WarehouseError
from warehouse.published import reading
from warehouse.store import Store
from warehouse.writer import writing

VALUES = np.random.default_rng(0).normal(size=40_000).tolist()
BLOCK, HEADERS = 262_144, 12_288


def run(path, run_id, sample=None):
    repairs = []
    with writing(path, repairs.append) as writer:
        runs.begin(writer, run_id, "test", "{}")
        if sample:
            row = {"sample_key": "k", "frequency": "Q", "periods": [], "y": sample, "seasons": 0}
            writer.insert("samples", [row | {"mean_breaks": [], "variance_breaks": []}])
        runs.finish(writer, runs.Summary(run_id), "ok")
        writer.publish()
    return repairs


def contents(path):
    with reading(path) as connection:
        ledger = "SELECT if(edit IS NULL, run_id, flow) FROM runs ORDER BY started_at"
        names = [name for (name,) in connection.execute(ledger).fetchall()]
        return names, connection.execute("SELECT y FROM samples").fetchall() == [(VALUES,)]


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    run(folder / "w.duckdb", "a", VALUES)
    run(folder / "w.duckdb", "b")
    return folder


@pytest.fixture
def store(two_runs, tmp_path):
    return Store(shutil.copytree(two_runs, tmp_path / "it's") / "w.duckdb")


def spoil(path, at=None):
    """Sixteen bytes, by default among the sample's values, which opening the file does not read."""
    path.chmod(0o644)
    if at is None:
        with duckdb.connect(str(path), read_only=True) as connection:
            query = """SELECT block_id, block_offset FROM pragma_storage_info('_rootwatch.samples')
                WHERE column_name = 'y' AND segment_type = 'DOUBLE'"""
            block, offset = connection.execute(query).fetchone()
        at = HEADERS + block * BLOCK + offset + 99
    with path.open("r+b") as file:
        file.seek(at)
        file.write(b"sixteen bad byte")


def cut(path, size=None):
    path.chmod(0o644)
    os.truncate(path, path.stat().st_size // 2 if size is None else size)


def empty(path):
    cut(path, 0)


@pytest.mark.parametrize(
    ("which", "harm"),
    [("private", spoil), ("private", empty), ("published", cut), ("published", empty)],
)
def test_one_damaged_copy_is_rebuilt_from_the_other(store, which, harm):
    harm(getattr(store, which))
    damaged = getattr(store, which).read_bytes()
    (repair,) = run(store.published, "c")
    assert f"{getattr(store, which)} is damaged" in repair
    with reading(store.published) as connection:
        (alert,) = alert_facts.for_repairs(connection)
    assert repair in alert.message
    assert contents(store.published) == (["a", "b", "repair", "c"], True)
    assert [path.read_bytes() for path in store.folder.glob("kept/*")] == [damaged]


def test_with_both_damaged_the_previous_copy_serves_and_then_nothing_is_touched(store, capsys):
    spoil(store.private)
    cut(store.published)
    assert main(["status", str(store.published)]) == 2
    assert "`rootwatch run` rebuilds it" in capsys.readouterr().err
    assert "previous.duckdb" in run(store.published, "c")[0]
    assert contents(store.published) == (["a", "repair", "c"], True)
    for path in (store.private, store.published, store.previous):
        spoil(path)
    before = store.published.read_bytes()
    with pytest.raises(WarehouseError, match="No sound copy"):
        run(store.published, "d")
    assert store.published.read_bytes() == before


def test_damage_during_a_run_is_not_published(store):
    before = store.published.read_bytes()
    with writing(store.published) as writer:
        runs.begin(writer, "c", "test", "{}")
        with writer.closed():
            spoil(store.private)
        with pytest.raises(StorageError, match=r"not published|checksum"):
            writer.publish()
    assert store.published.read_bytes() == before


def test_damage_to_any_block_is_found_or_harmless(store, tmp_path):
    found = 0
    for start in range(HEADERS, store.published.stat().st_size, BLOCK):
        spoil(copy := shutil.copyfile(store.published, tmp_path / f"{start}.duckdb"), start + 99)
        try:
            files.verify(copy, copy)
        except DamageError:
            found += 1
        else:  # a free block
            assert contents(copy) == (["a", "b"], True)
    assert found >= 3


@pytest.mark.parametrize("upgraded", [False, True])
def test_a_backup_copied_over_the_published_file_is_taken_as_a_restore(store, upgraded):
    if upgraded:
        (store.folder / "receipt").unlink()
    store.published.unlink()
    shutil.copy(store.previous, store.published)
    assert "older copy" in run(store.published, "c")[0]
    assert run(store.published, "d") == []
    assert contents(store.published) == (["a", "repair", "c", "d"], True)
    (kept,) = store.folder.glob("kept/*")
    assert contents(kept) == (["a", "b"], True)


def test_a_run_that_never_published_is_not_mistaken_for_one(store):
    with writing(store.published) as writer:
        runs.begin(writer, "killed", "test", "{}")
        runs.finish(writer, runs.Summary("killed"), "ok")
    assert run(store.published, "c") == []
    assert contents(store.published)[0] == ["a", "b", "killed", "c"]


def test_publishing_under_the_rules_of_windows(store, monkeypatch):
    """A read-only file can be neither replaced nor removed, nor can an open one be replaced."""
    replace, unlink, held = os.replace, os.unlink, set()

    def check(path):
        if path in held or (path.exists() and not path.stat().st_mode & stat.S_IWUSR):
            raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "replace", lambda a, b: (check(Path(b)), replace(a, b)))
    monkeypatch.setattr(os, "unlink", lambda a, **k: (check(Path(a)), unlink(a, **k)))
    monkeypatch.setattr(files, "_PAUSES", (0, 0))
    run(store.published, "c")
    held.add(store.published)
    with pytest.raises(StorageError, match="does a program have it open"):
        run(store.published, "d")
    assert stat.S_IMODE(store.published.stat().st_mode) == 0o444
    held.clear()
    run(store.published, "e")
    assert contents(store.published) == (["a", "b", "c", "d", "e"], True)


def test_a_client_sees_a_later_run_only_after_closing_every_connection(store):
    def count():
        with duckdb.connect(str(store.published), read_only=True) as connection:
            return connection.execute("SELECT count(*) FROM runs").fetchone()[0]

    with duckdb.connect(str(store.published), read_only=True):
        run(store.published, "c")
        assert count() == 2
    assert count() == 3
