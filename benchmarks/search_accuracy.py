"""How often uc_lr's search comes within 0.02 of a search from 200 random starts.

With two lags that search is independent code. With more it is exact Newton steps from each start,
since independent code would take hours.

Run from the repository's root: python -m benchmarks.search_accuracy [SAMPLES [FIRST_SEED [LAGS]]]
"""

import sys

import numpy as np

from kernels.arma.fits import growth
from kernels.arma.starts import all_lags, fit_correlated, fit_stationary
from tests.kernels.naive_uc import PROCESSES, best_loglikelihood, simulate
from tests.kernels.random_starts import best_of_random_starts

STARTS, TOLERANCE, TARGET = 200, 0.02, 0.99


def shortfalls(process: str, seeds: range, lags: int) -> np.ndarray:
    """By how much each sample's LR statistic falls short of the reference's."""
    samples = np.array([simulate(seed, *PROCESSES[process]) for seed in seeds])
    data = growth(samples, drift=True)
    ours = fit_correlated(data, fit_stationary(data, all_lags(lags))).loglikelihood
    if lags > 2:
        return 2 * (best_of_random_starts(data, lags, STARTS) - ours)
    return 2 * (np.array([best_loglikelihood(y, STARTS) for y in samples]) - ours)


def main(samples: int = 300, first_seed: int = 1_000_000, lags: int = 2) -> int:
    shares = []
    for process in PROCESSES:
        gaps = shortfalls(process, range(first_seed, first_seed + samples), lags)
        shares.append(np.mean(gaps <= TOLERANCE))
        print(
            f"{process}: {shares[-1]:.2%} of {samples} within {TOLERANCE}; worst {gaps.max():.3f}; "
            f"mean {gaps.clip(0).mean():.3f}; "
            f"better than the reference in {np.sum(gaps < -TOLERANCE)}",
            flush=True,
        )
    return int(min(shares) < TARGET)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
