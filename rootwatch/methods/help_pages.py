"""The parts that the tests' help pages share, written once."""

import inspect
from collections.abc import Callable
from string import Template
from typing import Any, TypeVar

from rootwatch.options import Resampling

_Function = TypeVar("_Function", bound=Callable[..., Any])

_DEFAULTS: dict[str, Any] = {
    **{name: field.default for name, field in Resampling.model_fields.items()},
    "breaks": None,
    "seasonal": False,
    "exclude": "none",
    "gaps": "refuse",
    "workers": None,
}

PARTS = {
    "y": """y : array_like or pandas.Series
    The series, one value for each period. With a date index, dates go in and come out in its
    labels. Missing values at the ends are trimmed.""",
    "y_or_table": """y : array_like, pandas.Series or pandas.DataFrame
    The series, one value for each period. With no `x`, a table whose first column is the series
    and whose other columns are `x`. Missing values at the ends are trimmed.""",
    "system_max_lags": """max_lags : int, optional
    The most lags that a rule may choose. By default 4 (T/100)^(1/4), rounded up, or less in a
    short sample. Raise it for monthly data.""",
    "max_lags": """max_lags : int, optional
    The most lags that a rule may choose. By default 12 (T/100)^(1/4), rounded up.""",
    "reps": """reps : int, default 999
    Bootstrap draws, up to 1,000,000. With 0, only the tabled p-value is given.""",
    "bootstrap": """bootstrap : {"parametric", "sieve", "wild", "awb"}, optional
    How shocks are drawn: Gaussian; resampled from the residuals; each residual kept at its date
    with a random sign; or with a slowly moving random weight. The notes give the default.""",
    "seed": """seed : int, numpy.random.Generator or None, default 0
    Fixes the draws. None takes a fresh seed, and a Generator gives one. The result records it.""",
    "alpha": """alpha : float, default 0.05
    The level of the conclusion. An interval covers with probability 1 - `alpha`.""",
    "early_stop": """early_stop : bool, default False
    Stop after 99, 199, 399, ... draws once the p-value is surely on one side of `alpha`.""",
    "max_reps": """max_reps : int, optional
    Keep doubling the draws, up to this many, while the p-value is within two standard errors of
    `alpha`.""",
    "breaks": """breaks : Breaks or "auto", optional
    Breaks in the mean and the variance of the series' changes, known or to be estimated. The
    series and each draw are standardized for them. Not for tests with covariates.""",
    "seasonal": """seasonal : bool or int, default False
    Remove seasonal means from the series and from each draw. For a series with no dates, give
    the number of seasons.""",
    "exclude": """exclude : "none", "auto" or list of spans, default "none"
    Episodes to leave out, such as ``["2020Q1:2021Q2"]``. "auto" finds violent moves that the
    series soon takes back. A straight line crosses each episode, in the series and in every draw,
    and the null is fitted to the other rows. An episode at an end of the series is cut off.""",
    "gaps": """gaps : {"refuse", "bridge"}, default "refuse"
    What to do with missing values inside the series. "bridge" treats them as it does an episode,
    for up to 3 periods in a row and 10% of all.""",
    "auto_exclude": """exclude : "auto", "none" or list of spans, default "auto"
    Episodes to leave out, such as ``["2020Q1:2021Q2"]``. "auto" finds violent moves that the
    series soon takes back.""",
    "bridged_gaps": """gaps : {"bridge", "refuse"}, default "bridge"
    Whether a straight line may cross up to 3 missing periods in a row, and 10% of all.""",
    "walk_model": """bootstrap_model : {"auto", "ar"}, default "auto"
    What the draws come from. "ar" is an autoregression of the changes, with the test's lags.
    "auto" takes a random walk plus noise instead where that fits better, since the
    autoregression then rejects too often.""",
    "bootstrap_model": """bootstrap_model : {"auto", "ar"}, default "auto"
    The stationary process that the draws come from. "auto" takes the best by BIC of
    autoregressions, ARMAs and their year-on-year sums, and by default draws wild shocks. "ar" is
    the published procedure: an autoregression with Gaussian shocks.""",
    "workers": """workers : int, optional
    Threads; by default, one for each core. They never change a result.""",
    "raises": """UntestableError
    If the series is too short for the options, has a gap, or has nothing random in it.
ConfigError
    If an option is unknown or out of range.""",
}
PARTS["common"] = "\n".join(PARTS[name] for name in _DEFAULTS)


def documented(function: _Function) -> _Function:
    """Fill in a page's `$y`, `$common` and other `PARTS`, and spell out `**common` for `help`."""
    function.__doc__ = Template(inspect.cleandoc(function.__doc__ or "")).substitute(PARTS)
    signature = inspect.signature(function)
    given = list(signature.parameters.values())
    shown = [p for p in given if p.kind is not p.VAR_KEYWORD]
    if "common" in signature.parameters:
        shown += [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, default in _DEFAULTS.items()
            if name not in signature.parameters
        ]
    # The page gives each type in words; the annotations are for type checkers.
    bare = [parameter.replace(annotation=parameter.empty) for parameter in shown]
    function.__signature__ = inspect.Signature(bare)  # type: ignore[attr-defined]
    return function
