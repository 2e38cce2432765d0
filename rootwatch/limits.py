"""Limits on input, set well above real use. docs/input-files.md lists them."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 1024 * 2**20
SERIES_LENGTH = 100_000
VINTAGES = 20_000
DRAWS = 1_000_000
