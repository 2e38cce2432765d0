"""The plain way to search a long cycle's likelihood: exact Newton steps from random points."""

import numpy as np

from kernels.arma.fits import fit
from kernels.arma.models import CORRELATED, Model
from kernels.arma.search import Effort


def best_of_random_starts(data, order, starts):
    """The highest log-likelihood of each row."""
    generator = np.random.default_rng(0)
    partials = generator.uniform(-1, 1, (starts, order))
    loadings = generator.uniform((-1, 0), (1, 1.5), (starts, 2))
    points = np.hstack([partials / (1 + np.sqrt(1 - partials**2)), loadings])
    searches = [(point[None], Effort(margin=0.0, radius=1.0, iterations=1)) for point in points]
    return fit(data, Model(CORRELATED, order, data.drift), *searches).loglikelihood
