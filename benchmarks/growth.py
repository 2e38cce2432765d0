"""The CPU time of the slower tests and of the panels, and its growth when one size is tenfold.

Run from the repository's root: OMP_NUM_THREADS=1 python -m benchmarks.growth
"""

import time
import warnings

import numpy as np

import rootwatch as rw

BASE = {"length": 200, "series": 10, "reps": 199}
ROUNDS = 5
PANELS = ("panel", "cips")
TESTS = {
    "mdf": {},
    "gsadf": {},
    "hegy": {"seasonal": 4},
    "local_whittle": {},
    "bai_perron": {},
    "verdict": {},
    **{name: {} for name in PANELS},
}


def seconds(name, length, series, reps):
    shocks = np.random.default_rng(0).standard_normal((length, series))
    data = shocks if name == "bai_perron" else shocks.cumsum(axis=0)
    began = time.process_time()
    getattr(rw, name)(data if name in PANELS else data[:, 0], reps=reps, workers=1, **TESTS[name])
    return time.process_time() - began


def growth(name, size):
    """The median of rounds taken in turns, since the machine's speed drifts."""
    larger = BASE | {size: 10 * BASE[size]}
    return np.median([seconds(name, **larger) / seconds(name, **BASE) for _ in range(ROUNDS)])


def main():
    warnings.simplefilter("ignore")
    print(f"from {BASE}")
    for name in TESTS:
        base = min(seconds(name, **BASE) for _ in range(4))
        sizes = [size for size in BASE if size != "series" or name in PANELS]
        shown = ", ".join(f"{size} × {growth(name, size):.1f}" for size in sizes)
        print(f"{name:<14}{1e3 * base:7.0f} ms; {shown}", flush=True)
    print(f"gsadf on 1,680 with 499 draws: {seconds('gsadf', 1680, 1, 499):.1f} s")


if __name__ == "__main__":
    main()
