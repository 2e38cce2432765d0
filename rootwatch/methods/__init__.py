"""One module for each test; `rootwatch.catalogue` lists them."""
