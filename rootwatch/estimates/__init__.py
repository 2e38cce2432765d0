"""Quantities that are no tests. `rootwatch.estimates.<name>` holds each one's `ESTIMATOR`."""
