"""Johansen's error-correction model at any rank, and what his test reports of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kernels.jit import Floats
from rootwatch.data.formats import format_pvalue
from rootwatch.methods.systems.family import equation, names_of, variables_of
from rootwatch.models import system_nulls
from rootwatch.options import Bootstrap
from rootwatch.sample import Sample
from rootwatch.sample.bridges import borrow_shocks
from rootwatch.sample.sample import Mask


@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    data: Floats  # rows: `free` unrestricted terms, any restricted one, lagged levels, changes
    free: int
    count: int
    lags: int
    rows: Mask  # those to fit, from row `lags` on

    @property
    def _now(self) -> Floats:
        return self.data[:, self.lags :]

    @cached_property
    def _short_run(self) -> Floats:
        lagged = system_nulls.lags_of(self.data[-self.count :], self.lags)
        return np.vstack([self._now[: self.free], lagged])

    @cached_property
    def vectors(self) -> Floats:
        """Rows of weights on any restricted term and the levels, the most stationary first."""
        partialled = self._now[self.free :, self.rows]
        short_run = self._short_run[:, self.rows]
        partialled = partialled - system_nulls.regress(partialled, short_run) @ short_run
        levels, triangle = np.linalg.qr(partialled[: -self.count].T)
        changes = np.linalg.qr(partialled[-self.count :].T)[0]
        directions = np.linalg.svd(changes.T @ levels)[2][: self.count]
        vectors: Floats = np.linalg.solve(triangle, directions.T).T
        return vectors

    def normalised(self, rank: int) -> Floats:
        """The first `rank` relations, each solved for one of the first `rank` series."""
        relations = self.vectors[:rank]
        return np.asarray(np.linalg.solve(relations[:, -self.count :][:, :rank], relations), float)

    def _fit(self, relations: Floats) -> tuple[Floats, Floats]:
        """Each change's slopes on the relations and the short run, and its residuals."""
        changes = self._now[-self.count :]
        regressors = np.vstack([relations @ self._now[self.free : -self.count], self._short_run])
        slopes = system_nulls.regress(changes[:, self.rows], regressors[:, self.rows])
        return slopes, changes - slopes @ regressors

    def loadings(self, relations: Floats) -> Floats:
        """For each relation, how each series responds to it."""
        return self._fit(relations)[0][:, : len(relations)].T

    def simulator(self, rank: int, bootstrap: Bootstrap) -> system_nulls.VectorAutoregression:
        """The model as a VAR in levels, all of it estimated at this rank."""
        count, free, relations = self.count, self.free, self.vectors[:rank]
        fitted, residuals = self._fit(relations)
        on_exogenous = np.hstack([fitted[:, rank : rank + free], fitted[:, :rank] @ relations])
        slopes = system_nulls.in_levels(system_nulls.by_lag(fitted[:, rank + free :]), count)
        slopes[0] += on_exogenous[:, -count:]
        return system_nulls.VectorAutoregression(
            slopes,
            start=self.data[-2 * count : -count, : self.lags + 1],
            residuals=borrow_shocks(residuals, self.rows),
            bootstrap=bootstrap,
            drift=on_exogenous[:, :-count] @ self._now[: -2 * count],
        )


def first_not_rejected(table: Sequence[Mapping[str, Any]], alpha: float) -> int | None:
    for rank, row in enumerate(table):
        if row["pvalue"] is None:
            return None
        if row["pvalue"] > alpha:
            return rank
    return len(table)


def relations(
    model: ErrorCorrection, rank: int, sample: Sample, terms: int
) -> list[dict[str, Any]]:
    """In the data's own levels, and with time counted from 0."""
    count, found = model.count, []
    levels, solved = variables_of(sample)[:count], model.normalised(rank)
    for row, loadings in zip(solved, model.loadings(solved), strict=True):
        weights, constant, slope = row[-count:], 0.0, 0.0
        path, restricted = weights @ levels, row.size > count
        if terms == 2:
            slope = row[0] / sample.nobs if restricted else -_slope(path)
        if terms == 1 and restricted:
            constant = row[0] - path[0]  # the model measures levels from their first values
        elif terms:
            constant = -path.mean() - slope * (sample.nobs - 1) / 2
        deterministic = {"constant": float(constant), "trend": float(slope)}
        found.append({"weights": weights, **deterministic, "loadings": loadings})
    return found


def _slope(path: Floats) -> float:
    return float(np.polyfit(np.arange(path.size), path - path[0], 1)[0])


def rows(
    details: Mapping[str, Any], statistic: str, tested: int, sample: Sample
) -> list[tuple[str, str]]:
    table, chosen = details["rank_table"], details["rank"]
    names, lines = names_of(sample)[: len(table)], []
    if details["drift"]:
        added = f"{table[tested]['from_drift']:.3f} of the statistic"
        lines.append(("drift", f"accounts for {added}; the p-values allow for it"))
    for row in table:
        bound = row["pvalue_tabled_bound"] if row["pvalue"] == row["pvalue_tabled"] else None
        pvalue = "" if row["pvalue"] is None else f", p {_is(row['pvalue'], bound)}"
        lines.append((f"rank {row['rank']}", f"{statistic} {row[statistic]:.3f}{pvalue}"))
    if chosen == len(table):
        return [*lines, ("rank chosen", f"{chosen}: every series is stationary")]
    if chosen is not None:
        lines.append(("rank chosen", str(chosen)))
    solved = len(details["relations"])
    for name, found in zip(names, details["relations"], strict=False):
        terms = [(-found[key], word) for key, word in (("constant", ""), ("trend", "t"))]
        slopes = zip(-found["weights"][solved:], names[solved:], strict=True)
        lines.append(("relation", equation(name, [*(t for t in terms if t[0]), *slopes])))
    for number, vector in enumerate(details["vectors"], 1):
        weights = (f"{name} {weight:.4g}" for name, weight in zip(names, vector, strict=True))
        lines.append((f"vector {number}", ", ".join(weights)))
    return lines


def _is(pvalue: float, bound: str | None) -> str:
    return f"{bound or '='} {format_pvalue(pvalue)}"
