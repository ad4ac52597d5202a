"""Runs on the Pico as main.py: the firmware, with a timer that prints the live heap."""

import gc

import board
from machine import Timer

from probebox.app.start import start


def report(_: Timer) -> None:
    gc.collect()
    print("heap", gc.mem_alloc())


timer = Timer(period=1700, callback=report)
start(board.build())
