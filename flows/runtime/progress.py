"""Progress on standard error: a bar in a terminal, a few plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields the function that advances it."""
    console = Console(stderr=True)
    columns = TextColumn(label, markup=False), BarColumn(), TaskProgressColumn()
    shown = Progress(
        *columns, TimeRemainingColumn(), console=console, disable=not console.is_terminal
    )
    if not console.is_terminal:
        say(label)
    with shown:
        task = shown.add_task(label, total=total)
        yield lambda amount: shown.advance(task, amount)
