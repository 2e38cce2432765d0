"""`rootwatch advise`, and the advice that `rootwatch init --from` writes out."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from cli.output import cell, print_table
from rootwatch.errors import ConfigError, UntestableError

if TYPE_CHECKING:
    from rootwatch.data.series import History
    from rootwatch.estimates.advice import AdviceResult

Advised = list[tuple["History", "AdviceResult | UntestableError"]]


def advise(
    file: Path,
    *,
    series: Annotated[list[str] | None, Parameter(negative="")] = None,
    output: Annotated[Path | None, Parameter(alias="-o")] = None,
    workers: int | None = None,
    **options: str,
) -> int:
    """Say which transform makes each series of a file stationary, and why.

    Exits with 1 if some series could get no advice.

    Parameters
    ----------
    file
        A file of dated series. The newest vintage of each is used.
    series
        A name, or a pattern such as "real*". Repeat it for more. By default, all.
    output
        Write the transformed series side by side to this csv or xlsx file.
    workers
        Threads. By default, one for each core.
    options
        A reading option, such as --decimal , or --frequency M.
    """
    from rootwatch.report.output import check_writable

    if output:
        if output.suffix.lower() not in (".csv", ".xlsx"):
            raise ConfigError(f"{output}: the output should end in .csv or .xlsx")
        if output.exists() and file.exists() and output.samefile(file):
            raise ConfigError(f"{output}: the output must not replace the file that is read")
        check_writable(output)
    found = advise_on(file, series or ["*"], options, workers)
    rows = [
        (history.name, None, None, f"No advice: {one}.")
        if isinstance(one, UntestableError)
        else (history.name, one.transform, one.trend, one.reason)
        for history, one in found
    ]
    print_table(("series", "transform", "trend", "why"), rows)
    if output:
        _write(found, output)
    return int(any(isinstance(one, UntestableError) for _, one in found))


def advise_on(
    file: Path, patterns: Sequence[str], options: Mapping[str, Any], workers: int | None
) -> Advised:
    from concurrent.futures import ThreadPoolExecutor

    from rootwatch.bootstrap.engine import count_workers
    from rootwatch.estimates.advice import Advice
    from rootwatch.methods.compile_ahead import announcing
    from rootwatch.sample.gaps import unbroken
    from rootwatch.sources.files.options import checked_options
    from rootwatch.sources.reading import read_anywhere

    def advised(history: "History") -> "AdviceResult | UntestableError":
        newest = history.snapshots[-1]
        try:
            sample = unbroken(newest.values[None], newest.periods, history.frequency, "bridge")
            return Advice().result(sample, "auto")
        except UntestableError as error:
            return error

    read = checked_options(**{key.replace("-", "_"): value for key, value in options.items()})
    contents = read_anywhere(str(file), read, [""])
    for remark in contents.remarks():
        print(cell(remark), file=sys.stderr)
    histories = list(dict.fromkeys(h for pattern in patterns for h in contents.matching(pattern)))
    with (
        announcing(lambda text: print(text, file=sys.stderr)),
        ThreadPoolExecutor(count_workers(workers)) as pool,
    ):
        return list(zip(histories, pool.map(advised, histories), strict=True))


def _write(found: Advised, output: Path) -> None:
    import io

    import pandas as pd

    from rootwatch.data.formats import as_spreadsheet_text
    from rootwatch.report.output import replace_file

    advised = [(h, one) for h, one in found if not isinstance(one, UntestableError)]
    if len(frequencies := sorted({history.frequency for history, _ in advised})) != 1:
        why = (
            f"the series have the frequencies {', '.join(frequencies)}; choose one with --frequency"
        )
        raise ConfigError(f"{output} was not written: {why if advised else 'no series got advice'}")
    table = pd.DataFrame({history.name: one.transformed for history, one in advised}).sort_index()
    table = table.rename(index=lambda p: str(p.start_time.date() if frequencies == ["W"] else p))
    content = io.BytesIO()
    if output.suffix.lower() == ".csv":
        safe = table.rename(columns=as_spreadsheet_text)
        safe.to_csv(content, index_label="period", lineterminator="\n", encoding="utf-8")
    else:
        as_text = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
        table.to_excel(content, index_label="period", engine="xlsxwriter", engine_kwargs=as_text)
    replace_file(output, content.getvalue())
    print(cell(f"Wrote {len(advised)} transformed series to {output}."))
