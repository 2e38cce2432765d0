"""`rootwatch init`."""

from pathlib import Path

from cli.locate import DEFAULT_CONFIG
from rootwatch.errors import ConfigError

TEMPLATES = Path(__file__).parent / "templates"


def init(config: Path = DEFAULT_CONFIG) -> None:
    """Write a commented configuration to start from.

    Parameters
    ----------
    config
        Where to write it. An existing file is never replaced.
    """
    path = config / DEFAULT_CONFIG if config.is_dir() else config
    try:
        with path.open("xb") as file:
            file.write((TEMPLATES / "rootwatch.toml").read_bytes())
    except OSError as error:
        raise ConfigError(f"cannot write {path}: {error.strerror}") from None
    named = "" if path == DEFAULT_CONFIG else f" {path}"
    print(f"Wrote {path}. Name your data in its [[series]], then: rootwatch run{named}")
