"""The options of one reading, and its record of what was skipped and decided."""

from dataclasses import dataclass, field

from rootwatch.sources.files.contents import Skipped
from rootwatch.sources.files.options import ReadOptions


@dataclass
class Log:
    options: ReadOptions
    skipped: list[Skipped] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)  # each once, in order

    def skip(self, place: str, reason: str) -> None:
        self.skipped.append(Skipped(place, reason))

    def note(self, decision: str) -> None:
        self.notes[decision] = None
