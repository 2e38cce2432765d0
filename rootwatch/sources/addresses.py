"""An SDMX or FRED address, read at once in place of a file."""

import re
import tomllib
from collections.abc import Sequence
from os import PathLike, fspath
from pathlib import Path

from rootwatch import limits
from rootwatch.data.series import History
from rootwatch.errors import ConfigError, SourceError
from rootwatch.options import Options
from rootwatch.sources.files import FileContents, is_data_file
from rootwatch.sources.sdmx import AgencySettings, Reading, Request, Sdmx, parse_address
from rootwatch.sources.sdmx.agencies import canonical, known_names

_CONFIGURATION = Path("rootwatch.toml")
_FRED = re.compile(r"(?:FRED[/:]|https://fred\.stlouisfed\.org/series/)([^/]+)", re.IGNORECASE)


class _Agencies(Options):
    sdmx: dict[str, AgencySettings]


def as_address(source: str | PathLike[str]) -> str | None:
    """None for a file. A mistyped file's name must never be sent to an agency."""
    text = re.sub(r"^(https?:)/(?!/)", r"\1//", fspath(source).replace("\\", "/"))  # undo Path
    if text.startswith(("http://", "https://")):
        return text
    first, *rest = text.split("/")
    rest = rest[:2] if rest[2:] == ["all"] else rest  # of all providers
    if len(rest) > 2 or _is_a_file_name(text):
        return None
    if _FRED.fullmatch(text):
        return text
    if not rest:
        return None
    agencies = known_names(_agencies_here())
    if canonical(first) in agencies:
        return text
    if first.isupper() and first.isalpha() and not _is_a_file_name(first):
        raise SourceError(
            f"{text}: no such file, and no SDMX agency is called {first}. There are "
            f"{', '.join(agencies)}; add another under [sdmx.{first}] in {_CONFIGURATION}"
        )
    return None


def _is_a_file_name(text: str) -> bool:
    """A key may end as a file's name does, but in capitals."""
    try:
        return Path(text).exists() or (Path(text).suffix.islower() and is_data_file(text))
    except (OSError, ValueError):  # too long a name, which a key with many codes can be
        return False


def read_address(
    address: str, names: Sequence[str] = (), most_logs: int = limits.SERIES
) -> Reading:
    """Only the series of these names, if any are given."""
    if found := _FRED.fullmatch(address):
        return _from_fred(found[1].split("+"))

    def choose(series: list[History]) -> list[History]:
        contents = FileContents(Path(address), series, [], [])
        return [contents.select(name or None) for name in names] or series

    reading = Sdmx(_agencies_here()).fetch(Request(parse_address(address), {}, choose, most_logs))
    if not reading.series:
        raise SourceError("; ".join(reading.errors))
    return reading


def _from_fred(ids: list[str]) -> Reading:
    from rootwatch.sources.fred import Fred  # fredapi is slow to import

    fred = Fred()
    return Reading({name: fred.fetch(name).history for name in ids})


def _agencies_here() -> dict[str, AgencySettings]:
    """The [sdmx] tables of the configuration in this folder. Its other keys need not be right."""
    try:
        text = _CONFIGURATION.read_text("utf-8-sig", errors="replace")
        tables = tomllib.loads(text).get("sdmx", {}) if "sdmx" in text else {}
    except OSError:
        return {}
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{_CONFIGURATION}: not valid TOML: {error}") from None
    return _Agencies.parse({"sdmx": tables}, str(_CONFIGURATION)).sdmx
