import numpy as np
import pytest

import rootwatch as rw
from rootwatch.simulation import outcomes
from rootwatch.simulation.design import load_study
from rootwatch.simulation.ledger import Chunk, Ledger
from rootwatch.simulation.study import Overrides
from tests.rootwatch.simulation.studies import completed, findings, written

MIXED = """
samples = 25
alpha = [0.05, 0.2]
[tests]
kpss = {}
adf = { reps = 99 }
union = {}
[[table]]
processes = [{ nobs = 60, ar = [0.7], t_df = 3 }]
"""
ONE = 'samples = {}\n[[table]]\ntests = ["{}"]\nprocesses = [{{ {} }}]'


def test_rates_are_those_of_the_public_functions_with_every_draw(tmp_path):
    for rate in findings(written(tmp_path, MIXED)).rates:
        cell, results = rate.cell, []
        for index in range(cell.samples):
            sample, seed = cell.process.sample(0, index)
            keywords = {"reps": cell.spec.resampling.reps, "seed": seed, "alpha": rate.alpha}
            results.append(getattr(rw, cell.label)(sample.y, workers=1, **keywords))
        rejected = [result.pvalue <= rate.alpha for result in results]
        warned = [any("disagree" not in text for text in r.warnings) for r in results]
        assert sum(rejected) == rate.rejected["bootstrap"].count
        assert 0 < sum(rejected) < cell.samples or rate.alpha == 0.05
        assert rate.warned.count == sum(warned)
        assert rate.rejected_unwarned.count == np.sum(np.array(rejected) & ~np.array(warned))
        if cell.label != "union":
            tabled = sum(result.pvalue_tabled <= rate.alpha for result in results)
            assert rate.rejected["tabled"].count == tabled


def test_a_true_null_needs_few_of_its_draws(tmp_path, monkeypatch):
    counts, real = [], outcomes.draw

    def counting(fitted_tests, start, stop):
        counts.append(stop - start)
        return real(fitted_tests, start, stop)

    monkeypatch.setattr(outcomes, "draw", counting)
    completed(written(tmp_path, ONE.format(60, "adf", "nobs = 50, integrated = 1")).cells)
    assert 60 * 10 <= sum(counts) < 60 * 199 / 3


def test_outcomes_do_not_depend_on_chunks_or_on_the_other_tests(tmp_path):
    cells = written(tmp_path, MIXED, samples=10).cells
    whole, split = completed(cells), completed(cells, budget=0.01)
    for cell in cells:
        assert np.array_equal(whole.outcomes(cell), split.outcomes(cell))
        assert np.array_equal(whole.outcomes(cell), completed([cell]).outcomes(cell))


def test_only_the_missing_samples_are_planned(tmp_path):
    kpss, adf, _ = written(tmp_path, MIXED, samples=8).cells
    ledger = Ledger([kpss, adf])
    ledger.record(Chunk((kpss, adf), 2, 4).run() + Chunk((adf,), 6, 12).run())
    planned = [
        ([c.label for c in chunk.cells], chunk.start, chunk.stop) for chunk in ledger.missing()
    ]
    assert planned == [(["kpss", "adf"], 0, 2), (["kpss", "adf"], 4, 6), (["kpss"], 6, 8)]


def test_untestable_samples_are_counted_and_explained(tmp_path):
    (rate,) = findings(written(tmp_path, ONE.format(30, "smoothed_trend", "nobs = 40"))).rates
    assert 0 < rate.untestable == 30 - rate.rejected["bootstrap"].total < 30
    assert "estimated at 0" in rate.reason


@pytest.mark.study
def test_size_holds_with_a_variance_break_and_without_a_cycle():
    for rate in findings(load_study("variance-break", Overrides())).rates:
        assert 0.03 <= rate.leading.value <= 0.075, (rate.cell.label, rate.cell.process_name)


@pytest.mark.study
def test_the_bootstrap_lr_has_the_size_and_power_that_morley_et_al_print():
    size, power = findings(load_study("morley-2", Overrides(tests=("LR",)))).rates
    assert 0.03 <= size.leading.value <= 0.075
    assert not power.differs_from_print("bootstrap")
