"""Tasks that read sources. One that fails does not stop the others."""

from collections.abc import Callable, Sequence

from prefect import task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE

from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import some_of
from rootwatch.errors import RootwatchError, SourceError
from rootwatch.ingest.new_vintages import SourceBatch

Collect = Callable[[SeriesConfig], SourceBatch]


class FailedSourcesError(RootwatchError):
    """Fails a task run, and carries whatever its sources did give."""

    def __init__(self, message: str, batches: Sequence[SourceBatch] = ()) -> None:
        super().__init__(message)
        self.batches = list(batches)


@task(cache_policy=NO_CACHE, persist_result=False)
def read_sources(entries: Sequence[SeriesConfig], collect: Collect) -> list[SourceBatch]:
    """Pass both quoted: Prefect never sees FRED's key. It fails if every entry does."""
    batches = [_attempt(collect, entry) for entry in entries]
    if all(batch.errors for batch in batches):
        errors = (error for batch in batches for error in batch.errors)
        raise FailedSourcesError(some_of(errors), batches)
    return batches


@task(cache_policy=NO_CACHE, persist_result=False)
def show_failure(error: str) -> None:
    """A failed task run for a source that was read beside sound ones, or that failed later."""
    raise FailedSourcesError(error)


def fred_key(block: str | None) -> str | None:
    """From a Secret block, if the configuration names one."""
    if block is None:
        return None
    try:
        return str(Secret.load(block).get())  # type: ignore[union-attr]
    except ValueError:
        raise SourceError(f"Prefect has no Secret block named {block!r} for FRED's key") from None


def _attempt(collect: Collect, entry: SeriesConfig) -> SourceBatch:
    try:
        return collect(entry)
    except RootwatchError as error:
        return SourceBatch(errors=[str(error)])
    except Exception as error:
        return SourceBatch(errors=[f"{entry.source}: unexpected {type(error).__name__}: {error}"])
