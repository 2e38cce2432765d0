"""Running a study's chunks as parallel tasks, which only compute."""

from collections.abc import Iterator, Sequence

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed

from rootwatch.simulation.ledger import Chunk, Piece
from tasks.pool import Pool, pack


@task(cache_policy=NO_CACHE, persist_result=False)
def run_chunks(chunks: Sequence[Chunk]) -> list[Piece]:
    return [piece for chunk in chunks for piece in chunk.run()]


def dispatch_chunks(
    chunks: Sequence[Chunk], pool: Pool, study: str
) -> Iterator[tuple[list[Chunk], list[Piece] | Exception]]:
    """Groups of chunks with their outcomes or their fault, as they finish."""
    budget = pool.task_seconds(sum(chunk.seconds() for chunk in chunks))
    parts = [part for chunk in chunks for part in chunk.split(budget / 2)]
    groups = {
        pool.submit(run_chunks, f"simulate {study}", chunks=group): group
        for group in pack(parts, Chunk.seconds, budget)
    }
    for future in as_completed(list(groups)):
        try:
            found = future.result()
        except Exception as error:
            found = error
        yield groups.pop(future), found
