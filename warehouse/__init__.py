"""The DuckDB warehouse: migrations, views, the one writer, publishing."""

from rootwatch.shadowing import share_names

share_names()
