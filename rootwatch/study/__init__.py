"""From a configuration and vintages to samples, jobs, verdicts and the causes of their changes."""
