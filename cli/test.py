"""`rootwatch test`: one look at a file, with no warehouse and no Prefect."""

import json as json_text
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Parameter

from cli.output import cell, print_table

if TYPE_CHECKING:
    from rootwatch.verdicts.one_off import OneOff

Several = Annotated[list[str] | None, Parameter(negative=())]
Switch = Annotated[bool, Parameter(negative=())]


def test(
    file: Path,
    *,
    series: str | None = None,
    vintage: str | None = None,
    start: str | None = None,
    end: str | None = None,
    frequency: Literal["A", "Q", "M", "W", "D"] | None = None,
    aggregate: Literal["mean", "sum", "first", "last"] | None = None,
    transform: str = "none",
    test: Several = None,
    trend: Literal["n", "c", "ct"] | None = None,
    lags: str | None = None,
    max_lags: int | None = None,
    reps: int = 999,
    bootstrap: str | None = None,
    seed: int = 0,
    alpha: float = 0.05,
    early_stop: Switch = False,
    max_reps: int | None = None,
    breaks: Several = None,
    seasonal: Switch = False,
    exclude: Several = None,
    gaps: Literal["bridge", "refuse"] = "bridge",
    bootstrap_model: Literal["auto", "ar"] = "auto",
    covariate: Several = None,
    workers: int | None = None,
    json: Switch = False,
    plot: Path | None = None,
    **options: str,
) -> int:
    """Test one series of a file, with no warehouse.

    Parameters
    ----------
    file
        A file, or an SDMX or FRED address; `rootwatch inspect` shows what is in it.
    series
        Its name, if the file has several.
    vintage
        Test the series as known on this date. By default, the newest vintage.
    start
        First period, such as 1947Q1.
    end
        Last period.
    frequency
        Take the file's series of this frequency or, if it has none, aggregate a higher one.
    aggregate
        How to aggregate. By default, the mean.
    transform
        none, log, log100, diff, diff2, dlog, dlog100, dlog2, pct, dgrowth or fred_md.
    test
        Tests, separated by commas. By default adf, dfgls, kpss, lmc, uc_lr and walk_lr.
    trend
        n for nothing, c for a constant (the default), ct for a constant and a trend.
    lags
        A number, or a rule such as aic, bic, maic or auto.
    max_lags
        The end of a search for lags.
    reps
        Bootstrap draws; 0 for tabled p-values alone.
    bootstrap
        parametric, sieve, wild or awb. Each test has its own default.
    seed
        Seed of the draws.
    alpha
        Level of the verdict.
    early_stop
        Stop drawing once a p-value is clearly on one side of alpha.
    max_reps
        Add draws up to this many while a p-value is near alpha. By default the two deciding
        tests get up to four times the draws.
    breaks
        auto, or known breaks such as mean=1973Q1,variance=1984Q1.
    seasonal
        Remove seasonal means.
    exclude
        Episodes to leave out: auto (the default), none, or spans such as 2020Q1:2021Q2.
    gaps
        Whether a straight line may cross up to 3 missing periods in a row.
    bootstrap_model
        What the bootstrap draws from: the model that fits best, or the papers' AR.
    covariate
        Another series of the file, as NAME or NAME:TRANSFORM. Repeat it for more.
    workers
        Threads. By default, one for each core.
    json
        Print the results as JSON.
    plot
        Write a figure to this png, pdf or svg file.
    options
        A test's own option (--kernel qs), one for a single test (--kpss-lags nw94), or a
        reading option (--decimal ,), which `rootwatch inspect --help` lists.
    """
    from rootwatch.config import flags
    from rootwatch.methods.compile_ahead import announcing
    from rootwatch.report import figure
    from rootwatch.verdicts.one_off import one_off

    if plot:
        figure.check_plot_path(plot)
    tests = flags.split(test) or None
    read, per_test = flags.sort_options(
        options | {"lags": lags, "max_lags": max_lags, "frequency": frequency}, tests, _FLAGS
    )
    given: dict[str, Any] = {
        "id": file.name, "file": str(file), "series": series, "read": read, "start": start,
        "end": end, "transform": transform, "breaks": flags.breaks(breaks), "seasonal": seasonal,
        "tests": tests, "trend": trend, "options": per_test, "reps": reps, "bootstrap": bootstrap,
        "seed": seed, "alpha": alpha, "early_stop": early_stop, "max_reps": max_reps,
        "exclude": flags.exclude(exclude), "gaps": gaps, "bootstrap_model": bootstrap_model,
        "aggregate": aggregate,
    }  # fmt: skip
    given = {key: value for key, value in given.items() if value is not None}
    with announcing(lambda text: print(text, file=sys.stderr)):
        found = one_off(given, vintage, covariate or [], workers)
    for remark in found.remarks:
        print(cell(remark), file=sys.stderr)
    if json:
        print(json_text.dumps(found.to_dict(), ensure_ascii=False, indent=1))
    else:
        _print(found)
    if plot:
        figure.plot(found, plot)
    for name, reason in found.refusals.items():
        print(cell(f"rootwatch: {name}: {reason}"), file=sys.stderr)
    return 1 if found.refusals else 0


_FLAGS = [name for name in test.__annotations__ if name not in ("file", "options", "return")]


def _print(found: "OneOff") -> None:
    from rootwatch.verdicts.result import COLUMNS, closing, table_rows

    sample, results = found.sample, list(found.results.values())
    release = f", vintage {found.vintage}" if found.vintage else ""
    window = f"{sample.when(0)} to {sample.when(sample.nobs - 1)}, {sample.nobs} observations"
    print(cell(f"{found.series}{release}: {window}"), end="\n\n")
    if len(results) == 1:
        print(results[0])
        return
    print_table(COLUMNS, table_rows(results))
    for paragraph in closing(results, found.verdict):
        print(f"\n{paragraph}")
