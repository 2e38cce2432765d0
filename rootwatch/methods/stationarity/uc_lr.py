"""The likelihood-ratio test of stationarity of Morley, Panovska and Sinclair (2014)."""

from collections.abc import Mapping
from typing import Literal, Unpack

import numpy as np

from kernels.jit import Floats
from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.bootstrap.method import TableDesign
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.unobserved_components import UcTest
from rootwatch.options import BootstrapModel
from rootwatch.result import Result
from rootwatch.sample.inputs import Data


def _limit_draws(generator: np.random.Generator, terms: int, draws: int) -> Floats:
    """Equation 10 of Morley et al., cut after so many terms, at its first local maximum."""
    betas = np.append(0.0, np.geomspace(0.05, 200, 300))
    shares = betas**2 / (betas**2 + (np.pi * np.arange(1, terms + 1)[:, None]) ** 2)
    ratios = generator.standard_normal((draws, terms)) ** 2 @ shares + np.log1p(-shares).sum(axis=0)
    first_fall = (np.diff(ratios, append=-np.inf) < 0).argmax(axis=1)
    limits: Floats = ratios[np.arange(draws), first_fall]
    return limits


class UcLr(UcTest):
    name = "uc_lr"
    title = "Unobserved-components likelihood-ratio test"
    alternative = "correlated"
    # A large ratio also leads BIC to a richer null, which makes this test cautious already. On a
    # series like US GDP it rejects 2.3% of the time at 5% with a diffuse level, and 3.3% without.
    diffuse_level = False
    draw_microseconds = 250

    def fewest_lags(self) -> int:
        return 2

    @classmethod
    def tables(cls) -> Mapping[str, TableDesign]:
        return {"uc_lr": TableDesign(_limit_draws, sizes=(1000,), draws=1_000_000)}


METHOD = UcLr


@documented
def uc_lr(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | Literal["bic"] = 2,
    max_lags: int | None = None,
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Likelihood-ratio test of stationarity against a random-walk trend.

    Null: the series is stationary about the terms of `trend`. Alternative: it is a random walk
    plus an autoregressive cycle. High values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or "bic", default 2
        The order of the cycle, from 2, or the rule that chooses it, again in each draw.
    max_lags : int, optional
        The highest order that "bic" may choose. By default 4.
    $bootstrap_model
    $common

    Returns
    -------
    Result
        ``details["null"]`` and ``details["alternative"]`` hold the two fits. ``details["trend"]``
        and ``details["cycle"]`` are the smoothed components, and ``details["trend_se"]`` is
        their standard error.

    Raises
    ------
    $raises

    See Also
    --------
    uc_lr0 : The same test with uncorrelated shocks.
    verdict : This test and `dfgls`, read together.

    Notes
    -----
    The model is

        y(t) = τ(t) + c(t),  τ(t) = μ + τ(t-1) + η(t),  c(t) = φ1 c(t-1) + ... + φp c(t-p) + ε(t).

    The statistic is twice the gain in log-likelihood from letting η vary. The shocks η and ε may be
    correlated.

    References
    ----------
    Morley, J., Panovska, I. B. and Sinclair, T. M. (2014). Testing stationarity with unobserved
    components models. UNSW Business School Research Paper 2012 ECON 41B.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.uc_lr(noise, reps=199).pvalue > 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "bootstrap_model": bootstrap_model}
    return run_test(UcLr, y, None, common, trend=trend, **options)
