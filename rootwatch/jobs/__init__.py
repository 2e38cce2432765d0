"""A run's work: named by its content, computed once, and drawn together into verdicts."""
