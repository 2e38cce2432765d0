"""Output that the manual shows of data other than the demo's, made again from such data."""

import doctest
import os
import shlex
from pathlib import Path

import numpy as np
import pytest

import rootwatch as rw
from cli.main import main
from tests.listeners import mail_server, webhook_server
from tests.manual import ROOT, blocks, comparable, transcripts
from tests.processes import quarterly, walk
from tests.projects import Project
from tests.sdmx_server import SdmxServer

SHOWN = transcripts()
GDP = '[[series]]\nid = "gdp"\nfile = "drop"\n'
EUROSTAT = "rootwatch inspect ESTAT/ei_na_q_vtg/Q..SCA.CLV05_MEUR.EA"
ON_HELD_VINTAGES = [
    'rootwatch sql "SELECT series_id, vintage, reason FROM held_vintages"',
    "rootwatch status --check",
    "rootwatch accept gdp 2025-06-30",
    "rootwatch retract gdp 2025-06-30",
    "rootwatch rename gdp uk_gdp",
    "rootwatch forget uk_gdp",
    "rootwatch restore backup.duckdb",
]
OTHERS = [EUROSTAT, "rootwatch inspect food.csv", "rootwatch run --test-alert"]


def block_of(page, language):
    return next(code for kind, code in blocks(ROOT / "docs" / page) if kind == language)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def check(command):
        capsys.readouterr()
        main(shlex.split(command)[1:])
        assert comparable(SHOWN[command]) in comparable(capsys.readouterr().out), command

    return check


def test_no_transcript_goes_unchecked():
    in_the_tests_of_serve = "rootwatch serve --now"
    assert SHOWN.keys() == {*ON_HELD_VINTAGES, *OTHERS, in_the_tests_of_serve}


def test_holding_and_mending(check, tmp_path, prefect_server):
    project = Project(tmp_path).configure(GDP, "[battery]\ntests = []\n")
    gdp = quarterly(np.exp(6 + walk(0, 140) / 50).round(2), "1990Q1")
    for day, rows in {"2024-12-31": 139, "2025-03-31": 140}.items():
        project.write(f"drop/gdp_{day}.csv", gdp[:rows])
    project.run()
    Path("backup.duckdb").write_bytes(project.warehouse.read_bytes())
    project.write("drop/gdp_2025-06-30.csv", gdp[:70])
    project.write("drop/gdp_2091-05-15.csv", gdp + 1)
    project.run()
    for command in ON_HELD_VINTAGES:
        check(command)


def test_a_file_with_remarks(check):
    Path("food.csv").write_text(block_of("guides/data.md", "csv"))
    check("rootwatch inspect food.csv")


def test_a_test_alert(check, tmp_path):
    with webhook_server() as webhook, mail_server() as inbox:
        mail = 'to = "a@example.org", sender = "b@example.org", host = "127.0.0.1"'
        mail += f", port = {inbox.port}"
        Project(tmp_path).configure(f'[alerts]\nwebhook = "{webhook.url}"\nemail = {{ {mail} }}')
        check("rootwatch run --test-alert")


def test_an_agencys_archive(check, shared, monkeypatch):
    with SdmxServer() as server:
        server.stand_in(monkeypatch)
        reply = shared / "data/sdmx/eurostat_ei_na_q_vtg.csv.gz"
        server.serve_bytes("ESTAT/ei_na_q_vtg", reply.read_bytes())
        check(EUROSTAT)
        code = block_of("guides/data.md", "pycon")
        example = doctest.DocTestParser().get_doctest(code, {"rw": rw}, "data.md", None, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
        assert tuple(runner.run(example)) == (0, 1)


def test_an_alert_on_us_gdp(tmp_path, shared, prefect_server):
    shown = block_of("guides/alerts.md", "text")
    frame = rw.read(shared / "data/vintages/routputMvQd.xlsx")
    series = '[[series]]\nid = "gdp"\ntitle = "US real GDP"\nfile = "drop"\ntransform = "log100"\n'
    alerts = f'[alerts]\nchanges = "all"\nreport_url = "{shown.split()[-1]}"\n'
    project = Project(tmp_path).configure(series + alerts, '[battery]\ntrend = "ct"\n')
    for day in ("2018-05-15", "2018-08-15"):
        values = frame[frame["vintage"] == day].set_index("period")["value"]
        project.write(f"drop/{day}.csv", values.to_period("Q"))
        project.run()
    assert project.column("SELECT message FROM alerts WHERE kind <> 'overdue'") == [shown.strip()]
