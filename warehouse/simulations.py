"""Storing simulated outcomes as they come, and the rates that they add up to."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rootwatch.data.formats import plain
from rootwatch.simulation.ledger import Piece
from rootwatch.simulation.rates import Rate
from rootwatch.simulation.study import PVALUE_SOURCES, Study
from warehouse.writer import Writer

_RATE_KEY = ("design", "part", "process", "label", "cell_key", "alpha", "samples")


def pieces(writer: Writer, cell_keys: Sequence[str]) -> list[Piece]:
    query = """SELECT cell_key, first_sample, outcomes, reason FROM _rootwatch.simulated_outcomes
        WHERE cell_key IN (SELECT unnest(?::VARCHAR[]))"""
    return [Piece(*row) for row in writer.rows(query, list(cell_keys))]


def store_pieces(writer: Writer, found: Sequence[Piece], run_id: str) -> None:
    with writer.transaction():
        writer.insert("simulated_outcomes", (asdict(piece) | {"run_id": run_id} for piece in found))


def store_rates(writer: Writer, study: Study, rates: Sequence[Rate], run_id: str) -> None:
    rows = [{"design": study.name, **_row(rate), "run_id": run_id} for rate in rates]
    with writer.transaction():
        writer.upsert("simulations", _RATE_KEY, rows)


def _row(rate: Rate) -> dict[str, Any]:
    cell, spec = rate.cell, rate.cell.spec
    row = {
        "part": rate.table.title,
        "process": cell.process_name,
        "nobs": cell.process.nobs,
        "label": cell.label,
        "test": "verdict" if cell.event else spec.method.name,
        "null_hypothesis": spec.method.null,
        "alpha": rate.alpha,
        "samples": cell.samples,
        "untestable": rate.untestable,
        "reason": rate.reason,
        "reps": spec.resampling.reps,
        "seed": cell.seed,
        "warned": rate.warned and rate.warned.value,
        "rejected_unwarned": rate.rejected_unwarned and rate.rejected_unwarned.value,
        "parameters": json.dumps(cell.process.parameters),
        "options": json.dumps(plain(spec.options)),
        "cell_key": cell.key,
    }
    for kind in PVALUE_SOURCES:
        row[f"printed_{kind}"] = rate.printed(kind)
        if share := rate.rejected.get(kind):
            row |= {f"rate_{kind}": share.value, f"rate_{kind}_se": share.se}
    return row
