"""From measured points to constants, and the evidence for them (docs/calibration.md)."""
