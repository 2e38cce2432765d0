"""Reports from plain data: the HTML page, publication tables, and the figure of one series."""
