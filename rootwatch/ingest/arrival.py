"""All that one entry delivered for one series, and what is to become of it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from rootwatch.config.series import SeriesConfig
from rootwatch.data.formats import some_of
from rootwatch.data.spans import Archive
from rootwatch.errors import SourceError
from rootwatch.ingest.holds import screen
from rootwatch.ingest.matching import Matching, Past
from rootwatch.ingest.new_vintages import (
    STAND_IN_DATES,
    FetchedHistory,
    HeldVintage,
    NewVintage,
    Release,
    SourceBatch,
    horizon,
)
from rootwatch.ingest.stored_series import StoredSeries


@dataclass
class Arrival:
    entry: SeriesConfig
    stored: StoredSeries  # with no vintages if the series is new
    deliveries: list[FetchedHistory]
    matching: Matching
    admitted: dict[date, NewVintage] = field(default_factory=dict)
    held: list[HeldVintage] = field(default_factory=list)
    barred: list[HeldVintage] = field(default_factory=list)  # retracted under another id

    def screen(self, archive: Archive, retracted: Collection[Release] = ()) -> None:
        news = dict(self.matching.news)
        for day, new in self.matching.news.items():
            origin = new.provenance.origin or self.entry.source
            if Release.of(origin, self.stored.origin, new.digest, day, new.dated_by) in retracted:
                self.barred.append(HeldVintage(day, news.pop(day), "it was retracted"))
        self.admitted, suspect = screen(news, self.stored, archive, self.entry)
        self.held = sorted([*suspect, *self.matching.rivals], key=lambda held: held.day)

    def description(self) -> tuple[StoredSeries, str] | None:
        """The series and its title. A file that brought only suspect vintages has no say."""
        doubted = {held.vintage.provenance.origin for held in self.held}
        doubted -= {vintage.provenance.origin for vintage in self.admitted.values()}
        trusted = [each.history for each in self.deliveries if each.origin not in doubted]
        if not trusted or not (self.admitted or self.stored.digests):
            return None
        last = trusted[-1]
        series = replace(self.stored, origin=self.entry.origin(last.name, last.frequency))
        if max(self.admitted, default=date.max) >= max(series.digests, default=date.min):
            series = replace(series, transform_code=last.transform_code)  # the newest file's
        return series, self.entry.title or last.title

    def notices(self) -> Iterator[str]:
        """What must not happen in silence."""
        name, source = self.stored.series_id, self.entry.source
        if self.admitted and self.stored.entry != self.entry.key:
            yield (
                f"{name}: its source was edited. What {source} gives is taken for further "
                "vintages of the same series; another series needs another id."
            )
        if corrected := sorted(self.admitted.keys() & self.stored.digests.keys()):
            yield (
                f"{name}: the source has changed {len(corrected)} stored vintage(s), from "
                f"{corrected[0]}. The old values are kept in the view `superseded`."
            )
        if ahead := [day for day in self.admitted if day > horizon()]:
            yield f"{source}: the vintage of {max(ahead)} lies in the future. Is its date right?"
        for day, vintage in self.admitted.items():
            if origin := STAND_IN_DATES.get(vintage.dated_by):
                yield f"{source}: it states no release date, so its vintage is {day}, {origin}."
        if barred := some_of(str(each.day) for each in self.barred):
            yield f"{name}: the vintage of {barred} stays out, as it was retracted from another id."
        if overruled := some_of(map(str, self.matching.overruled)):
            yield f"{name}: the accepted vintage of {overruled} stays, though {source} differs."
        if self.held:
            first, others = self.held[0], len(self.held) - 1
            yield (
                f"{name}: the vintage of {first.day} from "
                f"{first.vintage.provenance.origin or source} is held, because {first.reason}. "
                + f"The view `held_vintages` lists {others} more. " * bool(others)
                + (
                    "Check it with the agency"
                    if self.entry.is_remote
                    else "Mend or remove the source"
                )
                + ", or let it in with `rootwatch accept`."
            )


def arrivals(
    batch: SourceBatch,
    entry: SeriesConfig,
    stored: Mapping[str, StoredSeries],
    pasts: Mapping[str, Past],
    claims: dict[str, SeriesConfig],
) -> Iterator[Arrival]:
    """Each series of a batch. One that cannot be taken joins the batch's errors."""
    by_series: dict[str, list[FetchedHistory]] = defaultdict(list)
    for fetched in batch.fetched_histories:
        by_series[fetched.series_id].append(fetched)
    for name, deliveries in by_series.items():
        last, past = deliveries[-1].history, pasts.get(name, Past())
        series = StoredSeries(
            name, last.frequency, entry.key, entry.origin(last.name, last.frequency)
        )
        if name in stored and not stored[name].gives_way_to(series):
            series = stored[name]
        else:
            past = Past(retracted=past.retracted, held_on=past.held_on)
        matching = Matching(series, past, batch.present or ())
        try:
            if claims.setdefault(name, entry) is not entry:
                raise SourceError(f"the id {name!r} is taken by another entry")
            matching.add(deliveries)
        except SourceError as error:
            batch.errors.append(str(error))
            batch.files.clear()  # so that the next run meets the error again
            continue
        yield Arrival(entry, series, deliveries, matching)
