"""The manual's pages, their blocks, and the output that they show."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def transcripts():
    """The output under each `$ rootwatch ...`, by that command."""
    consoles = (code for page in PAGES for language, code in blocks(page) if language == "console")
    return dict(pair for code in consoles for pair in re.findall(r"^\$ (.*)\n([^$]*)", code, re.M))


def comparable(text):
    """Without spacing, and without what differs between runs: moments, copies' paths and ids."""
    text = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)? [A-Z]{3}", "MOMENT", text)
    text = re.sub(
        r"\S*/kept/[\d-]+|[0-9a-f]{8}-[0-9a-f-]{27}|(?<=rootwatch-monitor/)\S+", "ID", text
    )
    return " ".join(text.split())
