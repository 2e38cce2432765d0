"""SDMX-ML: generic and structure-specific data, and the words in other XML replies."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import errors

from rootwatch.errors import SourceError
from rootwatch.sources.remote.transport import quote
from rootwatch.sources.sdmx.replies.rows import (
    PERIOD,
    TITLES,
    VALUE,
    CutShortError,
    KeyRows,
    ReportedError,
    number,
)

_UNFINISHED = {
    errors.codes[name]
    for name in (
        errors.XML_ERROR_NO_ELEMENTS,
        errors.XML_ERROR_UNCLOSED_TOKEN,
        errors.XML_ERROR_PARTIAL_CHAR,
    )
}
# Structure-specific data does not mark its dimensions. These are the usual attributes.
_ATTRIBUTE = re.compile(
    r"(OBS|TIME|TITLE|DECIMALS|CONF|SOURCE|COMPIL|COMMENT|PUBL|DISS)(?!\w*(AREA|SECTOR)).*"
    r"|.*(UPDATE|_NAME|_MULT|_STATUS).*|SCALE|OVERLAP|COLLECTION|BASE_PER|BASE_YEAR|IDBANK"
)
_CODE = re.compile(r"[\w@$-]+")
# SDMX's error codes as HTTP statuses.
_STATUSES = {
    "100": 404, "404": 404, "130": 413, "413": 413, "510": 413,
    "140": 400, "150": 400, "400": 400, "500": 500, "503": 503,
}  # fmt: skip


def document(body: bytes) -> Element:
    """Its tags have lost their namespaces, which differ among versions and agencies."""
    try:
        root = fromstring(body.lstrip())
    except ParseError as error:
        if error.code in _UNFINISHED:
            raise CutShortError(f"it is cut short in line {error.position[0]}") from None
        raise SourceError(f"it is not well-formed XML: {error}") from None
    except (LookupError, ValueError):
        raise SourceError("it is XML in an unknown encoding") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def words(element: Element) -> str:
    return quote(" ".join(element.itertext()))


def parse_markup(body: bytes) -> list[KeyRows]:
    root = document(body)
    _check_messages(root)
    sets = list(root.iter("DataSet"))
    # An ordinary reply has one set, whose validFromDate is only the time of the reply.
    is_log = len({_stamp(each) for each in sets} - {""}) > 1
    found: dict[tuple[tuple[str, str], ...], KeyRows] = {}
    for each in sets:
        stamp, deleted = _stamp(each) if is_log else None, each.get("action") == "Delete"
        groups = [group.attrib for group in each.findall("Group")]
        for holder, observations in _series_in(each):
            blank = _describe(holder, groups)
            series = found.setdefault(tuple(blank.codes.items()), blank)
            for observation in observations:
                period, text = _observation(observation)
                series.add(period, math.nan if deleted else number(text, period), stamp)
    return list(found.values())


def _check_messages(root: Element) -> None:
    """An agency reports in a footer that it has left data out."""
    if root.find(".//queued") is not None:
        raise SourceError("it holds no data, only word that the request was queued; download again")
    for message in [
        *root.findall("Footer/Message"),
        *root.iter("ErrorMessage"),
        *root.iter("Fault"),
    ]:
        status = _STATUSES.get(
            message.get("code") or message.findtext("faultcode", "").strip(), 422
        )
        failed = message.tag != "Message" or message.get("severity") == "Error"
        if status == 413 or (failed and (status != 404 or root.find(".//Obs") is None)):
            what = "that the request was too large" if status == 413 else "an error"
            said = quote(message.findtext("faultstring") or words(message))
            raise ReportedError(f"the agency reports {what}: {said}", status)
    if not root.tag.endswith(("Data", "MessageGroup", "Error")):
        raise SourceError(f"it is XML but not SDMX data: its root is <{quote(root.tag)}>")


def _stamp(data_set: Element) -> str:
    start, end = data_set.get("validFromDate", ""), data_set.get("validToDate", "")
    return (end or start) if data_set.get("action") == "Delete" else start


def _series_in(data_set: Element) -> Iterator[tuple[Element, list[Element]]]:
    """What holds a key, with its observations. In flat data each observation has its own key."""
    yield from ((series, series.findall("Obs")) for series in data_set.iter("Series"))
    yield from ((observation, [observation]) for observation in data_set.findall("Obs"))


def _values(parent: Element, path: str) -> dict[str, str]:
    return {
        (each.get("id") or each.get("concept", "")).upper(): each.get("value", "")
        for each in parent.findall(f"{path}/Value")
    }


def _describe(holder: Element, groups: list[dict[str, str]]) -> KeyRows:
    if codes := _values(holder, "SeriesKey") or _values(holder, "ObsKey"):
        codes.pop(PERIOD, None)
        return KeyRows(codes, _title(_values(holder, "Attributes")))
    given = holder.attrib
    names = [name for name in given if "}" not in name and not _ATTRIBUTE.fullmatch(name.upper())]
    if names[-1:] == ["freq"]:  # Eurostat writes the key backwards
        names.reverse()
    codes = {name.upper(): given[name] for name in names if _CODE.fullmatch(given[name])}
    own = (g for g in groups if all(given[name] == g[name] for name in given.keys() & g.keys()))
    title = next(filter(None, map(_title, [given, *own])), "")
    return KeyRows(codes, title, in_key_order=False, only_dimensions=False)


def _title(attributes: dict[str, str]) -> str:
    return next((attributes[name] for name in TITLES if attributes.get(name)), "")


def _observation(element: Element) -> tuple[str, str]:
    if PERIOD in element.attrib:
        return element.attrib[PERIOD], element.get(VALUE, "")
    parts = {child.tag: child.get("value") or child.text or "" for child in element}
    period = (
        parts.get("ObsDimension") or parts.get("Time") or _values(element, "ObsKey").get(PERIOD)
    )
    if not period:
        raise SourceError(f"an observation has no {PERIOD}")
    return period, parts.get("ObsValue", "")
