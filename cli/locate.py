"""Finding the warehouse that a command is about."""

from pathlib import Path

DEFAULT_CONFIG = Path("rootwatch.toml")


def find_warehouse(given: Path) -> Path:
    """A configuration's warehouse, or the warehouse itself. Only that one key has to be right."""
    from rootwatch.study import config_file

    if given.suffix == ".duckdb":
        return given
    name = config_file.read_toml(given).get("warehouse", config_file.DEFAULT_WAREHOUSE)
    return config_file.locate(given, str(name))
