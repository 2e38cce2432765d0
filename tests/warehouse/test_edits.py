"""The editing commands, as they are typed."""

import io
import os
import shutil
import sys
from datetime import date, datetime

import pandas as pd
import pytest

from cli.main import main
from tests.releases.test_releases import RELEASES, unpack
from tests.warehouse.desk import OTHER, Desk, release
from warehouse import schema, tables
from warehouse.store import Store
from warehouse.writer import writing


class Operator(Desk):
    def run(self):
        with writing(self.warehouse) as self.writer:
            notices = self.ingest()
            self.writer.publish()
        self.writer = None
        return notices

    def download(self, number, day):
        saved = datetime(2020, 1, day, 12).timestamp()
        os.utime(self.write("live.csv", release(number)), (saved, saved))
        return self.run()

    def type(self, *words, exit_code=0):
        assert main([*map(str, words), "--config", str(self.warehouse)]) == exit_code
        said = self.capsys.readouterr()
        return said.out + said.err

    def edits(self):
        return self.column("SELECT flow FROM runs WHERE edit IS NOT NULL ORDER BY started_at")

    def data(self):
        return [self.rows(f"FROM {view} ORDER BY ALL") for view in ("observations", "vintages")]


@pytest.fixture(scope="module")
def three_vintages(tmp_path_factory):
    operator = Operator(tmp_path_factory.mktemp("edits"))
    for month in (1, 2, 3):
        operator.write(f"drop/gdp_2019-0{month}-15.csv", release(month))
    operator.run()
    return operator.folder


@pytest.fixture
def operator(three_vintages, tmp_path, capsys):
    operator = Operator(shutil.copytree(three_vintages, tmp_path / "it's"))
    operator.capsys = capsys
    return operator


@pytest.fixture
def studied(tmp_path, capsys):
    """The first release's warehouse: results under two configurations, and alerts."""
    operator = Operator(unpack(RELEASES[0], tmp_path / "it's").folder)
    operator.capsys = capsys
    return operator


def test_a_retracted_vintage_stays_out_until_it_is_accepted(operator):
    before = operator.data()
    assert "retracted the vintage of 2019-02-15" in operator.type("retract", "gdp", "2019-02")
    operator.entries[0]["file"] = "drop/*.csv"  # so that every file is read again
    operator.run()
    assert (list(operator.stored()), operator.held()) == (["2019-01-15", "2019-03-15"], {})
    assert operator.values("2019-02-20") == list(release(1))
    assert operator.column("SELECT n_new FROM vintages ORDER BY vintage") == [101, 2]
    operator.type("accept", "gdp", "2019-02-15")
    assert operator.data() == before
    assert operator.edits() == ["retract", "accept"]


def test_retracting_a_correction_brings_back_what_it_replaced(operator):
    before = operator.data()
    operator.write("drop/gdp_2019-02-15.csv", release(4))
    operator.run()
    assert "are back" in operator.type("retract", "gdp", "2019-02-15")
    operator.entries[0]["file"] = "drop/*.csv"
    operator.run()
    assert (operator.data(), operator.rows("FROM superseded")) == (before, [])


def test_accepting_a_redefinition_frees_the_vintages_after_it(operator):
    for month in (4, 5):
        operator.write(f"drop/gdp_2019-0{month}-15.csv", release(month, OTHER))
    operator.write("drop/gdp_2019-04-15 (1).csv", release(6, OTHER))
    operator.run()
    assert "--origin" in operator.type("accept", "gdp", "2019-04-15", exit_code=2)
    operator.type("accept", "gdp", "2019-04-15", "--origin", "gdp_2019-04-15.csv")
    assert "retracted the held" in operator.type("retract", "gdp", "2019-04-15")
    operator.run()
    assert (len(operator.stored()), operator.held()) == (5, {})
    assert operator.values("2019-04-15") == list(release(4, OTHER))


def test_an_accept_stands_when_its_file_is_read_again(operator):
    def write(a):
        table = pd.DataFrame({"a": a, "b": release(1, OTHER)}).rename_axis("period")
        table.to_csv(operator.folder / "both_2019-01-15.csv")

    operator.entries = [{"file": "both_2019-01-15.csv", "match": "*"}]
    write(release(1))
    operator.run()
    operator.type("retract", "a", "2019-01-15")
    write(release(1) + 1)
    operator.run()
    operator.type("accept", "a", "2019-01-15")
    operator.type("forget", "b")
    operator.run()
    assert operator.values(name="a") == list(release(1))
    assert operator.values(name="b") == list(release(1, OTHER))


def test_retracted_values_that_an_undated_file_gives_again_are_not_blocked_in_silence(operator):
    operator.entries = [{"id": "live", "file": "live.csv"}]
    operator.download(1, day=1)
    operator.download(2, day=2)
    operator.type("retract", "live", "2020-01-02")
    operator.download(2, day=3)
    assert "`rootwatch accept live 2020-01-02`" in operator.type("status")
    operator.download(3, day=4)
    assert "accept" not in operator.type("status")
    assert "2020-01-02, which was retracted" in operator.download(2, day=5)[0]
    operator.run()
    assert "`rootwatch accept live 2020-01-05`" in operator.type("status")


@pytest.mark.study
def test_an_accept_stands_when_an_undated_file_is_read_again(operator):
    operator.entries = [{"id": "live", "file": "live.csv"}]
    operator.download(1, day=1)
    operator.download(2, day=2)
    operator.type("retract", "live", "2020-01-02")
    operator.download(1, day=3)
    operator.type("accept", "live", "2020-01-02")
    operator.entries[0]["file"] = "live.*"
    operator.run()
    assert operator.values(name="live") == list(release(2))


def test_a_new_series_whose_only_vintage_is_held_can_be_accepted_and_retracted(operator):
    operator.entries.append({"id": "c", "file": "c_2091-01-15.csv"})
    operator.write("c_2091-01-15.csv", OTHER)
    operator.run()
    operator.type("accept", "c", "all")
    assert operator.values(name="c") == list(OTHER)
    assert "the only one" in operator.type("retract", "c", "2091")
    assert operator.column("SELECT series_id FROM series") == ["gdp"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("retract gpd 2019-02-15", "Did you mean 'gdp'"),
        ("retract gdp 2019-01-15 2019-02-16", "the nearest: 2019-02-15, 2019-03-15"),
        ("retract gdp 2019Q1", "has 3 vintages"),
        ("retract gdp yesterday", "not a date"),
        ("accept gdp all", "no held vintage"),
        ("rename gdp gdp", "is taken"),
        ("forget gdp other", "unknown series"),
        ("restore absent.duckdb", "cannot read the backup"),
        (f"restore {__file__}", "no backup"),
    ],
)
def test_a_wrong_call_changes_nothing(operator, words, message):
    before = operator.warehouse.read_bytes()
    assert message in operator.type(*words.split(" ", 1 if "restore" in words else -1), exit_code=2)
    assert operator.warehouse.read_bytes() == before
    private = Desk(operator.folder)
    private.warehouse = Store(operator.warehouse).private
    assert len(private.stored()) == 3


def test_a_renamed_series_carries_on_under_its_new_id(operator):
    operator.type("rename", "gdp", "it's")
    operator.entries[0]["id"] = "it's"
    operator.write("drop/gdp_2019-04-15.csv", release(4))
    assert (operator.run(), operator.n_vintages) == ([], 1)
    assert operator.rows("SELECT series_id, count(*) FROM vintages GROUP BY 1") == [("it's", 4)]


def test_restore_goes_back_even_from_a_wreck_and_can_be_undone(operator):
    backup, before = shutil.copy(operator.warehouse, operator.folder / "backup"), operator.data()
    operator.write("drop/gdp_2019-04-15.csv", release(4))
    operator.run()
    kept = operator.type("restore", backup).split("restore ")[-1].rstrip(".\n")
    assert (operator.data(), operator.edits()) == (before, ["restore"])
    for path in (operator.warehouse, Store(operator.warehouse).private):
        path.chmod(0o644)
        path.write_bytes(path.read_bytes()[:20_000])
    assert "damaged" in operator.type("restore", operator.warehouse, exit_code=2)
    assert "To undo" not in operator.type("restore", kept)  # a wreck cannot be restored
    assert len(operator.stored()) == 4


def test_rename_and_forget_reach_every_table_even_a_later_one(studied, tmp_path, monkeypatch):
    later = tmp_path / "later.sql"
    later.write_text(
        "--: New.\nCREATE TABLE _rootwatch.later (\n    series_id VARCHAR --: The series\n);\n\n"
        "INSERT INTO _rootwatch.later VALUES ('output');\n"
    )
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, later])
    monkeypatch.setattr(schema, "FORMAT", schema.FORMAT + 1)
    with writing(studied.warehouse) as writer:
        names = tables.having(writer, "series_id")

    def counts(series):
        each = (f"(SELECT count(*) FROM _rootwatch.{n} WHERE series_id = $1)" for n in names)
        return dict(zip(names, studied.rows(f"SELECT {', '.join(each)}", series)[0], strict=True))

    others = "SELECT series_id, vintage, test, pvalue FROM all_results WHERE series_id = 'rate'"
    before = sorted(studied.rows(others), key=str)
    studied.type("rename", "output", "gdp")
    assert not any(counts("output").values())
    assert all(counts("gdp")[name] for name in ("later", "results", "observations", "reviews"))
    assert "forgot 3 vintage(s)" in studied.type("forget", "gdp")
    assert not any(counts("gdp").values())
    assert sorted(studied.rows(others), key=str) == before != []
    assert studied.rows("FROM _rootwatch.deliveries ANTI JOIN alerts USING (alert_id)") == []


def test_retract_drops_the_verdict_and_its_change(studied):
    *_, newest = studied.column(
        "SELECT vintage FROM verdicts WHERE series_id = 'output' ORDER BY 1"
    )
    studied.type("retract", "output", newest)
    for view in ("all_results", "verdicts", "verdict_changes", "vintages"):
        query = f"SELECT max(vintage) FROM {view} WHERE series_id = 'output'"
        assert (studied.column(query)[0] or date.min) < newest
    query = "SELECT fingerprint FROM _rootwatch.reviews WHERE series_id = 'output'"
    assert studied.column(query) == [None]


def test_adjusted_pvalues_take_their_date_from_the_rows_beside_them(studied):
    query = """SELECT day, max(a.vintage)
        FROM (SELECT DISTINCT vintage, vintage AS day FROM results WHERE pvalue IS NOT NULL),
            adjusted_pvalues_as_of(vintage) a GROUP BY day"""
    with writing(studied.warehouse) as writer:
        days, newest = zip(*writer.rows(query), strict=True)
    assert days == newest
    assert len(days) > 1


def test_prune_keeps_all_that_the_current_configuration_shows(studied):
    with writing(studied.warehouse) as writer:
        writer.publish()
    before, views = studied.contents(), ("alerts", "simulations", "superseded")
    others = [studied.rows(f"FROM {view} ORDER BY ALL") for view in views]
    assert studied.rows("FROM all_results WHERE NOT is_current")
    kept = studied.type("prune").split("restore ")[1].splitlines()[0].rstrip(".")
    assert studied.rows("FROM all_results WHERE NOT is_current") == []
    assert (
        studied.rows("FROM results ANTI JOIN samples USING (sample_key) WHERE status = 'ok'") == []
    )
    assert studied.contents() == before
    assert [studied.rows(f"FROM {view} ORDER BY ALL") for view in views] == others
    assert int.from_bytes(studied.warehouse.read_bytes()[12:20], "little") == 64  # for old clients
    studied.type("restore", kept)
    assert studied.rows("FROM all_results WHERE NOT is_current")


@pytest.mark.parametrize("command", [["sql", "FROM vintages"], ["report"]])
def test_an_export_replaces_no_configuration_warehouse_or_source(operator, command, monkeypatch):
    monkeypatch.chdir(operator.folder)
    operator.configure('[[series]]\nid = "gdp"\nfile = "drop/*.csv"')
    (operator.folder / "link.csv").symlink_to(operator.config)
    shutil.copy(operator.warehouse, "backup")
    receipt, source = "rootwatch.duckdb.store/receipt", "drop/gdp_2019-01-15.csv"
    for name in ("rootwatch.toml", "rootwatch.duckdb", "link.csv", "backup", receipt, source):
        before = (operator.folder / name).read_bytes()
        assert main([*command, "--format", "csv", "--output", name]) == 2
        assert "must not replace" in operator.capsys.readouterr().err
        assert (operator.folder / name).read_bytes() == before


def test_an_id_that_the_logs_encoding_lacks_is_still_printed(operator, monkeypatch):
    monkeypatch.setattr(sys, "stdout", log := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    operator.type("rename", "gdp", "\u0412")
    log.seek(0)
    assert log.read().startswith(r"gdp is now \u0412")
