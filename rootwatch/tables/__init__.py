"""Null distributions: simulated tables, published response surfaces and exact limits."""
