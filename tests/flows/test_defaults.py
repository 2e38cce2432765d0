"""A run with the battery's own defaults, on a series with an episode and a gap."""

import json

import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from cli.main import main
from tests.processes import autoregression

NUMBERS = "root, root_low, root_high, half_life_years, half_life_low, half_life_high"


def test_a_run_the_command_and_python_agree(project, capsys):
    months = pd.period_range("2001-01", periods=300, freq="M")
    rate = pd.Series(5 + 0.2 * autoregression(0, [0.9], 300).round(3), months).round(4)
    rate["2020-04":] += (10 * 0.75 ** np.arange(69)).round(4)
    rate = rate.drop("2025-10")
    file = project.write("rate.csv", rate)
    project.configure(
        '[[series]]\nid = "rate"\nfile = "rate.csv"', "[battery]\nreps = 99", 'report = "page.html"'
    )
    project.run()

    found = rw.verdict(rate, reps=99)
    assert main(["test", str(file), "--reps", "99", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    ((*stored, sentence),) = project.rows(f"SELECT {NUMBERS}, sentence FROM verdicts")
    expected = [found.root, *found.root_interval, found.half_life, *found.half_life_interval]
    assert stored == pytest.approx(expected)
    assert [float(printed[name]) for name in NUMBERS.split(", ")] == pytest.approx(expected)
    assert sentence == found.sentence == printed["sentence"]
    pvalues = {name: result.pvalue for name, result in found.results.items()}
    assert dict(project.rows("SELECT test, pvalue FROM results")) == pvalues
    assert {row["test"]: row["pvalue"] for row in printed["results"]} == pvalues

    query = "SELECT y, excluded, gaps, options FROM results JOIN samples USING (sample_key) "
    ((y, excluded, gaps, options),) = project.rows(query + "WHERE test = 'dfgls'")
    assert (str(months[gaps[0]]), months[excluded[0]].year) == ("2025-10", 2020)
    assert rw.dfgls(pd.Series(y, months), **json.loads(options)).pvalue == pvalues["dfgls"]
    page = (project.folder / "page.html").read_text("utf-8")
    assert "Gaps bridged: 2025-10" in page and "The sample leaves out 2020-0" in page
