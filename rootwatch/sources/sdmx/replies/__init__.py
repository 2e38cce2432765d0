"""A reply's bytes as rows by key, whichever of SDMX's forms it has."""

import re

from rootwatch.sources.sdmx.replies.delimited import parse_delimited
from rootwatch.sources.sdmx.replies.markup import parse_markup
from rootwatch.sources.sdmx.replies.rows import CutShortError, KeyRows, ReportedError

__all__ = ["CutShortError", "KeyRows", "ReportedError", "is_json", "is_markup", "parse_reply"]


def is_markup(body: bytes) -> bool:
    return re.match(rb"(\xef\xbb\xbf)?\s*<", body) is not None


def is_json(body: bytes) -> bool:
    return re.match(rb"(\xef\xbb\xbf)?\s*\{", body) is not None


def parse_reply(body: bytes, encoding: str | None = None) -> list[KeyRows]:
    return parse_markup(body) if is_markup(body) else parse_delimited(body, encoding)
