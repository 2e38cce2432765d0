"""Thin Prefect tasks: retries and chunking, no statistics."""
