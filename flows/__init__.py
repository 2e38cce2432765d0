"""Prefect flows. docs/reference/runs.md lists the public entrypoints; the rest is private."""

from rootwatch.shadowing import share_names

share_names()
