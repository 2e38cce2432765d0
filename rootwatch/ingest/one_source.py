"""One vintage straight from its source, for commands that store nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import cast

import numpy as np

from rootwatch.config.battery import last_day
from rootwatch.config.recipe import Recipe, SeriesInput
from rootwatch.config.series import SeriesConfig
from rootwatch.data.series import Frequency, History, Snapshot
from rootwatch.data.transforms import TRANSFORMS
from rootwatch.errors import SourceError
from rootwatch.sources.addresses import as_address
from rootwatch.sources.files import FileContents
from rootwatch.sources.reading import read_anywhere


@dataclass(frozen=True)
class SourceVintage:
    inputs: Sequence[SeriesInput]  # the series, then its covariates
    growing: bool  # the source has later vintages
    remarks: Sequence[str]  # where reading it lost or guessed data
    undated: bool = False  # the inputs have values alone, NaN where one is missing


def read_source(
    entry: SeriesConfig, vintage: str | None = None, covariates: Sequence[str] = ()
) -> SourceVintage:
    """As known on `vintage`, or else the newest. A covariate is NAME or NAME:TRANSFORM."""
    names = [entry.series or "", *(name for name, _ in map(_covariate, covariates))]
    contents = _contents(entry, names)
    if contents.undated:
        return _undated(contents, entry, vintage, covariates)
    entry = entry.model_copy(update={"frequency": entry.frequency or entry.read.frequency})
    history = _nearest(contents, entry.series, entry.frequency)
    snapshot = _known_on(history, None if vintage is None else last_day(vintage))
    inputs = [SeriesInput(history.name, snapshot, history.frequency, entry, history.transform_code)]
    for name, recipe in map(_covariate, covariates):
        other = _nearest(contents, name, entry.frequency)
        known = _known_on(other, snapshot.vintage)
        inputs.append(SeriesInput(other.name, known, other.frequency, recipe))
    if as_address(str(entry.file)):
        inputs = [replace(part, from_agency=True) for part in inputs]
    growing = snapshot.vintage != history.snapshots[-1].vintage
    return SourceVintage(inputs, growing, contents.remarks())


def _contents(entry: SeriesConfig, names: Sequence[str]) -> FileContents:
    """Read at the frequency asked for or, if a series does not come at that, at any."""
    source, options = str(entry.file), entry.read
    anyhow = options.model_copy(update={"frequency": None})
    if options.frequency is None or as_address(source):
        return read_anywhere(source, anyhow, names)
    try:
        contents = read_anywhere(source, options, names)
        for name in filter(None, names if contents.series else ()):
            contents.select(name)
    except SourceError as error:
        try:
            return read_anywhere(source, anyhow, names)
        except SourceError:
            raise error from None
    return contents


def _nearest(contents: FileContents, name: str | None, wanted: Frequency | None) -> History:
    """The series at this frequency, or else at the nearest that can be aggregated to it."""
    for frequency in "AQMWD"["AQMWD".index(wanted) :] if wanted else ():
        if any(history.frequency == frequency for history in contents.series):
            try:
                return contents.select(name, cast("Frequency", frequency))
            except SourceError:
                if name is None:
                    raise
    return contents.select(name)


def _covariate(text: str) -> tuple[str, Recipe]:
    name, _, transform = text.rpartition(":")
    return (name, Recipe(transform=transform)) if transform in TRANSFORMS else (text, Recipe())


def _undated(
    contents: FileContents, entry: SeriesConfig, vintage: str | None, covariates: Sequence[str]
) -> SourceVintage:
    inputs = []
    for wanted, recipe in [(entry.series, entry), *map(_covariate, covariates)]:
        name, values = contents.select_undated(wanted)
        if vintage is not None:
            raise SourceError(f"{name} has no vintages, so none can be chosen")
        no_periods = np.full(len(values), np.datetime64("NaT", "D"))
        inputs.append(SeriesInput(name, Snapshot(None, no_periods, values), "D", recipe))
    return SourceVintage(inputs, False, contents.remarks(), undated=True)


def _known_on(history: History, day: date | None) -> Snapshot:
    snapshots = history.snapshots
    if day is None:
        return snapshots[-1]
    if (first := snapshots[0].vintage) is None:
        raise SourceError(f"{history.name} has no vintages, so none can be chosen")
    if day < first:
        raise SourceError(
            f"{history.name} was not published by {day}: its first vintage is {first}"
        )
    return next(s for s in reversed(snapshots) if s.vintage and s.vintage <= day)
