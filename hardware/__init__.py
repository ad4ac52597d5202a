"""The circuit as data, and what is drawn, listed and simulated from it: python -m hardware."""
