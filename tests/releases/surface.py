"""The public names of the checkout, in a form that a later release can be compared with.

To pin a release: `python -m tests.releases.surface WAREHOUSE > surface.json`.
"""

import dataclasses
import inspect
import json
import sys
import typing
from importlib import import_module

import duckdb
from pydantic import BaseModel

import rootwatch as rw
from cli.main import app
from rootwatch import catalogue
from rootwatch.bootstrap.engine import BootstrapOptions
from rootwatch.config.settings import Config
from rootwatch.simulation.design import Design
from rootwatch.simulation.process import Process

FLOWS = ("monitor", "ingest", "battery", "batch", "report", "simulate")


def parameters(function):
    """Positional parameters in order, every keyword with its default, and those required."""
    named = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    return {
        "ordered": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "names": [p.name for p in named],
        "defaults": [f"{p.name}={p.default!r}" for p in named if p.default is not p.empty],
        "required": [p.name for p in named if p.default is p.empty],
    }


def keys(annotation, prefix=""):
    """Every dotted key of a configuration's tables."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from keys(field.annotation, f"{prefix}{name}.")
    for part in typing.get_args(annotation):
        yield from keys(part, prefix)


def library():
    found = {"rootwatch": {"names": sorted(rw.__all__)}}
    for name in rw.__all__:
        value = getattr(rw, name)
        if inspect.isfunction(value) or name == "Breaks":
            found[f"rootwatch.{name}"] = parameters(value)
        elif issubclass(value, Exception):
            found[f"rootwatch.{name}"] = {"names": [base.__name__ for base in value.__mro__]}
    for name in catalogue.NAMES:
        found[f"rootwatch.{name}"]["names"] += list(BootstrapOptions.__annotations__)
        found[f"options of {name}"] = {"names": list(catalogue.find(name).model_fields)}
    for kind in (rw.Result, rw.VerdictResult):
        members = [field.name for field in dataclasses.fields(kind)]
        found[f"rootwatch.{kind.__name__}"] = {
            "ordered": [name for name in members if not name.startswith("_")],
            "names": sorted({name for name in (*members, *dir(kind)) if not name.startswith("_")}),
        }
    return found


def commands():
    found = {}
    for name in (name for name in app if not name.startswith("-")):
        arguments = app[name].assemble_argument_collection()
        flags = sorted({flag for one in arguments for flag in one.names if flag.startswith("-")})
        signature = parameters(app[name].default_command)
        found[f"rootwatch {name}"] = signature | {"names": flags}
    return found


def flows():
    found = {
        f"flows.{name}.{name}": parameters(getattr(import_module(f"flows.{name}"), name).fn)
        for name in FLOWS
    }
    summary = typing.get_type_hints(import_module("flows.monitor").monitor.fn)["return"]
    errors = [base.__name__ for base in import_module("flows.session").PartialRunError.__mro__]
    return found | {
        "a flow's summary": {"names": [field.name for field in dataclasses.fields(summary)]},
        "flows.session.PartialRunError": {"names": errors},
    }


def configuration():
    return {
        "rootwatch.toml": {"names": sorted(set(keys(Config)))},
        "a design": {"names": sorted(set(keys(Design)))},
        "a design's process": {"names": sorted(set(keys(Process)))},
    }


def sql(warehouse):
    with duckdb.connect(str(warehouse), read_only=True) as connection:
        views = connection.execute(
            """SELECT table_name, list(column_name || ' ' || data_type ORDER BY ordinal_position)
            FROM information_schema.columns WHERE table_schema = 'main' GROUP BY ALL ORDER BY 1"""
        ).fetchall()
        macros = connection.execute(
            """SELECT function_name, parameters FROM duckdb_functions()
            WHERE NOT internal AND schema_name = 'main' ORDER BY 1"""
        ).fetchall()
    return {f"view {name}": {"ordered": columns} for name, columns in views} | {
        f"macro {name}": {"ordered": given, "required": given} for name, given in macros
    }


def surface(warehouse):
    return library() | commands() | flows() | configuration() | sql(warehouse)


def breakages(released, now):
    """Each way in which a program written against `released` would fail `now`."""
    for subject, was in released.items():
        if subject not in now:
            yield f"{subject} is gone"
            continue
        for aspect in was.keys() & {"names", "defaults"}:
            for lost in sorted(set(was[aspect]) - set(now[subject][aspect])):
                yield f"{subject} has lost {lost}"
        if "ordered" in was and now[subject]["ordered"][: len(was["ordered"])] != was["ordered"]:
            yield f"{subject} no longer begins with {was['ordered']}"
        for added in sorted(set(now[subject].get("required", ())) - set(was.get("required", ()))):
            yield f"{subject} now requires {added}"


if __name__ == "__main__":
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in surface(sys.argv[1]).items())
    print("{\n" + ",\n".join(lines) + "\n}")
