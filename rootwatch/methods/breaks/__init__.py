"""Tests that search for breaks."""
