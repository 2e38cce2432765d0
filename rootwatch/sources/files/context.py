"""The options of one reading, and its record of what was skipped and decided."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from rootwatch.sources.files.contents import Skipped
from rootwatch.sources.files.grid import Grid, Ints
from rootwatch.sources.files.options import ReadOptions


@dataclass
class ReadContext:
    options: ReadOptions
    skipped: list[Skipped] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)  # each once, in order
    warnings: dict[str, None] = field(default_factory=dict)
    lost: list[Skipped] = field(default_factory=list)  # those skipped parts that look like data
    used: list[tuple[Ints, Ints]] = field(default_factory=list)  # numbers of rows and columns

    def use(self, grid: Grid, rows: Sequence[int] | Ints, columns: Sequence[int] | Ints) -> None:
        """Record that these cells gave values, dates or names."""
        down, across = grid.row_numbers[rows], grid.column_numbers[columns]
        self.used.append((across, down) if grid.turned else (down, across))

    def lose(self, place: str, reason: str) -> None:
        self.skip(place, reason)
        self.lost.append(self.skipped[-1])

    def warn_of_lost(self) -> None:
        if self.lost:
            first, more = self.lost[0], len(self.lost) - 1
            self.warn(
                f"numbers were left out at {first.place or 'the top'} ({first.reason})"
                + (f" and {more} more place(s), which `rootwatch inspect` lists" if more else "")
                + ". To read them, set the option `date_format`, `header_row` or `value_columns`; "
                "to agree, `skip_rows`, `skip_columns` or `sheet`"
            )

    def skip(self, place: str, reason: str) -> None:
        self.skipped.append(Skipped(place, reason))

    def skipped_in_order(self) -> list[Skipped]:
        def position(each: Skipped) -> str:
            return re.sub(r"\d+|\b[A-Z]+$", lambda number: number[0].zfill(9), each.place)

        return sorted(self.skipped, key=position)

    def note(self, decision: str) -> None:
        self.notes[decision] = None

    def warn(self, decision: str) -> None:
        """Note a decision that loses or guesses data."""
        self.notes[decision] = self.warnings[decision] = None

    def trial(self) -> "ReadContext":
        """A context for a reading that may be thrown away."""
        return ReadContext(self.options)

    def adopt(self, trial: "ReadContext") -> None:
        self.skipped += trial.skipped
        self.lost += trial.lost
        self.notes |= trial.notes
        self.warnings |= trial.warnings
