"""Tests of a series together with others."""
