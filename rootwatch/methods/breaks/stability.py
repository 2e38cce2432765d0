"""What the tests of a regression's stability share: its regressors, residuals and warnings."""

from typing import Literal

import numpy as np
from pydantic import NonNegativeInt

from kernels.jit import Floats
from rootwatch.errors import UntestableError
from rootwatch.methods.breaks.broken_regression import errors_without_evident_breaks
from rootwatch.methods.systems.family import covariates_of
from rootwatch.methods.unit_root.family import check_lags
from rootwatch.models import misfit
from rootwatch.sample import Batch, Sample
from rootwatch.sample.bridges import clean_rows

ErrorOrder = NonNegativeInt | Literal["aic", "bic"]

_COLLINEAR = 1e-7


def check_regression(sample: Sample, tested: int, ar_order: ErrorOrder) -> None:
    if not tested:
        raise UntestableError(
            'with trend="n" and no covariate that may vary, there is no coefficient to test'
        )
    if isinstance(ar_order, int):
        check_lags(ar_order, sample.nobs // 4, sample.nobs)


def _from_origin(values: Floats, terms: int) -> Floats:
    """Measured from the first value if a constant allows it, to keep a huge level's digits."""
    return values - values[..., :1] if terms else values


def _basis(x: Floats, terms: int) -> Floats:
    """Orthonormal columns that span, in turn: any constant, the covariates, any trend."""
    time = np.arange(x.shape[1], dtype=float)
    columns = np.vstack(
        [*[np.ones(time.size)][:terms], _from_origin(x, terms), *[time][: terms // 2]]
    )
    basis, triangle = np.linalg.qr(columns.T)
    if np.any(np.abs(triangle.diagonal()) <= _COLLINEAR * np.linalg.norm(columns, axis=1)):
        raise UntestableError(
            "the regressors are collinear: a covariate repeats the others or a term of `trend`"
        )
    return np.ascontiguousarray(basis)


def regression(batch: Batch, terms: int) -> tuple[Floats, Floats]:
    """The samples, and the regressors, which are the same for all of them."""
    return _from_origin(batch.y, terms), _basis(covariates_of(batch)[0], terms)


def null_errors(sample: Sample, terms: int) -> Floats:
    def fit() -> Floats:
        (y,), x = regression(sample.as_batch(), terms)
        clean = clean_rows(sample, 0, 2 * x.shape[1])
        errors = errors_without_evident_breaks(y[clean], x[clean])
        return np.interp(np.arange(y.size), np.flatnonzero(clean), errors)

    return sample.once(("stable errors", terms), fit)


def autocorrelation_warning(errors: Floats, consequence: str) -> tuple[str, ...]:
    if not misfit.autocorrelation(errors, 0):
        return ()
    return (f"The residuals are autocorrelated. The bootstrap allows for that; {consequence}.",)
