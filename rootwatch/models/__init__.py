"""Models of a sample, which tests and estimates both fit."""
