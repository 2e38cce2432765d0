"""An estimate is one module and one line of the catalogue, and has a revision of its own."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

import rootwatch as rw
from cli.main import main
from rootwatch import catalogue
from rootwatch.computation import Estimator, Outcome, Quantity
from rootwatch.errors import ConfigError, UntestableError
from rootwatch.estimates.diagnosis import Diagnoser
from tests.processes import autoregression, noise, quarterly, walk

BATTERY = '[battery]\ntests = ["adf", "kpss"]\nreps = 49\n'
SERIES = '[[series]]\nid = "y"\nfile = "y.csv"\n'


class Deviations(Estimator):
    name = "deviations"

    scale: float = 1.0

    def estimate(self, sample):
        if self.scale < 0:
            raise UntestableError("a scale is not negative")
        gaps = self.scale * (sample.y - sample.y.mean())
        each = (
            Quantity("gap", g, period=p) for g, p in zip(gaps, sample.periods.tolist(), strict=True)
        )
        return Outcome(quantities=(Quantity("mean", sample.y.mean()), *each))


@pytest.fixture
def deviations(monkeypatch):
    module = SimpleNamespace(ESTIMATOR=Deviations)
    monkeypatch.setitem(sys.modules, "rootwatch.estimates.deviations", module)
    monkeypatch.setattr(catalogue, "ESTIMATES", (*catalogue.ESTIMATES, "deviations"))


def test_a_new_estimate_is_stored_replaced_and_pruned(project, deviations):
    y = noise(0, 60).round(3)
    project.write("y.csv", {"2000-01-01": quarterly(y)})
    asked = SERIES + 'estimates = ["deviations"]\noptions = {{ deviations = {{ scale = {} }} }}\n'
    gaps = "SELECT value FROM _rootwatch.current_estimates WHERE quantity = 'gap' ORDER BY period"
    project.configure(asked.format(2), BATTERY).run()
    np.testing.assert_allclose(project.column(gaps), 2 * (y - y.mean()))
    assert project.configure(asked.format(3), BATTERY).run().n_computed == 1
    assert main(["prune", "--config", str(project.config)]) == 0
    np.testing.assert_allclose(project.column(gaps), 3 * (y - y.mean()))
    assert project.column("SELECT count(*) FROM _rootwatch.estimates WHERE quantity = 'gap'") == [
        60
    ]
    assert project.configure(asked.format(-1), BATTERY).run().failures == []
    assert project.column(gaps) == []
    assert sorted(project.column("SELECT test FROM results")) == ["adf", "kpss"]


def test_an_unknown_estimate_is_refused(project, deviations):
    with pytest.raises(ConfigError, match="Did you mean 'deviations'"):
        project.configure(SERIES + 'estimates = ["deviation"]\n', BATTERY).run()


@pytest.mark.parametrize("name", ["kpss", "diagnosis"])
def test_a_raised_revision_recomputes_that_one_alone(project, monkeypatch, name):
    y = quarterly(noise(1, 61).round(3))
    project.write("y.csv", {"2000-01-01": y[:60], "2000-04-01": y})
    project.configure(SERIES, BATTERY).run()
    verdicts = "SELECT sentence FROM verdicts ORDER BY vintage"
    before = project.column(verdicts)
    kind = Diagnoser if name == "diagnosis" else catalogue.find(name)
    monkeypatch.setattr(kind, "revision", kind.revision + 1)
    summary = project.run()
    computed = f"""SELECT test FROM _rootwatch.computations WHERE run_id = '{summary.run_id}'
        UNION ALL SELECT estimate FROM _rootwatch.estimations WHERE run_id = '{summary.run_id}'"""
    assert project.column(computed) == [name, name]
    assert summary.n_computed == 2
    assert project.column(verdicts) == before


def test_the_diagnosis_is_stored_as_an_estimate(project):
    project.write("y.csv", {"2000-01-01": quarterly(walk(2, 80).round(3))})
    project.configure(SERIES, BATTERY).run()
    stored = project.column("SELECT [root, low, high] FROM roots")
    assert stored == project.column("SELECT [root, root_low, root_high] FROM verdicts")
    assert len(stored) == 1
    assert "diagnosis" not in project.column("SELECT test FROM _rootwatch.computations")


def test_the_band_is_stored_and_shown_as_python_gives_it(project, capsys):
    y = quarterly(autoregression(3, [0.8], 100).round(3))
    project.write("y.csv", {"2000-01-01": y})
    only_estimated = (
        '[[series]]\nid = "z"\nfile = "y.csv"\ntests = []\nestimates = ["persistence"]\n'
    )
    project.configure(SERIES + only_estimated, BATTERY).run()
    found = rw.persistence(y)
    for name in "yz":
        stored = (
            "SELECT horizon_years, share, low, high FROM persistence WHERE series_id = ? ORDER BY 1"
        )
        np.testing.assert_allclose(project.rows(stored, name), found.remaining.reset_index())
    columns = "remaining_5y, remaining_5y_low, remaining_5y_high, permanent_probability"
    expected = [[*found.remaining.loc[5], found.permanent_probability]]
    np.testing.assert_allclose(project.rows(f"SELECT {columns} FROM verdicts"), expected)
    ends = "({:.0%} to {:.0%})".format(*found.remaining.loc[5, ["low", "high"]]).replace(
        "-0%", "0%"
    )
    assert main(["status", str(project.config)]) == 0
    assert ends in capsys.readouterr().out
    for suffix in ("md", "csv", "tex", "html"):
        table = project.folder / f"table.{suffix}"
        assert main(["report", str(project.config), "--output", str(table)]) == 0
        assert ends in table.read_text("utf-8").replace("\\%", "%").replace("−", "-").replace(
            "$-$", "-"
        )
