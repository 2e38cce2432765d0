"""Write reference/api.md from the public help pages: `python docs/build_api.py`."""

import inspect
import textwrap
from pathlib import Path

from numpydoc.docscrape import NumpyDocString

import rootwatch as rw

PAGE = Path(__file__).parent / "reference/api.md"
INTRO = """# Python reference

This page is built from the help pages, which `help(rw.adf)` shows too. To change it, edit those and
run `python docs/build_api.py`.
"""


def _entry(item):
    text = " ".join(line.strip() for line in item.desc).replace("``", "`")
    head = f"`{item.name}` ({item.type})" if item.name and item.type else item.name or item.type
    return f"- {head}: {text}"


def _pages():
    names = sorted(rw.__all__, key=lambda name: (name != "verdict", name[0].isupper(), name))
    return {name: NumpyDocString(inspect.getdoc(getattr(rw, name))) for name in names}


def _section(name, page, shared):
    thing = getattr(rw, name)
    parts = [f"## {name}"]
    if inspect.isfunction(thing):
        call = f"rw.{name}{inspect.signature(thing)}"
        parts.append(f"```signature\n{textwrap.fill(call, 96, subsequent_indent='    ')}\n```")
    parts += ["\n".join(page[title]) for title in ("Summary", "Extended Summary")]
    for title in ("Parameters", "Attributes", "Returns", "Raises", "Warns"):
        entries = [_entry(item) for item in page[title]]
        own = [entry for entry in entries if entry not in shared]
        if len(own) < len(entries):
            own.append("- and [those that the tests share](#what-the-tests-share)")
        parts.append(f"**{title}**\n\n" + "\n".join(own) if entries else "")
    for title in ("Notes", "References"):
        parts.append(f"**{title}**\n\n" + "\n".join(page[title]) if page[title] else "")
    parts.append("```pycon\n" + "\n".join(page["Examples"]) + "\n```" if page["Examples"] else "")
    return "\n\n".join(filter(None, parts))


def build():
    pages = _pages()
    model = pages["kpss"]
    others = {_entry(item) for title in ("Parameters", "Raises") for item in pages["adf"][title]}
    shared = [e for t in ("Parameters", "Raises") for e in map(_entry, model[t]) if e in others]
    index = ", ".join(f"[`{name}`](#{name.lower()})" for name in pages)
    sections = (_section(name, page, shared) for name, page in pages.items())
    return (
        "\n\n".join([INTRO + "\n" + index, "## What the tests share", "\n".join(shared), *sections])
        + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(build(), encoding="utf-8")
