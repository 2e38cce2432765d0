"""Studies run in this process, with no flow and no warehouse."""

from rootwatch.simulation.design import load_study
from rootwatch.simulation.ledger import Ledger
from rootwatch.simulation.rates import Findings, tally
from rootwatch.simulation.study import Overrides


def written(folder, text, **overrides):
    path = folder / "design.toml"
    path.write_text(text, encoding="utf-8")
    return load_study(str(path), Overrides(**overrides))


def completed(cells, budget=1e9):
    ledger = Ledger(cells)
    for chunk in ledger.missing():
        for part in chunk.split(budget):
            ledger.record(part.run())
    return ledger


def findings(study):
    return Findings(study, tally(study, completed(study.cells)))
