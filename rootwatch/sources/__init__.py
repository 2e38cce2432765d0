"""Where series come from: files, FRED and the agencies that speak SDMX."""
