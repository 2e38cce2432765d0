"""The `rootwatch` command: parse, call, print."""

from rootwatch.shadowing import share_names

share_names()
