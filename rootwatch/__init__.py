"""rootwatch."""
