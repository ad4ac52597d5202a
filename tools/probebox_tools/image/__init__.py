"""The firmware as files for a board: linked into a few modules, then compiled by mpy-cross."""
