"""Our packages have common names, which a user's own project is likely to have too.

A folder of theirs with no `__init__.py` shares the name: `flows.etl` is theirs, and `flows.monitor`
ours. The command and its child processes see ours alone, and so work in any folder.
"""

import gc
import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

from rootwatch.errors import HiddenPackageError

_HOME = Path(__file__).parents[1]
_PACKAGES = ("cli", "flows", "tasks", "warehouse", "kernels")


class _Sharing:
    """Finds a user's modules in a package of ours. Prefect adds to `sys.path` as it runs."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        if package not in _PACKAGES or str(_HOME / package) not in (path or ()):
            return None
        ours = PathFinder.find_spec(name, [str(_HOME / package)])
        theirs = PathFinder.find_spec(name, list(_their_folders(package)))
        if not (ours and ours.origin):
            return theirs
        if theirs and theirs.origin:
            raise HiddenPackageError(
                f"{theirs.origin} has the same name as rootwatch's own module {name!r}. Rename it."
            )
        if package == "flows":
            check_not_hidden("tasks", "warehouse", "kernels")
        _before_prefect(name)
        return ours


class _OursAlone:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in _PACKAGES:
            return None
        _before_prefect(name)
        return PathFinder.find_spec(name, path or [str(_HOME)])


def _their_folders(package: str) -> Iterator[str]:
    for folder in (Path(entry, package).absolute() for entry in sys.path):
        if folder.is_dir() and not (folder / "__init__.py").exists():
            yield str(folder)


def _before_prefect(name: str) -> None:
    """Prefect's environment is set for our flows and tasks, and left alone for a user's."""
    if name.startswith(("flows.", "tasks.")) and name != "tasks.environment":
        import_module("tasks.environment")


def share_names() -> None:
    if not {_Sharing, _OursAlone} & {
        finder for finder in sys.meta_path if isinstance(finder, type)
    }:
        sys.meta_path.insert(0, _Sharing)


def use_ours_alone() -> None:
    sys.meta_path.insert(0, _OursAlone)


def command() -> int:
    """The entry point of `rootwatch`, under the one name that no user's file has."""
    use_ours_alone()
    gc.set_threshold(20_000)  # at Python's 700, searching the imports for garbage takes a second
    return int(import_module("cli.main").main())


def check_not_hidden(*packages: str) -> None:
    """Name the file that Python would import in place of one of these, without running it."""
    for name in packages:
        spec = (
            getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        )
        ours = _HOME / name / "__init__.py"
        if spec and spec.origin and Path(spec.origin).resolve() != ours.resolve():
            theirs = Path(spec.origin)
            theirs = theirs.parent if theirs.name == "__init__.py" else theirs
            raise HiddenPackageError(
                f"{theirs} hides rootwatch's own package {name!r}. Rename it, or run Python from "
                "another folder."
            )
