"""Limits on input, set well above real use. docs/reference/input-files.md lists them."""

from rootwatch.errors import SourceError, UntestableError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ROWS = 5_000_000
CELLS = 30_000_000  # rows times columns, empty cells included
SERIES = 100_000
SERIES_LENGTH = 100_000
VINTAGES = 20_000
DRAWS = 1_000_000


def enforce(count: int, limit: int, what: str) -> None:
    """Refuse a source that is past a limit."""
    if count > limit:
        raise SourceError(f"too many {what}: {count:,}, and the limit is {limit:,}")


def check_longest(nobs: int, longest: int, work: str, remedy: str = "") -> None:
    """`work` completes "too many observations to ..."."""
    if nobs > longest:
        raise UntestableError(
            f"too many observations to {work}: {nobs:,}, and the limit is {longest:,}. "
            f"{remedy or 'Test a shorter sample, or a lower frequency.'}"
        )
