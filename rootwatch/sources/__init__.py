"""Where series come from: files and FRED."""
