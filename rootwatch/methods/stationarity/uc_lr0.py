"""Morley, Panovska and Sinclair's likelihood-ratio test, with uncorrelated shocks."""

from typing import Literal, Unpack

from rootwatch.bootstrap.engine import BootstrapOptions, run_test
from rootwatch.methods.help_pages import documented
from rootwatch.methods.stationarity.unobserved_components import UcTest
from rootwatch.options import BootstrapModel
from rootwatch.result import Result
from rootwatch.sample.inputs import Data


class UcLr0(UcTest):
    name = "uc_lr0"
    title = "Unobserved-components likelihood-ratio test, uncorrelated shocks"
    alternative = "uncorrelated"
    draw_microseconds = 200


METHOD = UcLr0


@documented
def uc_lr0(
    y: Data,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | Literal["bic"] = 2,
    max_lags: int | None = None,
    bootstrap_model: BootstrapModel = "auto",
    **common: Unpack[BootstrapOptions],
) -> Result:
    """Likelihood-ratio test of stationarity, with uncorrelated trend and cycle.

    Null: the series is stationary about the terms of `trend`. Alternative: it is a random walk
    plus an autoregressive cycle. High values reject.

    Parameters
    ----------
    $y
    trend : {"c", "ct"}, default "c"
        The deterministic terms: a constant, or a constant and a linear trend.
    lags : int or "bic", default 2
        The order of the cycle, from 0, or the rule that chooses it, again in each draw.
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
    uc_lr : The same test with correlated shocks, which has more power on GDP.

    Notes
    -----
    The model is

        y(t) = τ(t) + c(t),  τ(t) = μ + τ(t-1) + η(t),  c(t) = φ1 c(t-1) + ... + φp c(t-p) + ε(t).

    The statistic is twice the gain in log-likelihood from letting η vary. The shocks η and ε are
    uncorrelated.

    References
    ----------
    Morley, J., Panovska, I. B. and Sinclair, T. M. (2014). Testing stationarity with unobserved
    components models. UNSW Business School Research Paper 2012 ECON 41B.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> noise = np.random.default_rng(0).standard_normal(200)
    >>> rw.uc_lr0(noise, reps=199).pvalue > 0.05
    True
    """
    options = {"lags": lags, "max_lags": max_lags, "bootstrap_model": bootstrap_model}
    return run_test(UcLr0, y, None, common, trend=trend, **options)
