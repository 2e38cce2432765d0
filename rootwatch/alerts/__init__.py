"""When a run has something to say, and in which words."""
