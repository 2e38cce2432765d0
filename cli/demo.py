"""`rootwatch demo`."""

import shlex
import shutil
from pathlib import Path

from cli.init import TEMPLATES
from cli.locate import DEFAULT_CONFIG
from cli.run import run
from rootwatch.errors import ConfigError

_QUERY = "SELECT series_id, vintage, previous, verdict, cause FROM verdict_changes ORDER BY ALL"


def demo(folder: Path = Path("rootwatch-demo")) -> int:
    """Run the whole pipeline on bundled real data, with no key and no network.

    Parameters
    ----------
    folder
        Where to leave the data, the configuration, the warehouse and the report.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in (TEMPLATES / "demo").iterdir():
            if not (folder / file.name).exists():  # a second demo keeps the user's edits
                shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise ConfigError(f"cannot write to {folder}: {error.strerror}") from None
    config = folder / DEFAULT_CONFIG
    code = run(config)
    print("\nWhich releases changed a verdict, and why? Try:")
    print(f'  rootwatch sql --config {shlex.quote(str(config))} "{_QUERY}"')
    print(f"\nThe report, to open in a browser: {folder / 'report.html'}")
    return code
