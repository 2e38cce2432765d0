"""Labels that may be the months or the quarters of a year, judged as a set."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rootwatch.data.periods import NO_YEAR, Form, Spelling, spell
from rootwatch.sources.files.headings import TIME_ROLES, Role, role_of

_INITIALS = ("JFMAMJJASOND", "EFMAMJJASOND", "GFMAMGLASOND")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_WHOLE_YEAR = re.compile(r"(?i)total|sum|aver|avg|mean|annu|year|jahr|moyenne|media|half|年|^$")
_COUNTS = re.compile(r"(?i)\b(no|nr|row|zeile|ligne|rank|group|class|section|chapter|horizon)\b|#")
_MOST_WORDS = 12


class YearParts(NamedTuple):
    """One entry for each label."""

    parts: list[Spelling | None]
    stems: list[str]  # cpi in cpi_jan
    bare: bool = False  # plain or Roman numbers, which may count anything
    far_fetched: bool = False  # only the values can show that these are months


def is_whole_year(text: str) -> bool:
    return _WHOLE_YEAR.search(text) is not None


def is_annual(text: str) -> bool:
    """The year's own figure, as against that of a half or its change."""
    whole = bool(text) and (is_whole_year(text) or role_of(text) is Role.YEAR)
    return whole and not re.search(r"(?i)half|halb|change|growth|%", text)


def may_hold_parts(heading: str, bare: bool) -> bool:
    """Q1 to Q4 may be quartiles, and plain numbers may be anything that their heading says."""
    if re.search(r"(?i)quartil|quintil|quantil|question", heading):
        return False
    return not bare or (
        role_of(heading) in (Role.OTHER, *TIME_ROLES) and not _COUNTS.search(heading)
    )


def year_parts(texts: Sequence[str], *, whole_year: bool = False) -> YearParts | None:
    """The months or quarters that most of the labels name. Three months' names are enough unless
    the `whole_year` is asked for, and any other labels must make up a year."""
    blank = [""] * len(texts)
    known = {text: _part(text) for text in set(texts)}
    parts = [known[text] for text in texts]
    if _make_a_year(parts) or (not whole_year and _named_months(texts, parts)):
        bare = all(part.form == "year-n" for part in parts if part)
        counts_on = bare and any(t.isdigit() and not p for t, p in zip(texts, parts, strict=True))
        return None if counts_on else YearParts(parts, blank, bare)
    if "".join(texts[:12]).upper() in _INITIALS and all(map(is_whole_year, texts[12:])):
        return in_order(texts, "M")
    if numbered := _numbered_stem(texts) or _days_of_one_year(texts):
        return numbered
    if sum(_part_within(text)[0] is not None for text in texts[:12]) < 3:
        return None
    within = [_part_within(text) for text in texts]
    parts, stems = [part for part, _ in within], [stem for _, stem in within]
    if not _make_a_year(parts):
        return None
    shared = min(Counter(stem for part, stem in within if part).values()) >= 3
    return YearParts(parts, stems if shared else blank)


def in_order(texts: Sequence[str], form: Form) -> YearParts | None:
    """Twelve or four labels in any language, known to be months or quarters."""
    distinct = [text for text in texts if not is_whole_year(text)]
    if len(distinct) != (12 if form == "M" else 4):
        return None
    numbers = iter(range(1, 13))
    parts = [None if is_whole_year(t) else Spelling(form, NO_YEAR, next(numbers)) for t in texts]
    return YearParts(parts, [""] * len(texts))


def _part(text: str) -> Spelling | None:
    if re.fullmatch(r"0?[1-9]|1[0-2]", text):
        return Spelling("year-n", NO_YEAR, int(text))
    if quarter := re.fullmatch(r"([1-4])/4", text):
        return Spelling("Q", NO_YEAR, int(quarter[1]))
    found = spell(text)
    fits = found and found.year == NO_YEAR and found.form not in ("H", "W") and found.part <= 12
    return found if fits else None


def _numbered_stem(texts: Sequence[str]) -> YearParts | None:
    """cpi1 to cpi12, as Stata's reshape names them."""
    stem = texts[0].rstrip("0123456789")
    if [text.removeprefix(stem).lstrip("0") for text in texts] != [str(n) for n in range(1, 13)]:
        return None
    parts: list[Spelling | None] = [Spelling("M", NO_YEAR, n) for n in range(1, 13)]
    return YearParts(parts, [stem.strip(" _.-")] * 12, bare=True, far_fetched=True)


def _days_of_one_year(texts: Sequence[str]) -> YearParts | None:
    """A spreadsheet shows Jan to Dec, and keeps them as days of some year."""
    days = [day for text in texts[:13] if (day := spell(text)) and day.form == "D"]
    if len(texts) != 12 or not are_months_of_one_year(days):
        return None
    parts: list[Spelling | None] = [Spelling("M", NO_YEAR, day.part) for day in days]
    return YearParts(parts, [""] * 12, bare=True, far_fetched=True)


def are_months_of_one_year(labels: Sequence[Spelling]) -> bool:
    if len(labels) != 12 or len({label.year for label in labels}) > 1:
        return False
    return {label.part for label in labels} == set(range(1, 13))


def _part_within(text: str) -> tuple[Spelling | None, str]:
    """The month or quarter among other words, and those words."""
    words = list(_WORD.finditer(text[:100]))[:_MOST_WORDS]
    for length in (2, 1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            found = spell(text[first.start() : last.end()])
            if found and found.year == NO_YEAR and found.form in ("M", "Q"):
                return found, f"{text[: first.start()]} {text[last.end() :]}".strip(" _.-:,/()")
    return None, text


def _make_a_year(parts: Sequence[Spelling | None]) -> bool:
    found = [part for part in parts if part]
    numbers = {part.part for part in found}
    money = any(part.form == "M" for part in found)  # M1 to M4
    complete = numbers == set(range(1, 13)) or (numbers == {1, 2, 3, 4} and not money)
    return complete and len(found) > len(parts) / 2


def _named_months(texts: Sequence[str], parts: Sequence[Spelling | None]) -> bool:
    found = [(text, part) for text, part in zip(texts, parts, strict=True) if part]
    named = all(
        part.form == "M" and (text[:3].isalpha() or not text.isascii()) for text, part in found
    )
    return named and len({part for _, part in found}) >= 3 and len(found) > len(parts) / 2
