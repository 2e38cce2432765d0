"""A second process's half of the first compilation. It imports little, so that it starts soon."""

import gc
import os

import numpy as np

from kernels.arma.fits import growth
from kernels.arma.starts import fit_correlated, fit_stationary
from kernels.arma.uc_smoother import smooth_cycle
from kernels.stationarity.kpss import BARTLETT, kpss
from kernels.stationarity.lmc import filtered_sums
from kernels.unit_root.dickey_fuller import gls_residuals


def main() -> None:
    """Put the likelihood tests' kernels in the disk cache, and end the process."""
    gc.disable()
    y = np.random.default_rng(0).standard_normal((1, 80)).cumsum(axis=1)
    data = growth(y, drift=False)
    fit_correlated(data, fit_stationary(data, (1, 2)))
    filtered_sums(y, np.zeros((1, 2)), 1)
    smooth_cycle(data.x[0], np.zeros(2), 1.0, 1.0, 0.0)
    # The parent comes to these last, and in the other order. Whoever is ahead compiles them.
    kpss(y, 1, 4, 0, BARTLETT)
    gls_residuals(y, 1, -7.0)
    os._exit(0)  # the parent is waiting, and tidying up is slow
