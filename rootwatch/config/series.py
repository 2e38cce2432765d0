"""One [[series]] table of the configuration."""

import json
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    NonNegativeInt,
    StrictBool,
    model_validator,
)

from rootwatch.config.battery import Battery
from rootwatch.config.recipe import Recipe
from rootwatch.data import formulas
from rootwatch.options import Options, Text, unknown
from rootwatch.sources.files import ReadOptions
from rootwatch.sources.sdmx import AgencySettings, parse_address

SdmxAddress = Annotated[str, AfterValidator(lambda text: str(parse_address(text)))]
SdmxSettings = dict[str, AgencySettings]


class FredSettings(Options):
    key_block: Text | None = None


def _known_read_keys(given: Any) -> Any:
    for key in given.keys() - ReadOptions.model_fields.keys() if isinstance(given, dict) else ():
        raise ValueError(unknown("key", key, ReadOptions.model_fields))
    return given


class SeriesConfig(Recipe, Battery):
    """One [[series]] table: a source, a recipe, and whatever it overrides in the battery."""

    id: Text = "{name}"
    title: str = ""
    file: Text | None = None
    series: Text | None = None
    match: Text | None = None
    read: Annotated[ReadOptions, BeforeValidator(_known_read_keys)] = ReadOptions()
    fred: Text | None = None
    sdmx: SdmxAddress | None = None
    derive: Text | None = None
    covariates: tuple[Text, ...] = ()
    overdue_days: NonNegativeInt | None = None
    hold: StrictBool = True

    @model_validator(mode="before")
    @classmethod
    def _every_series_of_a_key(cls, given: Any) -> Any:
        """An SDMX entry whose id is a template takes all that its key gives."""
        if not isinstance(given, dict) or not given.get("sdmx") or given.get("series"):
            return given
        return {"match": "*"} | given if "{name}" in str(given.get("id", "{name}")) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.file, self.fred, self.sdmx, self.derive].count(None) != 3:
            raise ValueError("give exactly one of file, fred, sdmx and derive")
        of_files = {"read"} if self.sdmx else {"series", "match", "read"}
        for key in self.model_fields_set & of_files if not self.file else ():
            raise ValueError(f"{key} applies only to a file")
        if self.series and self.match:
            raise ValueError("give series or match, not both")
        if self.match and "{name}" not in self.id:
            raise ValueError('with match, id must hold {name}, as in id = "us_{name}"')
        if not self.match and "id" not in self.model_fields_set:
            raise ValueError("id is missing")
        self.inputs()
        return self

    def inputs(self) -> list[str]:
        return formulas.inputs(self.derive) if self.derive else []

    @property
    def source(self) -> str:
        return self.file or self.sdmx or self.derive or f"FRED {self.fred}"

    @property
    def is_remote(self) -> bool:
        return bool(self.sdmx or self.fred)

    def origin(self, name: str, frequency: str) -> str:
        """Which series it gives. A file may move, or a formula be mended, and leave this alone."""
        if self.derive:
            return "derive"
        if self.sdmx:
            return f"sdmx:{frequency}:{name.casefold()}"
        return f"{'file' if self.file else 'fred'}:{frequency}:{name.casefold()}"

    @cached_property
    def key(self) -> str:
        """What identifies the entry from run to run, whatever its recipe and battery."""
        read = self.read.model_dump(exclude_none=True)
        return json.dumps([self.id, self.source, self.series, self.match, read, self.frequency])
