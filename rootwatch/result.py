"""The outcome of one test."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from html import escape
from types import MappingProxyType
from typing import Any

import numpy as np

from kernels.jit import Floats
from rootwatch.data.formats import format_pvalue, plain, printable
from rootwatch.options import Bootstrap, Bound, Null

NULL_WORDS: dict[str, str] = {
    "stationary": "stationarity",
    "unit_root": "a unit root",
    "stable": "stability",
    "no_cointegration": "no cointegration",
    "not_explosive": "no explosive episode",
    "seasonal_unit_root": "seasonal unit roots",
    "constant_persistence": "constant persistence",
    "order_one": "integration of order 1",
}
_TERMS = {"n": "none", "c": "a constant", "ct": "a constant and a trend"}
_RULES = {"auto": "the automatic rule", "nw94": "Newey and West's rule", "t-stat": "t-tests"}


def bridge_rows(details: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The dates that were excluded, and those that had no value, as (label, text)."""
    spans = (f"{a} to {b}" if a != b else str(a) for a, b in details.get("excluded", ()))
    rows = {"excluded": spans, "gaps bridged": map(str, details.get("gaps", ()))}
    return [(name, text) for name, dates in rows.items() if (text := ", ".join(dates))]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a test found.

    A result is frozen. It prints as a summary, and shows as a table in a notebook.

    Attributes
    ----------
    test, title : str
        The test's name in rootwatch, and in words.
    null_hypothesis : str
        Its null, such as "stationary" or "unit_root".
    statistic : float
        The test statistic.
    pvalue : float or None
        The bootstrap p-value: (1 + draws at least as extreme) / (1 + draws). With ``reps=0`` it is
        the tabled one, or None where no table holds.
    pvalue_bound, pvalue_tabled_bound : {"<", ">", None}
        Set where that p-value lies past the resolution of its method, and is only a bound.
    pvalue_se : float or None
        The Monte Carlo standard error of a bootstrap p-value.
    pvalue_tabled : float or None
        The p-value from the statistic's limiting distribution, where one holds.
    critical_values, critical_values_tabled : mapping
        The "1%", "5%" and "10%" values that go with each p-value.
    lags : int or None
        The lags or the bandwidth used. Each test's page says which.
    nobs : int
        The rows behind the statistic.
    reps, failed_draws : int
        The draws made, and how many gave no statistic. Those count in favour of the null.
    bootstrap : str or None
        How the shocks were resampled.
    seed : int
        The seed used. Pass it as ``seed`` to get the same draws again.
    alpha : float
        The level of the closing sentence.
    options : mapping
        The test's own options.
    warnings : tuple of str
        Everything that a reader should know before trusting the p-value, caveats included.
    details : mapping
        What else the test reports. Each test's page lists the keys. Any test adds "excluded"
        (first and last period of each episode), "gaps" and "breaks" where there are any.
    draws : numpy.ndarray
        The statistic of each bootstrap draw.
    series : str or None
        The name of the series, if it has one.
    start, end : pandas.Period, label or int
        The first and the last observation, as the series labels them.
    caveats : tuple of str
        Signs that the test answers another question than the one meant. They end the summary.
    summary : tuple of (str, str)
        The rows of the printed summary that belong to this test alone.
    null_in_words : str
        The null, as the closing sentence names it.

    Examples
    --------
    >>> import numpy as np
    >>> import rootwatch as rw
    >>> result = rw.adf(np.random.default_rng(0).standard_normal(200).cumsum())
    >>> result.null_hypothesis, result.pvalue > result.alpha
    ('unit_root', True)
    """

    test: str
    title: str
    null_hypothesis: Null
    statistic: float
    pvalue: float | None
    pvalue_bound: Bound | None
    pvalue_se: float | None
    pvalue_tabled: float | None
    pvalue_tabled_bound: Bound | None
    critical_values: Mapping[str, float]
    critical_values_tabled: Mapping[str, float]
    lags: int | None
    nobs: int
    reps: int
    failed_draws: int
    bootstrap: Bootstrap | None
    seed: int
    alpha: float
    options: Mapping[str, Any]
    warnings: tuple[str, ...]
    details: Mapping[str, Any]
    draws: Floats = field(default_factory=lambda: np.empty(0))
    series: str | None = None
    start: Any = None
    end: Any = None
    caveats: tuple[str, ...] = ()
    summary: tuple[tuple[str, str], ...] = ()
    null_in_words: str = ""

    def __post_init__(self) -> None:
        for name in ("critical_values", "critical_values_tabled", "options", "details"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))
        self.draws.flags.writeable = False

    def __reduce__(self) -> tuple[type["Result"], tuple[Any, ...]]:
        values = (getattr(self, item.name) for item in fields(self))
        return Result, tuple(dict(v) if isinstance(v, Mapping) else v for v in values)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the draws, ready for `json.dumps`.

        Returns
        -------
        dict
            The attributes by name. Dates become text, infinity "inf" and NaN None.
        """
        return {f.name: plain(getattr(self, f.name)) for f in fields(self) if f.name != "draws"}

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("series", printable(self.series))] if self.series else []
        if self.start is not None:
            rows.append(("sample", f"{self.start} to {self.end}"))
        if self.options.get("trend") in _TERMS:
            rows.append(("terms", _TERMS[self.options["trend"]]))
        rows.append(("statistic", f"{self.statistic:.4f}"))
        if self.reps:
            how = f"{self.bootstrap} bootstrap, {self.reps} draws, s.e. {self.pvalue_se:.3f}"
            rows.append(("p-value", f"{format_pvalue(self.pvalue, self.pvalue_bound)} ({how})"))
        if self.pvalue_tabled is not None:
            rows.append(
                ("tabled p-value", format_pvalue(self.pvalue_tabled, self.pvalue_tabled_bound))
            )
        if self.critical_values:
            values = (f"{level}: {value:.3f}" for level, value in self.critical_values.items())
            rows.append(("critical values", ", ".join(values)))
        if self.lags is not None:
            rule = self.options.get("lags")
            chosen = (
                f"chosen by {_RULES.get(rule, rule.upper())}" if isinstance(rule, str) else "fixed"
            )
            rows.append(("lags", f"{self.lags} ({chosen})"))
        rows.append(("observations", str(self.nobs)))
        if self.details.get("breaks"):
            rows.append(("breaks", ", ".join(map(str, self.details["breaks"]))))
        rows += bridge_rows(self.details)
        if "kink" in self.details:
            rows.append(("trend may bend", f"near {self.details['kink']}"))
        if self.reps and "bootstrap_model" in self.details:
            rows.append(("draws from", self.details["bootstrap_model"]))
        warned = [("warning", text) for text in self.warnings if text not in self.caveats]
        return [*rows, *self.summary, *warned]

    def _conclusion(self) -> str:
        null = f"The null of {self.null_in_words or NULL_WORDS[self.null_hypothesis]}"
        if self.pvalue is None:
            return f"{null} cannot be judged from a table here: run a bootstrap (reps > 0)."
        outcome = "rejected" if self.pvalue <= self.alpha else "not rejected"
        return " ".join([f"{null} is {outcome} at the {100 * self.alpha:g}% level.", *self.caveats])

    def __repr__(self) -> str:
        rows = (f"  {name:<17}{value}" for name, value in self._rows())
        return "\n".join([self.title, *rows, self._conclusion()])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {cell}>{escape(name)}</th><td {cell}>{escape(value)}</td></tr>"
            for name, value in self._rows()
        )
        caption, conclusion = escape(self.title), escape(self._conclusion())
        return f"<table><caption>{caption}</caption>{rows}</table><p>{conclusion}</p>"
