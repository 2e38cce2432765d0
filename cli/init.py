"""`rootwatch init`."""

import json
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from cli.advise import advise_on
from cli.locate import DEFAULT_CONFIG
from cli.output import cell
from rootwatch.errors import ConfigError, UntestableError

TEMPLATES = Path(__file__).parent / "templates"


def init(
    config: Path = DEFAULT_CONFIG,
    *,
    source: Annotated[Path | None, Parameter(name="--from")] = None,
) -> None:
    """Write a commented configuration to start from.

    Parameters
    ----------
    config
        Where to write it. An existing file is never replaced.
    source
        A file of data. Each of its series is listed, with the transform advised for it.
    """
    path = config / DEFAULT_CONFIG if config.is_dir() else config
    text = (TEMPLATES / "rootwatch.toml").read_text("utf-8")
    if source and not path.exists():
        text = text.partition("[[series]]")[0] + "\n".join(_entries(source, path))
    try:
        with path.open("xb") as file:
            file.write(text.encode())
    except OSError as error:
        raise ConfigError(f"cannot write {path}: {error.strerror}") from None
    named = "" if path == DEFAULT_CONFIG else f" {path}"
    step = "Check" if source else "Name your data in"
    print(f"Wrote {path}. {step} its [[series]], then: rootwatch run{named}")


def _entries(source: Path, config: Path) -> Iterator[str]:
    def quoted(text: str) -> str:  # JSON's strings are TOML's too
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

    found = advise_on(source, ["*"], {}, None)
    file = Path(os.path.relpath(source, config.parent)).as_posix()
    counts = Counter(history.name for history, _ in found)
    for history, one in found:
        name, repeated = history.name.replace("{name}", "name"), counts[history.name] > 1
        lines = [
            "[[series]]",
            f"id = {quoted(f'{name} {history.frequency}' if repeated else name)}",
        ]
        lines.append(f"file = {quoted(file)}")
        lines += [f"series = {quoted(history.name)}"] * (len(counts) > 1)
        lines += [f'read = {{ frequency = "{history.frequency}" }}'] * repeated
        if isinstance(one, UntestableError):
            lines += [cell(f"# No advice: {one}."), "tests = []"]
        else:
            lines += [f"# {one.reason}", f'transform = "{one.transform}"', f'trend = "{one.trend}"']
            lines += ["seasonal = true"] * (one.seasonal and one.order != 1)
            level = f'"{"log100" if one.log else "none"}", trend = "{"ct" if one._trends else "c"}"'
            lines += [f"# To ask whether shocks to its level last: transform = {level}"] * (
                one.order > 0
            )
        yield "\n".join(lines) + "\n"
