"""Host tools for the probe box. The `probebox` command is the way in (docs/compatibility.md)."""
