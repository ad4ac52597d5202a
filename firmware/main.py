"""MicroPython runs this at power-on. `probebox install` supplies `board` from one of boards/."""

import board

from probebox.app.start import start

start(board.build())
