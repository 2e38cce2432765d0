"""Prefect flows. docs/monitoring.md lists the public entrypoints; the rest is private."""

import tasks  # noqa: F401  (sets Prefect's environment before any flow imports Prefect)
