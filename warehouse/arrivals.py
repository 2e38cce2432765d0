"""Taking in what sources delivered: news is stored, and what is suspect is held."""

from collections.abc import Callable, Sequence
from datetime import date

from rootwatch.config.series import SeriesConfig
from rootwatch.config.settings import Config
from rootwatch.data.spans import Archive
from rootwatch.ingest.arrival import arrivals
from rootwatch.ingest.new_vintages import SourceBatch
from warehouse import sources, vintages, withheld
from warehouse.writer import Writer


def take_in(
    writer: Writer,
    config: Config,
    batches: Sequence[tuple[SeriesConfig, SourceBatch]],
    run_id: str,
    notice: Callable[[str], None],
) -> dict[str, list[date]]:
    """Returns the vintages that were stored, by series. Call it inside a transaction."""
    names = {fetched.series_id for _, batch in batches for fetched in batch.fetched_histories}
    stored = vintages.stored_series(writer, names) if names else {}
    pasts = withheld.pasts(writer, list(names))
    claims = config.entries_by_series(vintages.owners(writer)) if names else {}
    arrived = []
    for entry, batch in batches:
        for remark in batch.remarks:
            notice(remark)
        arrived += [(batch, each) for each in arrivals(batch, entry, stored, pasts, claims)]
    archives = vintages.archives(writer, (each.stored for _, each in arrived if each.matching.news))
    intake, retracted = vintages.Intake(run_id), withheld.retracted(writer.connection)
    for batch, arrival in arrived:
        name = arrival.stored.series_id
        arrival.screen(archives.get(name, Archive()), retracted)
        if described := arrival.description():
            series, title = described
            intake.make_room(stored.get(name), series, notice)
            intake.describe(series, arrival.entry.key, arrival.entry.source, title)
        for message in arrival.notices():
            notice(message)
        intake.trace(name, arrival.matching.traced)
        if news := arrival.admitted:
            tally = intake.add(name, archives[name], news)
            if tally.n_withdrawn:
                notice(f"{name}: the vintage of {max(news)} drops {tally.n_withdrawn} period(s).")
        for held in arrival.held:
            batch.read_again(held.vintage.provenance.origin)
    intake.write(writer)
    withheld.replace_holds(writer, batches, [each for _, each in arrived], run_id)
    sources.record_files(writer, {entry.key: batch.files for entry, batch in batches})
    return {each.stored.series_id: list(each.admitted) for _, each in arrived if each.admitted}
