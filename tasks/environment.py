"""The variables that Prefect reads when it is imported. Nothing here imports it: that is slow.

Importing this module sets them. `rootwatch.shadowing` does so before any flow or task of ours.
"""

import os
import re
import sqlite3
import tomllib
from collections.abc import Iterator
from contextlib import closing, suppress
from contextvars import ContextVar
from importlib import metadata, util
from pathlib import Path
from typing import Any

DATABASE_URL = "PREFECT_SERVER_DATABASE_CONNECTION_URL"
on_embedded_server = ContextVar("on_embedded_server", default=False)

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",  # 20 fails on a busy machine
}
_DATABASE_SETTING = re.compile(r"PREFECT_(SERVER|API)_DATABASE_(CONNECTION_URL|DRIVER|NAME)")
_PROXIES = ("http_proxy", "https_proxy", "all_proxy", "ws_proxy", "socks_proxy")
_LOOPBACK = ("127.0.0.1", "localhost")


def prepare() -> None:
    """A user's own setting wins."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    _keep_loopback_off_proxies()
    if not names_server() and not names_database() and _is_too_new(home_database()):
        os.environ[DATABASE_URL] = _spare_database()  # Prefect would restart its server for ever


def names_server() -> bool:
    return bool(_settings().get("PREFECT_API_URL"))


def names_database() -> bool:
    """Whether the user has chosen a database for Prefect's server."""
    chosen = [value for name, value in _settings().items() if _DATABASE_SETTING.fullmatch(name)]
    return any(value and value != _spare_database() for value in chosen)


def uses_spare_database() -> bool:
    return os.environ.get(DATABASE_URL) == _spare_database()


def home_database() -> Path:
    return _home() / "prefect.db"


def _home() -> Path:
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser().absolute()


def _spare_database() -> str:
    return f"sqlite+aiosqlite:///{_home()}/prefect-{metadata.version('prefect')}.db"


def _keep_loopback_off_proxies() -> None:
    proxies = [name for name in os.environ if name.lower() in _PROXIES and os.environ[name]]
    for name in proxies:  # GNOME's spelling, which httpx refuses even for a direct request
        os.environ[name] = re.sub("^socks://", "socks5://", os.environ[name])
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if proxies and direct != "*":
        hosts = dict.fromkeys([*filter(None, direct.split(",")), *_LOOPBACK])
        os.environ["no_proxy"] = ",".join(hosts)


def _is_too_new(database: Path) -> bool:
    """Whether a migration that this Prefect lacks has been applied to it."""
    try:
        with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            (revision,) = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    except (sqlite3.Error, TypeError):
        return False
    spec = util.find_spec("prefect")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "server/database/_migrations/versions/sqlite"
    migrations = sorted(folder.glob("*.py"), reverse=True)
    return bool(migrations) and not any(revision.encode() in f.read_bytes() for f in migrations)


def _settings() -> dict[str, Any]:
    """Those of the active profile, of the folder's files and of the environment, by variable."""
    profiles = _toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or _home() / "profiles.toml"))
    active = os.environ.get("PREFECT_PROFILE") or profiles.get("active")
    found = dict(profiles.get("profiles", {}).get(active, {}))
    found.update(_flat("PREFECT", _toml(Path("pyproject.toml")).get("tool", {}).get("prefect")))
    found.update(_flat("PREFECT", _toml(Path("prefect.toml"))))
    with suppress(OSError, ValueError):
        lines = Path(".env").read_text("utf-8")
        found.update(re.findall(r"^(?:export )?(PREFECT_\w+) *= *(.*)$", lines, re.MULTILINE))
    return found | dict(os.environ)


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        yield name, value
        return
    for key, inner in value.items():
        yield from _flat(f"{name}_{key.upper()}", inner)


def _toml(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return tomllib.loads(path.read_text("utf-8"))
    return {}


prepare()
