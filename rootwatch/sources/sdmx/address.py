"""What to ask an agency for: AGENCY/flow/key, or a whole https address."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from urllib.parse import parse_qsl, unquote

from rootwatch.errors import SourceError
from rootwatch.sources.remote.network import is_plain_address
from rootwatch.sources.sdmx.agencies import BUILT_IN

AGENCY_NAME = r"[A-Za-z][\w-]*"
_FLOW_AND_KEY = r"(?P<flow>\w[\w.,@$-]*)/(?P<key>[\w.+*@$-]+)(/all)?/?"  # all providers
_SHORT = re.compile(rf"(?P<agency>{AGENCY_NAME})/{_FLOW_AND_KEY}", re.ASCII)
_WHOLE = re.compile(rf"(?P<agency>https?://\S+)/data/{_FLOW_AND_KEY}", re.ASCII)
_OF_SDMX_3 = re.compile(
    r"https?://(?P<host>[^/]+)\S*/data/dataflow/(?P<owner>[\w.]+)/(?P<flow>[\w@$-]+)"
    r"(/(?P<version>[^/]+))?(/(?P<key>[\w.+*@$-]+))?/?",
    re.ASCII,
)
_VALUES = {
    "startPeriod": r"\d{4}[\w-]*",
    "endPeriod": r"\d{4}[\w-]*",
    "includeHistory": "true|false",
}
# A pasted address may choose the form of the reply, which changes no value.
_OF_THE_FORM = {
    "format", "detail", "compressed", "lang", "locale", "labels", "bom", "dimensionAtObservation",
}  # fmt: skip


@dataclass(frozen=True)
class Address:
    agency: str  # a name in capitals, or the address of a service
    flow: str
    parts: tuple[str, ...]  # of the key; none for the whole flow
    query: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        query = "&".join(f"{name}={value}" for name, value in self.query)
        flow = f"data/{self.flow}" if "://" in self.agency else self.flow
        return f"{self.agency}/{flow}/{'.'.join(self.parts) or 'all'}{'?' if query else ''}{query}"

    @property
    def flow_id(self) -> str:
        """The flow without its owner and version."""
        return self.flow.split(",")[1] if "," in self.flow else self.flow

    @property
    def sent_key(self) -> str:
        """Agencies know no patterns, so a part with * is asked for whole and sifted here."""
        sent = ["" if "*" in part else part for part in self.parts]
        return ".".join(sent) if any(sent) else "all"

    @property
    def has_wildcard(self) -> bool:
        return not self.parts or any(not part or "*" in part for part in self.parts)

    def with_part(self, position: int, codes: Iterable[str]) -> "Address":
        parts = [*self.parts, *[""] * (position + 1 - len(self.parts))]
        parts[position] = "+".join(codes)
        return replace(self, parts=tuple(parts))

    @property
    def has_pattern(self) -> bool:
        return any("*" in part and part != "*" for part in self.parts)

    def resolved(self, codes: Sequence[Sequence[str]]) -> "Address":
        """With each pattern replaced by those of its part's `codes` that fit, if any do."""
        address = self
        for position, (part, known) in enumerate(zip(self.parts, codes, strict=False)):
            fitting = [c for c in known if any(fnmatchcase(c, one) for one in part.split("+"))]
            if "*" in part and part != "*" and fitting:
                address = address.with_part(position, fitting)
        return address

    def halves(self) -> list["Address"]:
        """Two that share out the longest list of codes, or none if no part has several."""
        lists = [[] if "*" in part else part.split("+") for part in self.parts]
        codes = max(reversed(lists), key=len, default=[])
        if len(codes) < 2:
            return []
        position, middle = lists.index(codes), len(codes) // 2
        return [self.with_part(position, half) for half in (codes[:middle], codes[middle:])]


def parse_address(text: str) -> Address:
    place, _, query = text.strip().partition("?")
    if newer := _OF_SDMX_3.fullmatch(unquote(place)):
        raise SourceError(_as_sdmx_2(newer, query))
    found = _WHOLE.fullmatch(unquote(place)) or _SHORT.fullmatch(place)
    if "://" in place and not (found and is_plain_address(found["agency"])):
        # It is not quoted: it may hold a password.
        raise SourceError(
            "a web address must be an SDMX query such as https://host/service/data/flow/key, "
            "with no user name. Download any other file first"
        )
    if not found:
        raise SourceError(
            f"{place!r} is not an SDMX address. Write AGENCY/flow/key with no spaces, "
            "as in ECB/RTD/Q.S0.S.G_GDPM_TO_C.E"
        )
    agency = found["agency"] if "://" in place else found["agency"].upper()
    parts = () if found["key"] in ("all", "*") else tuple(found["key"].split("."))
    if len(parts) > 2 and parts[0] == found["flow"]:  # as the ECB's portal prints a key
        parts = parts[1:]
    return Address(agency, found["flow"], parts, _query(query))


def _as_sdmx_2(found: re.Match[str], query: str) -> str:
    agencies = (name for name, agency in BUILT_IN.items() if f"//{found['host']}/" in agency.url)
    version = found["version"] if re.fullmatch(r"[\d.]+", found["version"] or "") else "latest"
    flow = (
        found["flow"]
        if found["owner"] == "ESTAT"
        else f"{found['owner']},{found['flow']},{version}"
    )
    agency = next(agencies, None)
    return (
        "this is an address of SDMX 3.0, and only services of SDMX 2.1 are read. Write "
        f"{agency or 'AGENCY'}/{flow}/{found['key'] or 'all'}"
        + ", with the codes of each c[...] filter in the key" * ("c[" in unquote(query))
        + ", and give the agency's 2.1 service as its url under [sdmx.AGENCY]" * (not agency)
    )


def _query(text: str) -> tuple[tuple[str, str], ...]:
    pairs = parse_qsl(text, keep_blank_values=True)
    kept = {name: value for name, value in pairs if name not in _OF_THE_FORM}
    for name, value in kept.items():
        if name not in _VALUES:
            raise SourceError(f"an SDMX address takes {', '.join(_VALUES)} after ?, not {name!r}")
        if not re.fullmatch(_VALUES[name], value, re.ASCII):
            wanted = "true or false" if name == "includeHistory" else "a period such as 1999-Q1"
            raise SourceError(f"{name} should be {wanted}, not {value!r}")
    return tuple(sorted(kept.items()))
