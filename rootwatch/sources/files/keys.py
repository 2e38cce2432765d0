"""Which of many descriptions are needed to tell series apart."""

import re
from collections.abc import Container, Hashable, Mapping, Sequence
from itertools import islice

import numpy as np

from rootwatch.data.periods import fold
from rootwatch.sources.files.grid import Codes, Ints


def combine(first: Codes, *others: Codes) -> Ints:
    """One number from 0 up for each distinct combination."""
    combined = np.unique(first, return_inverse=True)[1]
    for other in others:
        shifted = other - other.min()
        combined = np.unique(combined * (int(shifted.max()) + 1) + shifted, return_inverse=True)[1]
    return combined


def numbered(things: Sequence[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(thing, len(numbers)) for thing in things], np.intp)


def count(first: Codes, *others: Codes) -> int:
    return int(combine(first, *others).max()) + 1


def groups(ids: Ints) -> list[Ints]:
    """The positions of each id, in the order of first appearance."""
    order = np.argsort(ids, kind="stable")
    found = np.split(order, np.flatnonzero(np.diff(ids[order])) + 1)
    return sorted(found, key=lambda positions: int(positions[0]))


def choose_keys(
    candidates: Mapping[int, Codes], given: Codes, *, trusted: Container[int] = (), gain: int = 1
) -> list[int]:
    """Few candidates, the earlier preferred, that together with `given` tell entries apart.

    A trusted candidate is kept whenever it separates series, though their periods never meet.
    Any other must tell apart at least `gain` entries more.
    """

    def worth(key: int, kept: list[int]) -> bool:
        rest = [candidates[other] for other in kept if other != key]
        base = np.zeros_like(given) if key in trusted else given
        without = combine(base, *rest)
        more = count(without, candidates[key]) - int(without.max()) - 1
        return more >= (1 if key in trusted else gain)

    kept: list[int] = []
    for key, codes in candidates.items():
        if (codes != codes[0]).any() and worth(key, kept):
            kept.append(key)
    for key in kept[::-1]:
        if not worth(key, kept):
            kept.remove(key)
    return sorted(kept)


def plain_spelling(name: str) -> str:
    """The same for names that differ only in case, accents, spaces or stops."""
    return re.sub(r"[\s*]|(?<!\d)[.,;]|[.,;](?!\d)", "", fold(name))


def with_no_blank_name(kept: list[int], candidates: Mapping[int, Codes]) -> list[int]:
    """A sub-item alone may tell series apart, but leave one unnamed. The codes are of cells."""
    if not kept or np.any([candidates[key] for key in kept], axis=0).all():
        return kept
    filled = (key for key, codes in candidates.items() if codes.all() and np.ptp(codes))
    return sorted([*kept, *islice(filled, 1)])


def looks_like_code(texts: list[str]) -> bool:
    """GDPC1 and B1GQ, as against Austria and "Real GDP"."""
    coded = sum(bool(text) and " " not in text and not text[1:].islower() for text in texts)
    return coded >= 0.8 * len(texts)
