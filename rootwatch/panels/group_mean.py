"""The mean of the members' unit-root statistics, and which members are stationary."""

from collections.abc import Iterator

import numpy as np

from kernels.jit import Floats
from rootwatch.errors import UntestableError
from rootwatch.panels.joint import FittedPanel
from rootwatch.panels.options import GroupMeanOptions
from rootwatch.panels.summary import MemberStatistics, listed, panel_result
from rootwatch.result import Result
from rootwatch.sample import Batch

_TITLES = {"union": "union", "dfgls": "DF-GLS", "adf": "ADF"}


def evaluate(panel: FittedPanel, options: GroupMeanOptions, workers: int) -> Result:
    method, names, fits = (
        options.member_spec().method,
        list(panel.members),
        list(panel.members.values()),
    )

    def parts(batches: Iterator[Batch]) -> Floats:
        return np.stack([method.statistics(b).reshape(len(b.y), -1) for b in batches], axis=1)

    drawn = panel.draw(parts, workers)
    compared = [fitted.compare(drawn[:, at]) for at, fitted in enumerate(fits)]
    observed = np.array([statistic for statistic, _ in compared])
    draws = np.column_stack([column for _, column in compared])
    for at in np.flatnonzero(~np.isfinite(observed))[:1]:
        raise UntestableError(f"every bootstrap draw of {names[at]} failed: try fewer lags")
    # A failed draw counts as the most extreme, which favours the null.
    critical = critical_values(observed, np.where(np.isnan(draws), -np.inf, draws), options.fdr)
    stationary = [names[at] for at in sorted(step_down(observed, critical))]
    lags, nobs = [f.findings.lags for f in fits], [f.findings.nobs for f in fits]
    named = listed(stationary) or "none found"
    return panel_result(
        panel,
        options,
        f"Panel unit-root test (mean of {_TITLES[options.test]} statistics)",
        MemberStatistics(observed, draws, lags, nobs),
        details={
            "stationary": stationary,
            "thresholds": dict(zip(names, critical.tolist(), strict=True)),
        },
        summary=[("stationary", f"{named} (false discovery rate {100 * options.fdr:g}%)")],
    )


def critical_values(statistics: Floats, draws: Floats, level: float) -> Floats:
    """For each series, what its statistic must lie below once all lower ones are rejected.

    `draws` is (draws, series). Step j supposes that only the j highest statistics belong to true
    nulls, and takes the most lenient value that keeps the expected share of false ones in bounds.
    """
    reps, count = draws.shape
    order = np.argsort(-statistics, kind="stable")
    # The rule alone would reject any series, whatever its statistic, once 1/level others are
    # rejected. So no value is more lenient than that of the series' own test at this level.
    own_rank = int(level * (reps + 1) + 1e-9)
    own = np.sort(draws, axis=0)[own_rank - 1] if own_rank else np.full(count, -np.inf)
    steps = np.empty(count)
    for j in range(1, count + 1):
        ranked = np.sort(draws[:, order[:j]], axis=1)
        # If a draw's lowest is rejected, so is each next one until the first that falls short.
        further = np.cumprod(ranked[:, 1:] < steps[: j - 1][::-1], axis=1).sum(axis=1)
        false_share = (1 + further) / (count - j + 1 + further)
        by_lowest = np.argsort(ranked[:, 0], kind="stable")
        spent = np.cumsum(false_share[by_lowest]) / reps
        allowed = int(np.searchsorted(spent, level * (1 + 1e-12), side="right"))
        lenient = ranked[by_lowest[allowed], 0] if allowed < reps else np.inf
        steps[j - 1] = min(lenient, own[order[j - 1]])
    out = np.empty(count)
    out[order] = steps
    return out


def step_down(statistics: Floats, critical: Floats) -> list[int]:
    """The series rejected: from the lowest statistic up to the first that falls short."""
    order = np.argsort(-statistics, kind="stable")[::-1]
    passed = np.cumprod(statistics[order] < critical[order]).sum()
    return [int(at) for at in order[:passed]]
