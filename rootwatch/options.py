"""Validated options, and errors about them in plain words."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from rootwatch import limits
from rootwatch.errors import ConfigError

Trend = Literal["n", "c", "ct"]
Bootstrap = Literal["parametric", "sieve", "wild", "awb"]
Null = Literal[
    "stationary", "unit_root", "stable", "no_cointegration",
    "not_explosive", "seasonal_unit_root", "order_one", "constant_persistence",
]  # fmt: skip
Gaps = Literal["refuse", "bridge"]
BootstrapModel = Literal["auto", "ar"]
Bound = Literal["<", ">"]
Text = Annotated[str, Field(min_length=1)]

TERMS: dict[str, int] = {"n": 0, "c": 1, "ct": 2}

_TABLE = "a table such as { key = value }"
_SHAPES = {"model_type": _TABLE, "dict_type": _TABLE, "tuple_type": "a list"}


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest right one or else all of them."""
    names = list(known)
    close = get_close_matches(name.lower(), names, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(names)}."
    return f"unknown {kind} {name!r}. {hint}"


class Options(BaseModel):
    """A frozen set of options that refuses a key it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", str(key), cls.model_fields))
        return given

    @classmethod
    def parse(cls, given: Mapping[str, Any], where: str = "") -> Self:
        """Validate, raising a ConfigError that begins with `where`."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise ConfigError(f"{where}{': ' if where else ''}{explain(error, given)}") from None


def explain(error: ValidationError, given: Mapping[str, Any]) -> str:
    """One message from pydantic's list, with the alternatives of a union joined."""
    problems: dict[str, list[ErrorDetails]] = {}
    for problem in error.errors():
        problems.setdefault(_place(problem, given), []).append(problem)
    deepest = [p for p in problems if not any(q != p and q.startswith(p) and p for q in problems)]
    return "; ".join(_sentence(place, problems[place]) for place in deepest)


def _place(problem: ErrorDetails, given: Any) -> str:
    """The path of keys to a problem, without the type names that pydantic mixes in."""
    path = ""
    for step in problem["loc"]:
        if isinstance(given, Mapping) and step in given:
            path, given = f"{path}.{step}", given[step]
        elif isinstance(given, list | tuple) and isinstance(step, int) and step < len(given):
            path, given = f"{path}[{step + 1}]", given[step]
    if problem["type"] == "missing":
        path += f".{problem['loc'][-1]}"
    return path.lstrip(".")


def _sentence(place: str, problems: list[ErrorDetails]) -> str:
    for problem in problems:
        if problem["type"] == "missing":
            return f"{place} is missing"
        if problem["type"] == "value_error":
            return f"{place}{': ' if place else ''}{problem['msg'].removeprefix('Value error, ')}"
    wanted = dict.fromkeys(
        _SHAPES.get(p["type"]) or p["msg"].removeprefix("Input should be ").split(", un")[0]
        for p in problems
    )
    given = repr(problems[0]["input"])
    secret = "://" in given or "webhook" in place + given or "key" in given
    return f"{place} should be {' or '.join(wanted)}{'' if secret else f', not {given}'}"


class Resampling(Options):
    """How a bootstrap is drawn, and when it stops."""

    reps: int = Field(999, ge=0, le=limits.DRAWS)
    bootstrap: Bootstrap | None = None  # None: the test's own default
    seed: int = Field(0, ge=0, lt=2**63)
    alpha: float = Field(0.05, gt=0, lt=1)
    early_stop: bool = False
    max_reps: int | None = Field(None, ge=0, le=limits.DRAWS)
