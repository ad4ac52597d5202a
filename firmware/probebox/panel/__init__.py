"""The front panel: what the display, the needle and the buttons mean."""
