"""How often each rule for alerts cries wolf: `python benchmarks/alerts.py [--gdp WORKBOOK]`.

It runs the default deciding tests on every vintage, and the monitor's rules on their verdicts.
"""

import argparse
import shelve
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from rootwatch import catalogue
from rootwatch.alerts.policy import EveryChange, LastingChange
from rootwatch.bootstrap.fitted_test import evaluate
from rootwatch.config.recipe import SeriesInput
from rootwatch.config.sampling import build_sample
from rootwatch.config.series import SeriesConfig
from rootwatch.data.series import Snapshot
from rootwatch.sources.files import ReadOptions
from rootwatch.sources.reading import read_contents
from rootwatch.verdicts.rule import decide

FIRST, LAST = 120, 160  # quarters
QUARTERS = (np.datetime64("1960-01") + 3 * np.arange(LAST + 1).astype("m8[M]")).astype(
    "datetime64[D]"
)
RULES = {"all": EveryChange(), "lasting": LastingChange(0.05)}
UNDONE_DAYS = 730


def verdicts(snapshots, **keys):
    tests = catalogue.PREFERRED_FOR_VERDICTS[:2]
    entry = SeriesConfig.parse({"id": "y", "file": "none", "tests": tests, **keys})
    specs, history = list(entry.specs(escalate=True).values()), []
    for snapshot in snapshots:
        sample = build_sample([SeriesInput("y", snapshot, "Q", entry)], True, battery=entry)
        history.append((snapshot.vintage, decide(*evaluate(sample, specs), entry.alpha)))
    return history


def alerts(history, rule):
    """The day of each, the verdict that it replaces, and the new one."""
    found, announced = [], history[0][1].name
    for at, (day, verdict) in enumerate(history):
        if rule.overturns(announced, history[: at + 1]):
            found.append((day, announced, verdict.name))
            announced = verdict.name
    return found


def undone(found):
    """How many alerts another replaces within two years."""
    return sum((later[0] - one[0]).days <= UNDONE_DAYS for one, later in pairwise(found))


def autoregression(root, seed):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(LAST + 200))[200:]


def turning(seed):
    """AR(0.5) until monitoring begins, and from then on a random walk with a drift."""
    y = autoregression(0.5, seed)
    shocks = np.random.default_rng([seed, 1]).standard_normal(LAST - FIRST)
    return np.append(y[:FIRST], y[FIRST - 1] + np.cumsum(0.25 + shocks))


PROCESSES = {
    "unchanging AR(0.9)": lambda seed: autoregression(0.9, seed),
    "unchanging random walk": lambda seed: autoregression(1.0, seed),
    "AR(0.5) that turns into a walk": turning,
}


def releases(y):
    for n in range(FIRST, LAST + 1):
        day = QUARTERS[n].item()
        yield Snapshot(day, QUARTERS[:n], y[:n])


def simulated(kept, samples, reps):
    for name, process in PROCESSES.items():
        histories = []
        for seed in range(samples):
            if (key := f"{name} {reps} {seed}") not in kept:
                kept[key] = verdicts(releases(process(seed)), reps=reps, seed=seed)
            histories.append(kept[key])
        for label, rule in RULES.items():
            found = [alerts(history, rule) for history in histories]
            once, twice = (np.mean([len(one) >= n for one in found]) for n in (1, 2))
            waits = [(one[0][0] - histories[0][0][0]).days / 365.25 for one in found if one]
            wait = f", the first after a median of {np.median(waits):.1f} years" if waits else ""
            print(f"{name}, {label}: {once:.0%} with an alert{wait}; {twice:.0%} with two or more")


def gdp(kept, workbook):
    if "gdp" not in kept:
        snapshots = read_contents(workbook, ReadOptions()).select(None).snapshots
        kept["gdp"] = verdicts(snapshots, transform="log100", trend="ct")
    for label, rule in RULES.items():
        found = alerts(kept["gdp"], rule)
        print(f"US GDP, {label}: {len(found)} alerts, {undone(found)} undone within two years")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gdp", type=Path, help="the Philadelphia Fed's routputMvQd.xlsx")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--reps", type=int, default=199)
    parser.add_argument("--keep", help="a file for the verdicts, so that rules can be tried anew")
    arguments = parser.parse_args()
    with shelve.open(arguments.keep) if arguments.keep else nullcontext({}) as kept:
        if arguments.gdp:
            gdp(kept, arguments.gdp)
        if arguments.samples:
            simulated(kept, arguments.samples, arguments.reps)


if __name__ == "__main__":
    main()
