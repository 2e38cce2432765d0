"""From the outcomes of a battery to a verdict."""
