"""Debounced buttons. A press counts after a few milliseconds; a release must outlast any bounce."""

from probebox.compat import const, ticks_diff
from probebox.loop import IDLE, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from probebox.interfaces import Chip, Pin, Steps

UP = const(0)
DOWN = const(1)
PAGE = const(2)
OK = const(3)  # sent on release, so that it can be told from a hold
OK_HELD = const(4)

_PRESS_MS = const(3)
_RELEASE_MS = const(25)
_HOLD_MS = const(1500)


class Buttons(Part):
    listens = True

    def __init__(self, chip: "Chip", pins: "tuple[Pin, ...]", act: "Callable[[int], None]") -> None:
        self._chip = chip
        self._pins = pins
        self._act = act

    def steps(self) -> "Steps[None]":
        count = len(self._pins)
        seen = [not pin() for pin in self._pins]
        down = list(seen)  # a button held from power-on is no press
        since_ms = [0] * count
        ok_ms: int | None = None
        while True:
            now, wait_ms = self._chip.ticks_ms(), IDLE
            for button in range(count):
                low = not self._pins[button]()
                if low != seen[button]:
                    seen[button], since_ms[button] = low, now
                if low == down[button]:
                    continue
                left_ms = (_PRESS_MS if low else _RELEASE_MS) - ticks_diff(now, since_ms[button])
                if left_ms > 0:
                    wait_ms = min(wait_ms, left_ms)
                    continue
                down[button] = low
                if button != OK:
                    if low:
                        self._act(button)
                elif low:
                    ok_ms = now
                elif ok_ms is not None:
                    ok_ms = None
                    self._act(OK)
            if ok_ms is not None:
                wait_ms = min(wait_ms, 50)
                if ticks_diff(now, ok_ms) >= _HOLD_MS:
                    ok_ms = None
                    self._act(OK_HELD)
            yield wait_ms
