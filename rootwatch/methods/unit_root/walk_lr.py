"""The likelihood-ratio test of a unit root that allows for a cycle or noise beside the walk."""

from typing import ClassVar, Literal, Unpack

from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import Findings, Method, NullModel
from rootwatch.methods.help_pages import documented
from rootwatch.models.null_models import walk_null
from rootwatch.models.walks import likelihood_ratios
from rootwatch.options import Bootstrap
from rootwatch.result import Result
from rootwatch.sample import Batch, Sample
from rootwatch.sample.inputs import Data


class WalkLr(Method):
    name = "walk_lr"
    title = "Likelihood-ratio test of a random walk"
    revision = 1
    null = "unit_root"
    tail = "upper"
    bootstraps: ClassVar[tuple[Bootstrap, ...]] = ("wild", "sieve", "parametric", "awb")
    draw_microseconds = 50

    trend: Literal["c", "ct"] = "c"

    def statistics(self, batch: Batch) -> Floats:
        return likelihood_ratios(batch.y, self.trend)

    def findings(self, sample: Sample) -> Findings:
        return Findings(sample.nobs - 1)

    def null_model(self, sample: Sample, bootstrap: Bootstrap, findings: Findings) -> NullModel:
        return walk_null(sample, self.trend, bootstrap)


METHOD = WalkLr


@documented
def walk_lr(
    y: Data, *, trend: Literal["c", "ct"] = "c", **common: Unpack[BootstrapOptions]
) -> Result:
    """Likelihood-ratio test of a unit root, which may come with a cycle or with noise.

    Null: the series has a unit root. Alternative: it is stationary about the terms of `trend`.
    High values reject. This is the unit-root test that decides a verdict by default.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    $common

    Returns
    -------
    Result
        ``details["bootstrap_model"]`` names the model with a unit root that fits best, from which
        the draws come.

    Raises
    ------
    $raises

    See Also
    --------
    uc_lr : Its mirror image, whose null is stationarity.
    dfgls : More powerful on a smooth cycle, but it rejects a walk plus a cycle far too often.

    Notes
    -----
    The statistic is twice the log of the likelihood of the best stationary model over that of the
    best model with a unit root. It can be negative.

    The stationary models are autoregressions, and an AR(1) plus noise. Those with a unit root are
    autoregressions of the changes; a walk plus noise, in which at least a fifth of a shock stays;
    and a walk plus an AR(2), in which at least half stays. A unit root that is weaker than these
    bounds counts as none. An autoregression pays ln T for each lag beyond two, and the walk plus
    noise, which has a single parameter, gets AIC's credit of 2.

    The likelihoods are those of the sine transform of the changes, with any drift integrated out.
    The default bootstrap is "wild". There is no tabled p-value.

    References
    ----------
    Clark, P. K. (1987). The cyclical component of U.S. economic activity. Quarterly Journal of
    Economics 102, 797-814.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.walk_lr(noise).pvalue < 0.05, rw.walk_lr(noise.cumsum()).pvalue < 0.05
    (True, False)
    """
    return run_test(WalkLr, y, None, common, trend=trend)
