"""The `rootwatch` command: parse, call, print."""
