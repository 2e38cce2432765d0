"""The entry point. Commands import their libraries when called, so that --help is quick."""

import io
import os
import sys
from collections.abc import Callable

from cyclopts import App, CycloptsError

from cli.advise import advise
from cli.batch import batch
from cli.demo import demo
from cli.edit import accept, forget, prune, rename, restore, retract
from cli.init import init
from cli.inspect import inspect
from cli.report import report
from cli.revisions import revisions
from cli.run import run
from cli.serve import serve
from cli.simulate import simulate
from cli.sql import sql
from cli.status import status
from cli.test import test
from rootwatch import __version__
from rootwatch.errors import RootwatchError

app = App(
    name="rootwatch",
    version=__version__,
    help="Are shocks to a macro series permanent, and does the answer survive the next release?",
    help_format="plaintext",
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
COMMANDS: tuple[Callable[..., int | None], ...] = (
    demo,
    init,
    run,
    test,
    inspect,
    advise,
    sql,
    status,
    revisions,
    report,
    batch,
    serve,
    simulate,
    accept,
    retract,
    rename,
    forget,
    prune,
    restore,
)
for position, command in enumerate(COMMANDS):
    app.command(command, sort_key=position)


def main(arguments: list[str] | None = None) -> int:
    """0 when done, 1 when a source or a computation failed, 2 for a wrong call or file."""
    # The kernels use their own threads; BLAS's would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # on Windows a log is rarely in UTF-8
    try:
        return app(arguments, exit_on_error=False, print_error=False) or 0
    except CycloptsError as error:
        print(f"rootwatch: {error}", file=sys.stderr)
        return 2
    except RootwatchError as error:
        print(f"rootwatch: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print("rootwatch: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `rootwatch sql ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
