import csv
import io
import json
import re
import subprocess
import sys

import duckdb
import numpy as np
import pytest

import rootwatch as rw
from cli.main import main
from tests.processes import quarterly, walk
from tests.projects import Project

Y = quarterly(50 + walk(0, 80))


@pytest.fixture
def call(tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)
    Project(tmp_path).write("y.csv", {"1975-02-15": Y[:60], "1980-02-15": Y})

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return code, out.decode("latin-1"), err.decode()

    return call


def test_help_loads_no_heavy_library():
    script = "import sys; from cli.main import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "demo" in loaded
    assert not {"numpy", "pandas", "numba", "prefect", "duckdb", "pydantic"} & set(loaded)


def test_a_frequency_is_chosen_or_else_aggregated_to(call, tmp_path):
    x, own = 50 + walk(1, 120), 9 + walk(2, 40)
    lines = [f"x,{2000 + at // 12}-{at % 12 + 1:02},{value}" for at, value in enumerate(x)]
    (tmp_path / "x.csv").write_text("\n".join(["id,date,value", *lines]))
    lines += [f"y,{2000 + at // 4}Q{at % 4 + 1},{value}" for at, value in enumerate(own)]
    (tmp_path / "both.csv").write_text("\n".join(["id,date,value", *lines]))
    for flags, expected in {
        "x.csv --frequency Q": x.reshape(-1, 3).mean(axis=1),
        "x.csv --frequency Q --aggregate last": x[2::3],
        "both.csv --frequency Q": own,
        "both.csv --frequency Q --series x": x.reshape(-1, 3).mean(axis=1),
    }.items():
        out = call("test", *f"{flags} --test adf --lags 1 --reps 0 --exclude none --json".split())
        shown = json.loads(out[1])
        assert (shown["start"], shown["end"]) == ("2000Q1", "2009Q4")
        statistic = rw.adf(expected, lags=1, reps=0).statistic
        assert shown["results"][0]["statistic"] == pytest.approx(statistic)


def test_one_look_with_options(call):
    flags = "--vintage 1979 --start 1962 --test adf,kpss --lags 2 --kpss-lags 4 --kernel qs --json"
    code, out, _ = call("test", "y.csv", *flags.split())
    shown = json.loads(out)
    assert (code, shown["vintage"], shown["end"]) == (0, "1975-02-15", "1974Q4")
    expected = rw.adf(Y[8:60], lags=2), rw.kpss(Y[8:60], lags=4, kernel="qs")
    assert [r["pvalue"] for r in shown["results"]] == [r.pvalue for r in expected]
    assert "Verdict: " in call("test", "y.csv", "--test", "adf", "--test", "kpss")[1]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("test nowhere.csv", 2, "nowhere.csv"),
        ("test y.csv --test kps", 2, "Did you mean 'kpss'"),
        ("test y.csv --kernal qs", 2, "Did you mean 'kernel'"),
        ("test y.csv --tranform log", 2, "Did you mean 'transform'"),
        ("test y.csv --frequency M", 1, "frequency Q cannot be converted to M"),
        ("test y.csv --reps many", 2, "--reps"),
        ("test y.csv --vintage 1970", 2, "first vintage is 1975-02-15"),
        ("test y.csv --breaks 1970Q1", 2, "mean=1970Q1"),
        ("test y.csv --test adf --breaks mean=1990Q1", 1, "y.csv: .*1990Q1 is not inside"),
        ("test y.csv --start 1979", 1, "y.csv: .*minimum length"),
        ("run", 2, "rootwatch init"),
        ("status", 2, "rootwatch init"),
        ("sql x --config none.duckdb", 2, "no warehouse"),
        ("frobnicate", 2, "frobnicate"),
    ],
)
def test_an_expected_error_is_one_message(call, arguments, code, message):
    found, out, err = call(*arguments.split())
    assert (found, out) == (code, "")
    assert re.match(f"rootwatch: .*{message}", err)


def test_init_never_replaces_a_file(call, tmp_path):
    assert call("init")[0] == 0
    (tmp_path / "rootwatch.toml").write_text("mine")
    assert call("init")[0] == 2
    assert (tmp_path / "rootwatch.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "statistics", "pvalues"),
    [
        ("--end 2011Q4", (0.360, 3.347, 1.416, 7.555), (0.12, 0.09, 0.09, 0.02)),
        ("--end 2006Q4", (0.346, 2.834, 2.919, 5.542), (0.04, 0.02, 0.03, 0.03)),
        ("--end 2011Q4 --breaks mean=1973Q1,variance=1984Q1", (0.175, 1.561, 2.930, 5.116), ()),
    ],
)
def test_us_gdp_as_known_in_september_2012(call, shared, flags, statistics, pvalues):
    flags += " --vintage 2012-09 --transform log100 --trend ct --test kpss,lmc,uc_lr0,uc_lr"
    flags += " --kpss-lags nw94 --fit uc --bootstrap-model ar"
    flags += f" --json --reps {999 if pvalues else 0}"
    _, out, _ = call("test", shared / "data/vintages/routputMvQd.xlsx", *flags.split())
    results = json.loads(out)["results"]
    assert [result["statistic"] for result in results] == pytest.approx(statistics, abs=0.01)
    for result, pvalue in zip(results, pvalues, strict=False):
        # The reference has 1,500 draws and two decimals.
        error = np.sqrt(pvalue * (1 - pvalue) * (1 / 1500 + 1 / 999))
        assert result["pvalue"] == pytest.approx(pvalue, abs=0.005 + 3 * error)


def test_sql_in_each_format(call, tmp_path, prefect_server):
    name = "=1+1 [bold]é"
    Project(tmp_path).configure(f'[[series]]\nid = "{name}"\nfile = "y.csv"').run()
    query = "SELECT series_id, vintage, -nobs AS n FROM vintages ORDER BY 2"
    assert name in call("sql", query)[1].encode("latin-1").decode()
    rows = json.loads(call("sql", query, "--format", "json")[1].encode("latin-1"))
    assert rows[0] == {"series_id": name, "vintage": "1975-02-15", "n": -60}
    call("sql", query, "--output", "out.csv")
    rows = list(csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8"))))
    assert rows[1] == [f"'{name}", "1975-02-15", "-60"]
    (tmp_path / "out.parquet").write_bytes(
        call("sql", query, "--format", "parquet")[1].encode("latin-1")
    )
    assert duckdb.execute("SELECT sum(n) FROM 'out.parquet'").fetchall() == [(-140,)]
    for wrong in ("SELECT nothing FROM results", "DELETE FROM _rootwatch.runs", ""):
        assert call("sql", wrong)[0] == 2
    assert call("status")[0] == 0
