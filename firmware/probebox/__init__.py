"""Firmware for a thermistor-bridge thermometer. Runs on stock MicroPython, and under CPython."""

__version__ = "1.0.0"
