"""Tables as people save them (docs/input-files.md). `grid` reads any table into text cells."""
