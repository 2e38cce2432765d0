"""Thin Prefect tasks: chunking and delivery, no statistics."""

from rootwatch.shadowing import share_names

share_names()
