"""One address being fetched: which series it means, their names, and what is stored of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from typing import NamedTuple

from rootwatch import limits
from rootwatch.data.series import History
from rootwatch.sources.remote.transport import RequestError
from rootwatch.sources.sdmx import editions
from rootwatch.sources.sdmx.address import Address
from rootwatch.sources.sdmx.connection import NoDataError
from rootwatch.sources.sdmx.replies import KeyRows
from rootwatch.sources.sdmx.series import Reading, read_series, whole_key


class Stored(NamedTuple):
    """The newest vintage held of a series, among those that its agency dated."""

    vintage: date
    digest: str


@dataclass(frozen=True)
class Request:
    address: Address
    stored: Mapping[str, Stored] = field(default_factory=dict)  # by whole key, in lower case
    choose: Callable[[list[History]], list[History]] = list  # those wanted, of all it gives
    most_logs: int = limits.SERIES  # of more series than this, no log of changes is fetched

    @property
    def since(self) -> date | None:
        """From when releases are needed."""
        return min((each.vintage for each in self.stored.values()), default=None)

    def read(self, reply: list[KeyRows]) -> Reading:
        reading = read_series(filter(self._fits, reply), self._name)
        if len({history.name for history in reading.series.values()}) < len(reading.series):
            reading = read_series(filter(self._fits, reply))
        if not reading.series:
            raise RequestError(reading.errors[0]) if reading.errors else NoDataError
        chosen = set(self.choose(list(reading.series.values())))
        reading.series = {key: each for key, each in reading.series.items() if each in chosen}
        return reading

    def _name(self, rows: KeyRows) -> str:
        """The codes that the key leaves open, as DE for M.DE+FR.CPI; or else the whole key."""
        if not rows.in_key_order:
            return whole_key(rows)
        codes, parts = editions.series_codes(rows.codes), self._parts(rows)
        left_open = [name for name in codes if not parts[name] or set(parts[name]) & {"+", "*"}]
        units = parts.get("UNIT", "")
        if {editions.any_base(unit) for unit in units.split("+")} == {codes.get("UNIT")}:
            codes["UNIT"] = units  # one unit, on whichever bases
            left_open = [name for name in left_open if name != "UNIT"]
        return ".".join(codes[name] for name in left_open or codes) or whole_key(rows)

    def _parts(self, rows: KeyRows) -> dict[str, str]:
        return dict.fromkeys(rows.codes, "") | dict(
            zip(rows.codes, self.address.parts, strict=False)
        )

    def _fits(self, rows: KeyRows) -> bool:
        """The agency has applied the key, but for its patterns."""
        return all(
            any(
                fnmatchcase(code, pattern)
                for code in ([rows.codes[name]] if rows.in_key_order else rows.codes.values())
                for pattern in part.split("+")
            )
            for name, part in self._parts(rows).items()
            if "*" in part
        )
