"""Series of one name in several blocks or sheets: join the pieces, and rename the namesakes."""

from dataclasses import replace

import numpy as np

from rootwatch.data.series import Days
from rootwatch.errors import SourceError
from rootwatch.sources.files.context import ReadContext
from rootwatch.sources.files.dates.parse_labels import resolve_vintages
from rootwatch.sources.files.dates.vintage_labels import vintage_label
from rootwatch.sources.files.keys import plain_spelling
from rootwatch.sources.files.options import is_none
from rootwatch.sources.files.series.listing import UNNAMED, Listing, concatenate, in_order


def merge(listings: list[Listing], context: ReadContext) -> list[Listing]:
    namesakes: dict[tuple[str, str], list[Listing]] = {}
    for listing in listings:
        namesakes.setdefault((listing.name, listing.frequency), []).append(listing)
    merged: dict[tuple[str, str], Listing] = {}
    for pieces in namesakes.values():
        for listing in pieces if len(pieces) == 1 else _join_or_rename(pieces, context):
            name, number = listing.name, 1
            while (name, listing.frequency) in merged:
                number += 1
                name = f"{listing.name} ({number})"
            merged[name, listing.frequency] = replace(listing, name=name)
    _note_lookalikes(list(merged.values()), context)
    return list(merged.values())


def _note_lookalikes(listings: list[Listing], context: ReadContext) -> None:
    """y and Y side by side are two series; one after the other, they are a slip."""
    first: dict[str, Listing] = {}
    for listing in listings:
        other = first.setdefault(plain_spelling(listing.name), listing)
        if other.name != listing.name:
            together = np.isin(listing.entries, other.entries).any()
            (context.note if together else context.warn)(
                f"{other.name!r} and {listing.name!r} are spelled differently, "
                "and so are two series"
            )


def _join_or_rename(pieces: list[Listing], context: ReadContext) -> list[Listing]:
    if not is_none(context.options.vintage_column):
        pieces = _dated_by_place(pieces, context)
    first = pieces[0]
    alike = all((p.dated, p.ends is None) == (first.dated, first.ends is None) for p in pieces)
    # Under a caption of its own or on another sheet, the same heading may be another country's.
    together = all(p.sheet == first.sheet and p.caption in ("", first.caption) for p in pieces)
    copies = all(np.array_equal(p.values, first.values, equal_nan=True) for p in pieces)
    if alike and (first.dated or together or copies or _by_years(pieces)):
        try:
            return [in_order(concatenate(pieces))]
        except SourceError:
            if together and _mostly_one_series(pieces):
                raise
    context.note(
        f"several series are headed {first.name!r}, and were told apart by where they stand"
    )
    if len({piece.sheet for piece in pieces}) > 1:
        return [replace(piece, name=f"{piece.sheet}.{piece.name}") for piece in pieces]
    if first.name == UNNAMED and all(piece.caption for piece in pieces):
        return [replace(piece, name=piece.caption) for piece in pieces]
    return [first] + [
        replace(piece, name=f"{piece.name} ({piece.caption or number})")
        for number, piece in enumerate(pieces[1:], 2)
    ]


def _mostly_one_series(pieces: list[Listing]) -> bool:
    """Pieces that share only a few periods continue one another, and must agree on those."""
    periods = np.concatenate([piece.periods for piece in pieces])
    return len(periods) - len(np.unique(periods)) < min(len(p.periods) for p in pieces) / 2


def _by_years(pieces: list[Listing]) -> bool:
    """Sheets named 1990-1999, 2000-2009 and so on."""
    return all(piece.sheet[:4].isdigit() for piece in pieces)


def _dated_by_place(pieces: list[Listing], context: ReadContext) -> list[Listing]:
    """One sheet or one table for each vintage, with the date in its name or its caption."""
    if any(p.dated for p in pieces) or _mostly_one_series(pieces):
        return pieces
    for what, texts in (
        ("captions of the tables", [piece.caption for piece in pieces]),
        ("names of the sheets", [piece.sheet for piece in pieces]),
    ):
        trial = context.trial()
        days = _release_days(texts, trial)
        if days is None:
            continue
        after = np.array([piece.periods[~np.isnan(piece.values)][-1] for piece in pieces]) <= days
        if after.all() or "sheets" in what:
            context.adopt(trial)
            context.note(f"the {what} were read as vintages")
            return [
                replace(piece, vintages=np.full(len(piece.periods), day), matrix=True)
                for piece, day in zip(pieces, days, strict=True)
            ]
    return pieces


def _release_days(texts: list[str], context: ReadContext) -> Days | None:
    labels = [vintage_label(text, context.options.vintage_format) for text in texts]
    dates = [label.date for label in labels if label]
    if len(set(dates)) < len(texts) or len({label.rest for label in labels if label}) > 1:
        return None
    try:
        return resolve_vintages(dates, texts.__getitem__, context)
    except SourceError:
        return None
