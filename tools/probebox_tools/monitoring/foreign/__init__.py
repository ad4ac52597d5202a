"""Anyone's table of a time column and temperature columns (docs/log-files.md)."""
