"""The DuckDB warehouse: migrations, views, the one writer, publishing."""
