"""Tests of a root of one, in one series."""
