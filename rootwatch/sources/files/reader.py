"""Read a tidy table: periods down the first column, or a long table with a vintage column."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from rootwatch.errors import SourceError
from rootwatch.periods import parse_period
from rootwatch.series import History, Snapshot
from rootwatch.sources.files.contents import FileContents
from rootwatch.sources.files.dates import release_day
from rootwatch.sources.files.options import ReadOptions


def _vintage(text: str) -> date:
    if re.fullmatch(r"\d\d[MQ]\d+", text):
        text = ("19" if text >= "60" else "20") + text
    return release_day(*parse_period(text))


def read(path: Any, **options: Any) -> Any:
    import duckdb
    import pandas as pd

    path = Path(path)
    if not path.is_file():
        raise SourceError(f"{path}: no such file")
    if path.suffix == ".parquet":
        table = duckdb.connect().execute("from read_parquet(?)", [str(path)]).df()
    else:
        table = (
            pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path, engine="calamine")
        )
    table = table.rename(columns={"vintage_date": "vintage", "variable": "series"})
    time = next(c for c in table if c not in ("series", "vintage"))
    table = table.rename(columns={time: "period"})
    if "value" not in table:
        table = table.melt([c for c in ("period", "vintage") if c in table], var_name="series")
        parts = {s: re.fullmatch(r"(.*?)(\d\d[MQ]\d+)", s) for s in table["series"].unique()}
        if all(parts.values()):
            table["vintage"] = table["series"].map({s: m[2] for s, m in parts.items() if m})
            table["series"] = table["series"].map({s: m[1] for s, m in parts.items() if m})
    table = table.assign(value=pd.to_numeric(table["value"], errors="coerce")).dropna(
        subset="value"
    )
    for name, parse in (("period", lambda t: parse_period(t)[0]), ("vintage", _vintage)):
        column = table.get(name, pd.Series(pd.NaT, table.index))
        table[name] = pd.to_datetime(
            column.map({t: parse(str(t)) for t in column.dropna().unique()})
        )
    table["series"] = table.get("series", "value")
    for name, rows in table.groupby("series"):
        step = rows["period"].drop_duplicates().sort_values().diff().median().days
        code = "A" if step > 300 else "Q" if step > 80 else "M" if step > 25 else "D"
        table.loc[rows.index, "frequency"] = code
        starts = rows["period"].dt.to_period(code.replace("A", "Y")).dt.start_time
        table.loc[rows.index, "period"] = starts
    columns = ["series", "period", "vintage", "value", "frequency"]
    return table[columns].sort_values(["series", "vintage", "period"], ignore_index=True)


def read_file(path: Any, options: ReadOptions | None = None) -> FileContents:
    series = []
    for (name, frequency), rows in read(path).groupby(["series", "frequency"]):
        snapshots = [
            Snapshot(
                vintage.date() if vintage == vintage else None,
                part["period"].to_numpy("datetime64[D]"),
                part["value"].to_numpy(np.float64),
            )
            for vintage, part in rows.groupby("vintage", dropna=False)
        ]
        series.append(History(name, frequency, snapshots))
    return FileContents(Path(path), series, [], [])
