"""Tables on standard output. Cells are text, never markup."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

_NUMBER = re.compile(r"[<>]?-?([\d.]+(e[-+]\d+)?|inf)?")


def cell(value: Any) -> str:
    if value is None:
        return ""
    text = f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    rows = list(rows)
    numeric = [all(_NUMBER.fullmatch(cell(row[i])) for row in rows) for i in range(len(header))]
    columns = (
        Column(Text(name), justify="right" if right else "left", overflow="fold")
        for name, right in zip(header, numeric, strict=True)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(cell(value)) for value in row))
    # In a pipe or a log, a row stays on one line.
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)
