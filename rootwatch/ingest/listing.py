"""Globs that share one look at their folder, so that a glob for each series costs linear time."""

import glob
import re
from collections import defaultdict
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

_SPAN = 4  # letters: enough to tell most names apart


class Listings:
    def __init__(self) -> None:
        self._index = cache(_index)

    def glob(self, root: Path, pattern: Path) -> list[Path]:
        """As `root.glob`, on the folders as they were when first asked for."""
        name = pattern.name
        if "**" in name or not glob.has_magic(name):
            return list(root.glob(str(pattern)))
        index = self._index(root, pattern.parent)
        # What follows a bracket may be a set of letters, and not their sequence.
        literal = re.split(r"[*?]", f"/{name}/".partition("[")[0])
        fewest = min((index[span] for text in literal for span in _spans(text)), key=len)
        return [path for path in fewest if fnmatch(path.name, name)]


def _index(root: Path, folders: Path) -> defaultdict[str, list[Path]]:
    """The paths whose name holds each span of letters. A slash marks a name's ends."""
    index = defaultdict(list)
    for path in root.glob(str(folders / "*")):
        for span in _spans(f"/{path.name}/"):
            index[span].append(path)
    return index


def _spans(text: str) -> set[str]:
    """With the empty one, which every name holds. Some systems ignore case."""
    text = text.casefold()
    return {"", *(text[at : at + _SPAN] for at in range(len(text) - _SPAN + 1))}
