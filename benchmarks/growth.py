"""The CPU time of the slower tests and of each estimate, and its growth when one size is tenfold.

Run from the repository's root: OMP_NUM_THREADS=1 python -m benchmarks.growth [NAME...]
"""

import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

import rootwatch as rw

BASE = {"length": 200, "series": 10, "reps": 199}
ROUNDS = 5


def walks(length, series):
    shocks = np.random.default_rng(0).standard_normal((length, series))
    return pd.DataFrame(shocks.cumsum(axis=0), pd.period_range("1700", periods=length, freq="Q"))


def test(name, length, series, reps, **options):
    table = walks(length, series)
    y = table if name in ("panel", "cips") else table[0]
    y = y.diff().dropna() if name == "bai_perron" else y
    return partial(getattr(rw, name), y, reps=reps, workers=1, **options)


def estimate(name, length, series, reps, **options):
    return partial(getattr(rw, name), walks(length, 1)[0], **options)


def advise(length, series, reps):
    return lambda: [rw.advise(y) for _, y in walks(length, series).items()]


def revisions(length, series, reps):
    """Each period is published twelve times, so that the archive grows as its length does."""
    y, generator = walks(length, 1)[0], np.random.default_rng(1)
    days = pd.date_range("2000", periods=length + 1)
    rows = [
        (days[last], period, value + generator.normal(0, 0.1))
        for last in range(12, length + 1)
        for period, value in y[last - 12 : last].to_timestamp().items()
    ]
    frame = pd.DataFrame(rows, columns=["vintage", "period", "value"]).assign(frequency="Q")
    return partial(rw.revisions, frame, final_release=12, reps=reps)


ONE, MANY = ("length", "reps"), ("length", "reps", "series")
# What builds each call, and the sizes that it depends on.
CASES = {
    **{
        name: (partial(test, name), ONE)
        for name in ("verdict", "walk_lr", "persistence_change", "hegy", "bai_perron")
    },
    **{name: (partial(test, name), ONE) for name in ("local_whittle", "gsadf", "mdf")},
    **{name: (partial(test, name), MANY) for name in ("panel", "cips")},
    "persistence": (partial(estimate, "persistence"), ("length",)),
    "rolling_persistence": (
        partial(estimate, "rolling_persistence", window=5, step=20, workers=1),
        ("length",),
    ),
    **{
        f"trend_cycle, {method}": (partial(estimate, "trend_cycle", method=method), ("length",))
        for method in ("hamilton", "bn", "hp")
    },
    "advise": (advise, ("length", "series")),
    "revisions": (revisions, ONE),
}


def seconds(call):
    began = time.process_time()
    call()
    return time.process_time() - began


def growth(build, size):
    """The median of rounds taken in turns, since the machine's speed drifts."""
    small, large = build(**BASE), build(**BASE | {size: 10 * BASE[size]})
    return np.median([seconds(large) / seconds(small) for _ in range(ROUNDS)])


def main(*names):
    warnings.simplefilter("ignore")
    print(f"from {BASE}")
    for name in names or CASES:
        build, sizes = CASES[name]
        base = min(seconds(build(**BASE)) for _ in range(4))
        shown = ", ".join(f"{size} × {growth(build, size):.1f}" for size in sizes)
        print(f"{name:<24}{1e3 * base:7.0f} ms; {shown}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
